//! Gradients through a solution, by differentiating its fixed point implicitly.
//!
//! A solution is a path `z` whose direction `d(z, θ)` is zero. For a loss with the adjoint `z̄`, the gradient is
//! `λᵀ ∂d/∂θ`, where `-(∂d/∂z)ᵀ λ = z̄`. One product with that matrix is one reverse sweep. The matrix is near
//! the identity wherever the solver converges quickly, so a Krylov method needs few.

use fearless_simd::prelude::*;

use super::vjp::Adjoints;
use super::{Batch, By, Request, Reverse, Shape};
use crate::game::Game;
use crate::lanes::{Buffer, LANES, Lane, Pack, Wide, dispatch};
use crate::pass::packs::{add_scaled, dot};

/// Directions kept before a restart.
const DEPTH: usize = 30;
const MOST_SWEEPS: usize = 10 * DEPTH;

/// The vectors of the generalised conjugate residual method.
#[derive(Default)]
pub(super) struct Krylov {
    /// Pairs of a direction and its image under the matrix; the images are orthonormal.
    basis: Vec<[Buffer<LANES>; 2]>,
    /// The solution so far, and its residual.
    iterate: Option<[Buffer<LANES>; 2]>,
}

impl Reverse {
    /// Adds the gradient of a function of the solutions in `batch`, whose adjoints have been seeded.
    /// Returns the wanted lanes that reached the tolerance.
    pub(super) fn through_solution(
        &mut self,
        game: &Game,
        batch: &Batch,
        Request { by, reads_policy, tolerance, wanted, .. }: Request,
        adjoints: &mut Adjoints,
    ) -> [bool; LANES] {
        if reads_policy {
            self.sweep(game, batch);
            self.pull_inputs(game, batch, adjoints);
            self.pull_path(game, batch);
            self.precisions.clear();
        }
        self.add_start(adjoints);
        self.forget_given();

        let len = self.path.len();
        let pair = || [Buffer::zeros(len), Buffer::zeros(len)];
        let mut krylov = std::mem::take(&mut self.krylov);
        let [multiplier, residual] = krylov.iterate.get_or_insert_with(pair);
        multiplier.clear();
        residual.copy_from_slice(&self.path);
        let squares =
            |vector: &[Pack]| dispatch!(game.instructions, simd => dot(simd, vector, vector).pack());
        let mut left = squares(residual);
        let goal: Pack =
            std::array::from_fn(|lane| left[lane] * if wanted[lane] { tolerance * tolerance } else { 1.0 });
        for sweep in 0..MOST_SWEEPS {
            // A lane that has turned NaN compares false, and so holds nothing up.
            if !left.iter().zip(&goal).any(|(left, goal)| left > goal) {
                break;
            }
            self.pull_direction(game, batch, residual);
            self.path.clear();
            self.pull_path(game, batch);
            self.forget_given();
            if krylov.basis.len() <= sweep % DEPTH {
                krylov.basis.push(pair());
            }
            let basis = &mut krylov.basis[..=sweep % DEPTH];
            dispatch!(game.instructions, simd => {
                let active = Wide::load(simd, &goal).less(Wide::load(simd, &left));
                descend(simd, active, basis, &self.path, multiplier, residual);
            });
            left = squares(residual);
        }
        self.pull_direction(game, batch, multiplier);
        self.pull_inputs(game, batch, adjoints);
        if by == By::Inputs {
            self.path.clear();
            self.pull_path(game, batch);
            self.add_start(adjoints);
        }
        self.krylov = krylov;
        std::array::from_fn(|lane| wanted[lane] && left[lane] <= goal[lane])
    }

    /// Adds the adjoints of the weights, and of the contexts if they are asked for, from those of the outputs.
    fn pull_inputs(&mut self, game: &Game, batch: &Batch, adjoints: &mut Adjoints) {
        self.pull_weights(game, batch, &mut adjoints.weights);
        if !adjoints.contexts.is_empty() {
            self.pull_context(game, batch, &mut adjoints.contexts);
        }
    }

    /// The start is an input that stands in the path.
    fn add_start(&self, adjoints: &mut Adjoints) {
        let sums = adjoints.start.as_flattened_mut().iter_mut();
        sums.zip(self.path.as_flattened()).for_each(|(sum, adjoint)| *sum += adjoint);
    }

    /// Writes the outputs' adjoints from an adjoint of the direction.
    fn pull_direction(&mut self, game: &Game, batch: &Batch, of_direction: &[Pack]) {
        let (plan, shape) = (&*game.plan, batch.shape);
        let Shape { states, affine, .. } = shape;
        self.policy.clear();
        self.path.copy_from_slice(of_direction);
        dispatch!(game.instructions, simd => for time in (0..batch.paths.steps).rev() {
            let (now, next) = self.path[time * plan.stride()..].split_at_mut(plan.stride());
            let (state, action) = now.split_at_mut(states);
            let record = batch.records.at(time);
            for (cells, entries, target) in
                [(&plan.tight.drift, record.drift, &mut *state), (&plan.tight.control, record.control, &mut *action)]
            {
                for (cell, entry) in cells.iter().zip(entries) {
                    Wide::load(simd, entry).add_product_to(Wide::load(simd, &next[cell.row]), &mut target[cell.column]);
                }
            }
            for (index, action) in action.iter().enumerate() {
                add_scaled(state, Wide::load(simd, action), &record.policy[index * affine..]);
                self.policy[time * shape.policy() + index * affine + states] = *action;
            }
        });
        self.sweep(game, batch);
        // The direction carries each step's defect into the next state.
        for (outputs, next) in
            self.outputs.chunks_mut(plan.outputs).zip(self.path.chunks(plan.stride()).skip(1))
        {
            for (index, next) in next[..states].iter().enumerate() {
                outputs[plan.next_state(index)]
                    .iter_mut()
                    .zip(next)
                    .for_each(|(defect, next)| *defect += next);
            }
        }
    }
}

/// Makes the residual, whose image is minus `pulled`, the last direction of the basis, and steps along it.
#[inline(always)]
fn descend<S: Simd>(
    simd: S,
    active: <Wide<S> as Lane>::Mask,
    basis: &mut [[Buffer<LANES>; 2]],
    pulled: &[Pack],
    solution: &mut [Pack],
    residual: &mut [Pack],
) {
    let Some(([direction, image], earlier)) = basis.split_last_mut() else { return };
    direction.copy_from_slice(residual);
    for (image, pulled) in image.iter_mut().zip(pulled) {
        *image = (-Wide::load(simd, pulled)).pack();
    }
    for [old_direction, old_image] in earlier {
        let overlap = -dot(simd, image, old_image);
        add_scaled(image, overlap, old_image);
        add_scaled(direction, overlap, old_direction);
    }
    let length = dot(simd, image, image).sqrt();
    let zero = length.like(0.0);
    let scale = Wide::select(active & zero.less(length), length.like(1.0) / length, zero);
    for entry in image.iter_mut().chain(direction.iter_mut()) {
        *entry = (Wide::load(simd, entry) * scale).pack();
    }
    let step = dot(simd, residual, image);
    add_scaled(solution, step, direction);
    add_scaled(residual, -step, image);
}
