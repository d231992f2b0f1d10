//! Small dense matrices, row by row, with a pack for each entry.

use std::ops::Range;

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

/// Zero in the lanes where every entry is finite, else NaN.
#[inline(always)]
pub fn probe<S: Simd>(simd: S, entries: &[Pack]) -> Wide<S> {
    let mut sum = Wide::splat(simd, 0.0);
    for entry in entries {
        sum = sum + Wide::load(simd, entry) * sum.like(0.0);
    }
    sum
}

/// A factor of a product, as vectors to take inner products of.
#[derive(Clone, Copy)]
pub struct Vectors<'a> {
    entries: &'a [Pack],
    vector_stride: usize,
    entry_stride: usize,
}

#[inline(always)]
pub fn rows(entries: &[Pack], width: usize) -> Vectors<'_> {
    Vectors { entries, vector_stride: width, entry_stride: 1 }
}

#[inline(always)]
pub fn columns(entries: &[Pack], width: usize) -> Vectors<'_> {
    Vectors { entries, vector_stride: 1, entry_stride: width }
}

/// The inner products of each left vector with each right one, summed over `0..inner` and then `extra`.
pub struct Product<'a> {
    pub left: Vectors<'a>,
    pub right: Vectors<'a>,
    pub inner: usize,
    pub extra: Range<usize>,
    /// The result's square part is symmetric: compute its upper half and mirror that.
    pub symmetric: bool,
}

impl<'a> Product<'a> {
    #[inline(always)]
    pub fn new(left: Vectors<'a>, right: Vectors<'a>, inner: usize) -> Self {
        Self { left, right, inner, extra: 0..0, symmetric: false }
    }

    /// Writes `height` rows of `width` entries.
    #[inline(never)]
    pub fn write<S: Simd>(&self, simd: S, out: &mut [Pack], height: usize, width: usize) {
        with_instructions!(simd, {
            let mut row = 0;
            while row < height {
                row += match height - row {
                    4.. if has_room::<S>() => self.band::<S, 4>(simd, out, row, width),
                    2.. => self.band::<S, 2>(simd, out, row, width),
                    _ => self.band::<S, 1>(simd, out, row, width),
                };
            }
            if self.symmetric {
                for row in 1..height {
                    for column in 0..row {
                        out[row * width + column] = out[column * width + row];
                    }
                }
            }
        });
    }

    #[inline(always)]
    fn band<S: Simd, const ROWS: usize>(&self, simd: S, out: &mut [Pack], row: usize, width: usize) -> usize {
        let mut column = if self.symmetric { row } else { 0 };
        while column < width {
            column += match width - column {
                4.. if has_room::<S>() => self.tile::<S, ROWS, 4>(simd, out, row, column, width),
                2.. => self.tile::<S, ROWS, 2>(simd, out, row, column, width),
                _ => self.tile::<S, ROWS, 1>(simd, out, row, column, width),
            };
        }
        ROWS
    }

    #[inline(always)]
    fn tile<S: Simd, const ROWS: usize, const COLUMNS: usize>(
        &self,
        simd: S,
        out: &mut [Pack],
        row: usize,
        column: usize,
        width: usize,
    ) -> usize {
        let mut sums = [[Wide::splat(simd, 0.0); COLUMNS]; ROWS];
        for range in [0..self.inner, self.extra.clone()] {
            for index in range {
                let (left, right) = (
                    self.left.load::<S, ROWS>(simd, row, index),
                    self.right.load::<S, COLUMNS>(simd, column, index),
                );
                for (sums, left) in sums.iter_mut().zip(&left) {
                    for (sum, right) in sums.iter_mut().zip(&right) {
                        *sum = left.multiply_add(*right, *sum);
                    }
                }
            }
        }
        for (offset, sums) in sums.iter().enumerate() {
            for (out, sum) in out[(row + offset) * width + column..][..COLUMNS].iter_mut().zip(sums) {
                *out = sum.pack();
            }
        }
        COLUMNS
    }
}

impl Vectors<'_> {
    /// Entry `index` of `N` vectors from `first` on.
    #[inline(always)]
    fn load<S: Simd, const N: usize>(&self, simd: S, first: usize, index: usize) -> [Wide<S>; N] {
        let mut loaded = [Wide::splat(simd, 0.0); N];
        for (offset, entry) in loaded.iter_mut().enumerate() {
            *entry = Wide::load(
                simd,
                &self.entries[(first + offset) * self.vector_stride + index * self.entry_stride],
            );
        }
        loaded
    }
}

/// Whether a pack is one register, so that there are enough of them for a 4 × 4 tile.
#[inline(always)]
const fn has_room<S: Simd>() -> bool {
    S::f64s::LEN == LANES
}

/// Gauss-Jordan elimination on rows `[X | M]` with a square `M`. `X` becomes `-M⁻¹ X`. Each lane pivots for itself.
#[inline(never)]
pub fn eliminate<S: Simd>(simd: S, system: &mut [Pack], height: usize, width: usize) {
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
