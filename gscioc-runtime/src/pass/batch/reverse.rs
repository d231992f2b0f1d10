//! The reverse sweep: from adjoints of the policies to adjoints of the expansions, and on to weights and paths.
//!
//! It undoes the backward pass, so it runs forward in time, at a cost that does not depend on the number of weights.

use std::sync::Arc;

use fearless_simd::Simd;

use super::backward::Step;
use super::implicit::Krylov;
use super::matrix::{Product, ZERO, add_scaled, columns, dot, eliminate, rows};
use super::{Batch, Shape};
use crate::game::{Game, Plan, PlayerPattern};
use crate::kernel::Strided;
use crate::lanes::{Buffer, LANES, Pack, Wide, dispatch};

/// The adjoints of a taped [`Batch`]'s numbers, laid out as those are.
pub(crate) struct Reverse {
    plan: Arc<Plan>,
    steps: usize,
    pub(super) policy: Buffer<LANES>,
    pub(super) precisions: Buffer<LANES>,
    pub path: Buffer<LANES>,
    pub(super) expansions: Buffer<LANES>,
    /// For each player, twice the adjoint of its value as a symmetric matrix over the states and the 1.
    values: Buffer<LANES>,
    scratch: Buffer<LANES>,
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
            values: Buffer::zeros(batch.shape.players * batch.shape.affine.pow(2)),
            scratch: Buffer::zeros(7 * batch.shape.piece()),
            krylov: Krylov::default(),
        });
        reverse.policy.clear();
        reverse.precisions.clear();
        reverse.path.clear();
        reverse
    }

    /// Writes the expansions' adjoints from those of the policies and precisions.
    pub fn sweep(&mut self, game: &Game, batch: &Batch) {
        self.expansions.clear();
        self.values.clear();
        dispatch!(game.instructions, simd => for time in 0..self.steps {
            self.undo_step(simd, batch, time);
        });
    }

    /// Adds the weights' adjoints, from those of the expansions.
    pub fn pull_weights(&self, game: &Game, batch: &Batch, gradient: &mut [Pack]) {
        let points = batch.paths.points(game);
        for (site, blocks) in game.sites_over(self.steps).filter(|(site, _)| !site.params.is_empty()) {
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

    /// Adds to the paths' adjoints, from those of the expansions. The start is given, so its adjoint is zeroed.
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
        self.path[..plan.states].fill(ZERO);
    }

    #[inline(always)]
    fn undo_step<S: Simd>(&mut self, simd: S, batch: &Batch, time: usize) {
        let (plan, shape) = (&*self.plan, batch.shape);
        let Shape { affine, all, .. } = shape;
        let step = Step { simd, plan, shape, slots: batch.slots(simd, time), last: time + 1 == self.steps };
        let mut undo = Undo { step, slots: &mut self.expansions[time * plan.slots..][..plan.slots] };
        let [closed, closed_adjoint, spread, weighted, system, coupling, responses] =
            shape.pieces(&mut self.scratch);
        let policy = &batch.policy[time * shape.policy()..][..shape.policy()];
        let value = |player: usize| &batch.values[(time * shape.players + player) * shape.value()..];
        let players = || plan.tight.players.iter().enumerate().filter(|(_, player)| !player.pinned);

        closed_adjoint[..affine * affine].fill(ZERO);
        closed_adjoint[affine * affine..all * affine]
            .copy_from_slice(&self.policy[time * shape.policy()..][..shape.policy()]);
        if time > 0 {
            step.close_loop(policy, closed);
            for (index, player) in players() {
                let adjoint = &mut self.values[index * affine * affine..][..affine * affine];
                undo.value_update(player, closed, adjoint, spread);
                step.weigh(player, value(index), spread, weighted);
                for span in [0..shape.value(), player.reach.start * affine..player.reach.end * affine] {
                    add_scaled(&mut closed_adjoint[span.clone()], Wide::splat(simd, 1.0), &weighted[span]);
                }
            }
            undo.close_loop(policy, closed_adjoint);
        }

        let taped = time * shape.system()..(time + 1) * shape.system();
        undo.solve(
            &batch.systems[taped.clone()],
            policy,
            &closed_adjoint[affine * affine..],
            system,
            coupling,
        );
        for (_, player) in players() {
            undo.read_precision(
                player,
                &self.precisions[time * plan.precision_size()..][player.precision.clone()],
                system,
            );
        }
        undo.assemble(&batch.responses[taped], system, responses);
        for (index, player) in players() {
            undo.respond(
                player,
                value(index),
                responses,
                &mut self.values[index * affine * affine..][..affine * affine],
            );
        }
    }
}

/// The adjoint of each operation of a [`Step`], under the same name.
struct Undo<'a, S> {
    step: Step<'a, S>,
    /// The adjoints of the step's slots.
    slots: &'a mut [Pack],
}

