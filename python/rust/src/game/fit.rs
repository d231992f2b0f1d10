//! Likelihoods and fits.

use gscioc_runtime::{Fit, FitProgress, FitStop, Fitter, Objective};
use pyo3::prelude::*;

use super::Game;
use super::inputs::{ObservationsInput, OptionsInput, Runs};
use crate::errors::Result;
use crate::work;

/// Trajectories or observations: one of the two is empty.
type DataInput = (Runs, Vec<ObservationsInput>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct FitOptions {
    objective: String,
    hold: Vec<String>,
    /// A weight, with the mean and the deviation of its prior.
    priors: Vec<(String, f64, f64)>,
    /// A weight, with its spread if that is given.
    vary: Vec<(String, Option<f64>)>,
    groups: Option<Vec<String>>,
    sharing: Option<Vec<Vec<String>>>,
    players: Option<Vec<String>>,
    max_iterations: Option<usize>,
    ascent_rate: Option<f64>,
    solve_options: Option<OptionsInput>,
}

#[derive(IntoPyObject)]
pub struct FitOutput {
    names: Vec<String>,
    weights: Vec<f64>,
    standard_errors: Vec<Option<f64>>,
    tied: Vec<Vec<String>>,
    varying: Vec<VaryingOutput>,
    groups: Vec<String>,
    log_likelihood: f64,
    objective: String,
    curvature: String,
    recordings: usize,
    unscored: Vec<usize>,
    outliers: Vec<usize>,
    other_solution: Vec<usize>,
    misplaced: f64,
    warnings: Vec<String>,
    stop: &'static str,
    reason: String,
    converged: bool,
    iterations: usize,
    history: Vec<(f64, Vec<f64>)>,
    summary: String,
}

#[derive(IntoPyObject)]
struct VaryingOutput {
    name: String,
    logarithmic: bool,
    spread: f64,
    spread_error: Option<f64>,
    values: Vec<f64>,
    deviations: Vec<f64>,
}

/// The mean, its gradient, and the recordings that have none.
#[pyfunction]
pub fn likelihood(
    py: Python<'_>,
    game: Game,
    data: DataInput,
    objective: &str,
    differentiate: bool,
) -> Result<(f64, Vec<f64>, Vec<usize>)> {
    let (objective, (trajectories, observations)) = (objective_named(objective), data);
    let likelihood = work::in_pool(py, move || {
        Ok(match (objective, differentiate) {
            (Objective::Observed, _) => game.game.observed_likelihood(&game.observations(&observations)?),
            (_, true) => game.game.log_likelihood_gradient(&trajectories.0, objective),
            (_, false) => game.game.log_likelihood(&trajectories.0, objective),
        }?)
    })?;
    Ok((likelihood.mean, likelihood.gradient, likelihood.undefined))
}

#[pyfunction]
pub fn fit_games(
    py: Python<'_>,
    sources: Vec<(Game, DataInput)>,
    options: FitOptions,
    observer: Option<Bound<'_, PyAny>>,
) -> Result<FitOutput> {
    work::with_progress(py, observer, move |progress| {
        let convert = |(game, (trajectories, observations)): (Game, DataInput)| {
            Ok((trajectories.0, game.observations(&observations)?, game.game))
        };
        let sources: Vec<_> = sources.into_iter().map(convert).collect::<Result<_>>()?;
        let players: Option<Vec<&str>> =
            options.players.as_ref().map(|names| names.iter().map(|name| &**name).collect());
        let mut fitter = Fitter::new().objective(objective_named(&options.objective));
        for (trajectories, observations, game) in &sources {
            fitter = match &players {
                _ if !observations.is_empty() => fitter.observations(game, observations),
                Some(players) => fitter.data_of(game, trajectories, players),
                None => fitter.data(game, trajectories),
            };
        }
        fitter = options.hold.iter().fold(fitter, |fitter, name| fitter.hold(name));
        for (name, mean, deviation) in &options.priors {
            fitter = fitter.prior(name, *mean, *deviation);
        }
        for (name, spread) in &options.vary {
            fitter = match spread {
                Some(spread) => fitter.vary_with_spread(name, *spread),
                None => fitter.vary(name),
            };
        }
        fitter = options.groups.into_iter().fold(fitter, Fitter::groups);
        fitter = options.sharing.into_iter().fold(fitter, Fitter::sharing);
        fitter = options.max_iterations.into_iter().fold(fitter, Fitter::max_iterations);
        fitter = options.ascent_rate.into_iter().fold(fitter, Fitter::gradient_ascent);
        fitter = options.solve_options.into_iter().map(Into::into).fold(fitter, Fitter::solve_options);
        let observe = |now: &FitProgress| {
            progress(&format!("log-likelihood {:.4}", now.log_likelihood), now.iteration, None)
        };
        Ok(output(fitter.on_progress(observe).run()?))
    })
}

fn objective_named(name: &str) -> Objective {
    match name {
        "local" => Objective::Local,
        "observed" => Objective::Observed,
        _ => Objective::Solved,
    }
}

fn output(fit: Fit) -> FitOutput {
    let summary = fit.to_string();
    let varying = fit.varying.into_iter().map(|varying| VaryingOutput {
        name: varying.name,
        logarithmic: varying.logarithmic,
        spread: varying.spread,
        spread_error: varying.spread_error,
        values: varying.values,
        deviations: varying.deviations,
    });
    FitOutput {
        summary,
        reason: fit.stop.to_string(),
        stop: match fit.stop {
            FitStop::Converged => "converged",
            FitStop::IterationLimit => "iteration_limit",
            FitStop::LineSearchFailed => "line_search_failed",
            FitStop::Saddle => "saddle",
            FitStop::Runaway { .. } => "runaway",
            _ => "no_progress",
        },
        varying: varying.collect(),
        history: fit.history.into_iter().map(|then| (then.log_likelihood, then.weights)).collect(),
        objective: fit.objective.to_string(),
        curvature: fit.curvature.to_string(),
        recordings: fit.trajectories,
        names: fit.names,
        weights: fit.weights,
        standard_errors: fit.standard_errors,
        tied: fit.tied,
        groups: fit.groups,
        log_likelihood: fit.log_likelihood,
        unscored: fit.unscored,
        outliers: fit.outliers,
        other_solution: fit.other_solution,
        misplaced: fit.misplaced,
        warnings: fit.warnings,
        converged: fit.converged,
        iterations: fit.iterations,
    }
}
