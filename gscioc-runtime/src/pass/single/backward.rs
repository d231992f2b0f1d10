//! The backward pass of one problem.
//!
//! With `G` the step's Jacobian, `W` a player's Hessian plus its next value and `L = G [I; K]` the closed loop,
//! a step solves the players' own rows of `Gᵀ W G` for the policy `K`, and the value becomes `Lᵀ W L`.

use fearless_simd::prelude::*;

use super::definite::{is_definite, regulariser};
use super::rows::{Fixed, Left, Product, QUAD, Quad, Size, add_scaled, eliminate, load};
use crate::game::{Plan, PlayerPattern};
use crate::lanes::{Buffer, InstructionSet, LANES, Pack, dispatch};
use crate::pass::Verdict;

/// What a pass does beside the plain recursion.
#[derive(Clone, Copy)]
pub struct Request {
    /// Regularise a precision that is not positive definite.
    pub repair: bool,
    /// The first slots hold defects, as the reference does not obey the dynamics.
    pub defects: bool,
}

/// The pass's results and the matrices of one step.
pub struct Backward {
    /// For each step and action a row: the gain, padding, then the offset.
    pub policy: Buffer<QUAD>,
    pub precisions: Vec<f64>,
    /// The latest step with a precision that is not positive definite, and whose it is.
    pub indefinite: Option<(usize, usize)>,
    matrices: Buffer<QUAD>,
    shifts: Vec<f64>,
    scratch: Vec<f64>,
}

/// The sizes of a step's matrices.
#[derive(Clone, Copy)]
struct Shape<Q, M> {
    /// Vectors that hold the states.
    quads: Q,
    actions: M,
}

impl<Q: Size, M: Size> Shape<Q, M> {
    /// The coordinate of the 1.
    #[inline(always)]
    fn one(self) -> usize {
        self.quads.get() * QUAD
    }
    /// Vectors that hold the states and the 1.
    #[inline(always)]
    fn affine(self) -> usize {
        self.quads.get() + 1
    }
    /// All coordinates.
    #[inline(always)]
    fn all(self) -> usize {
        self.one() + 1 + self.actions.get()
    }
    /// Vectors that hold all coordinates.
    #[inline(always)]
    fn wide(self) -> usize {
        self.all().div_ceil(QUAD)
    }
    /// Vectors in one player's value, whose last row is its linear part.
    #[inline(always)]
    fn value(self) -> usize {
        (self.one() + 1) * self.quads.get()
    }
    /// Vectors in the matrices of a [`Step`], in its order.
    #[inline(always)]
    fn lengths(self) -> [usize; 5] {
        let system = self.actions.get() * self.wide();
        [self.one() * self.wide(), system, system, self.all() * self.affine(), self.all() * self.quads.get()]
    }
}

impl Backward {
    pub fn new(plan: &Plan, steps: usize) -> Self {
        let shape = Shape { quads: plan.padded.one / QUAD, actions: plan.actions };
        Self {
            policy: Buffer::zeros(steps * plan.actions * shape.affine()),
            precisions: vec![0.0; steps * plan.precision_size()],
            indefinite: None,
            matrices: Buffer::zeros(
                shape.lengths().iter().sum::<usize>() + plan.players.len() * shape.value(),
            ),
            shifts: vec![0.0; plan.players.len()],
            scratch: vec![0.0; plan.precision_size()],
        }
    }

    /// Runs the pass over expansions that hold a step in each lane.
    pub fn run(
        &mut self,
        set: InstructionSet,
        plan: &Plan,
        steps: usize,
        expansions: &[Pack],
        request: Request,
    ) -> Verdict {
        macro_rules! specialise {
            ($($quads:literal: $($actions:literal)*;)*) => {
                match (plan.padded.one / QUAD, plan.actions) {
                    $($(($quads, $actions) => self.run_as(Shape { quads: Fixed::<$quads>, actions: Fixed::<$actions> }, set, plan, steps, expansions, request),)*)*
                    (quads, actions) => self.run_as(Shape { quads, actions }, set, plan, steps, expansions, request),
                }
            };
        }
        // Up to 8 states, loops cost more than the arithmetic in them.
        specialise! {
            1: 1 2 3 4;
            2: 3 4 5 6;
        }
    }

