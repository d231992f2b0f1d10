//! The course of a fit: L-BFGS between selections of the recordings, then Newton's method to judge the end.

use nalgebra::DVector;

use super::information::Information;
use super::lbfgs::{self, Differentiable};
use super::objective::{Evaluation, ObjectiveFunction};
use super::outliers::Treatment;
use super::{FitProgress, Observer};
use crate::error::Result;

/// A fit has converged when Newton's step predicts fewer nats than this: it is within a tenth of a standard error.
const CONVERGED_GAIN: f64 = 0.005;
/// Where the gradient jumps it may have no zero. Then it is enough that no step gains within one standard error.
const KINK_GAIN: f64 = 0.5;
/// A weight has settled when Newton's step changes it by less than this share of its size.
pub const SETTLED: f64 = 0.1;
/// A loss that reaches zero has no scatter to judge a gain by. Its weights are to be exact to this share instead.
const EXACT: f64 = 1e-4;
/// What each selection does with outliers, at better and better weights.
const SELECTIONS: [Treatment; 5] =
    [Treatment::Bound, Treatment::Bound, Treatment::Reject, Treatment::Reject, Treatment::Reject];
/// Newton's method converges in a few rounds, or else a weight is running off.
const MOST_ROUNDS: usize = 8;
/// L-BFGS hands over after this many steps in a row that gain next to nothing.
const IDLE_STEPS: usize = 2;
/// Next to nothing: in nats, and as a share of a loss.
const IDLE_GAIN: f64 = 0.2 * CONVERGED_GAIN;
const IDLE_SHARE: f64 = 1e-5;

/// Why the optimiser ended.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    /// No step is predicted to gain much. The point need not be a maximum, and some weights may not have settled.
    Stationary,
    IterationLimit,
    /// No step gains, although the gradient says that one should.
    LineSearchFailed,
    /// Steps still gain, but they do not close in on a maximum.
    NoProgress,
}

pub struct Optimiser<'a> {
    pub objective: ObjectiveFunction<'a>,
    pub here: Evaluation,
    pub history: Vec<FitProgress>,
    /// The current line search's evaluations, with their coordinates.
    trials: Vec<(Vec<f64>, Evaluation)>,
    idle: usize,
    limit: usize,
    observer: Option<Observer<'a>>,
}

impl<'a> Optimiser<'a> {
    /// Starts at some weights, and steps to a guess. Where the weights cannot be scored, it starts at the guess.
    pub fn new(
        mut objective: ObjectiveFunction<'a>,
        start: &[f64],
        guess: Option<Vec<f64>>,
        limit: usize,
        observer: Option<Observer<'a>>,
    ) -> Result<Self> {
        let mut guess = guess.filter(|guess| guess != start).and_then(|guess| objective.evaluate(guess));
        let mut here = objective.evaluate_start(start).or_else(|error| guess.take().ok_or(error))?;
        // The solutions at the start are not followed to a guess: they may be others than the data's.
        objective.follow(guess.as_mut().unwrap_or(&mut here));
        let mut optimiser =
            Self { objective, here, history: Vec::new(), trials: Vec::new(), idle: 0, limit, observer };
        optimiser.record();
        if let Some(guess) = guess {
            optimiser.here = guess;
            optimiser.record();
        }
        Ok(optimiser)
    }

    /// Runs L-BFGS between selections of the recordings, until a selection changes nothing.
    pub fn approach(&mut self) {
        let mut treatments = SELECTIONS.into_iter();
        let mut is_first = true;
        while let Some(treatment) = treatments.next().filter(|_| !self.is_spent()) {
            if self.select(treatment) || std::mem::take(&mut is_first) {
                is_first = false;
                self.lbfgs();
            } else if treatment == Treatment::Reject || self.objective.counts_all_fully() {
                return;
            }
        }
    }

    /// Goes all the way to a maximum, if it can.
    pub fn maximise(&mut self) -> (End, Option<Information>) {
        self.approach();
        for round in 1.. {
            let Some(information) = Information::at(&self.objective, &self.here) else { break };
            let newton = information.newton(&self.objective.weights, &self.here);
            let is_near = self.is_within(CONVERGED_GAIN, &information);
            if is_near && (newton.change.amax() < SETTLED || round == MOST_ROUNDS || self.is_spent()) {
                self.polish(&information);
                return (End::Stationary, Some(information));
            }
            let end = if self.is_spent() {
                End::IterationLimit
            } else if round < MOST_ROUNDS && self.line_search(&newton.step) {
                if !self.is_within(CONVERGED_GAIN, &information) {
                    self.lbfgs();
                }
                continue;
            } else if is_near || (self.objective.has_kinks() && self.is_within(KINK_GAIN, &information)) {
                End::Stationary
            } else if round < MOST_ROUNDS {
                End::LineSearchFailed
            } else {
                End::NoProgress
            };
            return (end, Some(information));
        }
        (if self.is_spent() { End::IterationLimit } else { End::LineSearchFailed }, None)
    }

