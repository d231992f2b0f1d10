//! The observed information near the end of a fit: Newton's step, standard errors and tied weights.

use nalgebra::{DMatrix, DVector};

use super::objective::{Evaluation, ObjectiveFunction};
use super::weights::Weights;

/// The relative step of the differences of the gradient: for a likelihood, and for a loss, whose solves are rougher.
const STEP: f64 = 1e-4;
const LOSS_STEP: f64 = 1e-2;
/// Nor is a step longer than this share of the standard error that its weight would have alone.
const MOST_ERRORS: f64 = 0.003;
/// A weight says nothing if changing it by its own size changes the log-likelihood by less, for each trajectory.
const NO_EFFECT: f64 = 1e-10;
/// By how much, and how often, the size of a weight with a slope but no effect is raised: it may only be tiny.
const ENLARGEMENT: f64 = 1e3;
const ENLARGEMENTS: i32 = 6;
/// An eigenvalue of the information, scaled to a unit diagonal, below which weights may be tied. It goes with the step.
const FLAT: f64 = 0.1;
/// How many times the asymmetry of the differences their error is taken to be.
const NOISE: f64 = 30.0;
/// A weight with more of its squared length than this in the flat directions is tied.
const INVOLVED: f64 = 1e-3;

/// Everything is by free weight.
pub struct Information {
    /// Those that change nothing.
    pub silent: Vec<usize>,
    /// The positive ones whose best value is zero or below.
    pub at_zero: Vec<usize>,
    /// Among the weights that are neither.
    interior: Spectrum,
    /// With those at zero too, unless the objective does not curve down there.
    whole: Option<Spectrum>,
    /// What a large change of each weight is.
    sizes: DVector<f64>,
    /// The gradient's covariance, by its scatter over this many batches of recordings.
    scatter: (DMatrix<f64>, usize),
}

/// The step to the maximum of the quadratic model, in which a weight that presses against zero goes there.
pub struct Newton {
    pub step: DVector<f64>,
    /// The step as a share of each weight's size, but zero for those that go to zero.
    pub change: DVector<f64>,
    pub predicted_gain: f64,
}

impl Information {
    /// `None` if the weights beside these cannot be scored.
    pub fn at(objective: &ObjectiveFunction<'_>, here: &Evaluation) -> Option<Self> {
        let (weights, scatter) = (&objective.weights, objective.gradient_covariance(here));
        // Forward differences cost half as much. They will do where no gradient jumps and no weights are nearly tied.
        let is_easy = objective.is_likelihood() && !objective.has_kinks() && is_well_conditioned(&scatter.0);
        let forward = is_easy.then(|| Hessian::at(objective, here, &scatter.0, false)).flatten();
        let hessian = match forward.filter(|hessian| is_well_conditioned(&hessian.negated)) {
            Some(hessian) => hessian,
            None => Hessian::at(objective, here, &scatter.0, true)?,
        };
        let values = weights.of_free(&here.weights);
        let (told, silent): (Vec<_>, Vec<_>) = (0..values.len()).partition(|&own| hessian.tells(own));
        // Even at the same slope all the way, going to zero would gain little; and the slope does not ease before.
        let is_at_zero = |&own: &usize| {
            let slope = -here.gradient[own];
            weights.positive[weights.free[own]]
                && (0.0..1.0).contains(&(slope * values[own]))
                && values[own] * hessian.negated[(own, own)].abs() < slope
        };
        let (at_zero, inside): (Vec<_>, Vec<_>) = told.iter().copied().partition(is_at_zero);
        Some(Self {
            silent,
            at_zero,
            interior: Spectrum::of(&hessian, &inside),
            whole: Some(Spectrum::of(&hessian, &told)).filter(|whole| whole.is_concave),
            sizes: hessian.sizes,
            scatter,
        })
    }

