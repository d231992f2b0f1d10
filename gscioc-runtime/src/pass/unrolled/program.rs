//! Running a list of sums of products on eight problems at once.

use std::ops::Range;

use fearless_simd::Simd;

use crate::lanes::{Buffer, LANES, Lane, Pack, Wide, with_instructions};
use crate::pass::packs::{ZERO, invert_pivoting};

/// The most sums in a bundle.
pub const WIDEST: usize = 4;

/// An operation. Its code is the places of its operands, and then those of its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Of a matrix with this many rows.
    NegatedInverse { size: usize },
    /// A bundle of sums whose products share a factor, as the entries of a row of a matrix product do.
    /// Its operands are each sum's addend, and then for each product the shared factor and each sum's own.
    Sums { width: usize, products: usize },
}

impl Kind {
    #[inline(always)]
    pub fn operands(self) -> usize {
        match self {
            Self::NegatedInverse { size } => size * size,
            Self::Sums { width, products } => width + products * (1 + width),
        }
    }

    #[inline(always)]
    pub fn results(self) -> usize {
        match self {
            Self::NegatedInverse { size } => size * size,
            Self::Sums { width, .. } => width,
        }
    }
}

/// Operations of one kind that follow each other.
#[derive(Debug)]
pub struct Run {
    pub kind: Kind,
    pub count: usize,
}

/// Works in a *frame*: the inputs, the numbers carried from run to run, the constants, and room for the rest.
#[derive(Debug)]
pub(crate) struct Program {
    pub(super) carried: Range<usize>,
    pub(super) constants: Vec<f64>,
    /// Packs in a frame.
    pub(super) len: usize,
    pub(super) runs: Vec<Run>,
    pub(super) code: Vec<u32>,
    pub(super) results: Vec<u32>,
    /// From where to where, for the carried numbers that could not be computed in their places.
    pub(super) moves: Vec<[u32; 2]>,
}

impl Program {
    pub fn frame(&self) -> Buffer<LANES> {
        let mut frame = Buffer::zeros(self.len);
        frame[self.carried.end..]
            .iter_mut()
            .zip(&self.constants)
            .for_each(|(pack, &value)| *pack = [value; LANES]);
        frame
    }

    /// How many results a run writes.
    pub fn results(&self) -> usize {
        self.results.len()
    }

    /// Starts the carried numbers at zero.
    pub fn restart(&self, frame: &mut [Pack]) {
        frame[self.carried.clone()].fill(ZERO);
    }

    /// Writes the results, given the inputs at the start of the frame, which it uses up.
    #[inline(never)]
    pub fn run<S: Simd>(&self, simd: S, frame: &mut [Pack], results: &mut [Pack], scratch: &mut [Pack]) {
        with_instructions!(simd, {
            let mut machine = Machine { simd, frame, code: &self.code };
            for &Run { kind, count } in &self.runs {
                macro_rules! specialise {
                    (widths $($width:literal)*; sizes $($size:literal)*) => {
                        match kind {
                            $(Kind::Sums { width: $width, products: 1 } => machine.sums::<$width>(count, 1),
                            Kind::Sums { width: $width, products: 2 } => machine.sums::<$width>(count, 2),
                            Kind::Sums { width: $width, products } => machine.sums::<$width>(count, products),)*
                            Kind::Sums { .. } => unreachable!("no bundle is wider"),
                            $(Kind::NegatedInverse { size: $size } => {
                                machine.inverses(count, $size, &mut [ZERO; 2 * $size * $size])
                            })*
                            Kind::NegatedInverse { size } => machine.inverses(count, size, scratch),
                        }
                    };
                }
                specialise!(widths 1 2 3 4; sizes 1 2);
            }
            let frame = machine.frame;
            for (result, &place) in results.iter_mut().zip(&self.results) {
                *result = frame[place as usize];
            }
            for &[from, to] in &self.moves {
                frame[to as usize] = frame[from as usize];
            }
        });
    }
}

struct Machine<'a, S> {
    simd: S,
    frame: &'a mut [Pack],
    /// What is left to run.
    code: &'a [u32],
}

impl<'a, S: Simd> Machine<'a, S> {
    #[inline(always)]
    fn take(&mut self, count: usize) -> &'a [u32] {
        let (taken, rest) = self.code.split_at(count);
        self.code = rest;
        taken
    }

    #[inline(always)]
    fn load(&self, place: u32) -> Wide<S> {
        Wide::load(self.simd, &self.frame[place as usize])
    }

    #[inline(always)]
    fn sums<const WIDTH: usize>(&mut self, count: usize, products: usize) {
        for _ in 0..count {
            let (addends, rest) = self.take(2 * WIDTH + products * (1 + WIDTH)).split_at(WIDTH);
            let (mut terms, results) = rest.split_at(rest.len() - WIDTH);
            let mut sums = [Wide::splat(self.simd, 0.0); WIDTH];
            for index in 0..WIDTH {
                sums[index] = self.load(addends[index]);
            }
            while let Some((term, later)) = terms.split_at_checked(1 + WIDTH) {
                let shared = self.load(term[0]);
                for index in 0..WIDTH {
                    sums[index] = shared.multiply_add(self.load(term[1 + index]), sums[index]);
                }
                terms = later;
            }
            for index in 0..WIDTH {
                self.frame[results[index] as usize] = sums[index].pack();
            }
        }
    }

    #[inline(always)]
    fn inverses(&mut self, count: usize, size: usize, scratch: &mut [Pack]) {
        let (matrix, scratch) = scratch.split_at_mut(size * size);
        for _ in 0..count {
            let (operands, results) = self.take(2 * size * size).split_at(size * size);
            for (entry, &place) in matrix.iter_mut().zip(operands) {
                *entry = (-self.load(place)).pack();
            }
            invert_pivoting(self.simd, matrix, size, scratch);
            for (entry, &place) in matrix.iter().zip(results) {
                self.frame[place as usize] = *entry;
            }
        }
    }
}
