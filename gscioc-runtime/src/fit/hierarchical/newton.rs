//! Newton's method on the shared weights, with every cluster's posterior brought to its maximum after each step.

use nalgebra::DVector;

use super::arrow::{Arrow, Block};
use super::bound::Bound;
use super::cluster::{State, Trial};
use super::model::{Hierarchy, Varying};
use super::posterior::Posterior;
use crate::fit::History;
use crate::fit::conclusion::STRAY;
use crate::fit::objective::MOST_LOST;
use crate::fit::optimiser::{CONVERGED_GAIN, End, KINK_GAIN, MOST_ROUNDS, SETTLED};

/// A step changes a weight by at most a factor of e, so this many take it anywhere that it can have a maximum.
const MOST_STEPS: usize = 50;
/// Of one line search. Each is a third as long as the last.
const MOST_TRIALS: i32 = 4;
/// A step must gain this share of what its slope predicts.
const SUFFICIENT: f64 = 0.05;
/// What the clusters together may leave ungained, as a share of what the shared weights' step is to gain.
const SLACK: f64 = 0.02;

pub struct Newton<'a> {
    pub bound: Bound<'a>,
    pub state: State<'a>,
    pub history: History<'a>,
}

impl<'a> Newton<'a> {
    pub fn new(bound: Bound<'a>, state: State<'a>, history: History<'a>) -> Self {
        let mut newton = Self { bound, state, history };
        newton.record();
        newton
    }

    /// Runs until a step predicts less than `gain`, or none gains.
    pub fn approach(&mut self, gain: f64) {
        let mut predicted = f64::INFINITY;
        for _ in 0..MOST_STEPS {
            if self.history.is_spent() {
                return;
            }
            let arrow = self.expand(gain.max(SLACK * predicted));
            predicted = arrow.information.newton(&self.bound.hierarchy.weights, &arrow.here).predicted_gain;
            // So near the maximum, a step leaves far less than it gains.
            if !self.line_search(&arrow, MOST_TRIALS) || SLACK * predicted < gain {
                return;
            }
        }
    }

    /// Goes all the way to a maximum, if it can. The system that it returns was taken within `gain` of the end.
    pub fn maximise(&mut self, gain: f64) -> (End, Arrow) {
        let (mut steps, mut near_rounds) = (0, 0);
        loop {
            let before = self.state.value(&self.bound.hierarchy);
            let arrow = self.expand(gain);
            let newton = arrow.information.newton(&self.bound.hierarchy.weights, &arrow.here);
            let clusters = arrow.here.scores.len() as f64;
            // If the posteriors have just moved far, the information is not theirs.
            let is_fresh = arrow.here.value - before < gain * clusters;
            let unsettled = self.unsettled(&arrow).len() as f64;
            let is_near = newton.predicted_gain < gain;
            (steps, near_rounds) = (steps + 1, near_rounds + usize::from(is_near));
            let is_last = self.history.is_spent() || near_rounds == MOST_ROUNDS;
            let is_settled = is_fresh && unsettled == 0.0 && newton.change.amax() < SETTLED;
            let stationary = if unsettled <= STRAY * clusters { End::Stationary } else { End::NoProgress };
            let end = if is_near && (is_settled || is_last) {
                if !self.history.is_spent() {
                    self.line_search(&arrow, 1);
                }
                stationary
            } else if self.history.is_spent() {
                End::IterationLimit
            } else if steps == MOST_STEPS {
                End::NoProgress
            } else if self.line_search(&arrow, MOST_TRIALS) || !is_fresh {
                continue;
            } else if is_near || (self.bound.function.has_kinks() && newton.predicted_gain < KINK_GAIN) {
                stationary
            } else {
                End::LineSearchFailed
            };
            return (end, arrow);
        }
    }

    /// The clusters whose posteriors are not at a maximum.
    pub fn unsettled(&self, arrow: &Arrow) -> Vec<usize> {
        let gain = if self.bound.function.has_kinks() { KINK_GAIN } else { CONVERGED_GAIN };
        let is_unsettled = |&index: &usize| {
            let block = arrow.clusters[index].as_ref();
            block.is_some_and(|(block, _)| !(block.is_concave && block.predicted_gain < gain))
        };
        (0..arrow.clusters.len()).filter(is_unsettled).collect()
    }

    fn record(&mut self) {
        let hierarchy = &self.bound.hierarchy;
        let mean = self.state.bound(hierarchy) / self.state.recordings() as f64;
        self.history.record(mean, &self.state.shared[..hierarchy.game_weights()]);
    }

    /// Newton's system here, exact enough for a step that is to make a gain.
    fn expand(&mut self, gain: f64) -> Arrow {
        self.bound.differentiate(&mut self.state);
        settle(&self.bound, &mut self.state, gain);
        Arrow::at(&self.state, &self.bound)
    }

