//! The backward pass in lanes: the recursion of the single engine, with every product sparse where it can be.

use fearless_simd::prelude::*;

use super::matrix::{Product, ZERO, add_scaled, columns, eliminate, invert, probe, rows};
use super::{Batch, Shape, Slots};
use crate::game::{Game, Plan, PlayerPattern};
use crate::lanes::{LANES, Lane, Pack, Wide, dispatch};
use crate::pass::Verdict;

impl Batch {
    /// Runs the pass around the paths. `defects` says that they need not obey the dynamics.
    pub fn evaluate(&mut self, game: &Game, defects: bool) -> [Verdict; LANES] {
        game.expand(&self.paths.points(game), self.paths.steps, 1.0, &mut self.expansions);
        dispatch!(game.instructions, simd => self.sweep(simd, defects))
    }

    #[inline(always)]
    fn sweep<S: Simd>(&mut self, simd: S, defects: bool) -> [Verdict; LANES] {
        let (plan, shape, steps) = (&*self.plan, self.shape, self.paths.steps);
        let [closed, weighted, solved, spare] = shape.pieces(&mut self.scratch);
        let solved = &mut solved[..shape.system()];
        let kept = |time: usize| if self.taped { time } else { 0 };
        let value_at = |time, player| (kept(time) * shape.players + player) * shape.value();
        self.values[value_at(steps - 1, 0)..].fill(ZERO);

        let mut residual = Wide::splat(simd, 0.0);
        let (mut finite, mut definite) = (residual, residual.equal(residual));
        for time in (0..steps).rev() {
            let packs = &mut self.expansions[time * plan.slots..][..plan.slots];
            finite = finite + probe(simd, packs);
            for (slot, next) in
                packs[..shape.states].iter_mut().zip(&self.paths.path[(time + 1) * plan.stride()..])
            {
                *slot = if defects { (Wide::load(simd, slot) - Wide::load(simd, next)).pack() } else { ZERO };
            }
            let step = Step { simd, plan, shape, slots: Slots { simd, packs }, last: time + 1 == steps };

            let responses = &mut self.responses[kept(time) * shape.system()..][..shape.system()];
            responses.fill(ZERO);
            for (index, player) in plan.tight.players.iter().enumerate() {
                step.respond(player, &mut self.values[value_at(time, index)..], responses);
            }
            step.assemble(responses, solved);
            if self.taped {
                self.systems[time * shape.system()..][..shape.system()].copy_from_slice(solved);
            }
            for player in &plan.tight.players {
                let precision =
                    &mut self.precisions[time * plan.precision_size()..][player.precision.clone()];
                step.read_precision(player, solved, precision);
                definite &= invert(simd, precision, weighted, &mut spare[..player.actions.len()]);
            }

            eliminate(simd, solved, shape.actions, shape.all);
            let policy = &mut self.policy[time * shape.policy()..][..shape.policy()];
            for action in 0..shape.actions {
                let row = &solved[action * shape.all..][..shape.affine];
                policy[action * shape.affine..][..shape.affine].copy_from_slice(row);
                residual = residual.max(Wide::load(simd, &row[shape.states]).abs());
            }
            finite = finite + probe(simd, policy);

            if time > 0 {
                step.close_loop(policy, closed);
                for (index, player) in
                    plan.tight.players.iter().enumerate().filter(|(_, player)| !player.pinned)
                {
                    step.weigh(player, &self.values[value_at(time, index)..], closed, weighted);
                    let (left, right) = (columns(closed, shape.affine), columns(weighted, shape.affine));
                    Product {
                        extra: player.reach.clone(),
                        symmetric: true,
                        ..Product::new(left, right, shape.states)
                    }
                    .write(
                        simd,
                        &mut self.values[value_at(time - 1, index)..],
                        shape.states,
                        shape.affine,
                    );
                }
            }
        }
        let (residual, finite, definite) = (residual.pack(), finite.pack(), definite.to_bitmask());
        std::array::from_fn(|lane| Verdict {
            residual: residual[lane],
            finite: finite[lane] == 0.0,
            definite: definite >> lane & 1 == 1,
        })
    }
}

