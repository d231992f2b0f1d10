//! One step of the backward pass of one problem.
//!
//! With `G` the step's Jacobian, `W` a player's Hessian plus its discounted next value and `L = G [I; K]` the closed loop,
//! a step solves the players' own rows of `Gᵀ W G` for the policy `K`, and the value becomes `Lᵀ W L`.

use fearless_simd::Simd;

use super::rows::{Left, Product, QUAD, Quad, Size, add_scaled, transpose};
use super::scatter::{self, Rewards, ScaledMove, Scatter};
use crate::game::{Plan, PlayerPattern};
use crate::lanes::LANES;

/// From this many states on, products with `L` are cheaper through its sparse `A` and `B` than as dense ones.
const MANY_STATES: usize = 32;

/// The sizes of a step's matrices.
#[derive(Clone, Copy)]
pub struct Shape<Q, M> {
    /// Vectors that hold the states.
    pub quads: Q,
    pub actions: M,
}

impl Shape<usize, usize> {
    pub fn of(plan: &Plan) -> Self {
        Self { quads: plan.padded.one / QUAD, actions: plan.actions }
    }
}

impl<Q: Size, M: Size> Shape<Q, M> {
    /// The coordinate of the 1.
    #[inline(always)]
    pub fn one(self) -> usize {
        self.quads.get() * QUAD
    }
    /// Vectors that hold the states and the 1.
    #[inline(always)]
    pub fn affine(self) -> usize {
        self.quads.get() + 1
    }
    /// All coordinates.
    #[inline(always)]
    pub fn all(self) -> usize {
        self.one() + 1 + self.actions.get()
    }
    /// Vectors that hold all coordinates.
    #[inline(always)]
    pub fn wide(self) -> usize {
        self.all().div_ceil(QUAD)
    }
    /// Vectors in one player's value, whose last row is its linear part.
    #[inline(always)]
    pub fn value(self) -> usize {
        (self.one() + 1) * self.quads.get()
    }
    /// Vectors in the matrices of a [`Step`], in its order.
    #[inline(always)]
    pub fn lengths(self) -> [usize; 5] {
        let system = self.actions.get() * self.wide();
        [self.one() * self.wide(), system, system, self.all() * self.affine(), self.all() * self.quads.get()]
    }
}

/// The matrices of one step, which are reused for the next.
pub struct Step<'a, S, Q, M> {
    pub simd: S,
    pub shape: Shape<Q, M>,
    /// This step's slots, a pack apart.
    pub slots: &'a [f64],
    /// The states' rows of `G`.
    pub jacobian: &'a mut [Quad],
    /// For each action, its column of `G` times its player's `W`.
    pub responses: &'a mut [Quad],
    /// The responses times `G`.
    pub system: &'a mut [Quad],
    /// `L`.
    pub closed: &'a mut [Quad],
    /// `W L`, without its last column.
    pub weighted: &'a mut [Quad],
}