    /// The paper's optimiser: each step adds `rate` times the mean score's gradient.
    pub fn ascend(&mut self, rate: f64) -> (End, Option<Information>) {
        let mut end = End::IterationLimit;
        while !self.is_spent() {
            let step = &self.here.gradient * (rate / self.objective.count() as f64);
            let there = self.objective.evaluate(self.objective.weights.moved(&self.here.weights, &step));
            let Some(there) = there.filter(|there| there.value.is_finite()) else {
                end = End::NoProgress;
                break;
            };
            let is_idle = (there.value - self.here.value).abs() <= 1e-12 * there.value.abs();
            self.move_to(there);
            if is_idle {
                end = End::NoProgress;
                break;
            }
        }
        let information = Information::at(&self.objective, &self.here);
        let is_near =
            information.as_ref().is_some_and(|information| self.is_within(CONVERGED_GAIN, information));
        (if is_near { End::Stationary } else { end }, information)
    }

    /// Whether Newton's step from here predicts less than a gain, which for a loss is in units of its scatter.
    fn is_within(&self, gain: f64, information: &Information) -> bool {
        let newton = information.newton(&self.objective.weights, &self.here);
        if self.objective.is_likelihood() {
            newton.predicted_gain < gain
        } else {
            newton.predicted_gain < gain * information.dispersion() || newton.change.amax() < EXACT
        }
    }

    fn is_spent(&self) -> bool {
        self.history.len() > self.limit
    }

    /// Says whether the objective has changed.
    fn select(&mut self, treatment: Treatment) -> bool {
        if !self.objective.data_sets.iter().any(|data_set| data_set.recordings.is_some()) {
            return false;
        }
        let Some(mut selected) = self.objective.select(&self.here.weights, treatment) else { return false };
        self.objective.follow(&mut selected);
        let before = std::mem::replace(&mut self.here, selected);
        (self.here.total() - before.total()).abs() > IDLE_GAIN
    }

    fn record(&mut self) {
        let progress = FitProgress {
            iteration: self.history.len(),
            log_likelihood: self.here.mean(),
            weights: self.here.weights.clone(),
        };
        if let Some(observer) = &mut self.observer {
            observer(&progress);
        }
        self.history.push(progress);
    }

    fn move_to(&mut self, mut there: Evaluation) {
        let is_idle = there.value - self.here.value <= self.idle_gain();
        self.idle = if is_idle { self.idle + 1 } else { 0 };
        self.objective.follow(&mut there);
        self.here = there;
        self.record();
    }

    fn idle_gain(&self) -> f64 {
        if self.objective.is_likelihood() { IDLE_GAIN } else { IDLE_SHARE * self.here.value.abs() }
    }

    fn lbfgs(&mut self) {
        self.idle = 0;
        if !self.is_spent() {
            let start = self.objective.weights.coordinates(&self.here.weights);
            lbfgs::minimise(self, start);
        }
    }

    /// Takes as much of Newton's step as gains a quarter of what its slope predicts. Being in the weights themselves,
    /// it can bring back a positive weight that has sunk so near zero that its coordinate has no slope.
    fn line_search(&mut self, step: &DVector<f64>) -> bool {
        let (weights, here) = (&self.objective.weights, &self.here);
        let mut trials = (0..6).filter_map(|halvings| {
            self.objective
                .evaluate_from(here, weights.moved(&here.weights, &(step / f64::from(1 << halvings))))
        });
        let there = trials.find(|there| {
            let slope =
                here.gradient.dot(&(weights.of_free(&there.weights) - weights.of_free(&here.weights)));
            there.value - here.value > 0.25 * slope.abs()
        });
        there.map(|there| self.move_to(there)).is_some()
    }

    /// Takes Newton steps for as long as each gains a digit, as a likelihood's gradient is exact.
    fn polish(&mut self, information: &Information) {
        const ENOUGH: f64 = 1e-10;
        let mut newton = information.newton(&self.objective.weights, &self.here);
        while self.objective.is_likelihood() && !self.is_spent() && newton.predicted_gain > ENOUGH {
            let moved = self.objective.weights.moved(&self.here.weights, &newton.step);
            let Some(there) = self.objective.evaluate_from(&self.here, moved) else { return };
            let next = information.newton(&self.objective.weights, &there);
            if next.predicted_gain > 0.25 * newton.predicted_gain || there.defined() < self.here.defined() {
                return;
            }
            self.move_to(there);
            newton = next;
        }
    }
}

impl Differentiable for Optimiser<'_> {
    fn evaluate(&mut self, point: &[f64]) -> (f64, Vec<f64>) {
        let (weights, count) = (&self.objective.weights, self.objective.count() as f64);
        let cost = |at: &Evaluation| {
            (
                -at.value / count,
                weights.slope(&at.weights, &at.gradient).map(|slope| -slope / count).collect(),
            )
        };
        if point == weights.coordinates(&self.here.weights) {
            return cost(&self.here);
        }
        let Some(there) = self.objective.evaluate_from(&self.here, weights.at(point)) else {
            return (f64::INFINITY, vec![0.0; point.len()]);
        };
        let cost = cost(&there);
        // The line search accepts one of its last two trials.
        self.trials.drain(..self.trials.len().saturating_sub(1));
        self.trials.push((point.to_vec(), there));
        cost
    }

    fn resolution(&self) -> f64 {
        0.01 * self.idle_gain() / self.objective.count() as f64
    }

    fn accept(&mut self, point: &[f64]) -> bool {
        let Some((_, there)) = std::mem::take(&mut self.trials).into_iter().find(|(tried, _)| tried == point)
        else {
            return false;
        };
        self.move_to(there);
        !self.is_spent() && self.idle < IDLE_STEPS
    }
}
