//! The reverse sweep: from adjoints of the policies to adjoints of the kernels' outputs, and on to weights and paths.
//!
//! It undoes the backward pass, so it runs forward in time, at a cost that does not depend on the number of weights.

use std::sync::Arc;

use super::implicit::Krylov;
use super::{Batch, Purpose};
use crate::game::{Game, Plan, Site};
use crate::kernel::Routine;
use crate::lanes::{Buffer, LANES, Pack, Wide, dispatch};
use crate::pass::Unrolled;
use crate::pass::packs::ZERO;

/// The adjoints of a [`Batch`]'s numbers, laid out as those are.
pub(crate) struct Reverse {
    pub(super) plan: Arc<Plan>,
    steps: usize,
    purpose: Purpose,
    pub(super) policy: Buffer<LANES>,
    pub(super) precisions: Buffer<LANES>,
    pub(super) path: Buffer<LANES>,
    pub(super) outputs: Buffer<LANES>,
    frame: Buffer<LANES>,
    /// What one kernel's reverse routine wrote.
    pulled: Buffer<LANES>,
    scratch: Buffer<LANES>,
    pub(super) krylov: Krylov,
}

impl Reverse {
    /// The adjoints in `cache`, made anew unless they suit the batch, with those of the outputs at zero.
    pub fn reuse<'a>(cache: &'a mut Option<Self>, batch: &Batch) -> &'a mut Self {
        let (plan, steps, purpose) = (&batch.plan, batch.paths.steps, batch.purpose);
        cache.take_if(|old| !Arc::ptr_eq(&old.plan, plan) || (old.steps, old.purpose) != (steps, purpose));
        let arguments = plan.writers().map(|site| site.params.len().max(site.variable_targets.len()));
        let reverse = cache.get_or_insert_with(|| Self {
            plan: Arc::clone(plan),
            steps,
            purpose,
            policy: Buffer::zeros(steps * batch.shape.policy()),
            precisions: Buffer::zeros(steps * plan.precision_size()),
            path: Buffer::zeros(batch.paths.path.len()),
            outputs: Buffer::zeros(steps * plan.outputs),
            frame: Unrolled::of(plan, purpose).reverse().frame(),
            pulled: Buffer::zeros(arguments.max().unwrap_or(0)),
            scratch: Buffer::zeros(2 * plan.outputs + plan.scratch),
            krylov: Krylov::default(),
        });
        reverse.policy.clear();
        reverse.precisions.clear();
        reverse.path.clear();
        reverse
    }

    /// Writes the outputs' adjoints from those of the policies and precisions.
    pub fn sweep(&mut self, game: &Game, batch: &Batch) {
        let (plan, program) = (&*game.plan, Unrolled::of(&game.plan, self.purpose).reverse());
        let (record, policy, precisions) =
            (batch.records.stride, batch.shape.policy(), plan.precision_size());
        let frame = &mut *self.frame;
        program.restart(frame);
        dispatch!(game.instructions, simd => for time in 0..self.steps {
            frame[..record].copy_from_slice(&batch.records.packs[time * record..][..record]);
            frame[record..][..policy].copy_from_slice(&self.policy[time * policy..][..policy]);
            frame[record + policy..][..precisions].copy_from_slice(&self.precisions[time * precisions..][..precisions]);
            program.run(simd, frame, &mut self.outputs[time * plan.outputs..], &mut []);
        });
    }

    /// Adds the weights' adjoints, from those of the outputs.
    pub fn pull_weights(&mut self, game: &Game, batch: &Batch, gradient: &mut [Pack]) {
        for site in game.plan.writers().filter(|site| site.is_fitted()) {
            self.pull(game, batch, site, (site.routines.pull_params, &site.param_targets), gradient, 0);
        }
    }

    /// Adds to the paths' adjoints, from those of the outputs.
    pub(super) fn pull_path(&mut self, game: &Game, batch: &Batch) {
        let (plan, mut path) = (&*game.plan, std::mem::take(&mut self.path));
        for site in plan.writers() {
            let by = (site.routines.pull_variables, &site.variable_targets[..]);
            self.pull(game, batch, site, by, &mut path, plan.stride());
        }
        // A defect is the dynamics' value less the next state.
        for (outputs, next) in self.outputs.chunks(plan.outputs).zip(path.chunks_mut(plan.stride()).skip(1)) {
            for (index, next) in next[..plan.states].iter_mut().enumerate() {
                next.iter_mut()
                    .zip(&outputs[plan.next_state(index)])
                    .for_each(|(next, defect)| *next -= defect);
            }
        }
        self.path = path;
    }

    /// Runs a site's routine at every step, and adds each result at its target. Steps start `stride` apart in `sums`.
    fn pull(
        &mut self,
        game: &Game,
        batch: &Batch,
        site: &Site,
        (routine, targets): (Routine, &[Option<usize>]),
        sums: &mut [Pack],
        stride: usize,
    ) {
        let (first, pulled) = (if site.terminal { self.steps - 1 } else { 0 }, &mut *self.pulled);
        dispatch!(game.instructions, simd => for time in first..self.steps {
            let adjoints = &self.outputs[time * game.plan.outputs..];
            game.pull(site, routine, &batch.paths.point(game, time), adjoints, pulled, &mut self.scratch);
            for (target, result) in targets.iter().zip(&*pulled) {
                if let Some(target) = target {
                    Wide::load(simd, result).add_to(&mut sums[time * stride + target]);
                }
            }
        });
    }

    /// Zeroes the adjoints of what no solve changes: the start, and pinned actions.
    pub(super) fn forget_given(&mut self) {
        let plan = &*self.plan;
        self.path[..plan.states].fill(ZERO);
        for action in plan.pinned_actions() {
            self.path.chunks_mut(plan.stride()).for_each(|step| step[plan.states + action] = ZERO);
        }
    }
}
