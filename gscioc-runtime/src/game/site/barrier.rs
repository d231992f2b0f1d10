//! The reward `b(c) = ln(1 − exp(−c / margin))` of a slack `c`, by the chain rule.
//!
//! Its gradient is `b′ ∇c` and its Hessian `b″ ∇c ∇cᵀ + b′ ∇²c`. Below a slack called the *threshold* it can be
//! continued as a parabola, which makes it finite where the constraint is broken (Hauser and Saccon, "A Barrier
//! Function Method for the Optimization of Trajectory Functionals with Constraints", 2006).

use std::collections::BTreeMap;

use fearless_simd::Simd;

use crate::kernel::{Entry, Multiple, Place, Point};
use crate::lanes::{InstructionSet, Lane, Pack, Wide, dispatch};

/// A slack of exactly zero counts as this many margins. A clipped action has one, and a pass around such a recording
/// then takes the action as all but fixed.
const ON_THE_BOUNDARY: f64 = 1e-6;

/// Below this many margins, `1 − exp(−x)` would lose over two digits, and its series has none wrong.
const SERIES: f64 = 0.01;

/// Its outputs follow the kernel's: the gradient's, and then the Hessian's. Its value replaces the slack.
#[derive(Debug)]
pub(crate) struct Barrier {
    /// The margin, and after it the threshold.
    shape: Place,
    first: usize,
    /// The kernel's outputs that are multiplied by `b′`. No output stands for 1.
    slopes: Vec<Option<usize>>,
    curvatures: Vec<Curvature>,
}

/// `b″` times two of the kernel's outputs, plus `b′` times a multiple of another.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Curvature {
    pair: Option<[Option<usize>; 2]>,
    own: Option<Multiple>,
}

impl Barrier {
    /// Follows a kernel that has these `entries` and `outputs`, and makes them its own. Entries that are multiples
    /// of each other share an output, as the kernel's do, which keeps concave curvature's blocks small.
    pub fn new(
        shape: Place,
        entries: &mut Vec<(Entry, Multiple)>,
        outputs: &mut usize,
        is_free: impl Fn(usize) -> bool,
    ) -> Self {
        let (mut gradient, mut hessian) = (BTreeMap::new(), BTreeMap::new());
        for (entry, multiple) in entries.split_off(1) {
            match entry {
                Entry::First(_, by) if is_free(by) => gradient.extend([(by, multiple)]),
                Entry::Second(a, b) if is_free(a) && is_free(b) => hessian.extend([((a, b), Some(multiple))]),
                _ => {}
            }
        }
        let mut barrier = Self { shape, first: *outputs, slopes: Vec::new(), curvatures: Vec::new() };
        for (&a, slope) in &gradient {
            let output = Some(barrier.first + index_of(&mut barrier.slopes, slope.output));
            entries.push((Entry::First(0, a), Multiple { output, ..*slope }));
            for (&b, _) in gradient.range(a..) {
                hessian.entry((a, b)).or_insert(None);
            }
        }
        for ((a, b), own) in hessian {
            let slopes = gradient.get(&a).zip(gradient.get(&b));
            let factor = slopes.map_or(own.map_or(1.0, |own| own.factor), |(a, b)| a.factor * b.factor);
            let curvature = Curvature {
                pair: slopes.map(|(a, b)| [a.output.min(b.output), a.output.max(b.output)]),
                own: own.map(|own| Multiple { factor: own.factor / factor, ..own }),
            };
            let output = barrier.first + barrier.slopes.len() + index_of(&mut barrier.curvatures, curvature);
            entries.push((Entry::Second(a, b), Multiple { factor, output: Some(output) }));
        }
        *outputs += barrier.slopes.len() + barrier.curvatures.len();
        barrier
    }

    /// Whether the slack is affine, which makes the barrier concave.
    pub fn is_concave(&self) -> bool {
        self.curvatures.iter().all(|curvature| curvature.own.is_none())
    }

    /// The index of its margin among the constants. The threshold follows.
    pub fn shape(&self) -> usize {
        self.shape.offset as usize
    }

    /// Replaces a slack by its barrier.
    pub fn write_value(&self, set: InstructionSet, point: &Point<'_, Pack>, slack: &mut Pack) {
        dispatch!(set, simd => *slack = self.derivatives(simd, point, slack)[0].pack());
    }

