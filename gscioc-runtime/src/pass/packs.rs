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

/// Replaces a square matrix by minus its inverse. `scratch` holds twice as much.
#[inline(always)]
pub fn negated_inverse<S: Simd>(simd: S, matrix: &mut [Pack], size: usize, scratch: &mut [Pack]) {
    let one = Wide::splat(simd, 1.0);
    match matrix {
        [a] => *a = (-one / Wide::load(simd, a)).pack(),
        [a, b, c, d] => {
            let (top, bottom) =
                ([Wide::load(simd, a), Wide::load(simd, b)], [Wide::load(simd, c), Wide::load(simd, d)]);
            let scale = one / top[0].multiply_add(bottom[1], -(top[1] * bottom[0]));
            (*a, *b) = ((-bottom[1] * scale).pack(), (top[1] * scale).pack());
            (*c, *d) = ((bottom[0] * scale).pack(), (-top[0] * scale).pack());
        }
        _ => {
            let system = &mut scratch[..2 * size * size];
            for row in 0..size {
                for column in 0..size {
                    system[2 * row * size + column] = [f64::from(row == column); LANES];
                    system[(2 * row + 1) * size + column] = matrix[row * size + column];
                }
            }
            eliminate(simd, system, size, 2 * size);
            for row in 0..size {
                matrix[row * size..][..size].copy_from_slice(&system[2 * row * size..][..size]);
            }
        }
    }
}

/// Gauss-Jordan elimination on rows `[X | M]` with a square `M`. `X` becomes `-M⁻¹ X`. Each lane pivots for itself.
#[inline(never)]
fn eliminate<S: Simd>(simd: S, system: &mut [Pack], height: usize, width: usize) {
    let first = width - height;
    with_instructions!(
        simd,
        for pivot in 0..height {
            let column = first + pivot;
            let (above, rest) = system.split_at_mut(pivot * width);
            let (pivot_row, below) = rest.split_at_mut(width);
            for index in 0..height - pivot - 1 {
                let row = &mut below[index * width..][..width];
                let (held, other) = (Wide::load(simd, &pivot_row[column]), Wide::load(simd, &row[column]));
                let swap = (held.abs() * held.like(PIVOT_THRESHOLD)).less(other.abs());
                if swap.any_true() {
                    for (upper, lower) in pivot_row.iter_mut().zip(row) {
                        let (held, other) = (Wide::load(simd, upper), Wide::load(simd, lower));
                        (*upper, *lower) =
                            (Wide::select(swap, other, held).pack(), Wide::select(swap, held, other).pack());
                    }
                }
            }
            let scale = Wide::splat(simd, -1.0) / Wide::load(simd, &pivot_row[column]);
            for entry in pivot_row.iter_mut() {
                *entry = (Wide::load(simd, entry) * scale).pack();
            }
            for (others, count) in [(below, height - pivot - 1), (above, pivot)] {
                for index in 0..count {
                    let row = &mut others[index * width..][..width];
                    let factor = Wide::load(simd, &row[column]);
                    add_scaled(row, factor, pivot_row);
                }
            }
        }
    );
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
        let (above, rest) = inverse.split_at_mut(pivot * size);
        let (pivot_row, below) = rest.split_at_mut(size);
        pivots[pivot] = std::mem::replace(&mut pivot_row[pivot], one.pack());
        let diagonal = Wide::load(simd, &pivots[pivot]);
        let least = Wide::load(simd, &matrix[pivot * (size + 1)]).abs() * one.like(SMALLEST_PIVOT);
        definite &= least.less(diagonal);
        let scale = one / diagonal;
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
    definite
}
