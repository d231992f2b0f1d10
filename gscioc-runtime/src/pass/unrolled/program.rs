//! Running a list of sums of products on eight problems at once.

use std::ops::Range;

use fearless_simd::Simd;

use super::recorder::Id;
use crate::lanes::{LANES, Lane, Pack, Wide, with_instructions};
use crate::pass::packs::negated_inverse;

/// What a frame starts with.
pub const CONSTANTS: [f64; 3] = [0.0, 1.0, -1.0];

/// Sums in a bundle. They share their left factors, as the entries of a row of a matrix product do.
pub const BUNDLE: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// Of a matrix with this many rows. It is slow to finish, so it sorts first.
    NegatedInverse(usize),
    /// Of this many products.
    Sum(usize),
}

impl Kind {
    pub fn results(self) -> usize {
        match self {
            Self::NegatedInverse(size) => size * size,
            Self::Sum(_) => 1,
        }
    }
}

/// Operations of one kind, whose results follow each other in the frame.
#[derive(Debug)]
pub struct Run {
    pub kind: Kind,
    /// Its sums are in bundles, whose operands come term by term.
    pub bundled: bool,
    pub results: usize,
    pub operands: Range<usize>,
}

/// Fills a *frame*: the constants, the inputs, and then every number computed from them.
#[derive(Debug)]
pub(crate) struct Program {
    /// Where the computed numbers start.
    pub(super) first: usize,
    /// Packs in a frame.
    pub len: usize,
    pub(super) runs: Vec<Run>,
    pub(super) operands: Vec<[Id; 2]>,
}

impl Program {
    /// Writes a frame's constants, and returns the place for its inputs.
    #[inline(always)]
    pub fn inputs<'a>(&self, frame: &'a mut [Pack]) -> &'a mut [Pack] {
        let (constants, inputs) = frame[..self.first].split_at_mut(CONSTANTS.len());
        constants.iter_mut().zip(CONSTANTS).for_each(|(pack, constant)| *pack = [constant; LANES]);
        inputs
    }

    /// Computes the rest of a frame. A reverse program takes its right factors from the `forward` frame.
    #[inline(never)]
    pub fn run<S: Simd>(&self, simd: S, frame: &mut [Pack], forward: Option<&[Pack]>, scratch: &mut [Pack]) {
        with_instructions!(simd, {
            let mut start = self.first;
            for run in &self.runs {
                let (known, rest) = frame.split_at_mut(start);
                let (results, operands) = (&mut rest[..run.results], &self.operands[run.operands.clone()]);
                let factors = Factors { simd, left: known, right: forward.unwrap_or(known) };
                match run.kind {
                    Kind::Sum(len) if run.bundled => factors.bundles(len, operands, results),
                    Kind::Sum(1) => factors.short_sums::<1>(operands, results),
                    Kind::Sum(2) => factors.short_sums::<2>(operands, results),
                    Kind::Sum(3) => factors.short_sums::<3>(operands, results),
                    Kind::Sum(4) => factors.short_sums::<4>(operands, results),
                    Kind::Sum(5) => factors.short_sums::<5>(operands, results),
                    Kind::Sum(6) => factors.short_sums::<6>(operands, results),
                    Kind::Sum(len) => factors.long_sums(len, operands, results),
                    Kind::NegatedInverse(size) => {
                        for (result, operand) in results.iter_mut().zip(operands) {
                            *result = known[operand[0] as usize];
                        }
                        for first in (0..run.results).step_by(size * size) {
                            negated_inverse(simd, &mut results[first..][..size * size], size, scratch);
                        }
                    }
                }
                start += run.results;
            }
        });
    }
}

#[derive(Clone, Copy)]
struct Factors<'a, S> {
    simd: S,
    left: &'a [Pack],
    right: &'a [Pack],
}

impl<S: Simd> Factors<'_, S> {
    #[inline(always)]
    fn load(self, [left, right]: [Id; 2]) -> (Wide<S>, Wide<S>) {
        (Wide::load(self.simd, &self.left[left as usize]), Wide::load(self.simd, &self.right[right as usize]))
    }

    #[inline(always)]
    fn product(self, operands: [Id; 2]) -> Wide<S> {
        let (left, right) = self.load(operands);
        left * right
    }

    #[inline(always)]
    fn add_product(self, operands: [Id; 2], sum: Wide<S>) -> Wide<S> {
        let (left, right) = self.load(operands);
        left.multiply_add(right, sum)
    }

    #[inline(always)]
    fn short_sums<const LEN: usize>(self, operands: &[[Id; 2]], results: &mut [Pack]) {
        for (result, operands) in results.iter_mut().zip(operands.as_chunks::<LEN>().0) {
            let mut sum = self.product(operands[0]);
            for &operands in &operands[1..] {
                sum = self.add_product(operands, sum);
            }
            *result = sum.pack();
        }
    }

    #[inline(always)]
    fn bundles(self, len: usize, operands: &[[Id; 2]], results: &mut [Pack]) {
        let terms = operands.as_chunks::<BUNDLE>().0;
        for (index, results) in results.as_chunks_mut::<BUNDLE>().0.iter_mut().enumerate() {
            let mut sums = [Wide::splat(self.simd, 0.0); BUNDLE];
            for term in &terms[index * len..][..len] {
                let left = Wide::load(self.simd, &self.left[term[0][0] as usize]);
                for (sum, [_, right]) in sums.iter_mut().zip(term) {
                    *sum = left.multiply_add(Wide::load(self.simd, &self.right[*right as usize]), *sum);
                }
            }
            for (result, sum) in results.iter_mut().zip(&sums) {
                *result = sum.pack();
            }
        }
    }

    /// Two partial sums hide the latency of a multiply-add.
    #[inline(always)]
    fn long_sums(self, len: usize, operands: &[[Id; 2]], results: &mut [Pack]) {
        for (index, result) in results.iter_mut().enumerate() {
            let (pairs, last) = operands[index * len..][..len].as_chunks::<2>();
            let (mut even, mut odd) = (self.product(pairs[0][0]), self.product(pairs[0][1]));
            for pair in &pairs[1..] {
                (even, odd) = (self.add_product(pair[0], even), self.add_product(pair[1], odd));
            }
            if let [last] = *last {
                even = self.add_product(last, even);
            }
            *result = (even + odd).pack();
        }
    }
}
