//! A model while it is being fitted.

use std::collections::BTreeMap;
use std::ops::Range;

use gscioc_runtime::FitStop;
use nalgebra::Vector2;
use rayon::prelude::*;

use super::examples::Examples;
use super::response::Response;
use super::{blend, fan, mean_length, spread, weights};
use crate::forecast::{Blend, Games, Habits, Parameters, Play, Shift, Society, features};
use crate::{Kind, ModelError, TrackModel};

/// A model while it is being fitted. Each stage changes some of its numbers, and solves all games again.
pub(super) struct Trainee<'a> {
    model: &'a dyn TrackModel,
    examples: &'a Examples,
    society: Society,
    weights: BTreeMap<String, f64>,
    blends: BTreeMap<Kind, Blend>,
    /// What the blends give, by window and agent.
    shifts: Vec<Vec<Shift>>,
    /// The truth less the solved path in the agent's own frame, by example and step.
    errors: Vec<Vec<Vector2<f64>>>,
    /// Whether each example's game converged.
    pub solved: Vec<bool>,
    /// Why the search for the weights ended, if there was any.
    pub stop: Option<FitStop>,
}

impl<'a> Trainee<'a> {
    pub fn new(
        model: &'a dyn TrackModel,
        examples: &'a Examples,
        society: Society,
    ) -> Result<Self, ModelError> {
        let mut trainee = Self {
            model,
            examples,
            society,
            weights: Games::new(model, examples.period, BTreeMap::new()).weights(society),
            blends: BTreeMap::new(),
            shifts: Vec::new(),
            errors: Vec::new(),
            solved: Vec::new(),
            stop: None,
        };
        trainee.solve()?;
        Ok(trainee)
    }

    pub fn mean_error(&self) -> f64 {
        mean_length(self.errors.iter().flatten())
    }

    /// Fits the weights of the cues to what the game leaves unexplained. Returns the mean error.
    pub fn fit_blends(&mut self) -> Result<f64, ModelError> {
        for (kind, range) in self.examples.kinds() {
            let response = self.response(kind, range.clone())?;
            let target = |index: usize| {
                let moved = response.offsets(self.shift(index));
                let offsets =
                    self.errors[index].iter().zip(moved).map(|(error, moved)| error + moved).collect();
                blend::Target { agent: self.examples.agent(index), offsets }
            };
            let blend = blend::fit(&range.map(target).collect::<Vec<_>>(), &response, self.society);
            self.blends.insert(kind, blend);
        }
        self.solve()
    }

    /// Fits the weights of the game. Returns the mean error.
    pub fn fit_weights(&mut self) -> Result<f64, ModelError> {
        let chosen = weights::choose(self.examples, &self.solved);
        let plays: Vec<_> = chosen.iter().map(|&index| self.play(index)).collect();
        let truths: Vec<_> = chosen.iter().map(|&index| &self.examples.all[index].truth[..]).collect();
        let (weights, stop) = weights::fit(&self.games(), &plays, &truths, self.examples.steps)?;
        self.weights.extend(weights);
        self.stop = stop;
        self.solve()
    }

    /// Fits the uncertainty and the samples to the errors that remain.
    pub fn parameters(&self) -> Result<Parameters, ModelError> {
        let Examples { period, .. } = *self.examples;
        let mut kinds = BTreeMap::new();
        for (kind, range) in self.examples.kinds() {
            let miss = |index: usize| spread::Miss {
                features: features(self.examples.agent(index), self.shift(index)),
                errors: &self.errors[index],
            };
            let misses: Vec<_> = range.clone().map(miss).collect();
            let spread = spread::fit(&misses, period);
            let case = |(index, miss): (usize, &spread::Miss<'_>)| fan::Case {
                errors: &self.errors[index],
                scale: spread.scale(&miss.features),
                motion: &self.examples.agent(index).motion,
            };
            let cases: Vec<_> = range.clone().zip(&misses).map(case).collect();
            let samples = fan::fit(&cases, &self.response(kind, range)?, period);
            kinds.insert(kind, Habits { cues: self.blends[&kind].clone(), spread, samples });
        }
        Ok(Parameters { weights: self.weights.clone(), kinds })
    }

    fn games(&self) -> Games<'a> {
        Games::new(self.model, self.examples.period, self.weights.clone())
    }

    fn shift(&self, example: usize) -> Shift {
        let example = &self.examples.all[example];
        self.shifts[example.window][example.agent]
    }

    fn play(&self, example: usize) -> Play<'a> {
        let example = &self.examples.all[example];
        let shifts = &self.shifts[example.window];
        Play::new(&self.examples.windows[example.window], example.agent, self.society, |agent| shifts[agent])
    }

    /// The response at the kind's median speed, or at a walk if most of them stand.
    fn response(&self, kind: Kind, range: Range<usize>) -> Result<Response, ModelError> {
        let mut speeds: Vec<f64> = range.map(|index| self.examples.agent(index).motion.speed()).collect();
        speeds.sort_by(f64::total_cmp);
        Response::measure(&self.games(), kind, speeds[speeds.len() / 2].max(1.0), self.examples.steps)
    }

    fn solve(&mut self) -> Result<f64, ModelError> {
        let shift = |agent: &crate::window::Observed| {
            self.blends
                .get(&agent.motion.kind)
                .map(|blend| blend.shift(agent, self.society))
                .unwrap_or_default()
        };
        self.shifts = self
            .examples
            .windows
            .par_iter()
            .map(|window| window.agents.iter().map(shift).collect())
            .collect();
        let plays: Vec<_> = (0..self.examples.all.len()).map(|index| self.play(index)).collect();
        let paths = self.games().solve(&plays, self.examples.steps)?;
        self.solved = paths.iter().map(|path| path.converged).collect();
        self.errors = (self.examples.all.iter().zip(paths).enumerate())
            .map(|(index, (example, path))| {
                let motion = &self.examples.agent(index).motion;
                example
                    .truth
                    .iter()
                    .zip(path.positions)
                    .map(|(truth, at)| motion.to_own(truth - at))
                    .collect()
            })
            .collect();
        Ok(self.mean_error())
    }
}
