//! The objective's Hessian, by differences of its exact gradient.

use nalgebra::{DMatrix, DVector};

use crate::fit::evaluation::Evaluation;
use crate::fit::objective::ObjectiveFunction;

/// No step of a difference is longer than this share of the standard error that its weight would have alone.
const MOST_ERRORS: f64 = 0.003;
/// A weight says nothing if changing it by its own size changes the log-likelihood by less, for each trajectory.
const NO_EFFECT: f64 = 1e-10;
/// By how much, and how often, the size of a weight with a slope but no effect is raised: it may only be tiny.
const ENLARGEMENT: f64 = 1e3;
const ENLARGEMENTS: i32 = 6;

/// By the free weights, column by column as differences of the exact gradient give it.
pub struct Hessian {
    pub negated: DMatrix<f64>,
    pub sizes: DVector<f64>,
    pub step: f64,
    least_effect: f64,
}

impl Hessian {
    pub fn at(
        objective: &ObjectiveFunction<'_>,
        here: &Evaluation,
        scatter: &DMatrix<f64>,
        is_central: bool,
    ) -> Option<Self> {
        let (weights, count) = (&objective.weights, here.gradient.len());
        let size = |&index: &usize| here.weights[index].abs().max(weights.least_size(index));
        let mut hessian = Self {
            negated: DMatrix::zeros(count, count),
            sizes: DVector::from_iterator(count, weights.free.iter().map(size)),
            step: objective.difference_step(),
            least_effect: NO_EFFECT
                * if objective.is_likelihood() { objective.count() as f64 } else { here.value.abs() },
        };
        for own in 0..count {
            let size = hessian.sizes[own];
            let scatter = if objective.is_likelihood() { scatter[(own, own)] } else { 0.0 };
            let step = limited_step(hessian.step, size, scatter);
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

    /// That of a likelihood of some recordings, which was taken otherwise by differences of a relative `step`.
    pub fn known(negated: DMatrix<f64>, sizes: DVector<f64>, step: f64, recordings: usize) -> Self {
        Self { negated, sizes, step, least_effect: NO_EFFECT * recordings as f64 }
    }

    pub fn tells(&self, own: usize) -> bool {
        self.negated[(own, own)].abs() * self.sizes[own].powi(2) > self.least_effect
    }
}

/// The step of a difference by a weight of some size, whose recordings' slopes have a sum of squares.
pub fn limited_step(relative: f64, size: f64, scatter: f64) -> f64 {
    (relative * size).min((MOST_ERRORS / scatter.sqrt()).max(relative * relative * size))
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
