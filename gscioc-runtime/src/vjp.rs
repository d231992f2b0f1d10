//! The derivatives of any function of a solution, by the weights, the contexts and the start.

use nalgebra::{DMatrix, SVector};

use crate::error::{Error, Result, check_numbers, ensure};
use crate::game::Game;
use crate::handles::{Context, Source};
use crate::lanes::{LANES, Pack};
use crate::pass::{Batch, By, Failure, Request, Reverse, Tape};
use crate::solve::{Solution, Stop};

/// Of the implicit system's residual, relative to its right side.
const TOLERANCE: f64 = 1e-10;

/// The derivatives of a function by the numbers of a solution, for [`Solution::vjp`].
///
/// Each part has the shape of the solution's, or is empty if the function does not depend on it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Cotangent {
    /// By the mean states, from the start to the one after the last step.
    pub states: Vec<Vec<f64>>,
    /// By the mean actions.
    pub actions: Vec<Vec<f64>>,
    /// By the [gains](Solution::gains).
    pub gains: Vec<DMatrix<f64>>,
    /// By the [precisions](Solution::precisions). An entry and its mirror image both count.
    pub precisions: Vec<DMatrix<f64>>,
}

/// The derivatives of a function of a solution by what the game was solved from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gradient {
    /// By the weights, in the order of [`Game::weight_names`].
    pub weights: Vec<f64>,
    /// For each step, by the contexts' numbers at that step, in the order declared.
    pub contexts: Vec<Vec<f64>>,
    /// By the joint state before the first step.
    pub start: Vec<f64>,
    /// Of the contexts' numbers, to tell a handle of another game.
    owners: Vec<u64>,
}

impl Cotangent {
    /// Zeros in the shapes of a solution's parts.
    pub fn zeros(solution: &Solution) -> Self {
        let mean = solution.trajectory();
        let (steps, states, actions) = (mean.steps(), mean.state_size, mean.action_size);
        Self {
            states: vec![vec![0.0; states]; steps + 1],
            actions: vec![vec![0.0; actions]; steps],
            gains: vec![DMatrix::zeros(actions, states); steps],
            precisions: vec![DMatrix::zeros(actions, actions); steps],
        }
    }

    fn check(&self, game: &Game, steps: usize) -> Result<()> {
        let (states, actions) = (game.state_size(), game.action_size());
        let check_count = |part: &str, count: usize, expected: usize| {
            ensure!(
                count == 0 || count == expected,
                "it has {count} {part}s, but the solution has {expected}"
            );
            Ok(())
        };
        for (part, rows, count, width) in
            [("state", &self.states, steps + 1, states), ("action", &self.actions, steps, actions)]
        {
            check_count(part, rows.len(), count)?;
            for (step, row) in rows.iter().enumerate() {
                check_numbers(format_args!("the {part} at step {step}"), row, width)?;
            }
        }
        for (part, matrices, width) in
            [("gain", &self.gains, states), ("precision", &self.precisions, actions)]
        {
            check_count(part, matrices.len(), steps)?;
            for (step, matrix) in matrices.iter().enumerate() {
                let (rows, columns) = matrix.shape();
                ensure!(
                    (rows, columns) == (actions, width),
                    "the {part} at step {step} is {rows} × {columns}, but the solution's is {actions} × {width}"
                );
                for (index, row) in matrix.transpose().as_slice().chunks(width).enumerate() {
                    check_numbers(format_args!("row {index} of the {part} at step {step}"), row, width)?;
                }
            }
        }
        Ok(())
    }

    fn largest(&self) -> f64 {
        let rows = self.states.iter().chain(&self.actions).flatten();
        let matrices = self.gains.iter().chain(&self.precisions).flatten();
        rows.chain(matrices).fold(0.0, |largest, number| number.abs().max(largest))
    }

    /// Makes it, times a factor, the adjoint of the first lane.
    fn seed(&self, reverse: &mut Reverse, factor: f64) {
        self.states.iter().enumerate().for_each(|(step, row)| reverse.seed_state(0, step, row, factor));
        self.actions.iter().enumerate().for_each(|(step, row)| reverse.seed_action(0, step, row, factor));
        self.gains.iter().enumerate().for_each(|(step, gain)| reverse.seed_gain(0, step, gain, factor));
        for (step, precision) in self.precisions.iter().enumerate() {
            reverse.seed_precision(0, step, precision, factor);
        }
    }
}

impl Gradient {
    /// By a context that has one value for all steps: the sum of its derivatives at each.
    pub fn context<const N: usize>(&self, context: Context<N>) -> Result<SVector<f64, N>> {
        let mut sums = SVector::<f64, N>::zeros();
        for (sum, number) in sums.iter_mut().zip(context.0) {
            match number.source {
                Source::Context(index) if self.owners.get(index) == Some(&number.owner) => {
                    *sum = self.contexts.iter().filter_map(|row| row.get(index)).sum();
                }
                _ => return Err(Error::Invalid("the handle is not a context of the solution's game".into())),
            }
        }
        Ok(sums)
    }
}

