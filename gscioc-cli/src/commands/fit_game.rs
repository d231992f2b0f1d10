//! The half of `fit` that learns a named game's weights from a table of its rollouts.

use std::path::{Path, PathBuf};

use clap::{ArgAction, ValueEnum};
use gscioc_runtime::{Fit, FitStop, Fitter, Objective};
use serde::Serialize;

use crate::failure::Result;
use crate::game::{self, CurvatureFlag, finite, fitting, rollouts};
use crate::picture::Picture;
use crate::{names, output, plot};

#[derive(clap::Args)]
#[command(next_help_heading = "A game's rollouts")]
pub struct GameFitFlags {
    /// The named game that the table is of
    #[arg(long, value_name = "GAME", conflicts_with_all = ["model", "out", "period", "observed", "predicted", "ReadFlags"])]
    pub game: Option<String>,

    /// The weights to start from, in the game's order [default: its own]
    #[arg(long, requires = "game", value_name = "A,B,…", value_delimiter = ',', value_parser = finite, allow_hyphen_values = true, action = ArgAction::Set)]
    theta: Option<Vec<f64>>,

    /// The likelihood to maximise [default: solved]
    #[arg(long, requires = "game")]
    objective: Option<Likelihood>,

    /// The curvature of the policies [default: the one that suits the data]
    #[arg(long, requires = "game")]
    curvature: Option<CurvatureFlag>,

    /// Keep these weights at their starting values
    #[arg(long, requires = "game", value_name = "NAME,…", value_delimiter = ',')]
    hold: Vec<String>,

    /// Stop after this many iterations
    #[arg(long, requires = "game", value_name = "N")]
    max_iterations: Option<usize>,

    /// Climb as the paper does, by plain gradient ascent at this rate
    #[arg(long, requires = "game", value_name = "X", value_parser = finite, allow_hyphen_values = true)]
    rate: Option<f64>,

    /// Print the fit as JSON
    #[arg(long, requires = "game")]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Likelihood {
    /// The paper's: it needs no solve, but is biased unless the game is quadratic
    Local,
    /// The density that rollouts are drawn from
    Solved,
}

#[derive(Serialize)]
struct Json<'a> {
    names: &'a [String],
    theta: &'a [f64],
    standard_error: &'a [Option<f64>],
    tied: &'a [Vec<String>],
    objective: String,
    curvature: String,
    log_likelihood: f64,
    trajectories: usize,
    undefined: usize,
    unscored: &'a [usize],
    outliers: &'a [usize],
    other_solution: &'a [usize],
    misplaced: f64,
    warnings: &'a [String],
    converged: bool,
    reason: String,
    iterations: usize,
}

impl GameFitFlags {
    pub fn run(&self, name: &str, inputs: &[PathBuf], plot: Option<&Path>) -> Result {
        let [table] = inputs else {
            return Err(
                format!("--game fits one table of rollouts, but {} files were given", inputs.len()).into()
            );
        };
        let picture = plot.map(Picture::new).transpose()?;
        picture.iter().try_for_each(|picture| picture.file.apart_from(inputs))?;
        let game = game::named(name, self.theta.as_deref(), self.curvature)?.game;
        if let Some(unknown) = self.hold.iter().find(|name| !game.weight_names().contains(name)) {
            return Err(names::unknown("weight", unknown, game.weight_names()).into());
        }
        let trajectories = rollouts::read(table, &game)?;

        let fit = fitting::run(self.configured(Fitter::new().data(&game, &trajectories)))?;
        if let Some(picture) = picture {
            let (likelihood, weights) = fitting::history(&fit);
            picture.write(&plot::progress(&format!("Fitting {name}"), &likelihood, &weights))?;
        }
        let printed = if self.json {
            print_json(&fit)
        } else {
            let data = format!("{} of {name}", output::count(fit.trajectories, "rollout"));
            output::print(|out| {
                writeln!(out, "Fitted to {data}, by the {} likelihood.\n\n{fit}", fit.objective)
            })
        };
        if !fit.converged {
            let advice = match fit.stop {
                FitStop::IterationLimit => {
                    "Start nearer with --theta, raise --max-iterations, or --hold some weights"
                }
                _ => "--theta sets the starting weights, and --hold keeps some",
            };
            let Fit { iterations, stop, .. } = fit;
            return Err(format!(
                "the fit stopped short of a maximum, at iteration {iterations}: {stop}. {advice}"
            )
            .into());
        }
        printed
    }

    fn configured<'a>(&self, fitter: Fitter<'a>) -> Fitter<'a> {
        let fitter = fitter.objective(match self.objective {
            Some(Likelihood::Local) => Objective::Local,
            Some(Likelihood::Solved) => Objective::Solved,
            None => Objective::default(),
        });
        let fitter = self.hold.iter().fold(fitter, |fitter, name| fitter.hold(name));
        let fitter = self.max_iterations.into_iter().fold(fitter, Fitter::max_iterations);
        self.rate.into_iter().fold(fitter, Fitter::gradient_ascent)
    }
}

/// The text says these things itself; a script that reads only `theta` still shows the warnings.
fn print_json(fit: &Fit) -> Result {
    if fit.undefined > 0 {
        output::warn(format_args!(
            "the likelihood is undefined for {} of {} trajectories",
            fit.undefined, fit.trajectories
        ));
    }
    for names in &fit.tied {
        output::warn(format_args!("the data do not settle {}", names.join(" and ")));
    }
    fit.warnings.iter().for_each(output::warn);
    output::print_json(&Json {
        names: &fit.names,
        theta: &fit.weights,
        standard_error: &fit.standard_errors,
        tied: &fit.tied,
        objective: fit.objective.to_string(),
        curvature: fit.curvature.to_string(),
        log_likelihood: fit.log_likelihood,
        trajectories: fit.trajectories,
        undefined: fit.undefined,
        unscored: &fit.unscored,
        outliers: &fit.outliers,
        other_solution: &fit.other_solution,
        misplaced: fit.misplaced,
        warnings: &fit.warnings,
        converged: fit.converged,
        reason: fit.stop.to_string(),
        iterations: fit.iterations,
    })
}
