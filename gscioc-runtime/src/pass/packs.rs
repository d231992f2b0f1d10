//! Vectors and small dense matrices, row by row, with a pack for each entry.

use fearless_simd::prelude::*;

use crate::lanes::{LANES, Lane, Pack, Wide, with_instructions};
use crate::pass::{PIVOT_THRESHOLD, SMALLEST_PIVOT};

pub const ZERO: Pack = [0.0; LANES];

/// `target += factor * source`, over the length of `target`.
#[inline(always)]
pub fn add_scaled<S: Simd>(target: &mut [Pack], factor: Wide<S>, source: &[Pack]) {
    let source = &source[..target.len()];
    for (target, source) in target.iter_mut().zip(source) {
        factor.add_product_to(Wide::load(factor.0.simd, source), target);
    }
}

/// The sum of products over the length of `left`.
#[inline(always)]
pub fn dot<S: Simd>(simd: S, left: &[Pack], right: &[Pack]) -> Wide<S> {
    let mut sum = Wide::splat(simd, 0.0);
    for (left, right) in left.iter().zip(&right[..left.len()]) {
        sum = Wide::load(simd, left).multiply_add(Wide::load(simd, right), sum);
    }
    sum
}

/// Zero in the lanes in which all the numbers are finite, and NaN in the others.
#[inline(always)]
pub fn flaw<S: Simd>(simd: S, packs: &[Pack]) -> Wide<S> {
    let zero = Wide::splat(simd, 0.0);
    let mut flaw = zero;
    for pack in packs {
        flaw = Wide::load(simd, pack).multiply_add(zero, flaw);
    }
    flaw
}

/// Inverts a square matrix in place. Each lane pivots for itself. `scratch` holds as much as the matrix.
#[inline(always)]
pub fn invert_pivoting<S: Simd>(simd: S, matrix: &mut [Pack], size: usize, scratch: &mut [Pack]) {
    let one = Wide::splat(simd, 1.0);
    match matrix {
        [a] => *a = (one / Wide::load(simd, a)).pack(),
        [a, b, c, d] => {
            let (top, bottom) =
                ([Wide::load(simd, a), Wide::load(simd, b)], [Wide::load(simd, c), Wide::load(simd, d)]);
            let scale = one / top[0].multiply_add(bottom[1], -(top[1] * bottom[0]));
            (*a, *b) = ((bottom[1] * scale).pack(), (-top[1] * scale).pack());
            (*c, *d) = ((-bottom[0] * scale).pack(), (top[0] * scale).pack());
        }
        _ => invert_large(simd, matrix, size, scratch),
    }
}

#[inline(never)]
fn invert_large<S: Simd>(simd: S, matrix: &mut [Pack], size: usize, swaps: &mut [Pack]) {
    with_instructions!(
        simd,
        match size {
            3 => gauss_jordan(simd, matrix, 3, swaps),
            4 => gauss_jordan(simd, matrix, 4, swaps),
            5 => gauss_jordan(simd, matrix, 5, swaps),
            6 => gauss_jordan(simd, matrix, 6, swaps),
            _ => gauss_jordan(simd, matrix, size, swaps),
        }
    );
}

/// For each pair of rows, `swaps` comes to hold 1 in the lanes that swapped them, if any lane swaps any.
#[inline(always)]
fn gauss_jordan<S: Simd>(simd: S, matrix: &mut [Pack], size: usize, swaps: &mut [Pack]) {
    let (matrix, swaps, mut has_swapped) = (&mut matrix[..size * size], &mut swaps[..size * size], false);
    for pivot in 0..size {
        for row in pivot + 1..size {
            let (held, other) = (
                Wide::load(simd, &matrix[pivot * (size + 1)]),
                Wide::load(simd, &matrix[row * size + pivot]),
            );
            let swap = (held.abs() * held.like(PIVOT_THRESHOLD)).less(other.abs());
            if swap.any_true() {
                if !std::mem::replace(&mut has_swapped, true) {
                    swaps.fill(ZERO);
                }
                swaps[pivot * size + row] = Wide::select(swap, held.like(1.0), held.like(0.0)).pack();
                swap_lanes(matrix, &swaps[pivot * size + row], [pivot * size, row * size], 1, size);
            }
        }
        eliminate(simd, matrix, size, pivot);
    }
    // Swapped rows of a matrix are swapped columns of its inverse.
    if has_swapped {
        for (index, lanes) in swaps.iter().enumerate().rev().filter(|(_, lanes)| **lanes != ZERO) {
            swap_lanes(matrix, lanes, [index / size, index % size], size, size);
        }
    }
}

