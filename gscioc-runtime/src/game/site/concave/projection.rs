//! The negative semidefinite part of a block in each lane, and its derivative.
//!
//! Eigenvalues are found by Jacobi's rotations, which need no branch that lanes could disagree on (Golub and
//! Van Loan, "Matrix Computations", section 8.5).

use fearless_simd::prelude::*;

use super::blocks::{Block, packed, upper_triangle};
use crate::lanes::{InstructionSet, LANES, Lane, Pack, Wide, dispatch};

/// Jacobi's method converges quadratically, in about ten sweeps at the largest sizes. This only bounds the loop.
const MOST_SWEEPS: usize = 30;

impl Block {
    /// The packs of scratch that its methods need.
    pub fn scratch(&self) -> usize {
        4 * self.size * self.size
    }

    /// Writes the projections of a kernel's blocks, given the kernel's own outputs before them.
    pub fn project_all(blocks: &[Self], set: InstructionSet, outputs: &mut [Pack], scratch: &mut [Pack]) {
        dispatch!(set, simd => for block in blocks {
            match block.size {
                1 => {
                    let entry = block.entry(simd, outputs, 0);
                    outputs[block.projected.start] = (entry - entry.like(0.0).max(entry)).pack();
                }
                2 => block.project(simd, 2, outputs, &mut [[0.0; LANES]; 8]),
                size => block.project(simd, size, outputs, scratch),
            }
        });
    }

    /// Adds to the adjoints of a kernel's own `outputs`, from those of the projections after them.
    pub fn pull_all(
        blocks: &[Self],
        set: InstructionSet,
        outputs: &[Pack],
        adjoints: &mut [Pack],
        scratch: &mut [Pack],
    ) {
        dispatch!(set, simd => for block in blocks {
            match block.size {
                2 => block.pull(simd, 2, outputs, adjoints, &mut [[0.0; LANES]; 16]),
                size => block.pull(simd, size, outputs, adjoints, scratch),
            }
        });
    }

    #[inline(always)]
    fn entry<S: Simd>(&self, simd: S, outputs: &[Pack], index: usize) -> Wide<S> {
        let (factor, output) = (Wide::splat(simd, self.entries[index].factor), self.entries[index].output);
        match output {
            Some(output) => factor * Wide::load(simd, &outputs[output]),
            None => factor,
        }
    }

    /// Subtracts the convex part, so that a concave block stays as it is to the last bit.
    #[inline(always)]
    fn project<S: Simd>(&self, simd: S, size: usize, outputs: &mut [Pack], scratch: &mut [Pack]) {
        let eigen = Eigen::of(simd, self, size, outputs, scratch);
        for row in 0..size {
            for column in row..size {
                let mut convex = Wide::splat(simd, 0.0);
                for index in 0..size {
                    let value = convex.like(0.0).max(eigen.value(index));
                    convex =
                        (value * eigen.vector(row, index)).multiply_add(eigen.vector(column, index), convex);
                }
                let index = packed(size, row, column);
                outputs[self.projected.start + index] =
                    (self.entry(simd, outputs, index) - convex * eigen.scale).pack();
            }
        }
    }

    /// In the eigenvectors' basis, a function of a matrix scales each entry of a change by the divided difference
    /// of the function between two eigenvalues (Higham, "Functions of Matrices", corollary 3.12).
    #[inline(always)]
    fn pull<S: Simd>(
        &self,
        simd: S,
        size: usize,
        outputs: &[Pack],
        adjoints: &mut [Pack],
        scratch: &mut [Pack],
    ) {
        let (scratch, rest) = scratch.split_at_mut(2 * size * size);
        let (adjoint, half) = rest.split_at_mut(size * size);
        let (eigen, zero) = (Eigen::of(simd, self, size, outputs, scratch), Wide::splat(simd, 0.0));
        // An entry above the diagonal stands for two.
        let count = |row: usize, column: usize| if row == column { 1.0 } else { 2.0 };
        for (index, (row, column)) in upper_triangle(size).enumerate() {
            let each = Wide::load(simd, &adjoints[self.projected.start + index])
                * zero.like(1.0 / count(row, column));
            (adjoint[row * size + column], adjoint[column * size + row]) = (each.pack(), each.pack());
        }
        eigen.change_basis(adjoint, half, false);
        for row in 0..size {
            for column in 0..size {
                let (a, b) = (eigen.value(row), eigen.value(column));
                let (lower, upper) = (-(-a).max(-b), a.max(b));
                let mixed = Wide::select(zero.less(lower), zero, lower / (lower - upper));
                let slope = Wide::select(zero.less(upper), mixed, zero.like(1.0));
                adjoint[row * size + column] =
                    (slope * Wide::load(simd, &adjoint[row * size + column])).pack();
            }
        }
        eigen.change_basis(adjoint, half, true);
        for (entry, (row, column)) in self.entries.iter().zip(upper_triangle(size)) {
            if let Some(output) = entry.output {
                Wide::load(simd, &adjoint[row * size + column])
                    .add_product_to(zero.like(entry.factor * count(row, column)), &mut adjoints[output]);
            }
        }
    }
}