    /// From an evaluation near the one that this was taken at.
    pub fn newton(&self, weights: &Weights, from: &Evaluation) -> Newton {
        let mut step = &self.interior.inverse * &from.gradient;
        let change = step.component_div(&self.sizes);
        self.at_zero.iter().for_each(|&own| step[own] = -from.weights[weights.free[own]]);
        Newton { predicted_gain: 0.5 * step.dot(&from.gradient).abs(), step, change }
    }

    /// Whether the objective curves down, or is flat, in every direction that is open.
    pub fn is_concave(&self) -> bool {
        self.interior.is_concave
    }

    /// The gradient's covariance over the information, on average. It is 1 for the likelihood of a right model.
    pub fn dispersion(&self) -> f64 {
        (&self.interior.inverse * &self.scatter.0).trace() / self.sizes.len() as f64
    }

    /// Groups of weights that the data cannot tell apart.
    pub fn tied(&self) -> Vec<Vec<usize>> {
        self.silent.iter().map(|&own| vec![own]).chain(self.spectrum().tied.iter().cloned()).collect()
    }

    /// From the information, or from the sandwich estimate (White, 1982) where that is larger by more than chance.
    /// The first needs a right model, and the second many recordings.
    pub fn standard_errors(&self) -> Vec<Option<f64>> {
        let (Spectrum { inverse, is_concave, .. }, (scatter, batches)) = (self.spectrum(), &self.scatter);
        let (sandwich, tied) = (inverse * scatter * inverse, self.tied().concat());
        // Two standard deviations of a variance that is estimated from so many normal numbers.
        let chance = 2.0 * (2.0 / *batches as f64).sqrt();
        let error = |own: usize| {
            let (model, robust) = (inverse[(own, own)], sandwich[(own, own)]);
            (*is_concave && model > 0.0 && !tied.contains(&own))
                .then(|| if robust > (1.0 + chance) * model { robust } else { model }.sqrt())
        };
        (0..self.sizes.len()).map(error).collect()
    }

    fn spectrum(&self) -> &Spectrum {
        self.whole.as_ref().unwrap_or(&self.interior)
    }
}

/// By the free weights, column by column as differences of the exact gradient give it.
struct Hessian {
    negated: DMatrix<f64>,
    sizes: DVector<f64>,
    step: f64,
    least_effect: f64,
}

impl Hessian {
    fn at(
        objective: &ObjectiveFunction<'_>,
        here: &Evaluation,
        scatter: &DMatrix<f64>,
        is_central: bool,
    ) -> Option<Self> {
        let (weights, count) = (&objective.weights, here.gradient.len());
        let size = |&index: &usize| here.weights[index].abs().max(0.01 * weights.scale(index));
        let mut hessian = Self {
            negated: DMatrix::zeros(count, count),
            sizes: DVector::from_iterator(count, weights.free.iter().map(size)),
            step: if objective.is_likelihood() { STEP } else { LOSS_STEP },
            least_effect: NO_EFFECT
                * if objective.is_likelihood() { objective.count() as f64 } else { here.value.abs() },
        };
        for own in 0..count {
            let size = hessian.sizes[own];
            let most = if objective.is_likelihood() {
                MOST_ERRORS / scatter[(own, own)].sqrt()
            } else {
                f64::INFINITY
            };
            let step = (hessian.step * size).min(most.max(hessian.step * hessian.step * size));
            hessian.negated.set_column(own, &column(objective, here, own, step, is_central)?);
            for size in (1..=ENLARGEMENTS).map(|times| size * ENLARGEMENT.powi(times)) {
                if hessian.tells(own) || here.gradient[own] == 0.0 {
                    break;
                }
                let Some(column) = column(objective, here, own, hessian.step * size, is_central) else {
                    break;
                };
                hessian.negated.set_column(own, &column);
                hessian.sizes[own] = size;
            }
        }
        Some(hessian)
    }

    fn tells(&self, own: usize) -> bool {
        self.negated[(own, own)].abs() * self.sizes[own].powi(2) > self.least_effect
    }
}