impl<S: Simd, Q: Size, M: Size> Step<'_, S, Q, M> {
    /// Writes the responses, given the players' values with their Hessians among the states.
    #[inline(always)]
    pub fn respond(&mut self, moves: &Scatter, rewards: &Rewards, values: &[Quad]) {
        let (simd, slots) = (self.simd, self.slots);
        self.responses.fill([0.0; QUAD]);
        scatter::add_rows(simd, &moves.value_rows, slots, values, self.responses, self.shape.quads.get());
        let responses = self.responses.as_flattened_mut();
        scatter::add_numbers(&moves.value_slopes, slots, values.as_flattened(), responses);
        scatter::add_numbers(&rewards.pairs, slots, slots, responses);
        scatter::add(&rewards.responses, slots, responses);
    }

    /// Makes an action's row say that it does not change.
    #[inline(always)]
    pub fn pin(&mut self, action: usize) {
        let column = self.shape.one() + 1 + action;
        self.responses.as_flattened_mut()[action * self.shape.wide() * QUAD + column] = -1.0;
    }

    #[inline(always)]
    pub fn assemble(&mut self) {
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
    pub fn read_precision(&self, player: &PlayerPattern, precision: &mut [f64]) {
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
    pub fn regularise(&mut self, player: &PlayerPattern, shifts: &[f64]) {
        let (first, width) = self.own_block(player);
        for (action, shift) in shifts[player.actions.clone()].iter().enumerate() {
            self.system.as_flattened_mut()[first + action * (width + 1)] -= shift;
        }
    }

    #[inline(always)]
    pub fn close_loop(&mut self, moves: &Scatter) {
        let (one, affine, wide) = (self.shape.one(), self.shape.affine(), self.shape.wide());
        for action in 0..self.shape.actions.get() {
            self.closed[(one + 1 + action) * affine..][..affine]
                .copy_from_slice(&self.system[action * wide..][..affine]);
        }
        for state in 0..one {
            self.closed[state * affine..][..affine].copy_from_slice(&self.jacobian[state * wide..][..affine]);
        }
        scatter::add_rows(self.simd, &moves.feedback, self.slots, self.system, self.closed, affine);
    }

    #[inline(always)]
    pub fn update_value(
        &mut self,
        plan: &Plan,
        player: &PlayerPattern,
        edges: &[ScaledMove],
        shifts: &[f64],
        value: &mut [Quad],
    ) {
        let (simd, one, quads, affine) =
            (self.simd, self.shape.one(), self.shape.quads.get(), self.shape.affine());
        let times_closed = |numbers| Product {
            left: Left { numbers, row_stride: one, inner_stride: 1 },
            right: self.closed,
            right_stride: affine,
            inner: one,
            extra: 0..0,
        };
        if one < MANY_STATES {
            times_closed(value.as_flattened()).write(simd, self.weighted, one + 1, quads);
        } else {
            times_closed(value[one * quads..].as_flattened()).write(
                simd,
                &mut self.weighted[one * quads..],
                1,
                quads,
            );
            // The value is symmetric, so `V L` is `Lᵀ V` transposed.
            self.weighted[..one * quads].copy_from_slice(&value[..one * quads]);
            self.weighted[(one + 1) * quads..].fill([0.0; QUAD]);
            self.close_from_left(plan, value);
            transpose(simd, value, self.weighted, quads);
        }

        self.weighted[(one + 1) * quads..].fill([0.0; QUAD]);
        scatter::add_rows(simd, edges, self.slots, self.closed, self.weighted, quads);
        if !shifts.is_empty() {
            // The regulariser is a cost on leaving the reference. Without it here, the value could turn convex.
            for (row, shift) in (one + 1 + player.actions.start..).zip(&shifts[player.actions.clone()]) {
                add_scaled(
                    simd,
                    &mut self.weighted[row * quads..][..quads],
                    -shift,
                    &self.closed[row * affine..],
                );
            }
        }

        if one < MANY_STATES {
            self.transposed_times_weighted(one, player.reach.clone()).write_symmetric(simd, value, quads);
        } else {
            self.close_from_left(plan, value);
        }
        // The row of `L` for the 1 is that of the identity.
        add_scaled(simd, &mut value[one * quads..][..quads], 1.0, &self.weighted[one * quads..]);
    }

    /// `Lᵀ` times `weighted`, over the first rows and some others.
    #[inline(always)]
    fn transposed_times_weighted(&self, inner: usize, extra: std::ops::Range<usize>) -> Product<'_> {
        let left = Left {
            numbers: self.closed.as_flattened(),
            row_stride: 1,
            inner_stride: self.shape.affine() * QUAD,
        };
        Product { left, right: self.weighted, right_stride: self.shape.quads.get(), inner, extra }
    }

    /// Writes `Lᵀ Y = Aᵀ Yₓ + Kᵀ (Bᵀ Yₓ + Yᵤ)` for `Y` in `weighted`, whose rows of actions this uses up.
    #[inline(always)]
    fn close_from_left(&mut self, plan: &Plan, out: &mut [Quad]) {
        let (simd, slots, one, quads) = (self.simd, self.slots, self.shape.one(), self.shape.quads.get());
        let (states, actions) = self.weighted.split_at_mut((one + 1) * quads);
        for cell in &plan.padded.control {
            add_scaled(
                simd,
                &mut actions[cell.column * quads..][..quads],
                slots[cell.slot * LANES],
                &states[cell.row * quads..],
            );
        }
        self.transposed_times_weighted(0, one + 1..self.shape.all()).write(simd, out, one + 1, quads);
        for cell in plan.padded.jacobian.iter().take_while(|cell| cell.column <= one) {
            let entry = self.jacobian.as_flattened()[cell.row * self.shape.wide() * QUAD + cell.column];
            add_scaled(
                simd,
                &mut out[cell.column * quads..][..quads],
                entry,
                &self.weighted[cell.row * quads..],
            );
        }
    }
}