/// The eigenvalues and eigenvectors of a block over its largest entry.
struct Eigen<'a, S: Simd> {
    simd: S,
    size: usize,
    /// The largest entry. Dividing by it keeps squares in range, far out in a Gaussian's tail too.
    scale: Wide<S>,
    /// The block, as rotated so far.
    matrix: &'a mut [Pack],
    /// The eigenvectors, as columns.
    vectors: &'a mut [Pack],
}

impl<'a, S: Simd> Eigen<'a, S> {
    #[inline(always)]
    fn of(simd: S, block: &Block, size: usize, outputs: &[Pack], scratch: &'a mut [Pack]) -> Self {
        let (matrix, vectors) = scratch[..2 * size * size].split_at_mut(size * size);
        let mut scale = Wide::splat(simd, f64::MIN_POSITIVE);
        for index in 0..size * (size + 1) / 2 {
            scale = block.entry(simd, outputs, index).abs().max(scale);
        }
        let inverse = scale.like(1.0) / scale;
        for row in 0..size {
            for column in 0..size {
                matrix[row * size + column] =
                    (block.entry(simd, outputs, packed(size, row, column)) * inverse).pack();
                vectors[row * size + column] = [f64::from(row == column); LANES];
            }
        }
        let mut eigen = Self { simd, size, scale, matrix, vectors };
        for _ in 0..if size == 2 { 1 } else { MOST_SWEEPS } {
            let mut rotated = false;
            for p in 0..size {
                for q in p + 1..size {
                    rotated |= eigen.rotate(p, q);
                }
            }
            if !rotated {
                break;
            }
        }
        eigen
    }

    #[inline(always)]
    fn value(&self, index: usize) -> Wide<S> {
        Wide::load(self.simd, &self.matrix[index * (self.size + 1)])
    }

    #[inline(always)]
    fn vector(&self, row: usize, index: usize) -> Wide<S> {
        Wide::load(self.simd, &self.vectors[row * self.size + index])
    }

    /// Makes the entry at `p` and `q` zero, and says whether it was more than rounding in any lane.
    /// The other lanes turn by no angle, so no lane affects another.
    #[inline(always)]
    fn rotate(&mut self, p: usize, q: usize) -> bool {
        let (simd, size) = (self.simd, self.size);
        let (entry, one) = (Wide::load(simd, &self.matrix[p * size + q]), Wide::splat(simd, 1.0));
        let matters = one.like(f64::EPSILON).less(entry.abs());
        if !matters.any_true() {
            return false;
        }
        let half_gap = (self.value(q) - self.value(p)) * one.like(0.5);
        let radius = half_gap.multiply_add(half_gap, entry * entry).sqrt();
        let tangent =
            Wide::select(matters, entry / radius.multiply_add(half_gap.signum(), half_gap), one.like(0.0));
        let cosine = one / tangent.multiply_add(tangent, one).sqrt();
        let sine = tangent * cosine;
        let diagonal = [self.value(p) - tangent * entry, self.value(q) + tangent * entry];
        for row in 0..size {
            for matrix in [&mut *self.matrix, &mut *self.vectors] {
                let (a, b) =
                    (Wide::load(simd, &matrix[row * size + p]), Wide::load(simd, &matrix[row * size + q]));
                matrix[row * size + p] = (cosine * a - sine * b).pack();
                matrix[row * size + q] = (sine * a + cosine * b).pack();
            }
        }
        for row in 0..size {
            self.matrix[p * size + row] = self.matrix[row * size + p];
            self.matrix[q * size + row] = self.matrix[row * size + q];
        }
        let left = Wide::select(matters, one.like(0.0), entry).pack();
        (self.matrix[p * size + q], self.matrix[q * size + p]) = (left, left);
        (self.matrix[p * (size + 1)], self.matrix[q * (size + 1)]) = (diagonal[0].pack(), diagonal[1].pack());
        true
    }

    /// Replaces a symmetric `M` by `Vᵀ M V`, or going `back` by `V M Vᵀ`.
    #[inline(always)]
    fn change_basis(&self, matrix: &mut [Pack], half: &mut [Pack], back: bool) {
        self.transposed_product(matrix, half, back);
        self.transposed_product(half, matrix, back);
    }

    /// Writes `(M V)ᵀ`, or going `back` `(M Vᵀ)ᵀ`.
    #[inline(always)]
    fn transposed_product(&self, matrix: &[Pack], product: &mut [Pack], back: bool) {
        let (simd, size) = (self.simd, self.size);
        for row in 0..size {
            for column in 0..size {
                let mut sum = Wide::splat(simd, 0.0);
                for inner in 0..size {
                    let vector = if back { self.vector(column, inner) } else { self.vector(inner, column) };
                    sum = Wide::load(simd, &matrix[row * size + inner]).multiply_add(vector, sum);
                }
                product[column * size + row] = sum.pack();
            }
        }
    }
}
