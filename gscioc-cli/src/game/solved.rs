//! The end of a solve, good or bad, as text, JSON or a picture.

use std::io::{self, Write};

use gscioc_rewards::games::NamedGame;
use gscioc_runtime::nalgebra::DMatrix;
use gscioc_runtime::{
    Curvature, Error, Game, Report, Scenario, Solution, SolveOptions, Stop, Trajectory, Unsolved,
};
use serde::Serialize;

use super::{rollouts, routes};
use crate::failure::Result;
use crate::output;
use crate::plot::{self, Figure};
use crate::progress::Progress;

pub struct Solved {
    name: String,
    named: NamedGame,
    outcome: std::result::Result<Solution, Box<Unsolved>>,
}

/// Without a solution, the policy is that around the best trajectory, if there is one.
#[derive(Serialize)]
struct Json {
    converged: bool,
    iterations: usize,
    residual: f64,
    regret: f64,
    curvature: String,
    report: String,
    states: Vec<Vec<f64>>,
    actions: Vec<Vec<f64>>,
    gain: Option<Vec<Vec<Vec<f64>>>>,
    precision: Option<Vec<Vec<Vec<f64>>>>,
}

impl Solved {
    pub(super) fn new(
        name: &str,
        named: NamedGame,
        scenario: &Scenario,
        options: &SolveOptions,
    ) -> Result<Self> {
        let _progress = Progress::spinner("solving");
        let outcome = match named.game.solve_with(scenario, options) {
            Ok(solution) => Ok(solution),
            Err(Error::Unsolved(unsolved)) => Err(unsolved),
            Err(error) => return Err(error.into()),
        };
        Ok(Self { name: name.to_owned(), named, outcome })
    }

    pub fn game(&self) -> &Game {
        &self.named.game
    }

    /// The solution, or the report with what to change.
    pub fn solution(&self) -> Result<&Solution> {
        self.outcome.as_ref().map_err(|unsolved| {
            let advice = match unsolved.report.stop {
                Stop::IterationLimit => "Allow more iterations, or try another --start",
                Stop::Rounding => "Give a larger --tolerance",
                _ if self.game().curvature() == Some(Curvature::Exact) => "Try it without --curvature exact",
                _ => "Try other weights with --theta, or another --start",
            };
            format!("{}. {advice}", unsolved.report).into()
        })
    }

    pub fn print(&self) -> Result {
        output::print(|out| self.write_text(out))
    }

    pub fn print_json(&self) -> Result {
        let (report, trajectory) = self.end();
        let (gain, precision) = match &self.outcome {
            Ok(solution) => Some((nested(solution.gains()), nested(solution.precisions()))),
            Err(_) => self
                .named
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
            states: trajectory.states().to_vec(),
            actions: trajectory.actions().to_vec(),
            gain,
            precision,
        })
    }

    pub fn figure(&self, samples: &[Trajectory]) -> Figure {
        match &self.outcome {
            Ok(solution) => plot::solution(&self.name, &routes::solved(&self.named, solution, samples)),
            Err(unsolved) => {
                let title = format!("{}: no solution; the best trajectory found", self.name);
                plot::solution(&title, &routes::of(&self.named, &unsolved.trajectory))
            }
        }
    }

    fn end(&self) -> (&Report, &Trajectory) {
        match &self.outcome {
            Ok(solution) => (solution.report(), solution.trajectory()),
            Err(unsolved) => (&unsolved.report, &unsolved.trajectory),
        }
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let (game, (report, trajectory)) = (&self.named.game, self.end());
        writeln!(out, "{}: {report}", self.name)?;
        let weights = game.weight_names().iter().zip(game.weights());
        writeln!(
            out,
            "weights: {}",
            weights.map(|(name, weight)| format!("{name} {weight:?}")).collect::<Vec<_>>().join(", ")
        )?;
        let columns = rollouts::columns(game);
        let (states, actions) = columns.split_at(game.state_size());
        for agent in game.agents() {
            let (state, action) =
                (states[agent.states.clone()].join(" "), actions[agent.actions.clone()].join(" "));
            writeln!(out, "{}: state {state}, action {action}", agent.name)?;
        }

        writeln!(out, "\nThe {} trajectory:", if report.converged() { "mean" } else { "best" })?;
        write!(out, "step")?;
        columns.iter().try_for_each(|name| write!(out, " {name:>8}"))?;
        for (step, state) in trajectory.states().iter().enumerate() {
            write!(out, "\n{step:4}")?;
            for number in state.iter().chain(trajectory.actions().get(step).unwrap_or_default()) {
                match number.abs() {
                    ..5e-4 => write!(out, " {:8.3}", 0.0)?,
                    ..1e9 => write!(out, " {number:8.3}")?,
                    _ => write!(out, " {number:8.1e}")?,
                }
            }
        }
        writeln!(out)
    }
}

/// By step, row and column.
fn nested(matrices: &[DMatrix<f64>]) -> Vec<Vec<Vec<f64>>> {
    matrices
        .iter()
        .map(|matrix| matrix.row_iter().map(|row| row.iter().copied().collect()).collect())
        .collect()
}
