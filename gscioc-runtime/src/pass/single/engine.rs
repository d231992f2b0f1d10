//! One problem as the solver drives it.

use super::Single;
use super::backward::Request;
use super::rows::{Fixed, QUAD, Size};
use crate::data::Settings;
use crate::game::{Game, Slack};
use crate::pass::{Engine, PassStatus, Prediction, TotalReward};

impl Engine<1> for Single {
    fn game(&self) -> &Game {
        &self.game
    }

    fn steps(&self) -> usize {
        self.steps
    }

    fn path(&self) -> &[[f64; 1]] {
        self.path.as_chunks().0
    }

    fn pass(&mut self) -> [PassStatus; 1] {
        [self.run_pass(Request { repair: self.is_adaptive, damping: self.damping, defects: false })]
    }

    fn read_offsets(&self, offsets: &mut [[f64; 1]]) {
        let one = self.game.plan.padded.one;
        let rows = self.backward.policy.as_flattened().chunks_exact(one + QUAD);
        offsets.iter_mut().zip(rows).for_each(|(offset, row)| *offset = [row[one]]);
    }

    fn precisions(&self, time: usize) -> &[[f64; 1]] {
        let size = self.game.plan.precision_size();
        self.backward.precisions[time * size..][..size].as_chunks().0
    }

    fn policy(&self, _: usize, settings: &Settings) -> crate::Policy {
        let (states, one) = (self.game.state_size(), self.game.plan.padded.one);
        let mut rows = Vec::with_capacity(self.steps * self.game.action_size() * (states + 1));
        for row in self.backward.policy.as_flattened().chunks(one + QUAD) {
            rows.extend_from_slice(&row[..states]);
            rows.push(row[one]);
        }
        let reference = self.game.trajectory(self.path.clone(), settings);
        crate::Policy::new(&self.game, reference, rows, self.backward.precisions.clone())
    }

    fn slacks(&self, _: usize) -> Vec<Slack> {
        self.game.named_slacks(&self.game.constants, &self.path, &self.context)
    }

    fn precondition(&mut self, offsets: &mut [[f64; 1]]) -> bool {
        self.second_order_step(offsets.as_flattened_mut())
    }

    fn roll_out(&mut self, reference: &[[f64; 1]], rate: f64) {
        let reference = reference.as_flattened();
        match self.game.plan.padded.one / QUAD {
            1 => self.roll_out_as(Fixed::<1>, reference, rate),
            2 => self.roll_out_as(Fixed::<2>, reference, rate),
            quads => self.roll_out_as(quads, reference, rate),
        }
    }

    fn reward(&mut self) -> TotalReward<1> {
        self.expansions.reward(&self.game, &self.path)
    }

    fn predict(&mut self, feedforward: &[[f64; 1]]) -> Prediction<1> {
        let (plan, change) = (&*self.game.plan, &mut self.change);
        change.clear();
        change.resize(self.path.len(), 0.0);
        for (time, feedforward) in feedforward.chunks_exact(plan.actions).enumerate() {
            let (now, next) = change[time * plan.stride()..].split_at_mut(plan.stride());
            let (state, action) = now.split_at_mut(plan.states);
            self.deviation[..plan.states].copy_from_slice(state);
            for ((action, [own]), row) in
                action.iter_mut().zip(feedforward).zip(self.backward.rows(&self.game, time))
            {
                *action = own + react(row, &self.deviation, 0.0);
            }
            for (cells, source) in [(&plan.tight.drift, &*state), (&plan.tight.control, &*action)] {
                cells.iter().for_each(|cell| {
                    next[cell.row] += self.expansions.jacobian(time, cell.slot) * source[cell.column]
                });
            }
        }
        self.expansions.predict(&self.game, change)
    }
}

impl Single {
    /// Compiled for each small size, as the pass is.
    fn roll_out_as(&mut self, quads: impl Size, reference: &[f64], rate: f64) {
        let (states, stride, one) = (self.game.state_size(), self.game.plan.stride(), quads.get() * QUAD);
        for time in 0..self.steps {
            let (now, reference) =
                (&mut self.path[time * stride..][..stride], &reference[time * stride..][..stride]);
            for (deviation, (state, wanted)) in
                self.deviation.iter_mut().zip(now.iter().zip(&reference[..states]))
            {
                *deviation = state - wanted;
            }
            let (rows, deviation) =
                (self.backward.padded_rows(one, stride - states, time), &self.deviation[..one]);
            for ((action, wanted), row) in now[states..].iter_mut().zip(&reference[states..]).zip(rows) {
                *action = wanted + react(row, deviation, rate);
            }
            self.step(time);
        }
    }
}

/// A policy's row applied to a padded deviation, with a share of the offset.
#[inline(always)]
fn react(row: &[f64], deviation: &[f64], rate: f64) -> f64 {
    let mut sums = [0.0; QUAD];
    for (gains, deviations) in row.as_chunks::<QUAD>().0.iter().zip(deviation.as_chunks::<QUAD>().0) {
        sums = std::array::from_fn(|index| sums[index] + gains[index] * deviations[index]);
    }
    rate * row[deviation.len()] + ((sums[0] + sums[2]) + (sums[1] + sums[3]))
}
