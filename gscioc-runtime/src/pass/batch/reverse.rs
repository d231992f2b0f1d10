//! The reverse sweep: from adjoints of the policies to adjoints of the expansions, and on to weights and paths.
//!
//! It undoes the backward pass, so it runs forward in time, at a cost that does not depend on the number of weights.

use std::sync::Arc;

use super::Batch;
use super::implicit::Krylov;
use crate::game::{Game, Plan, Site};
use crate::kernel::Strided;
use crate::lanes::{Buffer, LANES, Pack, dispatch};
use crate::pass::packs::ZERO;

/// The adjoints of a [`Batch`]'s numbers, laid out as those are.
pub(crate) struct Reverse {
    plan: Arc<Plan>,
    steps: usize,
    pub(super) policy: Buffer<LANES>,
    pub(super) precisions: Buffer<LANES>,
    pub path: Buffer<LANES>,
    pub(super) expansions: Buffer<LANES>,
    values: Buffer<LANES>,
    frame: Buffer<LANES>,
    pub(super) krylov: Krylov,
}

impl Reverse {
    /// The adjoints in `cache`, made anew unless they suit the batch, with those of the outputs at zero.
    pub fn reuse<'a>(cache: &'a mut Option<Self>, batch: &Batch) -> &'a mut Self {
        cache.take_if(|old| !Arc::ptr_eq(&old.plan, &batch.plan) || old.steps != batch.paths.steps);
        let reverse = cache.get_or_insert_with(|| Self {
            plan: Arc::clone(&batch.plan),
            steps: batch.paths.steps,
            policy: Buffer::zeros(batch.policy.len()),
            precisions: Buffer::zeros(batch.precisions.len()),
            path: Buffer::zeros(batch.paths.path.len()),
            expansions: Buffer::zeros(batch.expansions.len()),
            values: Buffer::zeros(batch.values.len()),
            frame: Buffer::zeros(0),
            krylov: Krylov::default(),
        });
        reverse.policy.clear();
        reverse.precisions.clear();
        reverse.path.clear();
        reverse
    }

    /// Writes the expansions' adjoints from those of the policies and precisions.
    /// Those of the dynamics are left at zero unless they have weights or are wanted `for_path`.
    pub fn sweep(&mut self, game: &Game, batch: &Batch, for_path: bool) {
        let (plan, unrolled) = (&*self.plan, batch.purpose.unrolled(&game.plan));
        let reversed = unrolled.reversed(plan, for_path || game.dynamics().iter().any(Site::is_fitted));
        if self.frame.len() < reversed.program.len {
            self.frame = Buffer::zeros(reversed.program.len);
        }
        self.values.clear();
        let (frame, values) = (&mut *self.frame, &mut *self.values);
        dispatch!(game.instructions, simd => for (time, forward) in batch.frames.chunks(unrolled.program.len).enumerate() {
            let (of_values, rest) = reversed.program.inputs(frame).split_at_mut(values.len());
            let (of_policy, of_precisions) = rest.split_at_mut(unrolled.outputs.policy.len());
            let policy = &self.policy[time * batch.shape.policy()..];
            of_values.copy_from_slice(values);
            of_policy.iter_mut().zip(&unrolled.outputs.policy).for_each(|(input, (index, _))| *input = policy[*index]);
            of_precisions.copy_from_slice(&self.precisions[time * plan.precision_size()..][..plan.precision_size()]);

            reversed.program.run(simd, frame, Some(forward), &mut []);

            let (slots, next_values) = reversed.outputs.split_at(plan.slots);
            for (outputs, places) in [(&mut self.expansions[time * plan.slots..], slots), (&mut *values, next_values)] {
                outputs.iter_mut().zip(places).for_each(|(output, &place)| *output = frame[place as usize]);
            }
        });
    }

    /// Adds the weights' adjoints, from those of the expansions.
    pub fn pull_weights(&self, game: &Game, batch: &Batch, gradient: &mut [Pack]) {
        let points = batch.paths.points(game);
        for (site, blocks) in game.sites_over(self.steps).filter(|(site, _)| site.is_fitted()) {
            let adjoints = Strided { data: &*self.expansions, stride: self.plan.slots };
            let outputs = Strided { data: &mut *gradient, stride: 0 };
            (site.routines.pull_params)(
                game.instructions,
                game.call(site, &site.param_targets),
                blocks,
                &points,
                adjoints,
                outputs,
            );
        }
    }

    /// Adds to the paths' adjoints, from those of the expansions.
    pub(super) fn pull_path(&mut self, game: &Game, batch: &Batch) {
        let (plan, points) = (&*self.plan, batch.paths.points(game));
        for (site, blocks) in game.sites_over(self.steps) {
            let adjoints = Strided { data: &*self.expansions, stride: plan.slots };
            let outputs = Strided { data: &mut *self.path, stride: plan.stride() };
            (site.routines.pull_variables)(
                game.instructions,
                game.call(site, &site.variable_targets),
                blocks,
                &points,
                adjoints,
                outputs,
            );
        }
        // A defect is the dynamics' value less the next state.
        for (slots, next) in
            self.expansions.chunks(plan.slots).zip(self.path.chunks_mut(plan.stride()).skip(1))
        {
            let defects = slots[..plan.states].as_flattened();
            next.as_flattened_mut().iter_mut().zip(defects).for_each(|(next, defect)| *next -= defect);
        }
        self.forget_given();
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
