//! The linear-quadratic regulator that gives one subsystem's feedforward.
//!
//! With `R = [−K I]`, the feedforward is `w = R z`. So a step's Hessian is `F = Q + Gᵀ V G − Rᵀ P R` and its gradient
//! `Gᵀ v + Rᵀ P k`, and eliminating the actions from those leaves the value `V` and `v` of the step before.

use fearless_simd::Simd;

use super::hessians::Hessians;
use super::subsystem::Subsystem;
use crate::lanes::dispatch;
use crate::pass::Single;
use crate::pass::single::rows::{Left, Product, QUAD, Quad, add_scaled};

pub struct Riccati {
    /// Vectors that hold the coordinates.
    quads: usize,
    /// For each step, the rows of `G = [A B]` and then those of `R`.
    maps: Vec<Quad>,
    /// For each step, the actions' rows of `F` as they were eliminated. Their entries of the gradient are in `slopes`.
    pivots: Vec<Quad>,
    slopes: Vec<f64>,
    /// `V G`, and then `−P R`.
    weighted: Vec<Quad>,
    /// `F`, and then the gradient. After a step, the states' rows and columns hold the value.
    hessian: Vec<Quad>,
    /// The gradient, while the value is still being read.
    gradient: Vec<Quad>,
    /// `z`, and then its products with a step's maps.
    change: Vec<f64>,
}

impl Riccati {
    pub fn new(subsystem: &Subsystem, steps: usize) -> Self {
        let (size, actions) = (subsystem.size(), subsystem.actions.len());
        let quads = size.div_ceil(QUAD);
        let rows = |count: usize| vec![[0.0; QUAD]; count * quads];
        Self {
            quads,
            maps: rows(steps * size),
            pivots: rows(steps * actions),
            slopes: vec![0.0; steps * actions],
            weighted: rows(size),
            hessian: rows(size + 1),
            gradient: rows(1),
            change: vec![0.0; 2 * size],
        }
    }

    /// Replaces the offsets of the subsystem's actions by their feedforward.
    pub fn solve(
        &mut self,
        single: &Single,
        subsystem: &Subsystem,
        hessians: &[Hessians],
        offsets: &mut [f64],
    ) {
        let actions = single.game.action_size();
        self.hessian.fill([0.0; QUAD]);
        dispatch!(single.game.instructions, simd => for time in (0..single.steps).rev() {
            self.read_maps(single, subsystem, time);
            let precisions = &single.backward.precisions[time * single.game.plan.precision_size()..];
            self.assemble(simd, subsystem, time, precisions, &offsets[time * actions..]);
            for hessians in hessians {
                hessians.add_to(time, self.hessian.as_flattened_mut(), self.quads * QUAD);
            }
            self.eliminate(simd, subsystem, time);
            self.hessian.as_flattened_mut().iter_mut().for_each(|entry| *entry *= single.game.plan.discount);
        });
        self.change.fill(0.0);
        offsets.chunks_mut(actions).enumerate().for_each(|(time, step)| self.advance(subsystem, time, step));
    }

    #[inline(always)]
    fn read_maps(&mut self, single: &Single, subsystem: &Subsystem, time: usize) {
        let (width, states) = (self.quads * QUAD, subsystem.states.len());
        let maps = self.maps[time * subsystem.size() * self.quads..].as_flattened_mut();
        for cell in &subsystem.jacobian {
            maps[cell.row * width + cell.column] = single.expansions.jacobian(time, cell.slot);
        }
        for (row, &action) in (states..).zip(&subsystem.actions) {
            let (gains, own) = (single.backward.row(&single.game, time, action), &mut maps[row * width..]);
            own.iter_mut().zip(&subsystem.states).for_each(|(entry, &state)| *entry = -gains[state]);
            own[row] = 1.0;
        }
    }

    /// Writes `F` without `Q`, and the gradient, from the next step's value.
    #[inline(always)]
    fn assemble<S: Simd>(
        &mut self,
        simd: S,
        subsystem: &Subsystem,
        time: usize,
        precisions: &[f64],
        offsets: &[f64],
    ) {
        let (quads, states, size) = (self.quads, subsystem.states.len(), subsystem.size());
        let (maps, width) = (&self.maps[time * size * quads..], quads * QUAD);
        let times_jacobian = |numbers| Product {
            left: Left { numbers, row_stride: width, inner_stride: 1 },
            right: maps,
            right_stride: quads,
            inner: states,
            extra: 0..0,
        };
        times_jacobian(self.hessian.as_flattened()).write(simd, &mut self.weighted, states, quads);
        times_jacobian(self.hessian[size * quads..].as_flattened()).write(simd, &mut self.gradient, 1, quads);
        self.weighted[states * quads..].fill([0.0; QUAD]);
        for cell in &subsystem.precision {
            let (entry, map) = (precisions[cell.slot], &maps[(states + cell.column) * quads..]);
            add_scaled(simd, &mut self.weighted[(states + cell.row) * quads..][..quads], -entry, map);
            add_scaled(simd, &mut self.gradient, entry * offsets[subsystem.actions[cell.row]], map);
        }
        let left = Left { numbers: maps.as_flattened(), row_stride: 1, inner_stride: width };
        Product { left, right: &self.weighted, right_stride: quads, inner: size, extra: 0..0 }.write(
            simd,
            &mut self.hessian,
            size,
            quads,
        );
        self.hessian[size * quads..].copy_from_slice(&self.gradient);
    }

    /// From the last action to the first. `F` is negative definite in them, so there is no pivoting.
    #[inline(always)]
    fn eliminate<S: Simd>(&mut self, simd: S, subsystem: &Subsystem, time: usize) {
        let (quads, states, size) = (self.quads, subsystem.states.len(), subsystem.size());
        for pivot in (states..size).rev() {
            let kept = time * (size - states) + pivot - states;
            let pivot_row = &mut self.pivots[kept * quads..][..quads];
            pivot_row.copy_from_slice(&self.hessian[pivot * quads..][..quads]);
            self.slopes[kept] = self.hessian[size * quads..].as_flattened()[pivot];
            let scale = -1.0 / pivot_row.as_flattened()[pivot];
            for (row, entry) in
                pivot_row.as_flattened()[..pivot].iter().enumerate().chain([(size, &self.slopes[kept])])
            {
                add_scaled(simd, &mut self.hessian[row * quads..][..quads], scale * entry, pivot_row);
            }
        }
    }

    /// Writes one step's feedforward, and moves the change of the state on.
    fn advance(&mut self, subsystem: &Subsystem, time: usize, feedforward: &mut [f64]) {
        let (quads, states, size) = (self.quads, subsystem.states.len(), subsystem.size());
        let times = |row: &[Quad], change: &[f64]| -> f64 {
            row.as_flattened().iter().zip(change).map(|(entry, change)| entry * change).sum()
        };
        let (change, mapped) = self.change.split_at_mut(size);
        for (pivot, kept) in (states..size).zip(time * (size - states)..) {
            let row = &self.pivots[kept * quads..];
            change[pivot] = -(self.slopes[kept] + times(row, &change[..pivot])) / row.as_flattened()[pivot];
        }
        let maps = self.maps[time * size * quads..].chunks(quads);
        mapped.iter_mut().zip(maps).for_each(|(mapped, row)| *mapped = times(row, change));
        change[..states].copy_from_slice(&mapped[..states]);
        subsystem.actions.iter().zip(&mapped[states..]).for_each(|(&action, own)| feedforward[action] = *own);
    }
}
