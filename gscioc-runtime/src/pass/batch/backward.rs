//! The backward pass in lanes: the game's unrolled step, run from the last step to the first.

use fearless_simd::prelude::*;

use super::{Batch, Purpose};
use crate::game::{AT_END, Game, UNIT};
use crate::lanes::{LANES, Lane, Wide, dispatch};
use crate::pass::packs::{ZERO, flaw, is_definite};
use crate::pass::{PassStatus, Sums, Unrolled};

impl Batch {
    /// Runs the pass around the paths.
    pub fn evaluate(&mut self, game: &Game) -> [PassStatus; LANES] {
        crate::interrupt::check();
        dispatch!(game.instructions, simd => self.sweep(simd, game))
    }

    #[inline(always)]
    fn sweep<S: Simd>(&mut self, simd: S, game: &Game) -> [PassStatus; LANES] {
        let (plan, shape, steps) = (&*game.plan, self.shape, self.paths.steps);
        let program = &Unrolled::of(plan, self.purpose).forward;
        program.restart(&mut self.frame);
        let zero = Wide::splat(simd, 0.0);
        let (mut residual, mut flaws, mut definite) = (zero, zero, zero.equal(zero));
        for time in (0..steps).rev() {
            flaws = flaws + self.expand(simd, game, time);
            if let Some(slots) = self.slots.chunks_mut(plan.slots.len()).nth(time) {
                self.frame[UNIT] = [1.0; LANES];
                Sums::of(plan).write(simd, &self.frame, slots);
            }
            let record = &mut self.records.packs[time * self.records.stride..];
            program.run(simd, &mut self.frame, record, &mut self.scratch);

            let record = self.records.at(time);
            flaws = flaws + (flaw(simd, record.policy) + flaw(simd, record.precisions));
            for action in 0..shape.actions {
                residual = residual
                    .max(Wide::load(simd, &record.policy[action * shape.affine + shape.states]).abs());
            }
            for player in &plan.tight.players {
                let precision = &record.precisions[player.precision.clone()];
                definite &= is_definite(simd, precision, player.actions.len(), &mut self.scratch);
            }
        }
        let (residual, finite, definite) =
            (residual.pack(), flaws.equal(zero).to_bitmask(), definite.to_bitmask());
        let has = |mask: u64, lane: usize| mask >> lane & 1 == 1;
        std::array::from_fn(|lane| PassStatus {
            residual: residual[lane],
            finite: has(finite, lane),
            definite: has(definite, lane),
        })
    }

    /// Has the kernels write a step's outputs into the frame, and returns the [`flaw`] of the values among them.
    /// A value can be NaN while its derivatives are finite. A derivative that is not finite shows further on.
    #[inline(always)]
    fn expand<S: Simd>(&mut self, simd: S, game: &Game, time: usize) -> Wide<S> {
        let (plan, point, outputs) = (&*game.plan, self.paths.point(game, time), &mut *self.frame);
        let (next, has_defects) = (&point[2][..plan.states], self.purpose.has_defects());
        let mut flaws = flaw(simd, next);
        outputs[AT_END] = [f64::from(time + 1 == self.paths.steps); LANES];
        for &index in &plan.writers {
            let site = &plan.sites[index];
            // Where the path is their value, dynamics with a literal Jacobian have nothing to add.
            let is_known = index < game.dynamics().len() && !has_defects && site.values() == site.outputs;
            if site.terminal && time + 1 < self.paths.steps {
                outputs[site.outputs.clone()].fill(ZERO);
            } else if !is_known {
                site.expand(game.instructions, &point, outputs, &mut self.scratch);
                flaws = flaws + flaw(simd, &outputs[site.values()]);
            }
        }
        if self.purpose != Purpose::Solving {
            for (index, next) in next.iter().enumerate() {
                let value = &mut outputs[plan.next_state(index)];
                *value = if has_defects {
                    (Wide::load(simd, value) - Wide::load(simd, next)).pack()
                } else {
                    ZERO
                };
            }
        }
        flaws
    }
}