/// Swaps two lines of a matrix, given where they start, in the lanes that are not zero.
#[cold]
fn swap_lanes(matrix: &mut [Pack], lanes: &Pack, starts: [usize; 2], stride: usize, len: usize) {
    for lane in (0..LANES).filter(|&lane| lanes[lane] != 0.0) {
        for index in 0..len {
            let [first, second] = starts.map(|start| (start + index * stride) * LANES + lane);
            matrix.as_flattened_mut().swap(first, second);
        }
    }
}

/// One step of Gauss-Jordan elimination in place: the pivot's column becomes that of the inverse.
#[inline(always)]
fn eliminate<S: Simd>(simd: S, matrix: &mut [Pack], size: usize, pivot: usize) {
    let (above, rest) = matrix.split_at_mut(pivot * size);
    let (pivot_row, below) = rest.split_at_mut(size);
    let scale =
        Wide::splat(simd, 1.0) / Wide::load(simd, &std::mem::replace(&mut pivot_row[pivot], [1.0; LANES]));
    for entry in pivot_row.iter_mut() {
        *entry = (Wide::load(simd, entry) * scale).pack();
    }
    for (others, count) in [(below, size - pivot - 1), (above, pivot)] {
        for index in 0..count {
            let row = &mut others[index * size..][..size];
            let factor = Wide::load(simd, &std::mem::replace(&mut row[pivot], ZERO));
            add_scaled(row, -factor, pivot_row);
        }
    }
}

/// Writes the inverse of a symmetric matrix and the pivots, whose product is its determinant.
/// Returns the lanes in which it is positive definite.
#[inline(always)]
pub fn invert<S: Simd>(
    simd: S,
    matrix: &[Pack],
    inverse: &mut [Pack],
    pivots: &mut [Pack],
) -> <Wide<S> as Lane>::Mask {
    let (size, one) = (pivots.len(), Wide::splat(simd, 1.0));
    let inverse = &mut inverse[..matrix.len()];
    if let ([a, b, _, d], [first, second]) = (matrix, &mut *pivots) {
        let (a, b, d) = (Wide::load(simd, a), Wide::load(simd, b), Wide::load(simd, d));
        let ratio = b / a;
        let pivot = (-ratio).multiply_add(b, d);
        let scale = one / (a * pivot);
        (*first, *second) = (a.pack(), pivot.pack());
        inverse.copy_from_slice(&[
            (d * scale).pack(),
            (-b * scale).pack(),
            (-b * scale).pack(),
            (a * scale).pack(),
        ]);
        return one.like(0.0).less(a) & (d.abs() * one.like(SMALLEST_PIVOT)).less(pivot);
    }
    inverse.copy_from_slice(matrix);
    let mut definite = one.equal(one);
    for pivot in 0..size {
        pivots[pivot] = inverse[pivot * (size + 1)];
        let least = Wide::load(simd, &matrix[pivot * (size + 1)]).abs() * one.like(SMALLEST_PIVOT);
        definite &= least.less(Wide::load(simd, &pivots[pivot]));
        eliminate(simd, inverse, size, pivot);
    }
    definite
}

/// The lanes in which [`invert`] finds a matrix positive definite. `scratch` holds a row more than the matrix.
#[inline(always)]
pub fn is_definite<S: Simd>(
    simd: S,
    matrix: &[Pack],
    size: usize,
    scratch: &mut [Pack],
) -> <Wide<S> as Lane>::Mask {
    // Where nothing reads the inverse, the compiler leaves it out.
    match size {
        1 => invert(simd, &matrix[..1], &mut [ZERO], &mut [ZERO]),
        2 => invert(simd, &matrix[..4], &mut [ZERO; 4], &mut [ZERO; 2]),
        _ => {
            let (pivots, inverse) = scratch.split_at_mut(size);
            invert(simd, matrix, inverse, pivots)
        }
    }
}
