//! How far a path is from a solution.

use std::array::from_fn;

use super::vectors::{dot, times_precisions};
use crate::pass::{Engine, PassStatus};

/// A pass's status, with what the agents could still gain by following their offsets: `½ Σ kᵀ P k`, in nats.
/// Unlike an offset, that does not depend on the actions' units.
#[derive(Clone, Copy, Debug, Default)]
pub struct Measure {
    pub status: PassStatus,
    /// Of all agents together.
    pub regret: f64,
    /// Of the agent who has most.
    pub largest_regret: f64,
}

impl Measure {
    /// A sound pass is better than any other, and a finite one than one that is not. Then regret decides.
    pub fn is_better_than(self, other: Self) -> bool {
        if self.status.is_sound() != other.status.is_sound() {
            return self.status.is_sound();
        }
        self.status.finite && (!other.status.finite || self.regret.abs() < other.regret.abs())
    }
}

/// A pass's offsets, step after step.
pub struct Offsets<const W: usize> {
    pub offsets: Vec<[f64; W]>,
    /// The offsets times the precisions: the slope of each agent's reward by its own actions.
    pub slopes: Vec<[f64; W]>,
}

impl<const W: usize> Offsets<W> {
    pub fn new(engine: &impl Engine<W>) -> Self {
        let zeros = vec![[0.0; W]; engine.steps() * engine.game().action_size()];
        Self { offsets: zeros.clone(), slopes: zeros }
    }

    /// Reads those of the last pass, which had these statuses.
    pub fn measure(&mut self, engine: &impl Engine<W>, statuses: [PassStatus; W]) -> [Measure; W] {
        engine.read_offsets(&mut self.offsets);
        times_precisions(engine, &self.offsets, &mut self.slopes);
        let (plan, mut measures) =
            (&*engine.game().plan, statuses.map(|status| Measure { status, ..Measure::default() }));
        for player in &plan.players {
            let mut regret = [0.0; W];
            for first in (0..self.offsets.len()).step_by(plan.actions) {
                let own = self.regret_of(first + player.actions.start..first + player.actions.end);
                regret = from_fn(|lane| regret[lane] + own[lane]);
            }
            for (measure, regret) in measures.iter_mut().zip(regret) {
                measure.regret += regret;
                measure.largest_regret = measure.largest_regret.max(regret);
                measure.status.finite &= regret.is_finite();
            }
        }
        measures
    }

    /// Makes the offsets those of a second-order step, if the engine takes such steps and this one leads uphill.
    /// Returns its predicted improvement then. The slopes stay as they are.
    pub fn precondition(&mut self, engine: &mut impl Engine<W>) -> Option<[f64; W]> {
        if !engine.precondition(&mut self.offsets) {
            return None;
        }
        let slopes = dot(&self.offsets, &self.slopes);
        if slopes.iter().all(|&slope| slope > 0.0) {
            return Some(slopes.map(|slope| 0.5 * slope));
        }
        engine.read_offsets(&mut self.offsets);
        None
    }

    /// The part of the regret that lies in some of the offsets.
    pub fn regret_of(&self, range: std::ops::Range<usize>) -> [f64; W] {
        self.offsets[range.clone()].iter().zip(&self.slopes[range]).fold([0.0; W], |sum, (offset, slope)| {
            from_fn(|lane| sum[lane] + 0.5 * offset[lane] * slope[lane])
        })
    }
}
