//! Why pedestrians move as they do when they meet, for `gscioc explain`. It may change in any release.

mod encounters;
mod gain;
mod game;
mod walker;

use std::collections::HashMap;

use gscioc_runtime::prelude::Vector2;
use gscioc_runtime::{Error, Fit};
use gscioc_tracks::Recording;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

pub use self::encounters::Encounter;
use self::encounters::{Course, evenly};
pub use self::gain::Gain;
use self::game::Model;
pub use self::game::{MEANINGS, Meaning, NOISE, NOISE_MEANING};
use self::walker::Walker;

/// With fewer encounters there is nothing to fit, and with fewer in a fold nothing is held out.
const FEWEST: usize = 8;
/// Pairs in the control for each real one, which makes its error the smaller.
const CONTROLS: usize = 2;
/// Of a fit, and of one whose weights only score the other fold. The control allows for whatever those are.
const ITERATIONS: usize = 200;
const FOLD_ITERATIONS: usize = 60;
/// Interaction must gain something, and more than on the control by this many standard errors.
pub const EVIDENCE: f64 = 2.5;

/// How encounters are cut.
#[derive(Clone, Debug)]
pub struct Options {
    /// The seconds in a step.
    pub period: f64,
    /// The steps in an encounter.
    pub steps: usize,
    /// The most encounters for one fit. They are spread evenly over all.
    pub most: usize,
    /// Of the control's shifts.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { period: 0.4, steps: 12, most: 500, seed: 0 }
    }
}

/// A pedestrian game that was fitted to encounters, and the evidence for its interaction.
pub struct Explanation {
    /// To all of the encounters.
    pub fit: Fit,
    /// Those that were used.
    pub encounters: Vec<Encounter>,
    /// How many there were.
    pub found: usize,
    /// On real collision courses, unless they are too few to hold any out.
    pub interaction: Option<Gain>,
    /// On pairs of people from different times, unless they are too few.
    pub control: Option<Gain>,
    model: Model,
    beginning: usize,
}

impl Explanation {
    /// One of the [`MEANINGS`], or the [`NOISE`], with its standard error.
    pub fn weight(&self, name: &str) -> (f64, Option<f64>) {
        game::weight(&self.fit, name)
    }

    /// The gain on real encounters less that on the control, and its standard error.
    pub fn excess(&self) -> Option<[f64; 2]> {
        let (real, control) = self.interaction.zip(self.control)?;
        Some([real.gain - control.gain, real.standard_error.hypot(control.standard_error)])
    }

    /// Whether the recordings show that people react to each other.
    pub fn is_evidence(&self) -> bool {
        self.interaction.is_some_and(|real| real.gain > 0.0)
            && self.excess().is_some_and(|[excess, error]| excess > EVIDENCE * error)
    }

    /// The two mean paths that the fitted game predicts from the end of an encounter's beginning.
    pub fn prediction(&self, encounter: &Encounter) -> Result<Vec<[Vector2<f64>; 2]>, Error> {
        self.model.prediction(encounter, self.beginning)
    }
}

