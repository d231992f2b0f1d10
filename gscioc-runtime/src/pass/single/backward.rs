//! The backward pass of one problem, compiled for each small size.

use fearless_simd::prelude::*;

use super::definite::{is_definite, regulariser};
use super::rows::{Fixed, QUAD, Size, eliminate};
use super::scatter::{self, Scatter};
use super::step::{Shape, Step};
use crate::game::Plan;
use crate::lanes::{Buffer, InstructionSet, LANES, Pack, dispatch};
use crate::pass::PassStatus;

/// What a pass does beside the plain recursion.
#[derive(Clone, Copy)]
pub struct Request {
    /// Regularise a precision that is not positive definite.
    pub repair: bool,
    /// How many times its metric each action is charged for leaving the reference.
    pub damping: f64,
    /// The first slots hold defects, as the reference does not obey the dynamics.
    pub defects: bool,
}

#[derive(Clone, Copy)]
struct Pass<'a> {
    plan: &'a Plan,
    slots: &'a [Pack],
    block: usize,
    request: Request,
}

/// The pass's results and the matrices of one step.
pub struct Backward {
    /// For each step and action a row: the gain, padding, then the offset.
    pub policy: Buffer<QUAD>,
    pub precisions: Vec<f64>,
    /// The latest step with a precision that is not positive definite, and whose it is.
    pub indefinite: Option<(usize, usize)>,
    /// For each step and action, what damping is in proportion to.
    pub metric: Vec<f64>,
    /// For each step and player, the gradient of its reward-to-go by the state after the step. Passes write these
    /// unless this is empty.
    pub costates: Vec<f64>,
    residual: f64,
    finite: bool,
    steps: usize,
    matrices: Buffer<QUAD>,
    /// By action, what the step adds to its precision.
    shifts: Vec<f64>,
    scratch: Vec<f64>,
}

impl Backward {
    pub fn new(plan: &Plan, steps: usize) -> Self {
        let shape = Shape::of(plan);
        Self {
            steps,
            policy: Buffer::zeros(steps * plan.actions * shape.affine()),
            precisions: vec![0.0; steps * plan.precision_size()],
            indefinite: None,
            residual: 0.0,
            finite: true,
            matrices: Buffer::zeros(
                shape.lengths().iter().sum::<usize>() + plan.players.len() * shape.value(),
            ),
            metric: Vec::new(),
            costates: Vec::new(),
            shifts: vec![0.0; plan.actions],
            scratch: vec![0.0; plan.precision_size()],
        }
    }

    /// Begins a pass, whose blocks are then run from the last to the first.
    pub fn start(&mut self) {
        self.matrices.clear();
        (self.indefinite, self.residual, self.finite) = (None, 0.0, true);
    }

    /// What the pass found, once all its blocks have run.
    pub fn status(&self) -> PassStatus {
        let finite = self.precisions.iter().fold(self.finite, |all, entry| all & entry.is_finite());
        PassStatus { residual: self.residual, finite, definite: self.indefinite.is_none() }
    }

    /// Runs the steps of a block, whose slots hold one in each lane.
    pub fn run(&mut self, set: InstructionSet, plan: &Plan, slots: &[Pack], block: usize, request: Request) {
        let (shape, pass) = (Shape::of(plan), Pass { plan, slots, block, request });
        macro_rules! specialise {
            ($($quads:literal: $($actions:literal)*;)*) => {
                match (shape.quads, shape.actions) {
                    $($(($quads, $actions) => {
                        self.run_as(Shape { quads: Fixed::<$quads>, actions: Fixed::<$actions> }, set, pass)
                    })*)*
                    _ => self.run_as(shape, set, pass),
                }
            };
        }
        // In small games loops cost more than the arithmetic in them. The last two are three and four agents on a plane.
        specialise! {
            1: 1 2 3 4;
            2: 3 4 5 6;
            3: 6;
            4: 8;
        }
    }

    fn run_as<Q: Size, M: Size>(&mut self, shape: Shape<Q, M>, set: InstructionSet, pass: Pass<'_>) {
        dispatch!(set, simd => self.sweep(simd, shape, pass), else self.run_scalar(simd, pass))
    }

    /// One copy for all sizes: unrolling the scalar code would cost more compile time than it is worth.
    #[inline(never)]
    fn run_scalar(&mut self, simd: fearless_simd::Fallback, pass: Pass<'_>) {
        self.sweep(simd, Shape::of(pass.plan), pass)
    }

