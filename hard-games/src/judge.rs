//! Judging solutions and fits from outside.

use gscioc_runtime::nalgebra::{DMatrix, DVector};
use gscioc_runtime::{Fit, Game, Solution};

use crate::Case;

/// The steps of the differences, in standard deviations of the actions.
const SLOPE_STEP: f64 = 1e-7;
const CURVATURE_STEP: f64 = 1e-2;

/// One agent's whole reward as a function of changes to its own actions, while everyone keeps their feedback.
/// The changes are in standard deviations of its policy, step after step.
struct Deviator<'a> {
    case: &'a Case,
    solution: &'a Solution,
    agent: usize,
    /// For each step, what turns standard deviations into the agent's actions.
    roots: Vec<DMatrix<f64>>,
}

impl<'a> Deviator<'a> {
    fn new(case: &'a Case, solution: &'a Solution, agent: usize) -> Self {
        let own = &case.game.agents()[agent].actions;
        let root = |precision: &DMatrix<f64>| {
            let block = precision.view((own.start, own.start), (own.len(), own.len())).into_owned();
            block.try_inverse().and_then(|covariance| covariance.cholesky()).expect("it is definite").l()
        };
        Self { case, solution, agent, roots: solution.precisions().iter().map(root).collect() }
    }

    fn size(&self) -> usize {
        self.roots.len() * self.roots[0].nrows()
    }

    fn earned(&self, changes: &[(usize, f64)]) -> f64 {
        let (game, mean) = (&self.case.game, self.solution.trajectory());
        let own = &game.agents()[self.agent].actions;
        let (mut state, mut sum) = (mean.states()[0].to_vec(), 0.0);
        for (step, (gain, root)) in self.solution.gains().iter().zip(&self.roots).enumerate() {
            let deviation = DVector::from_fn(state.len(), |row, _| state[row] - mean.states()[step][row]);
            let mut action = gain * deviation + DVector::from_column_slice(&mean.actions()[step]);
            for (index, change) in changes.iter().filter(|(index, _)| index / own.len() == step) {
                action.rows_mut(own.start, own.len()).axpy(*change, &root.column(index % own.len()), 1.0);
            }
            state = game.step(&state, action.as_slice()).expect("the dynamics are finite");
            sum += game.rewards(&state, action.as_slice()).expect("the rewards are finite")[self.agent];
        }
        sum + (self.case.terminal)(self.agent, &state)
    }

    fn slope(&self) -> DVector<f64> {
        let at = |index, change| self.earned(&[(index, change)]);
        DVector::from_fn(self.size(), |index, _| {
            (at(index, SLOPE_STEP) - at(index, -SLOPE_STEP)) / (2.0 * SLOPE_STEP)
        })
    }
}

/// The most that any agent gains, in nats, by following the slope of its reward, which is taken by differences.
/// The game must have no context.
pub fn regret(case: &Case, solution: &Solution) -> f64 {
    let of = |agent| 0.5 * Deviator::new(case, solution, agent).slope().norm_squared();
    (0..case.game.agents().len()).map(of).fold(0.0, f64::max)
}

/// Whether every agent's reward curves down along every change of its own actions, by differences.
pub fn is_maximum(case: &Case, solution: &Solution) -> bool {
    (0..case.game.agents().len()).all(|agent| {
        let deviator = Deviator::new(case, solution, agent);
        let lower = DMatrix::from_fn(deviator.size(), deviator.size(), |row, column| {
            let at = |a: f64, b: f64| {
                a * b * deviator.earned(&[(row, a * CURVATURE_STEP), (column, b * CURVATURE_STEP)])
            };
            if column > row { 0.0 } else { -(at(1.0, 1.0) + at(1.0, -1.0) + at(-1.0, 1.0) + at(-1.0, -1.0)) }
        });
        lower.cholesky().is_some()
    })
}

/// Each fitted weight less the true one, in standard errors. It is infinite for a weight that has none.
pub fn misses(fit: &Fit, truth: &Game) -> Vec<f64> {
    let weights = fit.weights.iter().zip(truth.weights()).zip(&fit.standard_errors);
    weights
        .map(|((fitted, truth), error)| error.map_or(f64::INFINITY, |error| (fitted - truth) / error))
        .collect()
}
