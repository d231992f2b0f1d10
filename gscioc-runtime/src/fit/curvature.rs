//! The observed information at the end of a fit: standard errors, tied weights, and the distance from the maximum.

use nalgebra::{DMatrix, DVector};

use super::landscape::{Landscape, Survey};

/// The relative step of the differences of the exact gradient.
const STEP: f64 = 5e-4;
/// An eigenvalue of the information, scaled to a unit diagonal, that the differences cannot tell from zero.
const FLAT: f64 = 1e-5;
/// A weight with more of its squared length than this in the flat directions is tied.
const INVOLVED: f64 = 1e-3;
/// A weight says nothing if changing it by its own size changes the log-likelihood by less, for each trajectory.
const NO_EFFECT: f64 = 1e-13;

/// All by free weight.
pub struct Curvature {
    pub standard_errors: Vec<Option<f64>>,
    pub tied: Vec<Vec<usize>>,
    /// Newton's step, in which a positive weight that presses against zero goes there.
    pub step: Vec<f64>,
    /// The rise of the log-likelihood that the step promises.
    pub promise: f64,
}

impl Curvature {
    /// `None` if the weights beside the survey's cannot be scored.
    pub fn at(landscape: &Landscape<'_>, survey: &Survey) -> Option<Self> {
        let (weights, free) = (&landscape.weights, &landscape.weights.free);
        let sizes: Vec<_> =
            free.iter().map(|&index| survey.weights[index].abs().max(0.01 * weights.scale(index))).collect();
        let information = information(landscape, survey, &sizes)?;
        let gradient = landscape.height(survey).1;
        let gradient = DVector::from_fn(free.len(), |own, _| gradient[free[own]]);

        let telling = |own: &usize| {
            information[(*own, *own)].abs() * sizes[*own].powi(2) > NO_EFFECT * landscape.count as f64
        };
        let (told, silent): (Vec<_>, Vec<_>) = (0..free.len()).partition(telling);
        let value = |own: usize| survey.weights[free[own]];
        let pressed = |own: usize| {
            weights.positive[free[own]]
                && gradient[own] < 0.0
                && value(own) < 1e-2 * weights.scale(free[own])
                && value(own) * information[(own, own)] < -gradient[own]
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
        Some(Self {
            standard_errors: standard_errors.collect(),
            tied,
            promise: 0.5 * step.dot(&gradient),
            step: step.data.into(),
        })
    }
}

/// Minus the Hessian by the free weights.
fn information(landscape: &Landscape<'_>, survey: &Survey, sizes: &[f64]) -> Option<DMatrix<f64>> {
    let free = &landscape.weights.free;
    let mut information = DMatrix::zeros(free.len(), free.len());
    for (column, (&index, size)) in free.iter().zip(sizes).enumerate() {
        let (value, step) = (survey.weights[index], STEP * size);
        let lowest = if landscape.weights.positive[index] && value <= step { value } else { value - step };
        let [below, above] = [lowest, value + step].map(|moved| {
            let mut weights = survey.weights.clone();
            weights[index] = moved;
            landscape.survey(weights)
        });
        let (below, above) = (below?, above?);
        if landscape.undefined(&below).max(landscape.undefined(&above)) == landscape.count {
            return None;
        }
        let change = landscape.gradient_change(&below, &above);
        information.set_column(
            column,
            &DVector::from_fn(free.len(), |row, _| -change[free[row]] / (value + step - lowest)),
        );
    }
    let information = (information.transpose() + information) * 0.5;
    information.iter().all(|entry| entry.is_finite()).then_some(information)
}

/// The information among some weights, taken apart.
struct Spectrum {
    /// By all free weights: zero outside the chosen ones and along flat directions, and with convex ones turned over.
    inverse: DMatrix<f64>,
    tied: Vec<Vec<usize>>,
    concave: bool,
}

impl Spectrum {
    fn of(information: &DMatrix<f64>, chosen: &[usize]) -> Self {
        let mut spectrum = Self { inverse: information * 0.0, tied: Vec::new(), concave: true };
        if chosen.is_empty() {
            return spectrum;
        }
        let unit = |own: usize| information[(chosen[own], chosen[own])].abs().sqrt();
        let scaled = DMatrix::from_fn(chosen.len(), chosen.len(), |row, column| {
            information[(chosen[row], chosen[column])] / (unit(row) * unit(column))
        });
        let eigen = scaled.symmetric_eigen();
        let (mut inverse, mut flat) =
            (DMatrix::zeros(chosen.len(), chosen.len()), DMatrix::zeros(chosen.len(), chosen.len()));
        for (&value, vector) in eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()) {
            spectrum.concave &= value > -FLAT;
            let (sum, factor) =
                if value.abs() <= FLAT { (&mut flat, 1.0) } else { (&mut inverse, 1.0 / value.abs()) };
            sum.ger(factor, &vector, &vector, 1.0);
        }
        for row in 0..chosen.len() {
            for column in 0..chosen.len() {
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
