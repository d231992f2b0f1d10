//! Storage that starts on a cache line, so that no vector load straddles two.

use std::ops::{Deref, DerefMut};

const LINE: usize = 64;
const SLACK: usize = LINE / size_of::<f64>();

/// A fixed number of groups of `WIDTH` numbers.
#[derive(Default)]
pub(crate) struct Buffer<const WIDTH: usize> {
    numbers: Vec<f64>,
    first: usize,
    end: usize,
}

impl<const WIDTH: usize> Buffer<WIDTH> {
    pub fn zeros(len: usize) -> Self {
        let numbers = vec![0.0; len * WIDTH + SLACK];
        let first = numbers.as_ptr().align_offset(LINE).min(SLACK);
        Self { numbers, first, end: first + len * WIDTH }
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.numbers.fill(0.0);
    }
}

impl<const WIDTH: usize> Deref for Buffer<WIDTH> {
    type Target = [[f64; WIDTH]];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        self.numbers[self.first..self.end].as_chunks().0
    }
}

impl<const WIDTH: usize> DerefMut for Buffer<WIDTH> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.numbers[self.first..self.end].as_chunks_mut().0
    }
}