    /// Takes the longest of some steps that gains enough.
    fn line_search(&mut self, arrow: &Arrow, trials: i32) -> bool {
        let sizes = self.bound.hierarchy.sizes(&self.state.shared);
        let length = arrow.step(1.0).component_div(&sizes).amax();
        let mut steps = (0..trials).map(|trial| arrow.step(length * 3_f64.powi(-trial)));
        let there = steps.find_map(|step| {
            let slope = step.dot(&arrow.here.gradient);
            let there = (slope > 0.0).then(|| self.after(arrow, &step, 0.5 * slope))?;
            let is_whole = there.recordings() as f64 >= (1.0 - MOST_LOST) * self.state.recordings() as f64;
            let gain = there.value(&self.bound.hierarchy) - arrow.here.value;
            (is_whole && gain > SUFFICIENT * slope).then_some(there)
        });
        let Some(there) = there else { return false };
        self.state = there;
        self.record();
        true
    }

    /// The state after a step of the free shared weights, in which the positive ones move by their logarithms.
    fn after(&self, arrow: &Arrow, step: &DVector<f64>, gain: f64) -> State<'a> {
        let (bound, mut state) = (&self.bound, self.state.clone());
        let weights = &bound.hierarchy.weights;
        for (&index, step) in weights.free.iter().zip(step) {
            let weight = &mut state.shared[index];
            *weight = if weights.positive[index] { *weight * (step / *weight).exp() } else { *weight + step };
        }
        let taken = weights.of_free(&state.shared) - weights.of_free(&self.state.shared);
        let followed = arrow.clusters.iter().enumerate().filter_map(|(index, eliminated)| {
            Some((index, state.clusters[index].posterior.moved(&(&eliminated.as_ref()?.1 * step))))
        });
        let followed = trials(bound, &state, &taken, followed.collect());
        // Following the shared weights is a linear guess, so a cluster that it loses tries staying where it is.
        let (lost, kept): (Vec<_>, Vec<_>) = followed.into_iter().partition(|(_, trial)| trial.loses_pools());
        let staying = lost.iter().map(|&(index, _)| (index, state.clusters[index].posterior.clone()));
        for (index, trial) in kept.into_iter().chain(trials(bound, &state, &taken, staying.collect())) {
            state.clusters[index].take(trial, &bound.hierarchy, &self.state.shared);
        }
        settle(bound, &mut state, gain);
        state
    }
}

/// Scores some clusters under other posteriors. The state's shared weights have taken a step since they were scored.
fn trials<'a>(
    bound: &Bound<'a>,
    state: &State<'a>,
    shared_step: &DVector<f64>,
    posteriors: Vec<(usize, Posterior)>,
) -> Vec<(usize, Trial)> {
    let clusters: Vec<_> = posteriors.iter().map(|(index, other)| (&state.clusters[*index], other)).collect();
    let moved = bound.expect(&state.shared, &clusters);
    let trial = |((index, posterior), moved): ((usize, _), _)| {
        (index, state.clusters[index].trial(shared_step, posterior, moved))
    };
    posteriors.into_iter().zip(moved).map(trial).collect()
}

/// Takes the clusters towards their maxima with the shared weights held, exactly enough for a step of those that is to
/// make a gain. Each has its own line search, and they share the lanes.
fn settle<'a>(bound: &Bound<'a>, state: &mut State<'a>, gain: f64) {
    let (hierarchy, free) = (&bound.hierarchy, bound.hierarchy.weights.free.len());
    let tolerance = SLACK * (gain / state.clusters.len() as f64).min(1.0);
    // The clusters that may still gain, each with its failed trials in a row.
    let mut open: Vec<_> = (0..state.clusters.len()).map(|index| (index, 0)).collect();
    for _ in 0..MOST_ROUNDS {
        let (mut posteriors, mut tried) = (Vec::new(), Vec::new());
        for (index, failures) in open.drain(..).filter(|&(index, _)| state.clusters[index].counts()) {
            let cluster = &state.clusters[index];
            let block = Block::of(&cluster.expansion(hierarchy, &state.shared), free);
            if block.predicted_gain > tolerance {
                let rate = longest_rate(hierarchy, &state.shared, &block.step) * 3_f64.powi(-failures);
                posteriors.push((index, cluster.posterior.moved(&(block.step * rate))));
                tried.push((failures + 1, 2.0 * rate * block.predicted_gain));
            }
        }
        let trials = trials(bound, state, &DVector::zeros(free), posteriors);
        for ((index, trial), (count, slope)) in trials.into_iter().zip(tried) {
            let cluster = &mut state.clusters[index];
            let [before, after] =
                [&cluster.posterior, &trial.posterior].map(|one| one.log_prior(hierarchy, &state.shared));
            // A pool that even the shortest step loses is at the end of its solution, and must not hold the others up.
            let is_taken = if trial.loses_pools() {
                count == MOST_TRIALS
            } else {
                trial.gain() + after - before > SUFFICIENT * slope
            };
            if is_taken {
                cluster.take(trial, hierarchy, &state.shared);
                open.push((index, 0));
            } else if count < MOST_TRIALS {
                open.push((index, count));
            }
        }
    }
}

/// The share of a posterior's step in which no logarithm moves by more than 1, and no other mean by more than three
/// spreads.
fn longest_rate(hierarchy: &Hierarchy, shared: &[f64], step: &DVector<f64>) -> f64 {
    let most = |one: &Varying| if one.is_logarithmic { 1.0 } else { 3.0 * shared[one.spread] };
    hierarchy.varying.iter().zip(step).map(|(one, step)| most(one) / step.abs()).fold(1.0, f64::min)
}
