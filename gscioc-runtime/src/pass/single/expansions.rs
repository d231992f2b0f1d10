//! The derivatives along one path, computed in blocks that have eight steps in their lanes.

use fearless_simd::prelude::*;

use crate::game::{AT_END, Game, Site, UNIT};
use crate::kernel::Point;
use crate::lanes::{Buffer, LANES, Lane, Pack, Wide, dispatch};
use crate::pass::packs::{ZERO, flaw};
use crate::pass::{Prediction, Sums, TotalReward};

/// Holds one block at a time, so that it is still in the cache when the recursion reads it.
/// Spare lanes of the last block repeat the last step.
pub struct Expansions {
    steps: usize,
    constants: Buffer<LANES>,
    /// The state, the action and the next state.
    point: Buffer<LANES>,
    outputs: Buffer<LANES>,
    pub slots: Buffer<LANES>,
    /// Of all blocks.
    context: Buffer<LANES>,
    scratch: Buffer<LANES>,
    /// The first `kept` slots of all blocks: those of the dynamics, or all.
    history: Buffer<LANES>,
    kept: usize,
    /// The share of a Hessian that is new; the rest is the last pass's.
    pub novelty: f64,
}

impl Expansions {
    pub fn new(game: &Game, steps: usize, context: &[f64], kept: usize) -> Self {
        let (plan, blocks, width) = (&*game.plan, steps.div_ceil(LANES), game.context_size());
        let mut expansions = Self {
            steps,
            constants: Buffer::zeros(game.constants.len()),
            point: Buffer::zeros(plan.stride() + plan.states),
            outputs: Buffer::zeros(plan.outputs),
            slots: Buffer::zeros(plan.slots.len()),
            context: Buffer::zeros(blocks * width),
            scratch: Buffer::zeros(plan.scratch),
            history: Buffer::zeros(blocks * kept),
            kept,
            novelty: 1.0,
        };
        for (block, packs) in expansions.context.chunks_exact_mut(width.max(1)).enumerate() {
            transpose(context, width, block, steps, packs);
        }
        expansions.load_constants(game);
        expansions.outputs[UNIT] = [1.0; LANES];
        Sums::of(plan).write_constants(&mut expansions.slots);
        expansions
    }

    pub fn load_constants(&mut self, game: &Game) {
        self.constants
            .iter_mut()
            .zip(&*game.constants)
            .for_each(|(pack, &constant)| *pack = [constant; LANES]);
    }

    /// Fills the slots, the first ones as `defects` if asked.
    /// Returns whether all values are finite: a reward can be NaN while its derivatives are not, as `ln` of a
    /// negative number is. A derivative that is not finite shows in the policy.
    pub fn expand(&mut self, game: &Game, path: &[f64], block: usize, defects: bool) -> bool {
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
                } else if self.is_last(block) {
                    self.expand_site(game, site, block);
                    ends_finite &= self.outputs[site.outputs.start][LANES - 1].is_finite();
                }
            }
            sums.write(simd, &self.outputs, &mut self.slots);
            if defects {
                for (slot, next) in self.slots.iter_mut().zip(&self.point[plan.stride()..]) {
                    (-Wide::load(simd, next)).add_to(slot);
                }
            }
            let history = &mut self.history[block * self.kept..][..self.kept];
            if self.novelty < 1.0 {
                for slot in plan.hessian_slots() {
                    let (old, new) = (Wide::load(simd, &history[slot]), Wide::load(simd, &self.slots[slot]));
                    self.slots[slot] = (new - old).multiply_add(old.like(self.novelty), old).pack();
                }
            }
            history.copy_from_slice(&self.slots[..self.kept]);
            ends_finite && flaws.equal(flaws).all_true()
        })
    }

    #[inline(always)]
    fn expand_site(&mut self, game: &Game, site: &Site, block: usize) {
        let point =
            game.plan.point(&self.constants, &self.point, &self.context[block * game.context_size()..], 0);
        site.expand(game.instructions, &point, &mut self.outputs, &mut self.scratch);
    }

    /// A block of a path, for a kernel to run on.
    pub fn point(&mut self, game: &Game, path: &[f64], block: usize) -> Point<'_, Pack> {
        transpose(path, game.plan.stride(), block, self.steps, &mut self.point);
        game.plan.point(&self.constants, &self.point, &self.context[block * game.context_size()..], 0)
    }

    /// The sum of all players' rewards along a path.
    pub fn reward(&mut self, game: &Game, path: &[f64]) -> TotalReward<1> {
        let (plan, mut total) = (&*game.plan, TotalReward { sum: [0.0], size: [0.0] });
        dispatch!(game.instructions, simd => for block in 0..self.steps.div_ceil(LANES) {
            transpose(path, plan.stride(), block, self.steps, &mut self.point);
            let point = game.plan.point(&self.constants, &self.point, &self.context[block * game.context_size()..], 0);
            let (mut sum, mut size, mut value) = (flaw(simd, &self.point[plan.stride()..]), Wide::splat(simd, 0.0), [ZERO]);
            for &(index, scale) in &plan.model.terms {
                let site = &plan.sites[index];
                if !site.terminal {
                    site.write_values(game.instructions, &point, &mut value);
                    let paid = Wide::load(simd, &value[0]) * sum.like(scale);
                    (sum, size) = (sum + paid, size + paid.abs());
                } else if self.is_last(block) {
                    site.write_values(game.instructions, &point, &mut value);
                    total.sum[0] += scale * value[0][LANES - 1];
                    total.size[0] += (scale * value[0][LANES - 1]).abs();
                }
            }
            total.sum[0] += self.sum_of_steps(block, sum.pack());
            total.size[0] += self.sum_of_steps(block, size.pack());
        });
        total
    }

    /// The last pass's model of that sum, at a change of the path. All slots must be kept.
    pub fn predict(&mut self, game: &Game, change: &[f64]) -> Prediction<1> {
        let (plan, mut sums) = (&*game.plan, [0.0; 2]);
        dispatch!(game.instructions, simd => for block in 0..self.steps.div_ceil(LANES) {
            transpose(change, plan.stride(), block, self.steps, &mut self.point);
            let slots = &self.history[block * self.kept..];
            for (sum, running) in sums.iter_mut().zip(plan.model.running.at(simd, slots, &self.point)) {
                *sum += self.sum_of_steps(block, running.pack());
            }
            if self.is_last(block) {
                for (sum, terminal) in sums.iter_mut().zip(plan.model.terminal.at(simd, slots, &self.point)) {
                    *sum += terminal.pack()[(self.steps - 1) % LANES];
                }
            }
        });
        Prediction { linear: [sums[0]], quadratic: [sums[1]] }
    }

    #[inline(always)]
    fn is_last(&self, block: usize) -> bool {
        (block + 1) * LANES >= self.steps
    }

    /// Without the spare lanes.
    #[inline(always)]
    fn sum_of_steps(&self, block: usize, pack: Pack) -> f64 {
        pack.iter().take(self.steps - block * LANES).sum()
    }

    /// An entry of a step's `A` or `B`, by its slot.
    #[inline(always)]
    pub fn jacobian(&self, time: usize, slot: usize) -> f64 {
        self.history[time / LANES * self.kept + slot][time % LANES]
    }

    /// A site's outputs at one step of a path.
    pub fn outputs_at(&mut self, game: &Game, path: &[f64], site: &Site, step: usize) -> Vec<f64> {
        transpose(path, game.plan.stride(), step / LANES, self.steps, &mut self.point);
        self.expand_site(game, site, step / LANES);
        self.outputs[site.outputs.clone()].iter().map(|pack| pack[step % LANES]).collect()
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
