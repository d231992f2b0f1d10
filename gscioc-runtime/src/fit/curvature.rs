//! The observed information at the end of a fit: standard errors, tied weights, and the distance from the maximum.

use nalgebra::{DMatrix, DVector};

use super::landscape::{Landscape, Survey};

/// The relative step of the differences of the exact gradient.
const STEP: f64 = 1e-4;
/// A weight says nothing if changing it by its own size changes the log-likelihood by less, for each trajectory.
const NO_EFFECT: f64 = 1e-10;
/// By how much, and how often, the size of a weight with a slope but no effect is raised: it may only be tiny.
const ENLARGEMENT: f64 = 1e3;
const ENLARGEMENTS: i32 = 6;
/// An eigenvalue of the information, scaled to a unit diagonal, below which weights may be tied.
const FLAT: f64 = 1e-5;
/// How many times the asymmetry of the differences their error is taken to be.
const NOISE: f64 = 30.0;
/// A weight with more of its squared length than this in the flat directions is tied.
const INVOLVED: f64 = 1e-3;

/// All by free weight.
pub struct Curvature {
    pub standard_errors: Vec<Option<f64>>,
    pub tied: Vec<Vec<usize>>,
    /// Newton's step, in which a positive weight that presses against zero goes there.
    pub step: Vec<f64>,
    /// The rise of the log-likelihood that the step promises.
    pub promise: f64,
    concave: bool,
}

impl Curvature {
    /// Whether a maximum is near, at most `promise` higher.
    pub fn is_within(&self, promise: f64) -> bool {
        self.concave && self.promise < promise
    }

    /// `None` if the weights beside the survey's cannot be scored.
    pub fn at(landscape: &Landscape<'_>, survey: &Survey) -> Option<Self> {
        let (weights, free) = (&landscape.weights, &landscape.weights.free);
        let gradient = landscape.height(survey).1;
        let gradient = DVector::from_fn(free.len(), |own, _| gradient[free[own]]);
        let information = Information::at(landscape, survey, &gradient)?;

        let (told, silent): (Vec<_>, Vec<_>) = (0..free.len()).partition(|&own| information.tells(own));
        let value = |own: usize| survey.weights[free[own]];
        // Even at the same slope all the way, going to zero would gain little; and the slope does not ease before.
        let pressed = |own: usize| {
            let gain = -gradient[own] * value(own);
            weights.positive[free[own]]
                && gain > 0.0
                && gain < 1.0
                && value(own) * information.matrix[(own, own)] < -gradient[own]
        };
        let inside: Vec<_> = told.iter().copied().filter(|&own| !pressed(own)).collect();

        let (whole, interior) = (Spectrum::of(&information, &told), Spectrum::of(&information, &inside));
        let mut step = &interior.inverse * &gradient;
        (0..free.len()).filter(|&own| pressed(own)).for_each(|own| step[own] = -value(own));
        // At a bound the likelihood need not curve down, and then says nothing of that weight's error.
        let spectrum = if whole.concave { whole } else { interior };
        let tied: Vec<_> = silent.iter().map(|&own| vec![own]).chain(spectrum.tied).collect();
        let standard_errors = (0..free.len()).map(|own| {
            let variance = spectrum.inverse[(own, own)];
            (spectrum.concave && variance > 0.0 && !tied.iter().flatten().any(|&other| other == own))
                .then(|| variance.sqrt())
        });
        let standard_errors = standard_errors.collect();
        Some(Self {
            concave: spectrum.concave,
            standard_errors,
            tied,
            promise: 0.5 * step.dot(&gradient),
            step: step.data.into(),
        })
    }
}

/// Minus the Hessian by the free weights, column by column as differences give it.
struct Information {
    matrix: DMatrix<f64>,
    /// What a large change of each weight is.
    sizes: Vec<f64>,
    least_effect: f64,
}

impl Information {
    fn at(landscape: &Landscape<'_>, survey: &Survey, gradient: &DVector<f64>) -> Option<Self> {
        let (weights, count) = (&landscape.weights, gradient.len());
        let sizes = weights
            .free
            .iter()
            .map(|&index| survey.weights[index].abs().max(0.01 * weights.scale(index)))
            .collect();
        let mut information = Self {
            matrix: DMatrix::zeros(count, count),
            sizes,
            least_effect: NO_EFFECT * landscape.count as f64,
        };
        for own in 0..count {
            let size = information.sizes[own];
            information.matrix.set_column(own, &column(landscape, survey, own, size)?);
            for size in (1..=ENLARGEMENTS).map(|times| size * ENLARGEMENT.powi(times)) {
                if information.tells(own) || gradient[own] == 0.0 {
                    break;
                }
                let Some(column) = column(landscape, survey, own, size) else { break };
                information.matrix.set_column(own, &column);
                information.sizes[own] = size;
            }
        }
        Some(information)
    }

    fn tells(&self, own: usize) -> bool {
        self.matrix[(own, own)].abs() * self.sizes[own].powi(2) > self.least_effect
    }
}

fn column(landscape: &Landscape<'_>, survey: &Survey, own: usize, size: f64) -> Option<DVector<f64>> {
    let (free, index) = (&landscape.weights.free, landscape.weights.free[own]);
    let (value, step) = (survey.weights[index], STEP * size);
    let lowest = if landscape.weights.positive[index] && value <= step { value } else { value - step };
    let at = |moved| {
        let mut weights = survey.weights.clone();
        weights[index] = moved;
        landscape.survey(weights).filter(|survey| landscape.undefined(survey) < landscape.count)
    };
    let change = landscape.gradient_change(&at(lowest)?, &at(value + step)?);
    let column = DVector::from_fn(free.len(), |row, _| -change[free[row]] / (value + step - lowest));
    column.iter().all(|entry| entry.is_finite()).then_some(column)
}

/// The information among some weights, taken apart.
struct Spectrum {
    /// By all free weights: zero outside the chosen ones and along flat directions, and with convex ones turned over.
    inverse: DMatrix<f64>,
    tied: Vec<Vec<usize>>,
    concave: bool,
}

impl Spectrum {
    fn of(information: &Information, chosen: &[usize]) -> Self {
        let (matrix, count) = (&information.matrix, chosen.len());
        let mut spectrum = Self { inverse: matrix * 0.0, tied: Vec::new(), concave: true };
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
                .map(|own| (vector[own] / (unit(own) * information.sizes[chosen[own]])).powi(2))
                .fold(0.0, f64::max);
            let is_flat = value.abs() <= noise.max(reach).min(FLAT);
            spectrum.concave &= is_flat || value > 0.0;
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