impl<S: Simd> Undo<'_, S> {
    #[inline(always)]
    fn load(&self, pack: &Pack) -> Wide<S> {
        Wide::load(self.step.simd, pack)
    }

    /// Adds to a reward slot's adjoint, from twice the adjoint of the symmetric matrix at its cell.
    /// A gradient has one cell for its two places in that matrix, so it takes both halves.
    #[inline(always)]
    fn add_to_reward(&mut self, slot: usize, column: usize, doubled: Wide<S>) {
        let share = if column == self.step.shape.states { 1.0 } else { 0.5 };
        doubled.add_product_to(doubled.like(share), &mut self.slots[slot]);
    }

    /// For `V = Lᵀ W L`: writes `spread = L V̄`, and replaces `V̄` by `W̄ = spread Lᵀ`.
    #[inline(always)]
    fn value_update(
        &mut self,
        player: &PlayerPattern,
        closed: &[Pack],
        adjoint: &mut [Pack],
        spread: &mut [Pack],
    ) {
        let (simd, affine) = (self.step.simd, self.step.shape.affine);
        for span in [0..affine, player.reach.clone()] {
            Product::new(rows(&closed[span.start * affine..], affine), columns(adjoint, affine), affine)
                .write(simd, &mut spread[span.start * affine..], span.len(), affine);
        }
        Product { symmetric: true, ..Product::new(rows(spread, affine), rows(closed, affine), affine) }
            .write(simd, adjoint, affine, affine);
        // The value's constant term affects nothing.
        adjoint[affine * affine - 1] = ZERO;
        for cell in &player.stages[usize::from(self.step.last)].edge {
            let doubled = dot(simd, &spread[cell.row * affine..][..affine], &closed[cell.column * affine..]);
            self.add_to_reward(cell.slot, cell.column, doubled);
        }
    }

    /// Leaves the policy's adjoint in the actions' rows.
    #[inline(always)]
    fn close_loop(&mut self, policy: &[Pack], adjoint: &mut [Pack]) {
        let (pattern, affine) = (&self.step.plan.tight, self.step.shape.affine);
        let (of_states, of_policy) = adjoint.split_at_mut(affine * affine);
        for cell in pattern.jacobian.iter().take_while(|cell| cell.column < affine) {
            self.load(&of_states[cell.row * affine + cell.column]).add_to(&mut self.slots[cell.slot]);
        }
        for cell in &pattern.control {
            let row = &of_states[cell.row * affine..][..affine];
            add_scaled(&mut of_policy[cell.column * affine..][..affine], self.step.slots.get(cell.slot), row);
            dot(self.step.simd, row, &policy[cell.column * affine..]).add_to(&mut self.slots[cell.slot]);
        }
    }

    /// For `K = -M⁻¹ X`: writes the system's adjoint `[X̄ | X̄ Kᵀ]`, where `X̄ = -M⁻ᵀ K̄`.
    #[inline(always)]
    fn solve(
        &self,
        system: &[Pack],
        policy: &[Pack],
        of_policy: &[Pack],
        adjoint: &mut [Pack],
        coupling: &mut [Pack],
    ) {
        let (simd, Shape { actions, affine, all, .. }) = (self.step.simd, self.step.shape);
        for action in 0..actions {
            let row = &mut adjoint[action * all..][..all];
            row[..affine].copy_from_slice(&of_policy[action * affine..][..affine]);
            for (other, entry) in row[affine..].iter_mut().enumerate() {
                *entry = system[other * all + affine + action];
            }
        }
        eliminate(simd, adjoint, actions, all);
        Product::new(rows(adjoint, all), rows(policy, affine), affine)
            .write(simd, coupling, actions, actions);
        for action in 0..actions {
            adjoint[action * all + affine..][..actions]
                .copy_from_slice(&coupling[action * actions..][..actions]);
        }
    }

    #[inline(always)]
    fn read_precision(&self, player: &PlayerPattern, of_precision: &[Pack], of_system: &mut [Pack]) {
        let (size, Shape { affine, all, .. }) = (player.actions.len(), self.step.shape);
        for (row, action) in player.actions.clone().enumerate() {
            let block = &mut of_system[action * all + affine + player.actions.start..][..size];
            add_scaled(block, Wide::splat(self.step.simd, -1.0), &of_precision[row * size..]);
        }
    }

    #[inline(always)]
    fn assemble(&mut self, responses: &[Pack], of_system: &[Pack], of_responses: &mut [Pack]) {
        let Shape { states, actions, all, .. } = self.step.shape;
        for action in 0..actions {
            let span = action * all..(action + 1) * all;
            let (row, response, adjoint) =
                (&of_system[span.clone()], &responses[span.clone()], &mut of_responses[span]);
            adjoint[..states].fill(ZERO);
            adjoint[states..].copy_from_slice(&row[states..]);
            for cell in &self.step.plan.tight.jacobian {
                let entry = self.load(&row[cell.column]);
                entry.add_product_to(self.step.slots.get(cell.slot), &mut adjoint[cell.row]);
                entry.add_product_to(self.load(&response[cell.row]), &mut self.slots[cell.slot]);
            }
        }
    }

    #[inline(always)]
    fn respond(
        &mut self,
        player: &PlayerPattern,
        value: &[Pack],
        of_responses: &[Pack],
        of_value: &mut [Pack],
    ) {
        let (slots, Shape { affine, all, .. }) = (self.step.slots, self.step.shape);
        let stage = &player.stages[usize::from(self.step.last)];
        for pair in &stage.pairs {
            let entry = self.load(&of_responses[pair.cell.row * all + pair.cell.column]);
            entry.add_product_to(slots.get(pair.control_slot), &mut self.slots[pair.cell.slot]);
            entry.add_product_to(slots.get(pair.cell.slot), &mut self.slots[pair.control_slot]);
        }
        for cell in &stage.own {
            self.load(&of_responses[cell.row * all + cell.column]).add_to(&mut self.slots[cell.slot]);
        }
        for cell in &player.control {
            let row = &of_responses[cell.column * all..][..affine];
            dot(self.step.simd, row, &value[cell.row * affine..]).add_to(&mut self.slots[cell.slot]);
            for (column, entry) in row.iter().enumerate() {
                let product = self.load(entry) * slots.get(cell.slot);
                product.add_to(&mut of_value[cell.row * affine + column]);
                product.add_to(&mut of_value[column * affine + cell.row]);
            }
        }
        for cell in &stage.dense {
            self.add_to_reward(cell.slot, cell.column, self.load(&of_value[cell.row * affine + cell.column]));
        }
    }
}
