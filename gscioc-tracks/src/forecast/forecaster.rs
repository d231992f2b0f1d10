//! One set of fitted numbers, applied to windows.

use super::parameters::most_alike;
use super::{Games, Parameters, Path, Play, Scale, Shift, Society, features, random_stream};
use crate::window::Window;
use crate::{FittedModel, ModelError, Recording, TrackModel};

/// Plays that are set up at a time, which bounds the memory for many samples of a large crowd.
const PLAYS_AT_ONCE: usize = 4096;

/// Which samples are wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sampling {
    pub count: usize,
    pub seed: u64,
    pub independent: bool,
}

/// What may become of one agent.
#[derive(Debug)]
pub(crate) struct Outlook {
    /// The best prediction, and then the samples.
    pub paths: Vec<Path>,
    pub scale: Scale,
}

/// One set of fitted numbers, applied to windows.
pub(crate) struct Forecaster<'a> {
    games: Games<'a>,
    parameters: &'a Parameters,
    society: Society,
    fitted_steps: usize,
}

impl<'a> Forecaster<'a> {
    pub fn new(
        model: &'a dyn TrackModel,
        fitted: &'a FittedModel,
        society: Society,
    ) -> Result<Self, ModelError> {
        let parameters = match society {
            Society::Together => &fitted.0.fitted,
            Society::Alone => &fitted.0.without_interaction,
        };
        let own = Games::new(model, fitted.period(), Default::default()).weights(society);
        if let Some(name) = own.keys().find(|&name| !parameters.weights.contains_key(name)) {
            return Err(ModelError::Damaged(format!("the weight `{name}` is missing")));
        }
        let games = Games::new(model, fitted.period(), parameters.weights.clone());
        Ok(Self { games, parameters, society, fitted_steps: fitted.0.predicted })
    }

    /// The outlook of each of the `chosen` agents of a window, over at least `steps` steps.
    pub fn outlooks(
        &self,
        (recording, window): (&Recording, &Window),
        chosen: &[usize],
        steps: usize,
        sampling: Sampling,
    ) -> Result<Vec<Outlook>, ModelError> {
        let (scales, shifts): (Vec<_>, Vec<_>) = (0..window.agents.len())
            .map(|agent| self.alternatives(recording, window, agent, sampling))
            .unzip();
        let paths_each = sampling.count + 1;
        let mut outlooks = Vec::with_capacity(chosen.len());
        for agents in chosen.chunks(PLAYS_AT_ONCE.div_ceil(paths_each)) {
            // Everyone in a game takes the same sample, so that each sample is one future of the whole scene.
            let plays: Vec<Play<'_>> = (agents.iter())
                .flat_map(|&agent| (0..paths_each).map(move |sample| (agent, sample)))
                .map(|(agent, sample)| Play::new(window, agent, self.society, |index| shifts[index][sample]))
                .collect();
            // A shorter game is another game than the one that was fitted, so a short horizon is cut from that.
            let mut paths = self.games.solve(&plays, steps.max(self.fitted_steps))?.into_iter();
            outlooks.extend(agents.iter().map(|&agent| Outlook {
                paths: paths.by_ref().take(paths_each).collect(),
                scale: scales[agent],
            }));
        }
        Ok(outlooks)
    }

    /// The scale of an agent's error, and its shift in the best prediction and in each sample.
    fn alternatives(
        &self,
        recording: &Recording,
        window: &Window,
        agent: usize,
        sampling: Sampling,
    ) -> (Scale, Vec<Shift>) {
        let agent = &window.agents[agent];
        let kinds = &self.parameters.kinds;
        let best = kinds.get(&agent.motion.kind).map(|habits| habits.cues.shift(agent, self.society));
        let best = best.unwrap_or_default();
        let habits = most_alike(kinds, agent.motion.kind);
        let scale = habits.spread.scale(&features(agent, best));
        let widths = scale.after(self.fitted_steps as f64 * self.games.period).widths();
        let random = random_stream(sampling.seed, &recording.tracks()[agent.track]);
        let samples = habits.samples.shifts(&agent.motion, widths, sampling.independent, random);
        (scale, [best].into_iter().chain(samples.take(sampling.count).map(|shift| best + shift)).collect())
    }
}
