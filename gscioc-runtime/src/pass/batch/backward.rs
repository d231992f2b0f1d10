//! The backward pass in lanes: the game's unrolled step, run from the last step to the first.

use fearless_simd::prelude::*;

use super::Batch;
use crate::game::Game;
use crate::lanes::{LANES, Lane, Wide, dispatch};
use crate::pass::packs::{ZERO, invert};
use crate::pass::{Unrolled, Verdict};

impl Batch {
    /// Runs the pass around the paths. `defects` says that they need not obey the dynamics.
    pub fn evaluate(&mut self, game: &Game, defects: bool) -> [Verdict; LANES] {
        game.expand(&self.paths.points(game), self.paths.steps, 1.0, &mut self.expansions);
        let unrolled = Unrolled::of(&game.plan);
        dispatch!(game.instructions, simd => self.sweep(simd, unrolled, defects))
    }

    #[inline(always)]
    fn sweep<S: Simd>(&mut self, simd: S, unrolled: &Unrolled, defects: bool) -> [Verdict; LANES] {
        let (plan, shape, Unrolled { program, outputs, .. }) = (&*self.plan, self.shape, unrolled);
        self.values.clear();
        let (values, scratch) = (&mut *self.values, &mut *self.scratch);
        let (mut residual, infinity) = (Wide::splat(simd, 0.0), Wide::splat(simd, f64::INFINITY));
        let mut finite = residual.equal(residual);
        let mut definite = finite;
        for time in (0..self.paths.steps).rev() {
            let frame = &mut self.frames[if self.taped { time * program.len } else { 0 }..];
            let (slots, next_values) = program.inputs(frame).split_at_mut(plan.slots);
            for (slot, expansion) in slots.iter_mut().zip(&self.expansions[time * plan.slots..]) {
                *slot = *expansion;
                finite &= Wide::load(simd, expansion).abs().less(infinity);
            }
            for (slot, next) in
                slots[..shape.states].iter_mut().zip(&self.paths.path[(time + 1) * plan.stride()..])
            {
                *slot = if defects { (Wide::load(simd, slot) - Wide::load(simd, next)).pack() } else { ZERO };
            }
            next_values.copy_from_slice(values);

            program.run(simd, frame, None, scratch);

            values.iter_mut().zip(&outputs.values).for_each(|(value, &place)| *value = frame[place as usize]);
            let policy = &mut self.policy[time * shape.policy()..];
            for &(index, place) in &outputs.policy {
                policy[index] = frame[place as usize];
                finite &= Wide::load(simd, &frame[place as usize]).abs().less(infinity);
            }
            for action in 0..shape.actions {
                residual =
                    residual.max(Wide::load(simd, &policy[action * shape.affine + shape.states]).abs());
            }
            let precisions = &mut self.precisions[time * plan.precision_size()..];
            for (precision, &place) in precisions.iter_mut().zip(&outputs.curvatures) {
                *precision = (-Wide::load(simd, &frame[place as usize])).pack();
            }
            for player in &plan.tight.players {
                let (pivots, inverse) = scratch.split_at_mut(player.actions.len());
                definite &= invert(simd, &precisions[player.precision.clone()], inverse, pivots);
            }
        }
        let (residual, finite, definite) = (residual.pack(), finite.to_bitmask(), definite.to_bitmask());
        let has = |mask: u64, lane: usize| mask >> lane & 1 == 1;
        std::array::from_fn(|lane| Verdict {
            residual: residual[lane],
            finite: has(finite, lane),
            definite: has(definite, lane),
        })
    }
}
