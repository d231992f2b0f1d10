//! The course of a fit: L-BFGS, then Newton's method as the judge of convergence, in rounds.

use super::curvature::Curvature;
use super::landscape::{Landscape, Survey};
use super::optimiser::{Valley, minimise};
use super::{Fit, FitProgress, Observer};
use crate::error::Result;

/// A fit has converged when Newton's step promises less than this: it is then within a tenth of a standard error.
const PROMISE: f64 = 0.005;
/// The same where undefined likelihoods bar the way: two standard errors.
const EDGE_PROMISE: f64 = 2.0;
const MOST_ROUNDS: usize = 12;
/// L-BFGS hands over after this many steps in a row that gain next to nothing.
const IDLE_STEPS: usize = 3;
/// Next to nothing, relative to the height: for a likelihood, and for a loss on paths.
const IDLE_GAIN: [f64; 2] = [1e-12, 1e-5];

pub struct Climb<'a> {
    landscape: Landscape<'a>,
    here: Survey,
    /// The current line search's surveys, with their coordinates.
    trials: Vec<(Vec<f64>, Survey)>,
    idle: usize,
    limit: usize,
    history: Vec<FitProgress>,
    observer: Option<Observer<'a>>,
}

impl<'a> Climb<'a> {
    /// Starts at the games' weights, and steps to a guess that is better. Where they cannot be scored, starts at one.
    pub fn start(
        mut landscape: Landscape<'a>,
        guesses: Vec<Vec<f64>>,
        limit: usize,
        observer: Option<Observer<'a>>,
    ) -> Result<Self> {
        let surveys = guesses.into_iter().filter_map(|guess| landscape.survey(guess));
        let mut guesses: Vec<_> =
            surveys.filter(|guess| landscape.undefined(guess) < landscape.count).collect();
        let here = landscape.survey_start().or_else(|error| guesses.pop().ok_or(error))?;
        landscape.lay_floor(&here);
        let mut climb =
            Self { landscape, here, trials: Vec::new(), idle: 0, limit, history: Vec::new(), observer };
        climb.arrive();
        let best = guesses.into_iter().max_by(|a, b| climb.height(a).total_cmp(&climb.height(b)));
        if let Some(guess) = best.filter(|guess| climb.height(guess) > climb.height(&climb.here)) {
            climb.move_to(guess);
        }
        Ok(climb)
    }

    /// Where L-BFGS alone gets to, and how many trajectories are undefined there.
    pub fn roughly(mut self) -> (Vec<f64>, usize) {
        self.lbfgs();
        let undefined = self.landscape.undefined(&self.here);
        (self.here.weights, undefined)
    }

    pub fn finish(mut self, ascent_rate: Option<f64>) -> Fit {
        let (converged, curvature) = match ascent_rate {
            None if self.landscape.is_likelihood() => self.climb_in_rounds(),
            None => {
                self.lbfgs();
                (self.idle >= IDLE_STEPS || !self.is_spent(), None)
            }
            Some(rate) => {
                self.ascend(rate);
                let curvature = self
                    .landscape
                    .is_likelihood()
                    .then(|| Curvature::at(&self.landscape, &self.here))
                    .flatten();
                (
                    curvature
                        .as_ref()
                        .map_or(self.idle >= IDLE_STEPS, |curvature| curvature.is_within(PROMISE)),
                    curvature,
                )
            }
        };
        let Self { landscape, here, history, .. } = self;
        let (names, free) = (&landscape.weights.names, &landscape.weights.free);
        let (mut standard_errors, mut tied) = (vec![None; names.len()], Vec::new());
        if let Some(curvature) = curvature {
            free.iter()
                .zip(curvature.standard_errors)
                .for_each(|(&index, error)| standard_errors[index] = error);
            tied.extend(
                curvature
                    .tied
                    .iter()
                    .map(|group| group.iter().map(|&own| names[free[own]].clone()).collect()),
            );
        }
        Fit {
            names: names.clone(),
            standard_errors,
            tied,
            log_likelihood: landscape.mean(&here),
            objective: landscape.objective,
            trajectories: landscape.count,
            undefined: landscape.undefined(&here),
            weights: here.weights,
            converged,
            iterations: history.len() - 1,
            history,
        }
    }

    fn is_spent(&self) -> bool {
        self.history.len() > self.limit
    }

    fn height(&self, survey: &Survey) -> f64 {
        // A prior could otherwise pay for making everything undefined.
        if self.landscape.undefined(survey) == self.landscape.count {
            f64::NEG_INFINITY
        } else {
            self.landscape.height(survey).0
        }
    }