    fn run_as<Q: Size, M: Size>(
        &mut self,
        shape: Shape<Q, M>,
        set: InstructionSet,
        plan: &Plan,
        steps: usize,
        expansions: &[Pack],
        request: Request,
    ) -> Verdict {
        dispatch!(set, simd => self.sweep(simd, shape, plan, steps, expansions, request), else {
            self.run_scalar(simd, Shape { quads: shape.quads.get(), actions: shape.actions.get() }, plan, steps, expansions, request)
        })
    }

    /// One copy for all sizes: unrolling the scalar code would cost more compile time than it is worth.
    #[inline(never)]
    fn run_scalar(
        &mut self,
        simd: fearless_simd::Fallback,
        shape: Shape<usize, usize>,
        plan: &Plan,
        steps: usize,
        expansions: &[Pack],
        request: Request,
    ) -> Verdict {
        self.sweep(simd, shape, plan, steps, expansions, request)
    }

    #[inline(always)]
    fn sweep<S: Simd, Q: Size, M: Size>(
        &mut self,
        simd: S,
        shape: Shape<Q, M>,
        plan: &Plan,
        steps: usize,
        expansions: &[Pack],
        request: Request,
    ) -> Verdict {
        self.matrices.clear();
        self.indefinite = None;
        let lengths = shape.lengths();
        let (jacobian, rest) = self.matrices.split_at_mut(lengths[0]);
        let (responses, rest) = rest.split_at_mut(lengths[1]);
        let (system, rest) = rest.split_at_mut(lengths[2]);
        let (closed, rest) = rest.split_at_mut(lengths[3]);
        let (weighted, values) = rest.split_at_mut(lengths[4]);
        let mut step =
            Step { simd, shape, slots: &[], last: true, jacobian, responses, system, closed, weighted };

        let (players, rows) = (&plan.padded.players, shape.actions.get() * shape.affine());
        let has_pins = plan.pinned_actions().next().is_some();
        let (mut residual, mut probe) = (0.0, load(simd, &[0.0; QUAD]));
        for time in (0..steps).rev() {
            step.slots = &expansions.as_flattened()[time / LANES * plan.slots * LANES + time % LANES..];
            step.last = time + 1 == steps;
            // A vector load waits for scalar stores just before it, so all of those come first.
            for (index, player) in players.iter().enumerate() {
                step.add_reward(player, &mut values[index * shape.value()..][..shape.value()]);
            }
            step.load_jacobian(plan, request.defects);
            step.responses.fill([0.0; QUAD]);
            for (index, player) in players.iter().enumerate() {
                step.respond(player, &values[index * shape.value()..][..shape.value()]);
            }
            step.assemble();

            for (index, player) in players.iter().enumerate() {
                let precision =
                    &mut self.precisions[time * plan.precision_size()..][player.precision.clone()];
                step.read_precision(player, precision);
                self.shifts[index] = 0.0;
                if !is_definite(precision, player.actions.len(), 0.0, &mut self.scratch) {
                    self.indefinite.get_or_insert((time, index));
                    if request.repair {
                        self.shifts[index] = regulariser(precision, player.actions.len(), &mut self.scratch);
                        step.regularise(player, self.shifts[index]);
                    }
                }
            }

            eliminate(simd, step.system, shape.actions.get(), shape.wide(), shape.one() + 1);
            if has_pins {
                // Pivoting may have left rounding in rows that are zero.
                plan.pinned_actions().for_each(|action| {
                    step.system[action * shape.wide()..][..shape.wide()].fill([0.0; QUAD])
                });
            }
            step.close_loop(plan);
            let policy = &step.closed[(shape.one() + 1) * shape.affine()..][..rows];
            for (stored, quad) in self.policy[time * rows..][..rows].iter_mut().zip(policy) {
                *stored = *quad;
                // Zero times a number is NaN just where the number is not finite.
                probe = probe + load(simd, quad) * 0.0;
            }
            for action in 0..shape.actions.get() {
                let offset = policy[action * shape.affine() + shape.quads.get()][0].abs();
                residual = if offset > residual { offset } else { residual };
            }

            if time > 0 {
                for (index, player) in players.iter().enumerate().filter(|(_, player)| !player.pinned) {
                    step.update_value(
                        player,
                        self.shifts[index],
                        &mut values[index * shape.value()..][..shape.value()],
                    );
                }
            }
        }
        Verdict { residual, finite: probe.to_array() == [0.0; QUAD], definite: self.indefinite.is_none() }
    }
}