    #[inline(always)]
    fn sweep<S: Simd, Q: Size, M: Size>(&mut self, simd: S, shape: Shape<Q, M>, pass: Pass<'_>) {
        let (Pass { plan, slots, block, request }, steps) = (pass, self.steps);
        let moves = Scatter::of(plan);
        let lengths = shape.lengths();
        let (jacobian, rest) = self.matrices.split_at_mut(lengths[0]);
        let (responses, rest) = rest.split_at_mut(lengths[1]);
        let (system, rest) = rest.split_at_mut(lengths[2]);
        let (closed, rest) = rest.split_at_mut(lengths[3]);
        let (weighted, values) = rest.split_at_mut(lengths[4]);
        let mut step = Step { simd, shape, slots: &[], jacobian, responses, system, closed, weighted };

        let (players, rows) = (&plan.padded.players, shape.actions.get() * shape.affine());
        let has_pins = plan.pinned_actions().next().is_some();
        let (mut residual, times) = (self.residual, block * LANES..steps.min((block + 1) * LANES));
        for time in times.clone().rev() {
            step.slots = &slots.as_flattened()[time % LANES..];
            let last = time + 1 == steps;
            let rewards = &moves.rewards[usize::from(last)];
            // A vector load waits for scalar stores just before it, so all of those come first.
            scatter::add(&rewards.values, step.slots, values.as_flattened_mut());
            if !self.costates.is_empty() {
                read_costates(plan, values.as_flattened(), time, &mut self.costates);
            }
            let changed = if last { &moves.jacobian } else { &moves.changing };
            scatter::write(changed, step.slots, step.jacobian.as_flattened_mut());
            if request.defects {
                scatter::write(&moves.defects, step.slots, step.jacobian.as_flattened_mut());
            }
            step.respond(moves, rewards, values);
            if has_pins {
                plan.pinned_actions().for_each(|action| step.pin(action));
            }
            step.assemble();
            if let Some(before) = &rewards.before {
                before.add_to_system(step.slots, step.system.as_flattened_mut());
            }

            let mut is_shifted = false;
            for (index, player) in players.iter().enumerate() {
                let precision =
                    &mut self.precisions[time * plan.precision_size()..][player.precision.clone()];
                step.read_precision(player, precision);
                let is_definite = is_definite(precision, player.actions.len(), 0.0, &mut self.scratch);
                if !is_definite {
                    self.indefinite.get_or_insert((time, index));
                }
                if request.damping > 0.0 || (request.repair && !is_definite) {
                    if !std::mem::replace(&mut is_shifted, true) {
                        self.shifts.fill(0.0);
                    }
                    let repair = if is_definite {
                        0.0
                    } else {
                        regulariser(precision, player.actions.len(), &mut self.scratch)
                    };
                    for action in player.actions.clone() {
                        let metric = self.metric.get(time * plan.actions + action);
                        self.shifts[action] = repair + request.damping * metric.unwrap_or(&0.0);
                    }
                    step.regularise(player, &self.shifts);
                    step.read_precision(player, precision);
                }
            }

            eliminate(simd, step.system, shape.actions.get(), shape.wide(), shape.one() + 1);
            if has_pins {
                // Pivoting may have left rounding in rows that are zero.
                plan.pinned_actions().for_each(|action| {
                    step.system[action * shape.wide()..][..shape.wide()].fill([0.0; QUAD])
                });
            }
            step.close_loop(moves);
            let policy = &step.closed[(shape.one() + 1) * shape.affine()..][..rows];
            self.policy[time * rows..][..rows].copy_from_slice(policy);
            for action in 0..shape.actions.get() {
                let offset = policy[action * shape.affine() + shape.quads.get()][0].abs();
                residual = if offset > residual { offset } else { residual };
            }

            if time > 0 {
                for (index, player) in players.iter().enumerate().filter(|(_, player)| !player.pinned) {
                    step.update_value(
                        plan,
                        player,
                        &rewards.edges[index],
                        if is_shifted { &self.shifts } else { &[] },
                        &mut values[index * shape.value()..][..shape.value()],
                    );
                }
                if let Some(before) = &rewards.before {
                    before.add_to_values(step.slots, step.closed.as_flattened(), values.as_flattened_mut());
                }
                if plan.discount != 1.0 {
                    values.as_flattened_mut().iter_mut().for_each(|entry| *entry *= plan.discount);
                }
            }
        }
        self.residual = residual;
        let policy = self.policy[times.start * rows..times.end * rows].as_flattened();
        self.finite &= policy.iter().fold(true, |all, entry| all & entry.is_finite());
    }
}

/// Copies the linear part of each player's value.
#[inline(never)]
fn read_costates(plan: &Plan, values: &[f64], time: usize, costates: &mut [f64]) {
    let (one, own) = (plan.padded.one, &mut costates[time * plan.players.len() * plan.states..]);
    for (value, costate) in values.chunks_exact((one + 1) * one).zip(own.chunks_exact_mut(plan.states)) {
        costate.copy_from_slice(&value[one * one..][..plan.states]);
    }
}
