//! Small dense matrices whose rows are padded to whole vectors.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f64x4, f64x8};

use crate::pass::PIVOT_THRESHOLD;

/// Numbers in a [`Quad`].
pub const QUAD: usize = 4;
/// A piece of a row.
pub type Quad = [f64; QUAD];

/// A size that may be known at compile time, so that loops over it unroll and their bounds checks vanish.
pub trait Size: Copy {
    fn get(self) -> usize;
}

#[derive(Clone, Copy)]
pub struct Fixed<const N: usize>;

impl<const N: usize> Size for Fixed<N> {
    #[inline(always)]
    fn get(self) -> usize {
        N
    }
}

impl Size for usize {
    #[inline(always)]
    fn get(self) -> usize {
        self
    }
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, quad: &Quad) -> f64x4<S> {
    f64x4::load_array_ref(simd, quad)
}

/// `target += factor * source`, over the length of `target`.
#[inline(always)]
pub fn add_scaled<S: Simd>(simd: S, target: &mut [Quad], factor: f64, source: &[Quad]) {
    let source = &source[..target.len()];
    // In the same vectors as a product, whose loads can then take their numbers straight from these stores.
    let ((pairs, last), (source_pairs, source_last)) =
        (target.as_flattened_mut().as_chunks_mut::<8>(), source.as_flattened().as_chunks::<8>());
    for (target, source) in pairs.iter_mut().zip(source_pairs) {
        *target = f64x8::load_array_ref(simd, source)
            .mul_add(factor, f64x8::load_array_ref(simd, target))
            .to_array();
    }
    if let (Ok(target), Ok(source)) = (<&mut Quad>::try_from(last), <&Quad>::try_from(source_last)) {
        *target = load(simd, source).mul_add(factor, load(simd, target)).to_array();
    }
}

/// The left factor of a product, which is read one number at a time and so may be transposed.
#[derive(Clone, Copy)]
pub struct Left<'a> {
    pub numbers: &'a [f64],
    pub row_stride: usize,
    pub inner_stride: usize,
}

/// A matrix product whose sum runs over `0..inner` and then `extra`.
pub struct Product<'a> {
    pub left: Left<'a>,
    pub right: &'a [Quad],
    pub right_stride: usize,
    pub inner: usize,
    pub extra: Range<usize>,
}

impl Product<'_> {
    /// Writes `rows` rows of `quads` vectors each.
    #[inline(always)]
    pub fn write<S: Simd>(&self, simd: S, out: &mut [Quad], rows: usize, quads: usize) {
        // A row on its own would wait for each of its multiply-adds, so it joins the last band.
        let odd_one = rows > 4 && rows % 4 == 1;
        for band in 0..rows / 4 - usize::from(odd_one) {
            self.band::<S, 4>(simd, out, 4 * band, quads, quads);
        }
        match rows % 4 {
            1 if odd_one => self.band::<S, 5>(simd, out, rows - 5, quads, quads),
            1 => self.band::<S, 1>(simd, out, 0, quads, quads),
            2 => self.band::<S, 2>(simd, out, rows - 2, quads, quads),
            3 => self.band::<S, 3>(simd, out, rows - 3, quads, quads),
            _ => {}
        }
    }

    /// Writes a square result that is known to be symmetric, and one more row.
    #[inline(always)]
    pub fn write_symmetric<S: Simd>(&self, simd: S, out: &mut [Quad], quads: usize) {
        for band in 1..quads {
            self.band::<S, 4>(simd, out, 4 * (band - 1), band, quads);
        }
        self.band::<S, 5>(simd, out, 4 * (quads - 1), quads, quads);
        for down in 1..quads {
            for across in 0..down {
                let block = transposed(simd, &out[down * QUAD * quads + across..], quads);
                store_block(block, &mut out[across * QUAD * quads + down..], quads);
            }
        }
    }

    /// The first `quads` vectors of `ROWS` rows.
    #[inline(always)]
    fn band<S: Simd, const ROWS: usize>(
        &self,
        simd: S,
        out: &mut [Quad],
        row: usize,
        quads: usize,
        stride: usize,
    ) {
        for pair in 0..quads / 2 {
            self.tile::<S, f64x8<S>, ROWS>(simd, out, row, 2 * pair, stride);
        }
        if quads % 2 == 1 {
            self.tile::<S, f64x4<S>, ROWS>(simd, out, row, quads - 1, stride);
        }
    }

    /// One vector of each of `ROWS` rows.
    #[inline(always)]
    fn tile<S: Simd, V: SimdFloat<S, Element = f64>, const ROWS: usize>(
        &self,
        simd: S,
        out: &mut [Quad],
        row: usize,
        quad: usize,
        stride: usize,
    ) {
        let mut sums = [V::splat(simd, 0.0); ROWS];
        for index in 0..self.inner {
            self.accumulate(simd, &mut sums, row, quad, index);
        }
        for index in self.extra.clone() {
            self.accumulate(simd, &mut sums, row, quad, index);
        }
        for (offset, sum) in sums.iter().enumerate() {
            sum.store_slice(&mut out[(row + offset) * stride + quad..].as_flattened_mut()[..V::LEN]);
        }
    }

    #[inline(always)]
    fn accumulate<S: Simd, V: SimdFloat<S, Element = f64>, const ROWS: usize>(
        &self,
        simd: S,
        sums: &mut [V; ROWS],
        row: usize,
        quad: usize,
        index: usize,
    ) {
        let right = V::from_slice(
            simd,
            self.right[index * self.right_stride + quad..][..V::LEN / QUAD].as_flattened(),
        );
        for (offset, sum) in sums.iter_mut().enumerate() {
            let left =
                self.left.numbers[(row + offset) * self.left.row_stride + index * self.left.inner_stride];
            *sum = right.mul_add(V::splat(simd, left), *sum);
        }
    }
}

