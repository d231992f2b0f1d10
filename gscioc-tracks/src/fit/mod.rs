//! Learning a track model's numbers from recordings.
//!
//! The weights of the features and those of the game are fitted in turn, both to the error of whole solved paths.
//! The errors that remain give the uncertainty and the samples.

mod codebook;
mod examples;
mod extrapolation;
mod regression;
mod response;
mod shrinkage;
mod spread;
mod training;
mod weights;

use std::collections::BTreeMap;

use gscioc_runtime::FitStop;

use examples::Examples;
use training::Training;

use crate::forecast::Interaction;
use crate::model::{LONGEST_WINDOW, PERIODS, within};
use crate::window::{NEARBY, View};
use crate::{FittedModel, Kind, ModelError, Progress, Recording, TrackModel};

/// The windows to learn from. The defaults are those of the ETH/UCY protocol.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitOptions {
    /// The seconds in one step, from 0.01 to 10: 0.4 by default. Recordings of any rate are resampled to it.
    pub period: f64,
    /// How many positions a prediction may look at, from 2 to 1,000: 8 by default.
    pub observed: usize,
    /// How many steps ahead errors count, up to 1,000: 12 by default.
    pub predicted: usize,
    /// About how many windows of each kind of agent to learn from at most, from 100 to a million: 24,000 by
    /// default. The game's weights are fitted to an eighth of that. Fewer make a quicker fit.
    pub windows: usize,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self { period: 0.4, observed: 8, predicted: 12, windows: 24_000 }
    }
}

/// A fitted model, and how the fit went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrackFit {
    /// What was learnt.
    pub model: FittedModel,
    /// How many windows of each kind of agent it learnt from.
    pub windows: BTreeMap<Kind, usize>,
    /// The mean distance in metres from the solved paths to the true ones: at first, and after each stage.
    pub errors: Vec<f64>,
    /// That distance for constant velocity.
    pub constant_velocity_error: f64,
    /// Whether the search for the game's weights converged.
    pub converged: bool,
    /// Why it ended. There is no search if no window's game has a solution.
    pub stop: Option<FitStop>,
    /// How many of the windows' games do not converge under the fitted weights.
    pub unconverged: usize,
}

impl TrackFit {
    /// A sentence for each way in which the fit fell short.
    pub fn warnings(&self) -> Vec<String> {
        let search = match &self.stop {
            Some(FitStop::Converged) => None,
            // The weights have priors, so this is no fault that a user could mend.
            Some(FitStop::Runaway { to_zero, to_infinity, .. }) if to_infinity.is_empty() => {
                let names = to_zero.join("`, `");
                Some(format!(
                    "these tracks are best fitted without `{names}`, so the model has that at about zero"
                ))
            }
            stop => {
                let reason = stop.as_ref().map_or("no window has a solution".to_owned(), ToString::to_string);
                Some(format!(
                    "the search for the game's weights stopped before it converged, so these are the best that it found: {reason}"
                ))
            }
        };
        let (unconverged, windows) = (self.unconverged, self.windows.values().sum::<usize>());
        let games = (unconverged > 0)
            .then(|| format!("the games of {unconverged} of {windows} windows did not converge"));
        search.into_iter().chain(games).collect()
    }
}

/// Fits a track model, and the baselines that an evaluation sets beside it.
///
/// Short tracks count too, as far as they go. Of large recordings an even selection of windows is used, shared
/// equally among the recordings. The same input gives the same model.
///
/// ```no_run
/// # use gscioc_tracks::*;
/// # fn run(model: &dyn TrackModel, recordings: &[Recording]) -> Result<(), ModelError> {
/// let fit = fit(model, recordings, &FitOptions::default(), |progress| eprintln!("{}", progress.stage))?;
/// fit.model.save("model.json")?;
/// # Ok(()) }
/// ```
///
/// # Errors
/// If an option is outside its limits, no track lasts two steps, or a game cannot be set up.
pub fn fit(
    model: &dyn TrackModel,
    recordings: &[Recording],
    options: &FitOptions,
    mut progress: impl FnMut(Progress),
) -> Result<TrackFit, ModelError> {
    within("the period in seconds", options.period, PERIODS)?;
    within("the number of observed positions", options.observed, 2..=LONGEST_WINDOW)?;
    within("the number of predicted steps", options.predicted, 1..=LONGEST_WINDOW)?;
    within("the number of windows", options.windows, 100..=1_000_000)?;
    within("the number of neighbours", model.neighbours(), 0..=NEARBY)?;
    let mut stages = 0..;
    let mut begin = |stage| progress(Progress { stage, done: stages.next().unwrap_or_default(), total: 6 });

    begin("cutting windows");
    let view = View {
        period: options.period,
        observed: options.observed,
        neighbours: model.neighbours(),
        routes: model.follows_lanes().then_some(options.predicted as f64 * options.period),
        car_following: model.follows_lanes(),
    };
    let examples = Examples::new(recordings, view, options)?;

    begin("fitting intents");
    let mut together = Training::new(model, &examples, Interaction::With)?;
    let mut errors = vec![together.mean_error(), together.fit_intents()?];
    begin("fitting the game");
    errors.push(together.fit_weights()?);
    begin("refitting intents");
    errors.push(together.fit_intents()?);
    begin("fitting the uncertainty");
    let fitted = together.parameters()?;

    begin("fitting the baselines");
    let mut alone = Training::new(model, &examples, Interaction::Without)?;
    alone.fit_intents()?;
    alone.fit_weights()?;
    alone.fit_intents()?;
    let (noise, constant_velocity_error) = extrapolation::fit(&examples);

    Ok(TrackFit {
        model: FittedModel::new(model, options, examples.domain(), [fitted, alone.parameters()?], noise),
        windows: examples.kinds().map(|(kind, range)| (kind, range.len())).collect(),
        errors,
        constant_velocity_error,
        converged: together.stop == Some(FitStop::Converged),
        stop: together.stop.clone(),
        unconverged: together.solved.iter().filter(|&&solved| !solved).count(),
    })
}

/// At most `count` of the items, evenly spaced.
fn evenly<T>(items: impl ExactSizeIterator<Item = T>, count: usize) -> impl Iterator<Item = T> {
    let all = items.len();
    items.enumerate().filter(move |(index, _)| index * count % all < count).map(|(_, item)| item)
}

/// The mean length of the errors of all paths.
fn mean_length<'a>(errors: impl Iterator<Item = &'a nalgebra::Vector2<f64>>) -> f64 {
    let (count, sum) = errors.fold((0.0, 0.0), |(count, sum), error| (count + 1.0, sum + error.norm()));
    sum / count
}
