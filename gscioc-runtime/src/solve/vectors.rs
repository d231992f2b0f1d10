//! Vectors with a number in each of `W` lanes, where `W` divides eight.

use crate::lanes::LANES;
use crate::pass::Engine;

pub fn dot<const W: usize>(left: &[[f64; W]], right: &[[f64; W]]) -> [f64; W] {
    // Eight partial sums, in a fixed order, let the compiler use vectors for one lane too.
    let (left, left_rest) = left.as_flattened().as_chunks::<LANES>();
    let (right, right_rest) = right.as_flattened().as_chunks::<LANES>();
    let mut partial = [0.0; LANES];
    for (left, right) in left.iter().zip(right) {
        partial = std::array::from_fn(|index| partial[index] + left[index] * right[index]);
    }
    for (sum, (left, right)) in partial.iter_mut().zip(left_rest.iter().zip(right_rest)) {
        *sum += left * right;
    }
    std::array::from_fn(|lane| partial[lane..].iter().step_by(W).sum())
}

pub fn add_scaled<const W: usize>(target: &mut [[f64; W]], factor: [f64; W], source: &[[f64; W]]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target = std::array::from_fn(|lane| target[lane] + factor[lane] * source[lane]);
    }
}

/// The largest absolute value in each lane, NaN aside.
pub fn largest<'a, const W: usize>(vector: impl IntoIterator<Item = &'a [f64; W]>) -> [f64; W] {
    vector.into_iter().fold([0.0; W], |largest, entry| {
        std::array::from_fn(
            |lane| if entry[lane].abs() > largest[lane] { entry[lane].abs() } else { largest[lane] },
        )
    })
}

/// Multiplies joint actions, step after step, by the last pass's precisions.
pub fn times_precisions<const W: usize>(
    engine: &impl Engine<W>,
    actions: &[[f64; W]],
    product: &mut [[f64; W]],
) {
    let plan = &*engine.game().plan;
    for (time, (actions, product)) in
        actions.chunks(plan.actions).zip(product.chunks_mut(plan.actions)).enumerate()
    {
        let precisions = engine.precisions(time);
        for player in &plan.tight.players {
            let own = &actions[player.actions.clone()];
            let rows = precisions[player.precision.clone()].chunks_exact(own.len());
            for (product, row) in product[player.actions.clone()].iter_mut().zip(rows) {
                *product = row.iter().zip(own).fold([0.0; W], |sum, (entry, action)| {
                    std::array::from_fn(|lane| sum[lane] + entry[lane] * action[lane])
                });
            }
        }
    }
}
