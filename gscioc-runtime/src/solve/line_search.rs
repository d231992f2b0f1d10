//! Testing a step against the agents' quadratic models.
//!
//! No one function rises along a game's steps, as each agent's reward also changes by what the others do. But the
//! models predict that part too. So a step's *own gain* is what the agents expect from changing their own actions,
//! less what the total reward falls short of the models' prediction. With one agent it is the gain in reward, and
//! this is the line search of iLQR (Tassa, Erez and Todorov, 2012).

use std::array::from_fn;

use super::regret::Offsets;
use super::tuning::{ROUNDINGS, SUFFICIENT_GAIN};
use super::vectors::{add_scaled, dot, largest, times_precisions};
use crate::pass::{Engine, Prediction, TotalReward};

/// Tries shares of a *feedforward*: a change of each action, on top of its feedback.
pub struct LineSearch<const W: usize> {
    origin: Vec<[f64; W]>,
    /// The origin with a share of the feedforward added to its actions.
    reference: Vec<[f64; W]>,
    weighted: Vec<[f64; W]>,
    /// At the origin.
    reward: TotalReward<W>,
    /// At the last trial.
    tried: Option<TotalReward<W>>,
    /// Of the total reward, and of the agents' own gain.
    predicted: [Prediction<W>; 2],
    /// The lanes whose offsets are too small for rewards to tell a good step from a bad one.
    pub is_blind: [bool; W],
}

impl<const W: usize> LineSearch<W> {
    pub fn new() -> Self {
        Self {
            origin: Vec::new(),
            reference: Vec::new(),
            weighted: Vec::new(),
            reward: TotalReward { sum: [0.0; W], size: [0.0; W] },
            tried: None,
            predicted: [Prediction { linear: [0.0; W], quadratic: [0.0; W] }; 2],
            is_blind: [false; W],
        }
    }

    /// Must be called when the path has been moved by other means.
    pub fn forget(&mut self) {
        self.tried = None;
    }

    /// Starts from the engine's path.
    pub fn start(&mut self, engine: &mut impl Engine<W>, offsets: &Offsets<W>) {
        engine.path().clone_into(&mut self.origin);
        self.reward = self.tried.take().unwrap_or_else(|| engine.reward());
        let plan = &*engine.game().plan;
        let action = largest(self.origin.chunks(plan.stride()).flat_map(|step| &step[plan.states..]));
        let (number, offset) = (largest(&self.origin), largest(&offsets.offsets));
        let regret = offsets.regret_of(0..offsets.offsets.len());
        // Gains are of second order in the offsets. Rounding is of first order in the path, and in the terms.
        self.is_blind = from_fn(|lane| {
            offset[lane] < ROUNDINGS * (f64::EPSILON * number[lane] * action[lane]).sqrt()
                || regret[lane] < ROUNDINGS * ROUNDINGS * f64::EPSILON * self.reward.size[lane]
        });
    }

    /// Prepares trials of a feedforward.
    pub fn aim(&mut self, engine: &mut impl Engine<W>, offsets: &Offsets<W>, feedforward: &[[f64; W]]) {
        self.weighted.resize(feedforward.len(), [0.0; W]);
        times_precisions(engine, feedforward, &mut self.weighted);
        let quadratic = dot(feedforward, &self.weighted).map(|square| -0.5 * square);
        let own = Prediction { linear: dot(feedforward, &offsets.slopes), quadratic };
        self.predicted = [engine.predict(feedforward), own];
    }

    /// Moves the engine's path by a share of the feedforward, and says in which lanes that gains enough.
    pub fn trial(
        &mut self,
        engine: &mut impl Engine<W>,
        feedforward: &[[f64; W]],
        share: [f64; W],
    ) -> [bool; W] {
        let plan = &*engine.game().plan;
        self.origin.clone_into(&mut self.reference);
        for (step, feedforward) in
            self.reference.chunks_mut(plan.stride()).zip(feedforward.chunks(plan.actions))
        {
            add_scaled(&mut step[plan.states..], share, feedforward);
        }
        engine.roll_out(&self.reference, 0.0);
        let after = self.tried.insert(engine.reward()).sum;
        from_fn(|lane| {
            let share = share[lane];
            let [total, own] =
                self.predicted.map(|model| share * (model.linear[lane] + share * model.quadratic[lane]));
            let shortfall = total - (after[lane] - self.reward.sum[lane]);
            let rounding = ROUNDINGS * f64::EPSILON * self.reward.size[lane];
            let needed = SUFFICIENT_GAIN * share * self.predicted[1].linear[lane];
            after[lane].is_finite() && (self.is_blind[lane] || own - shortfall + rounding >= needed)
        })
    }
}