impl Solution {
    /// The vector-Jacobian product: takes a function's derivatives by this solution to those by the game's weights,
    /// the contexts and the start.
    ///
    /// The solution's fixed point is differentiated implicitly, so the cost does not depend on the number of inputs or
    /// on the solver's iterations. The result is as exact as the solution, and is for its own curvature. The actions of
    /// pinned agents are held.
    ///
    /// ```
    /// use gscioc_runtime::Cotangent;
    /// use gscioc_runtime::prelude::*;
    ///
    /// #[dynamics]
    /// fn slide(#[state] at: f64, #[action] push: f64) -> f64 {
    ///     at + push
    /// }
    ///
    /// #[reward]
    /// fn toward(#[state] at: f64, #[action] push: f64, goal: f64, #[param] pull: f64) -> f64 {
    ///     -pull * (at - goal).powi(2) - push * push
    /// }
    ///
    /// let mut game = Game::builder();
    /// let (pull, goal) = (game.param("pull", 3.0), game.context("goal", 8.0));
    /// let ann = game.agent("ann", slide::with());
    /// game.reward(ann, toward::on(ann.at, ann.push, goal, pull));
    /// let solution = game.build()?.solve(&[0.0], 1)?;
    ///
    /// // Ann ends at (start + pull * goal) / (1 + pull).
    /// let mut end = Cotangent::zeros(&solution);
    /// end.states[1][0] = 1.0;
    /// let gradient = solution.vjp(&end)?;
    /// assert!((gradient.start[0] - 0.25).abs() < 1e-12);
    /// assert!((gradient.context(goal)?[0] - 0.75).abs() < 1e-12);
    /// assert!((gradient.weights[0] - 0.5).abs() < 1e-12);
    /// # Ok::<(), gscioc_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the cotangent has a wrong size or is not finite. [`Error::Undefined`] if the solution has
    /// no derivative: it is [stalled](Stop::Stalled), it is not isolated, or a derivative is not finite.
    /// A loaded solution first needs [its game](Self::with_game).
    pub fn vjp(&self, cotangent: &Cotangent) -> Result<Gradient> {
        let (game, mean) = (self.policy.game()?, self.trajectory());
        cotangent.check(game, mean.steps()).map_err(|error| error.about("the cotangent"))?;
        if self.report.stop == Stop::Stalled {
            return Err(undefined(format_args!("it is stalled, as {}; round that off", Stop::Stalled)));
        }
        if let Some(function) = game.parts.too_large_for_contexts() {
            return Err(undefined(format_args!(
                "`{function}` is too large to differentiate by its unmarked arguments; mark `#[param]` those that \
                 take contexts"
            )));
        }
        Batch::check_size(game, mean.steps())?;

        // The linear solve squares its vectors, so they must be of moderate size.
        let size = cotangent.largest().clamp(1e-300, 1e300);
        let request = Request {
            are_solutions: true,
            by: By::Inputs,
            reads_policy: !cotangent.gains.is_empty() || !cotangent.precisions.is_empty(),
            tolerance: TOLERANCE,
            wanted: std::array::from_fn(|lane| lane == 0),
        };
        let product = Tape::default().vjp(&[(game, mean)], request, |_, reverse| {
            reverse.into_iter().for_each(|reverse| cotangent.seed(reverse, size.recip()));
            [0.0; LANES]
        });
        if let Some(failure) = product.failure(0) {
            return Err(undefined(match failure {
                Failure::UnsoundPass => "a precision is singular to within rounding",
                Failure::LinearSolve => {
                    "its implicit system does not converge, so it is not isolated, or is about to split or vanish"
                }
                Failure::NotFinite => "a term or the dynamics have a derivative there that is not finite",
            }));
        }

        let (adjoints, declared, width) = (product.adjoints, &game.parts.contexts, game.context_size());
        let read = |packs: &[Pack]| packs.iter().map(|pack| size * pack[0]).collect::<Vec<_>>();
        let row = |step: usize| read(&adjoints.contexts[step * width..][..declared.len()]);
        let gradient = Gradient {
            weights: read(&adjoints.weights),
            contexts: (0..mean.steps()).map(row).collect(),
            start: read(&adjoints.start),
            owners: declared.iter().map(|context| context.owner).collect(),
        };
        let numbers = || gradient.contexts.iter().flatten().chain(&gradient.weights).chain(&gradient.start);
        ensure!(
            numbers().all(|number| number.is_finite()),
            "the cotangent is so large that the product overflows"
        );
        Ok(gradient)
    }
}

fn undefined(cause: impl std::fmt::Display) -> Error {
    Error::Undefined(format!("the solution has no derivative: {cause}"))
}
