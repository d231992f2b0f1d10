//! Solving, and what a solution gives.

use gscioc_runtime::{Cotangent, Error, Report, Stop, Trajectory};
use pyo3::prelude::*;

use super::Game;
use super::inputs::{OptionsInput, ScenarioInput, TrajectoriesInput};
use crate::array::Array;
use crate::errors::{Result, invalid};
use crate::work;

/// A solved game.
#[pyclass(frozen, module = "gscioc._native")]
pub struct Solution(gscioc_runtime::Solution);

/// A solution, or the report with the best states and actions.
#[derive(IntoPyObject)]
pub enum Outcome {
    Solved(Solution),
    Unsolved(ReportOutput, Array, Array),
}

/// A constraint, its least slack, and the step of that.
pub type Slack = (String, f64, usize);

#[derive(IntoPyObject)]
pub struct ReportOutput {
    stop: &'static str,
    message: String,
    iterations: usize,
    residual: f64,
    tolerance: f64,
    regret: f64,
    curvature: String,
    slacks: Vec<Slack>,
    player: Option<String>,
    step: Option<usize>,
    term: Option<&'static str>,
}

#[pyfunction]
pub fn solve(py: Python<'_>, game: &Game, scenario: ScenarioInput, options: OptionsInput) -> Result<Outcome> {
    work::here(py, || Ok(outcome(game.game.solve_with(&game.scenario(&scenario), &options.into()))?))
}

#[pyfunction]
pub fn solve_batch(
    py: Python<'_>,
    game: Game,
    scenarios: Vec<ScenarioInput>,
    options: OptionsInput,
) -> Result<Vec<Outcome>> {
    work::in_pool(py, move || {
        let scenarios: Vec<_> = scenarios.iter().map(|scenario| game.scenario(scenario)).collect();
        let results = game.game.solve_batch(&scenarios, &options.into()).into_iter().enumerate();
        let named = |(index, result)| {
            outcome(result).map_err(|error| invalid(format_args!("scenario {index}: {error}")))
        };
        results.map(named).collect()
    })
}

/// If none is solved, the only outcome is the first failure.
#[pyfunction]
pub fn solve_distinct(
    py: Python<'_>,
    game: Game,
    scenarios: Vec<ScenarioInput>,
    options: OptionsInput,
) -> Result<Vec<Outcome>> {
    work::in_pool(py, move || {
        let scenarios: Vec<_> = scenarios.iter().map(|scenario| game.scenario(scenario)).collect();
        Ok(match game.game.solve_distinct(&scenarios, &options.into()) {
            Ok(solutions) => solutions.into_iter().map(Solution).map(Outcome::Solved).collect(),
            Err(error) => vec![outcome(Err(error))?],
        })
    })
}

/// The offsets, the gains and the precisions.
#[pyfunction]
pub fn policy(py: Python<'_>, game: &Game, trajectory: TrajectoriesInput) -> Result<(Array, Array, Array)> {
    work::here(py, || {
        let policy = game.game.policy(&game.trajectory(&trajectory)?)?;
        let offsets =
            Array::table(game.game.action_size(), policy.offsets().iter().map(|offset| offset.as_slice()));
        Ok((offsets, Array::stack(policy.gains()), Array::stack(policy.precisions())))
    })
}

#[pymethods]
impl Solution {
    /// The states and the actions.
    fn trajectory(&self) -> (Array, Array) {
        arrays(self.0.trajectory())
    }

    fn gains(&self) -> Array {
        Array::stack(self.0.gains())
    }

    fn precisions(&self) -> Array {
        Array::stack(self.0.precisions())
    }

    fn covariances(&self, py: Python<'_>) -> Result<Array> {
        work::here(py, || Ok(Array::stack(&self.0.covariances())))
    }

    fn report(&self) -> ReportOutput {
        report(self.0.report())
    }

    fn sample(&self, py: Python<'_>, count: usize, seed: u64) -> Result<(Array, Array)> {
        let solution = self.0.clone();
        work::in_pool(py, move || Ok(stacked(&solution.sample(count, seed)?)))
    }

