//! Watching a fit of a game's weights.

use gscioc_runtime::{Fit, FitProgress, Fitter};

use crate::failure::Result;
use crate::plot::Series;
use crate::progress::Progress;

/// Runs a fit, and shows how it is going.
pub fn run(fitter: Fitter<'_>) -> Result<Fit> {
    let progress = Progress::spinner("fitting");
    let show = move |now: &FitProgress| {
        progress.say(format!("iteration {}, log-likelihood {:.4}", now.iteration, now.log_likelihood));
    };
    Ok(fitter.on_progress(show).run()?)
}

/// The log-likelihood and each weight, iteration by iteration.
pub fn history(fit: &Fit) -> (Series, Vec<Series>) {
    let series = |name: &str, value: &dyn Fn(&FitProgress) -> f64| Series {
        name: name.to_owned(),
        values: fit.history.iter().map(value).collect(),
    };
    let weights = fit.names.iter().enumerate().map(|(index, name)| series(name, &|now| now.weights[index]));
    (series("mean log-likelihood", &|now| now.log_likelihood), weights.collect())
}
