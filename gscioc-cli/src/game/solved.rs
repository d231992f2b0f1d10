//! The end of a solve, good or bad, as text, JSON or a picture.

use std::io::{self, Write};

use gscioc_runtime::nalgebra::DMatrix;
use gscioc_runtime::{
    Curvature, Error, Report, Solution, SolveOptions, Stop, Trajectory, Unsolved, Violations,
};
use serde::Serialize;

use super::{Setup, routes, signals, text};
use crate::failure::Result;
use crate::output;
use crate::plot::{self, Figure};
use crate::progress::Progress;

/// More rollouts than this would hide the mean.
const MOST_SAMPLES: usize = 30;

/// More panels than this could not be read.
const MOST_SIGNALS: usize = 60;

pub struct Solved {
    setup: Setup,
    outcome: std::result::Result<Solution, Box<Unsolved>>,
}

/// Without a solution, the policy is that around the best trajectory, if there is one.
#[derive(Serialize)]
struct Json<'a> {
    converged: bool,
    iterations: usize,
    residual: f64,
    regret: f64,
    curvature: String,
    report: String,
    infeasible: &'a [String],
    slacks: Vec<SlackJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    violations: Option<ViolationsJson<'a>>,
    state_names: &'a [String],
    action_names: &'a [String],
    states: Vec<Vec<f64>>,
    actions: Vec<Vec<f64>>,
    gain: Option<Vec<Vec<Vec<f64>>>>,
    precision: Option<Vec<Vec<Vec<f64>>>>,
}

#[derive(Serialize)]
struct SlackJson<'a> {
    constraint: &'a str,
    least: f64,
    step: usize,
}

#[derive(Serialize)]
struct ViolationsJson<'a> {
    any: usize,
    by_constraint: Vec<CountJson<'a>>,
}

#[derive(Serialize)]
struct CountJson<'a> {
    constraint: &'a str,
    count: usize,
}

impl Solved {
    pub(super) fn new(setup: Setup, options: &SolveOptions) -> Result<Self> {
        let _progress = Progress::spinner("solving");
        let outcome = match setup.game.solve_with(&setup.scenario, options) {
            Ok(solution) => Ok(solution),
            Err(Error::Unsolved(unsolved)) => Err(unsolved),
            Err(error) => return Err(error.into()),
        };
        Ok(Self { setup, outcome })
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The solution, or the report with what to change.
    pub fn solution(&self) -> Result<&Solution> {
        self.outcome.as_ref().map_err(|unsolved| {
            let advice = match unsolved.report.stop {
                Stop::IterationLimit => "Allow more iterations, or try another --start",
                Stop::Infeasible { .. } => "--start and --steps set the start and the horizon",
                Stop::Rounding => "Give a larger --tolerance",
                _ if self.setup.game.curvature() == Some(Curvature::Exact) => {
                    "Try it without --curvature exact"
                }
                _ => "Try other weights with --theta, or another --start",
            };
            format!("{}. {advice}", unsolved.report).into()
        })
    }

    pub fn print(&self) -> Result {
        output::print(|out| self.write_text(out))
    }

    /// With the `violations` of any rollouts.
    pub fn print_json(&self, violations: Option<&Violations>) -> Result {
        let (report, trajectory) = self.end();
        let (gain, precision) = match &self.outcome {
            Ok(solution) => Some((nested(solution.gains()), nested(solution.precisions()))),
            Err(_) => self
                .setup
                .game
                .with_curvature(report.curvature)
                .policy(trajectory)
                .ok()
                .map(|policy| (nested(policy.gains()), nested(policy.precisions()))),
        }
        .unzip();
        output::print_json(&Json {
            converged: report.converged(),
            iterations: report.iterations,
            residual: report.residual,
            regret: report.regret,
            curvature: report.curvature.to_string(),
            report: report.to_string(),
            infeasible: if let Stop::Infeasible { constraints, .. } = &report.stop {
                constraints
            } else {
                &[]
            },
            slacks: (report.slacks.iter())
                .map(|slack| SlackJson {
                    constraint: &slack.constraint,
                    least: slack.least,
                    step: slack.step,
                })
                .collect(),
            violations: violations.map(|Violations { any, by_constraint, .. }| ViolationsJson {
                any: *any,
                by_constraint: (by_constraint.iter())
                    .map(|(constraint, count)| CountJson { constraint, count: *count })
                    .collect(),
            }),
            state_names: self.setup.game.state_names(),
            action_names: self.setup.game.action_names(),
            states: trajectory.states().to_vec(),
            actions: trajectory.actions().to_vec(),
            gain,
            precision,
        })
    }

    /// From above, unless it is asked for `over_time` or has no positions.
    pub fn figure(&self, samples: &[Trajectory], over_time: bool) -> Figure {
        let Setup { name, game, markers, axes, .. } = &self.setup;
        let samples = &samples[..samples.len().min(MOST_SAMPLES)];
        let title = match self.outcome {
            Ok(_) => name.clone(),
            Err(_) => format!("{name}: no solution; the best trajectory found"),
        };
        if !over_time && !markers.is_empty() {
            let routes = match &self.outcome {
                Ok(solution) => routes::solved(markers, solution, samples),
                Err(unsolved) => routes::of(markers, &unsolved.trajectory),
            };
            return plot::solution(&title, *axes, &routes);
        }
        let mut signals = match &self.outcome {
            Ok(solution) => signals::solved(game, solution, samples),
            Err(unsolved) => signals::of(game, &unsolved.trajectory),
        };
        if signals.len() > MOST_SIGNALS {
            let all = signals.len();
            output::warn(format_args!("only the first {MOST_SIGNALS} of {all} states and actions are drawn"));
            signals.truncate(MOST_SIGNALS);
        }
        let agents: Vec<_> = game.agents().iter().map(|agent| agent.name.as_str()).collect();
        plot::signals(&title, &agents, &signals)
    }

    fn end(&self) -> (&Report, &Trajectory) {
        match &self.outcome {
            Ok(solution) => (solution.report(), solution.trajectory()),
            Err(unsolved) => (&unsolved.report, &unsolved.trajectory),
        }
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let (report, trajectory) = self.end();
        writeln!(out, "{}: {report}", self.setup.name)?;
        text::write_game(out, &self.setup)?;
        writeln!(out, "\nThe {} trajectory:", if report.converged() { "mean" } else { "best" })?;
        text::write_trajectory(out, &self.setup, trajectory)?;
        text::write_slacks(out, &report.slacks)
    }
}

/// By step, row and column.
fn nested(matrices: &[DMatrix<f64>]) -> Vec<Vec<Vec<f64>>> {
    matrices
        .iter()
        .map(|matrix| matrix.row_iter().map(|row| row.iter().copied().collect()).collect())
        .collect()
}
