//! The backward pass in lanes: the game's unrolled step, run from the last step to the first.

use fearless_simd::prelude::*;

use super::{Batch, Purpose};
use crate::game::Game;
use crate::lanes::{LANES, Lane, Wide, dispatch};
use crate::pass::packs::{ZERO, invert};
use crate::pass::{Unrolled, Verdict};

/// Steps expanded in one call of each kernel: enough to share its cost, and few enough to stay in the cache.
const STEPS_AT_ONCE: usize = 4;

impl Batch {
    /// Runs the pass around the paths. `defects` says that they need not obey the dynamics.
    pub fn evaluate(&mut self, game: &Game, defects: bool) -> [Verdict; LANES] {
        let unrolled = self.purpose.unrolled(&game.plan);
        dispatch!(game.instructions, simd => self.sweep(simd, game, unrolled, defects))
    }

    #[inline(always)]
    fn sweep<S: Simd>(
        &mut self,
        simd: S,
        game: &Game,
        unrolled: &Unrolled,
        defects: bool,
    ) -> [Verdict; LANES] {
        let (plan, shape, Unrolled { program, outputs, .. }) = (&*self.plan, self.shape, unrolled);
        self.values.clear();
        let (values, scratch) = (&mut *self.values, &mut *self.scratch);
        let zero = Wide::splat(simd, 0.0);
        // Zero times a number is NaN just where the number is not finite.
        let (mut residual, mut probe, mut definite) = (zero, zero, zero.equal(zero));
        let (points, mut expanded) = (self.paths.points(game), self.paths.steps);
        for time in (0..self.paths.steps).rev() {
            if time < expanded {
                expanded = expanded.saturating_sub(STEPS_AT_ONCE);
                game.expand(&points, expanded..time + 1, 1.0, &mut self.expansions);
            }
            let frame = &mut self.frames
                [if self.purpose == Purpose::Differentiating { time * program.len } else { 0 }..];
            let (slots, next_values) = program.inputs(frame).split_at_mut(plan.slots);
            slots.copy_from_slice(&self.expansions[time * plan.slots..][..plan.slots]);
            // A value can be NaN while its derivatives are finite. A derivative that is not shows further on.
            for values in &plan.value_slots {
                for &slot in values {
                    probe = probe + Wide::load(simd, &slots[slot]) * zero;
                }
            }
            if self.purpose != Purpose::Solving {
                for (slot, next) in
                    slots[..shape.states].iter_mut().zip(&self.paths.path[(time + 1) * plan.stride()..])
                {
                    *slot =
                        if defects { (Wide::load(simd, slot) - Wide::load(simd, next)).pack() } else { ZERO };
                }
            }
            next_values.copy_from_slice(values);

            program.run(simd, frame, None, scratch);

            values.iter_mut().zip(&outputs.values).for_each(|(value, &place)| *value = frame[place as usize]);
            let policy = &mut self.policy[time * shape.policy()..];
            for &(index, place) in &outputs.policy {
                policy[index] = frame[place as usize];
                probe = probe + Wide::load(simd, &frame[place as usize]) * zero;
            }
            for action in 0..shape.actions {
                residual =
                    residual.max(Wide::load(simd, &policy[action * shape.affine + shape.states]).abs());
            }
            let precisions = &mut self.precisions[time * plan.precision_size()..];
            for (precision, &place) in precisions.iter_mut().zip(&outputs.curvatures) {
                let curvature = Wide::load(simd, &frame[place as usize]);
                (*precision, probe) = ((-curvature).pack(), probe + curvature * zero);
            }
            for player in &plan.tight.players {
                let (pivots, inverse) = scratch.split_at_mut(player.actions.len());
                definite &= invert(simd, &precisions[player.precision.clone()], inverse, pivots);
            }
        }
        let (residual, finite, definite) =
            (residual.pack(), probe.equal(zero).to_bitmask(), definite.to_bitmask());
        let has = |mask: u64, lane: usize| mask >> lane & 1 == 1;
        std::array::from_fn(|lane| Verdict {
            residual: residual[lane],
            finite: has(finite, lane),
            definite: has(definite, lane),
        })
    }
}