    /// Writes its outputs, given the kernel's before them.
    pub fn expand(&self, set: InstructionSet, point: &Point<'_, Pack>, outputs: &mut [Pack]) {
        dispatch!(set, simd => {
            let [value, first, second, _] = self.derivatives(simd, point, &outputs[0]);
            let (kernel, own) = outputs.split_at_mut(self.first);
            let (slopes, curvatures) = own.split_at_mut(self.slopes.len());
            kernel[0] = value.pack();
            for (output, &slope) in slopes.iter_mut().zip(&self.slopes) {
                *output = (first * read(simd, kernel, slope)).pack();
            }
            for (output, curvature) in curvatures.iter_mut().zip(&self.curvatures) {
                let mut sum = value.like(0.0);
                if let Some([a, b]) = curvature.pair {
                    sum = second * read(simd, kernel, a) * read(simd, kernel, b);
                }
                if let Some(own) = curvature.own {
                    sum = (first * sum.like(own.factor)).multiply_add(read(simd, kernel, own.output), sum);
                }
                *output = sum.pack();
            }
        });
    }

    /// Adds to the adjoints of the kernel's `outputs`, the slack's among them, from those of its own.
    pub fn pull(
        &self,
        set: InstructionSet,
        point: &Point<'_, Pack>,
        slack: &Pack,
        outputs: &[Pack],
        adjoints: &mut [Pack],
    ) {
        dispatch!(set, simd => {
            let [_, first, second, third] = self.derivatives(simd, point, slack);
            let (kernel, own) = adjoints.split_at_mut(self.first);
            let (mut of_first, mut of_second) = (first.like(0.0), first.like(0.0));
            for (adjoint, &slope) in own.iter().zip(&self.slopes) {
                let adjoint = Wide::load(simd, adjoint);
                of_first = adjoint.multiply_add(read(simd, outputs, slope), of_first);
                add(adjoint * first, kernel, slope);
            }
            for (adjoint, curvature) in own[self.slopes.len()..].iter().zip(&self.curvatures) {
                let adjoint = Wide::load(simd, adjoint);
                if let Some([a, b]) = curvature.pair {
                    let (left, right) = (read(simd, outputs, a), read(simd, outputs, b));
                    of_second = (adjoint * left).multiply_add(right, of_second);
                    add(adjoint * second * right, kernel, a);
                    add(adjoint * second * left, kernel, b);
                }
                if let Some(own) = curvature.own {
                    let adjoint = adjoint * adjoint.like(own.factor);
                    of_first = adjoint.multiply_add(read(simd, outputs, own.output), of_first);
                    add(adjoint * first, kernel, own.output);
                }
            }
            kernel[0] = of_first.multiply_add(second, of_second * third).pack();
        });
    }

    /// The barrier and its first three derivatives. With a threshold of zero, they are NaN at a negative slack.
    #[inline(always)]
    fn derivatives<S: Simd>(&self, simd: S, point: &Point<'_, Pack>, slack: &Pack) -> [Wide<S>; 4] {
        let shape = self.shape.of(point);
        let (margin, threshold) = (Wide::load(simd, &shape[0]), Wide::load(simd, &shape[1]));
        let (slack, zero, one) = (Wide::load(simd, slack), margin.like(0.0), margin.like(1.0));
        let slack = Wide::select(
            slack.equal(zero) & threshold.equal(zero),
            margin * one.like(ON_THE_BOUNDARY),
            slack,
        );
        let (is_below, inverse) = (slack.less(threshold), one / margin);
        let x = Wide::select(is_below, threshold, slack) * inverse;
        let mut series = one;
        for order in (2..=7).rev() {
            series = (-x * one.like(1.0 / f64::from(order))).multiply_add(series, one);
        }
        let decay = (-x).exp();
        let rest = Wide::select(x.less(one.like(SERIES)), x * series, one - decay);
        let first = decay / rest * inverse;
        let second = -first * (first + inverse);
        let third = -second * (first + first + inverse);
        let below = Wide::select(is_below, slack - threshold, zero);
        let value = below.multiply_add(below.multiply_add(second * one.like(0.5), first), rest.ln());
        [value, below.multiply_add(second, first), second, Wide::select(is_below, zero, third)]
    }
}

#[inline(always)]
fn read<S: Simd>(simd: S, outputs: &[Pack], output: Option<usize>) -> Wide<S> {
    match output {
        Some(output) => Wide::load(simd, &outputs[output]),
        None => Wide::splat(simd, 1.0),
    }
}

#[inline(always)]
fn add<S: Simd>(share: Wide<S>, adjoints: &mut [Pack], output: Option<usize>) {
    if let Some(output) = output {
        share.add_to(&mut adjoints[output]);
    }
}

/// The index of an item, which is added if it is new.
fn index_of<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|known| *known == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}