    /// The derivatives by the weights, by the contexts at each step, and by the start.
    fn vjp(&self, py: Python<'_>, parts: [Option<Array>; 4]) -> Result<(Vec<f64>, Array, Array)> {
        work::here(py, || {
            let [states, actions, gains, precisions] = parts;
            let rows = |part: Option<Array>| part.iter().flat_map(Array::rows).map(<[f64]>::to_vec).collect();
            let mut cotangent = Cotangent::default();
            (cotangent.states, cotangent.actions) = (rows(states), rows(actions));
            cotangent.gains = gains.iter().flat_map(Array::matrices).collect();
            cotangent.precisions = precisions.iter().flat_map(Array::matrices).collect();
            let gradient = self.0.vjp(&cotangent)?;
            let contexts = Array::table(gradient.contexts[0].len(), &gradient.contexts);
            Ok((gradient.weights, contexts, Array::vector(gradient.start)))
        })
    }

    fn to_json(&self, py: Python<'_>) -> Result<String> {
        work::here(py, || serde_json::to_string(&self.0).map_err(invalid))
    }

    #[staticmethod]
    fn from_json(py: Python<'_>, text: &str) -> Result<Self> {
        work::here(py, || serde_json::from_str(text).map(Self).map_err(invalid))
    }

    fn with_game(&self, py: Python<'_>, game: &Game) -> Result<Self> {
        work::here(py, || Ok(Self(self.0.with_game(&game.game)?)))
    }
}

fn outcome(
    result: std::result::Result<gscioc_runtime::Solution, Error>,
) -> std::result::Result<Outcome, Error> {
    match result {
        Ok(solution) => Ok(Outcome::Solved(Solution(solution))),
        Err(Error::Unsolved(unsolved)) => {
            let (states, actions) = arrays(&unsolved.trajectory);
            Ok(Outcome::Unsolved(report(&unsolved.report), states, actions))
        }
        Err(error) => Err(error),
    }
}

fn report(report: &Report) -> ReportOutput {
    let unsettled = report.unsettled.as_ref().map_or_else(Default::default, |unsettled| {
        (Some(unsettled.agent.clone()), Some(unsettled.step), Some(unsettled.term))
    });
    let (stop, (player, step, term)) = match &report.stop {
        Stop::Converged => ("converged", unsettled),
        Stop::Stalled => ("stalled", unsettled),
        Stop::IterationLimit => ("iteration_limit", unsettled),
        Stop::Rounding => ("rounding", unsettled),
        Stop::Infeasible { .. } => ("infeasible", unsettled),
        Stop::NoMaximum { agent, step, .. } => ("no_maximum", (Some(agent.clone()), Some(*step), None)),
        Stop::Singular { step, .. } => ("singular", (None, Some(*step), None)),
        Stop::NotFinite { term, agent, step, .. } => {
            ("not_finite", (Some(agent.clone()).filter(|agent| !agent.is_empty()), Some(*step), Some(*term)))
        }
        _ => ("no_progress", unsettled),
    };
    let &Report { iterations, residual, tolerance, regret, .. } = report;
    let (message, curvature) = (report.to_string(), report.curvature.to_string());
    let slacks = report.slacks.iter().map(slack).collect();
    ReportOutput {
        stop,
        message,
        iterations,
        residual,
        tolerance,
        regret,
        curvature,
        slacks,
        player,
        step,
        term,
    }
}

pub fn slack(slack: &gscioc_runtime::Slack) -> Slack {
    (slack.constraint.clone(), slack.least, slack.step)
}

fn arrays(trajectory: &Trajectory) -> (Array, Array) {
    [trajectory.states(), trajectory.actions()].map(|rows| Array::table(rows[0].len(), rows.iter())).into()
}

/// The states and the actions of one or more trajectories of one length.
pub fn stacked(trajectories: &[Trajectory]) -> (Array, Array) {
    let stack = |part: fn(&Trajectory) -> gscioc_runtime::Rows<'_>| {
        let first = part(&trajectories[0]);
        let numbers = trajectories.iter().flat_map(|trajectory| part(trajectory).iter()).flatten().copied();
        Array::new(&[trajectories.len(), first.len(), first[0].len()], numbers)
    };
    (stack(Trajectory::states), stack(Trajectory::actions))
}