    fn arrive(&mut self) {
        self.landscape.warm_start(&self.here);
        let progress = FitProgress {
            iteration: self.history.len(),
            log_likelihood: self.landscape.mean(&self.here),
            weights: self.here.weights.clone(),
        };
        if let Some(observer) = &mut self.observer {
            observer(&progress);
        }
        self.history.push(progress);
    }

    fn move_to(&mut self, survey: Survey) {
        let (before, after) = (self.height(&self.here), self.height(&survey));
        let idle_gain = IDLE_GAIN[usize::from(!self.landscape.is_likelihood())];
        self.idle = if (after - before).abs() <= idle_gain * after.abs() { self.idle + 1 } else { 0 };
        self.here = survey;
        self.arrive();
    }

    fn lbfgs(&mut self) {
        self.idle = 0;
        if !self.is_spent() {
            let start = self.landscape.weights.coordinates(&self.here.weights);
            minimise(self, start);
        }
    }

    fn climb_in_rounds(&mut self) -> (bool, Option<Curvature>) {
        let mut floors = 1;
        for round in 1.. {
            self.lbfgs();
            // The first floor was laid by the scores of a guess. Twice it is laid again by better ones.
            if self.landscape.touches_floor(&self.here) && floors < 3 && !self.is_spent() {
                self.landscape.lay_floor(&self.here);
                floors += 1;
                continue;
            }
            let Some(curvature) = Curvature::at(&self.landscape, &self.here) else { break };
            if curvature.promise < PROMISE || self.is_spent() || round >= MOST_ROUNDS {
                return (curvature.is_within(PROMISE), Some(curvature));
            }
            if !self.newton(&curvature.step) {
                // Where some likelihoods are undefined, a maximum can lie at the edge past which one more is.
                return (
                    self.landscape.touches_floor(&self.here) && curvature.is_within(EDGE_PROMISE),
                    Some(curvature),
                );
            }
        }
        (false, None)
    }

    /// Takes as much of Newton's step as gains something. Being in the weights themselves, it can bring back
    /// a positive weight that has sunk so near zero that its coordinate has no slope.
    fn newton(&mut self, step: &[f64]) -> bool {
        let height = self.height(&self.here);
        for halvings in 0..10 {
            let moved = self.moved(step.iter().map(|step| step / f64::from(1 << halvings)));
            if let Some(survey) =
                self.landscape.survey(moved).filter(|survey| self.height(survey) > height + 0.1 * PROMISE)
            {
                self.move_to(survey);
                return true;
            }
        }
        false
    }

    /// The weights after a step of the free ones, in which a positive weight keeps at least a tenth of itself.
    fn moved(&self, step: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut weights = self.here.weights.clone();
        for (&index, step) in self.landscape.weights.free.iter().zip(step) {
            let least =
                if self.landscape.weights.positive[index] { 0.1 * weights[index] } else { f64::NEG_INFINITY };
            weights[index] = (weights[index] + step).max(least);
        }
        weights
    }

    fn ascend(&mut self, rate: f64) {
        while !self.is_spent() && self.idle < IDLE_STEPS {
            let (gradient, rate) = (self.landscape.height(&self.here).1, rate / self.landscape.count as f64);
            let moved = self.moved(self.landscape.weights.free.iter().map(|&index| rate * gradient[index]));
            match self.landscape.survey(moved).filter(|survey| self.height(survey).is_finite()) {
                Some(survey) => {
                    // A fixed rate can overshoot to below the floor, where no slope would lead back.
                    self.landscape.lay_floor(&survey);
                    self.move_to(survey);
                }
                None => return,
            }
        }
    }
}

impl Valley for Climb<'_> {
    fn evaluate(&mut self, point: &[f64]) -> (f64, Vec<f64>) {
        let (weights, count) = (&self.landscape.weights, self.landscape.count as f64);
        let cost = |survey: &Survey| {
            let slope = weights.slope(&survey.weights, &self.landscape.height(survey).1);
            (-self.height(survey) / count, slope.into_iter().map(|slope| -slope / count).collect())
        };
        if point == weights.coordinates(&self.here.weights) {
            return cost(&self.here);
        }
        let Some(survey) = self.landscape.survey(weights.at(point)) else {
            return (f64::INFINITY, vec![0.0; point.len()]);
        };
        let cost = cost(&survey);
        // The line search accepts one of its last two trials.
        self.trials.drain(..self.trials.len().saturating_sub(1));
        self.trials.push((point.to_vec(), survey));
        cost
    }

    fn accept(&mut self, point: &[f64]) -> bool {
        let Some((_, survey)) =
            std::mem::take(&mut self.trials).into_iter().find(|(tried, _)| tried == point)
        else {
            return false;
        };
        self.move_to(survey);
        !self.is_spent() && self.idle < IDLE_STEPS
    }
}
