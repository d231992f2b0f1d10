//! The derivatives along one path, computed with eight steps in the lanes of each block.

use fearless_simd::prelude::*;

use crate::game::{Game, Plan, Site, UNIT};
use crate::lanes::{Buffer, LANES, Lane, Pack, Wide, dispatch};
use crate::pass::packs::flaw;

/// Spare lanes of the last block repeat the last step.
pub struct Expansions {
    steps: usize,
    constants: Vec<Pack>,
    /// A block holds the state, the action and the next state.
    path: Buffer<LANES>,
    context: Buffer<LANES>,
    /// Of one block at a time.
    outputs: Buffer<LANES>,
    pub slots: Buffer<LANES>,
    slots_in_block: usize,
}

impl Expansions {
    pub fn new(game: &Game, steps: usize, context: &[f64]) -> Self {
        let (plan, blocks) = (&*game.plan, steps.div_ceil(LANES));
        let mut expansions = Self {
            steps,
            constants: plan.constants.iter().map(|&constant| [constant; LANES]).collect(),
            path: Buffer::zeros(blocks * (plan.stride() + plan.states)),
            context: Buffer::zeros(blocks * game.context_size()),
            outputs: Buffer::zeros(plan.outputs),
            slots: Buffer::zeros(blocks * plan.slots.len()),
            slots_in_block: plan.slots.len(),
        };
        transpose(context, game.context_size(), steps, game.context_size(), &mut expansions.context);
        expansions.outputs[UNIT] = [1.0; LANES];
        expansions
    }

    /// Fills the slots, with the staged terms at a share of their strength and the first ones as `defects` if asked.
    /// Returns whether all values are finite: a reward can be NaN while its derivatives are not, as `ln` of a
    /// negative number is. A derivative that is not finite shows in the policy.
    pub fn expand(&mut self, game: &Game, path: &[f64], strength: f64, defects: bool) -> bool {
        let (plan, blocks) = (&*game.plan, self.steps.div_ceil(LANES));
        let width = plan.stride() + plan.states;
        transpose(path, plan.stride(), self.steps, width, &mut self.path);
        dispatch!(game.instructions, simd => {
            let (mut flaws, mut ends_finite) = (Wide::splat(simd, 0.0), true);
            for block in 0..blocks {
                for &index in &plan.writers {
                    let site = &plan.sites[index];
                    if !site.terminal {
                        self.expand_site(game, site, block);
                        flaws = flaws + flaw(simd, &self.outputs[site.values()]);
                    } else if block + 1 == blocks {
                        self.expand_site(game, site, block);
                        ends_finite &= self.outputs[site.outputs.start][LANES - 1].is_finite();
                    }
                }
                let slots = &mut self.slots[block * plan.slots.len()..];
                gather(simd, plan, &self.outputs, strength, slots);
                if defects {
                    for (slot, next) in slots.iter_mut().zip(&self.path[block * width..][plan.stride()..width]) {
                        (-Wide::load(simd, next)).add_to(slot);
                    }
                }
            }
            ends_finite && flaws.equal(flaws).all_true()
        })
    }

    #[inline(always)]
    fn expand_site(&mut self, game: &Game, site: &Site, block: usize) {
        let stride = game.plan.stride();
        let (now, next) = self.path[block * (stride + game.state_size())..].split_at(stride);
        let point = [&self.constants, now, next, &self.context[block * game.context_size()..]];
        game.expand(site, &point, &mut self.outputs);
    }

    #[inline(always)]
    pub fn slot(&self, time: usize, slot: usize) -> f64 {
        self.slots[time / LANES * self.slots_in_block + slot][time % LANES]
    }

    /// The first step of the last path at which one of a site's outputs that `counts` is not finite.
    pub fn first_not_finite(&mut self, game: &Game, site: &Site, counts: &[bool]) -> Option<usize> {
        let first = if site.terminal { self.steps - 1 } else { 0 };
        (first..self.steps).find(|&step| {
            if step == first || step % LANES == 0 {
                self.expand_site(game, site, step / LANES);
            }
            site.outputs
                .clone()
                .any(|output| counts[output] && !self.outputs[output][step % LANES].is_finite())
        })
    }
}

/// Moves the first `width` numbers of rows that start `stride` apart into lanes.
fn transpose(rows: &[f64], stride: usize, steps: usize, width: usize, packs: &mut [Pack]) {
    for (block, packs) in packs.chunks_exact_mut(width.max(1)).enumerate() {
        let lanes: [&[f64]; LANES] = std::array::from_fn(|lane| {
            &rows[(block * LANES + lane).min(steps - 1) * stride..][..packs.len()]
        });
        for (index, pack) in packs.iter_mut().enumerate() {
            *pack = std::array::from_fn(|lane| lanes[lane][index]);
        }
    }
}

/// Sums each slot's parts.
#[inline(always)]
fn gather<S: Simd>(simd: S, plan: &Plan, outputs: &[Pack], strength: f64, slots: &mut [Pack]) {
    for (slot, parts) in slots.iter_mut().zip(&plan.slots) {
        let mut sum = Wide::splat(simd, 0.0);
        for part in &plan.parts[parts.clone()] {
            let factor = if part.staged { part.factor * strength } else { part.factor };
            sum = Wide::load(simd, &outputs[part.output]).multiply_add(sum.like(factor), sum);
        }
        *slot = sum.pack();
    }
}