/// Transposes a square matrix of `quads` vectors to a row, block by block.
#[inline(always)]
pub fn transpose<S: Simd>(simd: S, from: &[Quad], to: &mut [Quad], quads: usize) {
    for down in 0..quads {
        for across in 0..quads {
            let block = transposed(simd, &from[down * QUAD * quads + across..], quads);
            store_block(block, &mut to[across * QUAD * quads + down..], quads);
        }
    }
}

/// The columns of four vectors that stand `stride` apart.
#[inline(always)]
fn transposed<S: Simd>(simd: S, block: &[Quad], stride: usize) -> [f64x4<S>; QUAD] {
    let even = load(simd, &block[0]).interleave(load(simd, &block[2 * stride]));
    let odd = load(simd, &block[stride]).interleave(load(simd, &block[3 * stride]));
    let (left, right) = (even.0.interleave(odd.0), even.1.interleave(odd.1));
    [left.0, left.1, right.0, right.1]
}

#[inline(always)]
fn store_block<S: Simd>(rows: [f64x4<S>; QUAD], block: &mut [Quad], stride: usize) {
    for (index, row) in rows.iter().enumerate() {
        block[index * stride] = row.to_array();
    }
}

/// Gauss-Jordan elimination on rows `[X | M]` with the square `M` from column `first`. `X` becomes `-M⁻¹ X`.
#[inline(always)]
pub fn eliminate<S: Simd>(simd: S, system: &mut [Quad], rows: usize, quads: usize, first: usize) {
    for pivot in 0..rows {
        let entry = |system: &[Quad], row: usize| system.as_flattened()[row * quads * QUAD + first + pivot];
        let (mut best, mut bar) = (pivot, PIVOT_THRESHOLD * entry(system, pivot).abs());
        for row in pivot + 1..rows {
            if entry(system, row).abs() > bar {
                (best, bar) = (row, entry(system, row).abs());
            }
        }
        if best != pivot {
            swap_rows(system, pivot, best, quads);
        }

        let scale = -1.0 / entry(system, pivot);
        let (above, rest) = system.split_at_mut(pivot * quads);
        let (pivot_row, below) = rest.split_at_mut(quads);
        for (others, count) in [(below, rows - pivot - 1), (above, pivot)] {
            for row in 0..count {
                let factor = entry(others, row) * scale;
                add_scaled(simd, &mut others[row * quads..][..quads], factor, pivot_row);
            }
        }
        // Last, as the next pivot does not wait for it.
        pivot_row.as_flattened_mut().iter_mut().for_each(|entry| *entry *= scale);
    }
}

#[cold]
fn swap_rows(system: &mut [Quad], upper: usize, lower: usize, quads: usize) {
    let (head, tail) = system.split_at_mut(lower * quads);
    head[upper * quads..][..quads].swap_with_slice(&mut tail[..quads]);
}
