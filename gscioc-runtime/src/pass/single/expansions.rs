//! The derivatives along one path, computed in blocks that have eight steps in their lanes.

use fearless_simd::prelude::*;

use super::sums::Sums;
use crate::game::{AT_END, Game, Site, UNIT};
use crate::lanes::{Buffer, LANES, Lane, Pack, Wide, dispatch};
use crate::pass::packs::flaw;

/// Holds one block at a time, so that it is still in the cache when the recursion reads it.
/// Spare lanes of the last block repeat the last step.
pub struct Expansions {
    steps: usize,
    constants: Vec<Pack>,
    /// The state, the action and the next state.
    point: Buffer<LANES>,
    outputs: Buffer<LANES>,
    pub slots: Buffer<LANES>,
    /// Of all blocks.
    context: Buffer<LANES>,
    /// The dynamics' slots of all blocks, which a search needs after the pass.
    dynamics: Buffer<LANES>,
    dynamics_slots: usize,
}

impl Expansions {
    pub fn new(game: &Game, steps: usize, context: &[f64]) -> Self {
        let (plan, blocks, width) = (&*game.plan, steps.div_ceil(LANES), game.context_size());
        let mut expansions = Self {
            steps,
            constants: plan.constants.iter().map(|&constant| [constant; LANES]).collect(),
            point: Buffer::zeros(plan.stride() + plan.states),
            outputs: Buffer::zeros(plan.outputs),
            slots: Buffer::zeros(plan.slots.len()),
            context: Buffer::zeros(blocks * width),
            dynamics: Buffer::zeros(blocks * plan.dynamics_slots()),
            dynamics_slots: plan.dynamics_slots(),
        };
        for (block, packs) in expansions.context.chunks_exact_mut(width.max(1)).enumerate() {
            transpose(context, width, block, steps, packs);
        }
        expansions.outputs[UNIT] = [1.0; LANES];
        Sums::of(plan).write_constants(&mut expansions.slots);
        expansions
    }

    /// Fills the slots, with the staged terms at a share of their strength and the first ones as `defects` if asked.
    /// Returns whether all values are finite: a reward can be NaN while its derivatives are not, as `ln` of a
    /// negative number is. A derivative that is not finite shows in the policy.
    pub fn expand(&mut self, game: &Game, path: &[f64], block: usize, strength: f64, defects: bool) -> bool {
        let (plan, sums) = (&*game.plan, Sums::of(&game.plan));
        transpose(path, plan.stride(), block, self.steps, &mut self.point);
        self.outputs[AT_END] = std::array::from_fn(|lane| f64::from(block * LANES + lane + 1 == self.steps));
        dispatch!(game.instructions, simd => {
            let (mut flaws, mut ends_finite) = (Wide::splat(simd, 0.0), true);
            for &index in &plan.writers {
                let site = &plan.sites[index];
                if !site.terminal {
                    self.expand_site(game, site, block);
                    flaws = flaws + flaw(simd, &self.outputs[site.values()]);
                } else if (block + 1) * LANES >= self.steps {
                    self.expand_site(game, site, block);
                    ends_finite &= self.outputs[site.outputs.start][LANES - 1].is_finite();
                }
            }
            sums.write(simd, &self.outputs, strength, &mut self.slots);
            if defects {
                for (slot, next) in self.slots.iter_mut().zip(&self.point[plan.stride()..]) {
                    (-Wide::load(simd, next)).add_to(slot);
                }
            }
            let kept = self.dynamics_slots;
            self.dynamics[block * kept..][..kept].copy_from_slice(&self.slots[..kept]);
            ends_finite && flaws.equal(flaws).all_true()
        })
    }

    #[inline(always)]
    fn expand_site(&mut self, game: &Game, site: &Site, block: usize) {
        let (now, next) = self.point.split_at(game.plan.stride());
        let point = [&self.constants, now, next, &self.context[block * game.context_size()..]];
        game.expand(site, &point, &mut self.outputs);
    }

    /// An entry of a step's `A` or `B`, by its slot.
    #[inline(always)]
    pub fn jacobian(&self, time: usize, slot: usize) -> f64 {
        self.dynamics[time / LANES * self.dynamics_slots + slot][time % LANES]
    }

    /// The first step of a path at which one of a site's outputs that `counts` is not finite.
    pub fn first_not_finite(
        &mut self,
        game: &Game,
        path: &[f64],
        site: &Site,
        counts: &[bool],
    ) -> Option<usize> {
        let first = if site.terminal { self.steps - 1 } else { 0 };
        (first..self.steps).find(|&step| {
            if step == first || step % LANES == 0 {
                transpose(path, game.plan.stride(), step / LANES, self.steps, &mut self.point);
                self.expand_site(game, site, step / LANES);
            }
            site.outputs
                .clone()
                .any(|output| counts[output] && !self.outputs[output][step % LANES].is_finite())
        })
    }
}

/// Moves a block's rows, which start `stride` apart, into lanes.
fn transpose(rows: &[f64], stride: usize, block: usize, steps: usize, packs: &mut [Pack]) {
    let lanes: [&[f64]; LANES] =
        std::array::from_fn(|lane| &rows[(block * LANES + lane).min(steps - 1) * stride..][..packs.len()]);
    for (index, pack) in packs.iter_mut().enumerate() {
        *pack = std::array::from_fn(|lane| lanes[lane][index]);
    }
}