struct Step<'a, S, Q, M> {
    simd: S,
    shape: Shape<Q, M>,
    /// This step's slots, a pack apart.
    slots: &'a [f64],
    last: bool,
    /// The states' rows of `G`.
    jacobian: &'a mut [Quad],
    /// For each action, its column of `G` times its player's `W`.
    responses: &'a mut [Quad],
    /// The responses times `G`.
    system: &'a mut [Quad],
    /// `L`.
    closed: &'a mut [Quad],
    /// `W L`, without its last column.
    weighted: &'a mut [Quad],
}

impl<S: Simd, Q: Size, M: Size> Step<'_, S, Q, M> {
    #[inline(always)]
    fn slot(&self, slot: usize) -> f64 {
        self.slots[slot * LANES]
    }

    #[inline(always)]
    fn load_jacobian(&mut self, plan: &Plan, defects: bool) {
        let (one, width, slots) = (self.shape.one(), self.shape.wide() * QUAD, self.slots);
        let jacobian = self.jacobian.as_flattened_mut();
        for cell in &plan.padded.drift {
            jacobian[cell.row * width + cell.column] = slots[cell.slot * LANES];
        }
        for cell in &plan.padded.control {
            jacobian[cell.row * width + one + 1 + cell.column] = slots[cell.slot * LANES];
        }
        if defects {
            (0..plan.states).for_each(|state| jacobian[state * width + one] = slots[state * LANES]);
        }
    }

    #[inline(always)]
    fn add_reward(&self, player: &PlayerPattern, value: &mut [Quad]) {
        for cell in &player.stages[usize::from(self.last)].dense {
            value.as_flattened_mut()[cell.column * self.shape.one() + cell.row] += self.slot(cell.slot);
        }
    }

    #[inline(always)]
    fn respond(&mut self, player: &PlayerPattern, value: &[Quad]) {
        let (one, quads, wide) = (self.shape.one(), self.shape.quads.get(), self.shape.wide());
        if player.pinned {
            // These rows say that the action does not change.
            for action in player.actions.clone() {
                self.responses.as_flattened_mut()[action * wide * QUAD + one + 1 + action] = -1.0;
            }
            return;
        }
        let stage = &player.stages[usize::from(self.last)];
        for cell in &player.control {
            let control = self.slot(cell.slot);
            let response = &mut self.responses[cell.column * wide..][..wide];
            add_scaled(self.simd, &mut response[..quads], control, &value[cell.row * quads..]);
            response[quads][0] += control * value.as_flattened()[one * one + cell.row];
        }
        for cell in &stage.own {
            self.responses.as_flattened_mut()[cell.row * wide * QUAD + cell.column] += self.slot(cell.slot);
        }
        for pair in &stage.pairs {
            let product = self.slot(pair.control_slot) * self.slot(pair.cell.slot);
            self.responses.as_flattened_mut()[pair.cell.row * wide * QUAD + pair.cell.column] += product;
        }
    }

    #[inline(always)]
    fn assemble(&mut self) {
        let (quads, wide, actions) = (self.shape.quads.get(), self.shape.wide(), self.shape.actions.get());
        let left = Left { numbers: self.responses.as_flattened(), row_stride: wide * QUAD, inner_stride: 1 };
        Product { left, right: self.jacobian, right_stride: wide, inner: self.shape.one(), extra: 0..0 }
            .write(self.simd, self.system, actions, wide);
        // The other rows of `G` are those of the identity.
        for action in 0..actions {
            let rest = action * wide + quads..(action + 1) * wide;
            add_scaled(self.simd, &mut self.system[rest.clone()], 1.0, &self.responses[rest]);
        }
    }

    /// Where a player's block starts in the system, and the distance between its rows.
    #[inline(always)]
    fn own_block(&self, player: &PlayerPattern) -> (usize, usize) {
        let width = self.shape.wide() * QUAD;
        (player.actions.start * (width + 1) + self.shape.one() + 1, width)
    }

    #[inline(always)]
    fn read_precision(&self, player: &PlayerPattern, precision: &mut [f64]) {
        let (first, width) = self.own_block(player);
        let (block, size) = (&self.system.as_flattened()[first..], player.actions.len());
        match precision {
            [a] => *a = -block[0],
            [a, b, c, d] => [*a, *b, *c, *d] = [-block[0], -block[1], -block[1], -block[width + 1]],
            _ => {
                for (index, entry) in precision.iter_mut().enumerate() {
                    let (row, column) = (index / size, index % size);
                    *entry = -block[row.min(column) * width + row.max(column)];
                }
            }
        }
    }

    #[inline(always)]
    fn regularise(&mut self, player: &PlayerPattern, shift: f64) {
        let (first, width) = self.own_block(player);
        for action in 0..player.actions.len() {
            self.system.as_flattened_mut()[first + action * (width + 1)] -= shift;
        }
    }

    #[inline(always)]
    fn close_loop(&mut self, plan: &Plan) {
        let (one, affine, wide) = (self.shape.one(), self.shape.affine(), self.shape.wide());
        for action in 0..self.shape.actions.get() {
            self.closed[(one + 1 + action) * affine..][..affine]
                .copy_from_slice(&self.system[action * wide..][..affine]);
        }
        for state in 0..one {
            self.closed[state * affine..][..affine].copy_from_slice(&self.jacobian[state * wide..][..affine]);
        }
        for cell in &plan.padded.control {
            let control = self.slot(cell.slot);
            add_scaled(
                self.simd,
                &mut self.closed[cell.row * affine..][..affine],
                control,
                &self.system[cell.column * wide..],
            );
        }
    }

    #[inline(always)]
    fn update_value(&mut self, player: &PlayerPattern, shift: f64, value: &mut [Quad]) {
        let (one, quads, affine) = (self.shape.one(), self.shape.quads.get(), self.shape.affine());
        let left = Left { numbers: value.as_flattened(), row_stride: one, inner_stride: 1 };
        Product { left, right: self.closed, right_stride: affine, inner: one, extra: 0..0 }.write(
            self.simd,
            self.weighted,
            one + 1,
            quads,
        );
        self.weighted[(one + 1) * quads..].fill([0.0; QUAD]);
        for cell in &player.stages[usize::from(self.last)].edge {
            let entry = self.slot(cell.slot);
            add_scaled(
                self.simd,
                &mut self.weighted[cell.column * quads..][..quads],
                entry,
                &self.closed[cell.row * affine..],
            );
        }
        if shift > 0.0 {
            // The regulariser is a cost on leaving the reference. Left out of the value, it would let that turn convex.
            for row in one + 1 + player.actions.start..one + 1 + player.actions.end {
                add_scaled(
                    self.simd,
                    &mut self.weighted[row * quads..][..quads],
                    -shift,
                    &self.closed[row * affine..],
                );
            }
        }
        let left = Left { numbers: self.closed.as_flattened(), row_stride: 1, inner_stride: affine * QUAD };
        Product { left, right: self.weighted, right_stride: quads, inner: one, extra: player.reach.clone() }
            .write(self.simd, value, one + 1, quads);
        // The row of `L` for the 1 is that of the identity.
        add_scaled(self.simd, &mut value[one * quads..][..quads], 1.0, &self.weighted[one * quads..]);
    }
}