fn column(
    objective: &ObjectiveFunction<'_>,
    here: &Evaluation,
    own: usize,
    step: f64,
    is_central: bool,
) -> Option<DVector<f64>> {
    let index = objective.weights.free[own];
    let value = here.weights[index];
    let at = |moved| {
        let mut weights = here.weights.clone();
        weights[index] = moved;
        objective.evaluate(weights)
    };
    let has_before = is_central && (value > step || !objective.weights.positive[index]);
    let before = has_before.then(|| at(value - step)).flatten();
    let column = -here.gradient_change(before.as_ref(), at(value + step).as_ref())? / step;
    column.iter().all(|entry| entry.is_finite()).then_some(column)
}

/// Whether a matrix of several weights, scaled to a unit diagonal, is symmetric and far from singular.
fn is_well_conditioned(matrix: &DMatrix<f64>) -> bool {
    const LEAST_EIGENVALUE: f64 = 0.05;
    let (units, count) = (matrix.diagonal().map(f64::sqrt), matrix.nrows());
    let scaled = matrix.component_div(&(&units * units.transpose()));
    count > 1
        && NOISE * (scaled.transpose() - &scaled).amax() < LEAST_EIGENVALUE
        && (scaled - DMatrix::identity(count, count) * LEAST_EIGENVALUE).cholesky().is_some()
}

/// The information among some weights, taken apart.
struct Spectrum {
    /// By all free weights: zero outside the chosen ones and along flat directions, and with convex ones turned over.
    inverse: DMatrix<f64>,
    tied: Vec<Vec<usize>>,
    is_concave: bool,
}

impl Spectrum {
    fn of(hessian: &Hessian, chosen: &[usize]) -> Self {
        let (matrix, count) = (&hessian.negated, chosen.len());
        let mut spectrum = Self { inverse: matrix * 0.0, tied: Vec::new(), is_concave: true };
        if chosen.is_empty() {
            return spectrum;
        }
        let unit = |own: usize| matrix[(chosen[own], chosen[own])].abs().sqrt();
        let scaled = DMatrix::from_fn(count, count, |row, column| {
            matrix[(chosen[row], chosen[column])] / (unit(row) * unit(column))
        });
        let noise = (NOISE * (scaled.transpose() - &scaled).amax()).max(1e-10);
        let eigen = ((scaled.transpose() + scaled) * 0.5).symmetric_eigen();
        let (mut inverse, mut flat) = (DMatrix::zeros(count, count), DMatrix::zeros(count, count));
        for (&value, vector) in eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()) {
            // Very telling data make small eigenvalues too. So the error along one must also exceed a weight's size.
            let reach = (0..count)
                .map(|own| (vector[own] / (unit(own) * hessian.sizes[chosen[own]])).powi(2))
                .fold(0.0, f64::max);
            let is_flat = value.abs() <= noise.max(reach).min(FLAT * hessian.step);
            spectrum.is_concave &= is_flat || value > 0.0;
            let (sum, factor) = if is_flat { (&mut flat, 1.0) } else { (&mut inverse, 1.0 / value.abs()) };
            sum.ger(factor, &vector, &vector, 1.0);
        }
        for row in 0..count {
            for column in 0..count {
                spectrum.inverse[(chosen[row], chosen[column])] =
                    inverse[(row, column)] / (unit(row) * unit(column));
            }
            if flat[(row, row)] > INVOLVED {
                let linked = |group: &Vec<usize>| {
                    (0..row).any(|other| {
                        group.contains(&chosen[other]) && f64::abs(flat[(row, other)]) > INVOLVED
                    })
                };
                let (joined, mut apart): (Vec<_>, Vec<_>) = spectrum.tied.into_iter().partition(linked);
                apart.push(joined.into_iter().flatten().chain([chosen[row]]).collect());
                spectrum.tied = apart;
            }
        }
        spectrum
    }
}
