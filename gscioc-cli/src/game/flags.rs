//! The flags that choose a game and how it is solved.

use std::path::PathBuf;

use clap::{ArgAction, ValueEnum};
use gscioc_rewards::games::{self, NamedGame};
use gscioc_runtime::{Curvature, Scenario, SolveOptions};

use super::Solved;
use crate::failure::Result;
use crate::names;

#[derive(clap::Args)]
pub struct GameFlags {
    #[arg(help = format!("One of {}", games::NAMES.join(", ")))]
    game: String,

    /// The weights, in the game's order [default: its own]
    #[arg(long, value_name = "A,B,…", value_delimiter = ',', value_parser = finite, allow_hyphen_values = true, action = ArgAction::Set)]
    theta: Option<Vec<f64>>,

    /// The joint state to start from [default: the game's own]
    #[arg(long, value_name = "A,B,…", value_delimiter = ',', value_parser = finite, allow_hyphen_values = true, action = ArgAction::Set)]
    start: Option<Vec<f64>>,

    /// The horizon [default: the game's own]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    steps: Option<usize>,

    /// Print the solution as JSON
    #[arg(long)]
    pub json: bool,

    /// Draw it from above, as .png or .svg
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,

    /// Use this curvature alone [default: exact where a solution is found, else concave]
    #[arg(long, help_heading = "Solver")]
    curvature: Option<CurvatureFlag>,

    /// Give up after this many iterations
    #[arg(long, value_name = "N", help_heading = "Solver", conflicts_with = "rate")]
    max_iterations: Option<usize>,

    /// The largest undamped offset that counts as converged
    #[arg(long, value_name = "X", help_heading = "Solver", value_parser = finite, allow_hyphen_values = true)]
    tolerance: Option<f64>,

    /// Iterate as the paper does, taking this share of each offset
    #[arg(long, value_name = "X", help_heading = "Solver", value_parser = finite, allow_hyphen_values = true, requires = "iterations")]
    rate: Option<f64>,

    /// With --rate, exactly this many times
    #[arg(long, value_name = "N", help_heading = "Solver", requires = "rate")]
    iterations: Option<usize>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum CurvatureFlag {
    /// The rewards' own Hessians, as in the paper
    Exact,
    /// The concave part of each term's Hessian
    Concave,
}

impl GameFlags {
    /// A solve that finds no solution is no error here: it has a report and a trajectory to show.
    pub fn solve(&self) -> Result<Solved> {
        let named = named(&self.game, self.theta.as_deref(), self.curvature)?;
        let start = self.start.as_ref().unwrap_or(&named.start);
        if start.len() != named.start.len() {
            let (given, needed, own) = (start.len(), named.start.len(), listed(&named.start));
            return Err(format!(
                "--start has {given} numbers, but {} needs {needed}, as in {own}",
                self.game
            )
            .into());
        }
        let scenario = Scenario::new(start, self.steps.unwrap_or(named.steps));
        Solved::new(&self.game, named, &scenario, &self.options())
    }

    fn options(&self) -> SolveOptions {
        let options = match (self.rate.zip(self.iterations), self.max_iterations) {
            (Some((rate, iterations)), _) => SolveOptions::plain(rate, iterations),
            (None, Some(most)) => SolveOptions::default().max_iterations(most),
            (None, None) => SolveOptions::default(),
        };
        self.tolerance.into_iter().fold(options, SolveOptions::tolerance)
    }
}

/// The game of a name, with other weights and one curvature if those are given.
pub fn named(name: &str, theta: Option<&[f64]>, curvature: Option<CurvatureFlag>) -> Result<NamedGame> {
    if !games::NAMES.contains(&name) && !name.starts_with("swap-") {
        return Err(names::unknown("game", name, games::NAMES).into());
    }
    let mut named = games::by_name(name)?;
    if let Some(theta) = theta {
        named.game = named.game.with_weights(theta).map_err(|error| format!("--theta: {error}"))?;
    }
    if let Some(curvature) = curvature {
        named.game = named.game.with_curvature(match curvature {
            CurvatureFlag::Exact => Curvature::Exact,
            CurvatureFlag::Concave => Curvature::Concave,
        });
    }
    Ok(named)
}

/// Parses one number of a flag.
pub fn finite(text: &str) -> std::result::Result<f64, &'static str> {
    let number = text.trim().replace('\u{2212}', "-").parse().ok();
    number.filter(|number: &f64| number.is_finite()).ok_or("it is not a finite number")
}

fn listed(numbers: &[f64]) -> String {
    numbers
        .iter()
        .map(|number| ((number * 1e3).round() / 1e3 + 0.0).to_string())
        .collect::<Vec<_>>()
        .join(",")
}