/// Fits the game to the encounters of some recordings. `progress` is told of each stage as it begins.
pub fn explain(
    recordings: &[Recording],
    options: &Options,
    progress: impl Fn(&str),
) -> Result<Explanation, Error> {
    check(options)?;
    let mut people = 0;
    let walkers = recordings.iter().map(|recording| {
        let walkers = Walker::all(recording, people, options.period);
        people += walkers.len();
        walkers
    });
    let walkers: Vec<_> = walkers.collect();
    let all = |course| {
        walkers.iter().flat_map(|walkers| encounters::real(walkers, course, options)).collect::<Vec<_>>()
    };
    let passing = all(Course::Passing);
    let (found, used) = (passing.len(), evenly(passing, options.most));
    if used.len() < FEWEST {
        return Err(Error::Invalid(format!(
            "there are {found} encounters among {people} pedestrians, and at least {FEWEST} are needed. An encounter is two \
             people who walk on course to pass within 2 m; check the unit, the frame rate and the kind of the tracks"
        )));
    }

    progress("holding out encounters");
    let (with, without) = (Model::new(options.period, true)?, Model::new(options.period, false)?);
    let [real, shifted] =
        folds(&walkers, &evenly(all(Course::Collision), options.most.saturating_mul(2)), options);
    let (mut interaction, mut control, mut start) = (None, None, with.clone());
    if real.iter().all(|fold| fold.len() >= FEWEST) {
        let fitted = |fold| {
            let (fit, with) = with.fit(fold, FOLD_ITERATIONS)?;
            Ok::<_, Error>([with, without.with_tracker_of(&fit)?.fit(fold, ITERATIONS)?.1])
        };
        let [first, second] = [fitted(&real[0])?, fitted(&real[1])?];
        let gain = |folds: &[Vec<Encounter>; 2]| Gain::held_out([(&folds[0], &second), (&folds[1], &first)]);
        (interaction, control) = (gain(&real)?, gain(&shifted)?);
        // From afar, a fit can end at a lower maximum, at which people want no velocity and fear nobody.
        start = with.with_rewards_between([&first[0], &second[0]])?;
    }
    progress("fitting all encounters");
    let (mut fit, model) = start.fit(&used, ITERATIONS)?;
    // The velocity's prior is wide on purpose.
    fit.warnings.retain(|warning| !warning.contains("at step 1 scatter less"));
    let beginning = encounters::beginning(options);
    Ok(Explanation { fit, encounters: used, found, interaction, control, model, beginning })
}

fn check(options: &Options) -> Result<(), Error> {
    let Options { period, steps, most, .. } = *options;
    let problem = if !(0.04..=2.0).contains(&period) {
        format!("the period must be from 0.04 to 2 seconds, not {period}")
    } else if !(2 * encounters::beginning(options)..=200).contains(&steps) {
        format!(
            "at this period an encounter needs from {} to 200 steps, not {steps}",
            2 * encounters::beginning(options)
        )
    } else if most < FEWEST {
        format!("at least {FEWEST} encounters must be used, not {most}")
    } else {
        return Ok(());
    };
    Err(Error::Invalid(problem))
}

/// The real encounters and the control, each in two folds that share nobody. A recording's people are split at the one
/// by whom half of its encounters have begun, and encounters across the split are in neither. One with few goes whole to
/// the smaller fold.
fn folds(recordings: &[Vec<Walker<'_>>], used: &[Encounter], options: &Options) -> [[Vec<Encounter>; 2]; 2] {
    let [mut real, mut control] = [(); 2].map(|()| [Vec::new(), Vec::new()]);
    let mut random = ChaCha8Rng::seed_from_u64(options.seed);
    for walkers in recordings {
        let ranks: HashMap<_, _> =
            walkers.iter().zip(0..).map(|(walker, rank)| (walker.person, rank)).collect();
        let own: Vec<_> = used.iter().filter(|encounter| ranks.contains_key(&encounter.people[0])).collect();
        let split = match own.get(own.len() / 2) {
            Some(middle) if own.len() >= 2 * FEWEST => ranks[&middle.people[0]],
            _ if real[0].len() <= real[1].len() => walkers.len(),
            _ => 0,
        };
        for (fold, part) in [0..split, split..walkers.len()].into_iter().enumerate() {
            let before = real[fold].len();
            let is_within =
                |encounter: &&&Encounter| encounter.people.iter().all(|person| part.contains(&ranks[person]));
            real[fold].extend(own.iter().filter(is_within).map(|&encounter| encounter.clone()));
            control[fold].extend(encounters::control(
                &walkers[part],
                CONTROLS * (real[fold].len() - before),
                options,
                &mut random,
            ));
        }
    }
    [real, control]
}