/// The operations of one step, some of which the reverse sweep repeats.
#[derive(Clone, Copy)]
pub(super) struct Step<'a, S> {
    pub simd: S,
    pub plan: &'a Plan,
    pub shape: Shape,
    pub slots: Slots<'a, S>,
    pub last: bool,
}

impl<S: Simd> Step<'_, S> {
    /// Adds the reward to a player's value, and writes its responses.
    #[inline(always)]
    fn respond(self, player: &PlayerPattern, value: &mut [Pack], responses: &mut [Pack]) {
        let Shape { affine, all, .. } = self.shape;
        if player.pinned {
            // These rows say that the action does not change.
            player
                .actions
                .clone()
                .for_each(|action| responses[action * all + affine + action] = [-1.0; LANES]);
            return;
        }
        let stage = &player.stages[usize::from(self.last)];
        for cell in &stage.dense {
            self.slots.get(cell.slot).add_to(&mut value[cell.row * affine + cell.column]);
        }
        for cell in &player.control {
            add_scaled(
                &mut responses[cell.column * all..][..affine],
                self.slots.get(cell.slot),
                &value[cell.row * affine..],
            );
        }
        for cell in &stage.own {
            self.slots.get(cell.slot).add_to(&mut responses[cell.row * all + cell.column]);
        }
        for pair in &stage.pairs {
            let target = &mut responses[pair.cell.row * all + pair.cell.column];
            self.slots.get(pair.control_slot).add_product_to(self.slots.get(pair.cell.slot), target);
        }
    }

    #[inline(always)]
    fn assemble(self, responses: &[Pack], system: &mut [Pack]) {
        let Shape { states, actions, all, .. } = self.shape;
        for action in 0..actions {
            let (row, response) = (&mut system[action * all..][..all], &responses[action * all..][..all]);
            row[..states].fill(ZERO);
            row[states..].copy_from_slice(&response[states..]);
            for cell in &self.plan.tight.jacobian {
                self.slots
                    .get(cell.slot)
                    .add_product_to(Wide::load(self.simd, &response[cell.row]), &mut row[cell.column]);
            }
        }
    }

    #[inline(always)]
    fn read_precision(self, player: &PlayerPattern, system: &[Pack], precision: &mut [Pack]) {
        let (size, all) = (player.actions.len(), self.shape.all);
        let block = &system[player.actions.start * (all + 1) + self.shape.affine..];
        for row in 0..size {
            for column in 0..size {
                precision[row * size + column] =
                    (-Wide::load(self.simd, &block[row.min(column) * all + row.max(column)])).pack();
            }
        }
    }

    /// Writes the closed loop, which takes the states and the 1 to every coordinate after the step.
    #[inline(always)]
    pub fn close_loop(self, policy: &[Pack], closed: &mut [Pack]) {
        let affine = self.shape.affine;
        closed[..affine * affine].fill(ZERO);
        closed[affine * affine - 1] = [1.0; LANES];
        closed[affine * affine..][..policy.len()].copy_from_slice(policy);
        for cell in self.plan.tight.jacobian.iter().take_while(|cell| cell.column < affine) {
            closed[cell.row * affine + cell.column] = self.slots.packs[cell.slot];
        }
        for cell in &self.plan.tight.control {
            add_scaled(
                &mut closed[cell.row * affine..][..affine],
                self.slots.get(cell.slot),
                &policy[cell.column * affine..],
            );
        }
    }

    /// Multiplies a player's Hessian plus value by `right`. Only the rows of states and of its reach are written.
    #[inline(always)]
    pub fn weigh(self, player: &PlayerPattern, value: &[Pack], right: &[Pack], weighted: &mut [Pack]) {
        let Shape { states, affine, .. } = self.shape;
        Product::new(rows(value, affine), columns(right, affine), affine)
            .write(self.simd, weighted, states, affine);
        weighted[player.reach.start * affine..player.reach.end * affine].fill(ZERO);
        for cell in &player.stages[usize::from(self.last)].edge {
            add_scaled(
                &mut weighted[cell.row * affine..][..affine],
                self.slots.get(cell.slot),
                &right[cell.column * affine..],
            );
        }
    }
}
