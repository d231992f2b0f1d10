//! Eight problems as the solver drives them.

use super::{Batch, Paths};
use crate::data::Settings;
use crate::game::{Game, Slack};
use crate::lanes::{LANES, Lane, Pack, Wide, dispatch};
use crate::pass::packs::{ZERO, dot, flaw};
use crate::pass::{Engine, PassStatus, Prediction, TotalReward};

/// A batch with the game whose weights it runs under.
pub(crate) struct Lanes<'a> {
    pub game: &'a Game,
    pub batch: &'a mut Batch,
}

impl Engine<LANES> for Lanes<'_> {
    fn game(&self) -> &Game {
        self.game
    }

    fn steps(&self) -> usize {
        self.batch.paths.steps
    }

    fn path(&self) -> &[Pack] {
        &self.batch.paths.path
    }

    fn pass(&mut self) -> [PassStatus; LANES] {
        self.batch.evaluate(self.game)
    }

    fn read_offsets(&self, offsets: &mut [Pack]) {
        let shape = self.batch.shape;
        for (time, offsets) in offsets.chunks_exact_mut(shape.actions).enumerate() {
            let rows = self.batch.records.at(time).policy.chunks_exact(shape.affine);
            offsets.iter_mut().zip(rows).for_each(|(offset, row)| *offset = row[shape.states]);
        }
    }

    fn precisions(&self, time: usize) -> &[Pack] {
        self.batch.precisions(time)
    }

    fn policy(&self, lane: usize, settings: &Settings) -> crate::Policy {
        self.batch.policy(self.game, lane, settings)
    }

    fn slacks(&self, lane: usize) -> Vec<Slack> {
        let Paths { constants, path, context, .. } = &self.batch.paths;
        let [constants, path, context] =
            [constants, path, context].map(|packs| packs.iter().map(|pack| pack[lane]).collect::<Vec<_>>());
        self.game.named_slacks(&constants, &path, &context)
    }

    fn roll_out(&mut self, reference: &[Pack], rate: f64) {
        let (game, batch) = (self.game, &mut *self.batch);
        let (shape, stride) = (batch.shape, game.plan.stride());
        dispatch!(game.instructions, simd => for time in 0..batch.paths.steps {
            let (now, reference) = (&mut batch.paths.path[time * stride..][..stride], &reference[time * stride..][..stride]);
            let (deviation, policy) = (&mut batch.scratch[..shape.affine], batch.records.at(time).policy);
            for ((deviation, state), wanted) in deviation.iter_mut().zip(&now[..shape.states]).zip(reference) {
                *deviation = (Wide::load(simd, state) - Wide::load(simd, wanted)).pack();
            }
            deviation[shape.states] = [rate; LANES];
            for (index, (action, wanted)) in now[shape.states..].iter_mut().zip(&reference[shape.states..]).enumerate() {
                let reaction = dot(simd, deviation, &policy[index * shape.affine..]);
                *action = (Wide::load(simd, wanted) + reaction).pack();
            }
            batch.paths.step(game, time);
        });
    }

    fn reward(&mut self) -> TotalReward<LANES> {
        let (game, paths) = (self.game, &self.batch.paths);
        dispatch!(game.instructions, simd => {
            let (mut sum, mut size) = (flaw(simd, &paths.path), Wide::splat(simd, 0.0));
            for time in 0..paths.steps {
                let (point, mut value) = (paths.point(game, time), [ZERO]);
                for &(index, scale) in &game.plan.model.terms {
                    let site = &game.plan.sites[index];
                    if !site.terminal || time + 1 == paths.steps {
                        site.write_values(game.instructions, &point, &mut value);
                        let paid = Wide::load(simd, &value[0]) * sum.like(scale);
                        (sum, size) = (sum + paid, size + paid.abs());
                    }
                }
            }
            TotalReward { sum: sum.pack(), size: size.pack() }
        })
    }

    fn predict(&mut self, feedforward: &[Pack]) -> Prediction<LANES> {
        let (plan, batch) = (&*self.game.plan, &mut *self.batch);
        let (shape, steps) = (batch.shape, batch.paths.steps);
        // One step's change: the state, the action and the next state.
        let change = &mut batch.scratch[..plan.stride() + plan.states];
        change.fill(ZERO);
        dispatch!(self.game.instructions, simd => {
            let mut sums = [Wide::splat(simd, 0.0); 2];
            for (time, feedforward) in feedforward.chunks_exact(shape.actions).enumerate() {
                let (now, next) = change.split_at_mut(plan.stride());
                let ((state, action), record) = (now.split_at_mut(shape.states), batch.records.at(time));
                state.copy_from_slice(next);
                next.fill(ZERO);
                for (index, (action, own)) in action.iter_mut().zip(feedforward).enumerate() {
                    *action = (dot(simd, state, &record.policy[index * shape.affine..]) + Wide::load(simd, own)).pack();
                }
                for (cells, entries, source) in
                    [(&plan.tight.drift, record.drift, &*state), (&plan.tight.control, record.control, &*action)]
                {
                    for (cell, entry) in cells.iter().zip(entries) {
                        Wide::load(simd, entry).add_product_to(Wide::load(simd, &source[cell.column]), &mut next[cell.row]);
                    }
                }
                let slots = &batch.slots[time * plan.slots.len()..];
                for polynomial in [&plan.model.running, &plan.model.terminal].iter().take(1 + usize::from(time + 1 == steps)) {
                    let [linear, quadratic] = polynomial.at(simd, slots, change);
                    sums = [sums[0] + linear, sums[1] + quadratic];
                }
            }
            Prediction { linear: sums[0].pack(), quadratic: sums[1].pack() }
        })
    }
}
