//! Anderson acceleration: the secants of the last few steps tell where the offsets will vanish
//! (Walker and Ni, "Anderson Acceleration for Fixed-Point Iterations", 2011).

use std::array::from_fn;

use super::tuning::{INDEPENDENT, SECANTS};
use super::vectors::{add_scaled, dot};

/// A step's feedforward, and the changes of the offsets and of the residual that came with it.
#[derive(Default)]
struct Secant<const W: usize> {
    step: Vec<[f64; W]>,
    offsets: Vec<[f64; W]>,
    residual: Vec<[f64; W]>,
}

/// The *residual* is the offsets in standard deviations, so that least squares do not depend on their units.
pub struct Anderson<const W: usize> {
    /// Newest first.
    secants: [Secant<W>; SECANTS],
    /// The inner products of their residuals, in the lower triangle.
    products: [[[f64; W]; SECANTS]; SECANTS],
    /// How many are in use, in each lane.
    counts: [usize; W],
    /// The last step, with the offsets and the residual before it.
    last: Secant<W>,
}

impl<const W: usize> Anderson<W> {
    pub fn new() -> Self {
        Self {
            secants: from_fn(|_| Secant::default()),
            products: [[[0.0; W]; SECANTS]; SECANTS],
            counts: [0; W],
            last: Secant::default(),
        }
    }

    /// Forgets every step, the last one too.
    pub fn clear(&mut self) {
        self.counts = [0; W];
        self.last.step.clear();
    }

    /// Forgets a lane's secants.
    pub fn forget(&mut self, lane: usize) {
        self.counts[lane] = 0;
    }

    /// Notes a step: a share of a feedforward, taken from where the offsets and the residual were these.
    pub fn begin_secant(&mut self, share: [f64; W], [feedforward, offsets, residual]: [&[[f64; W]]; 3]) {
        self.last.step.clear();
        self.last.step.extend(feedforward.iter().map(|entry| from_fn(|lane| share[lane] * entry[lane])));
        offsets.clone_into(&mut self.last.offsets);
        residual.clone_into(&mut self.last.residual);
    }

    /// Takes the offsets and the residual that the last step led to, if there was one.
    pub fn end_secant(&mut self, offsets: &[[f64; W]], residual: &[[f64; W]]) {
        if self.last.step.is_empty() {
            return;
        }
        for (before, after) in [(&mut self.last.offsets, offsets), (&mut self.last.residual, residual)] {
            for (before, after) in before.iter_mut().zip(after) {
                *before = from_fn(|lane| after[lane] - before[lane]);
            }
        }
        self.secants.rotate_right(1);
        std::mem::swap(&mut self.secants[0], &mut self.last);
        self.last.step.clear();
        self.counts = self.counts.map(|count| SECANTS.min(count + 1));
        self.products.rotate_right(1);
        let count = self.counts.into_iter().max().unwrap_or(0);
        for (row, secant) in self.products.iter_mut().zip(&self.secants).take(count) {
            row.rotate_right(1);
            row[0] = dot(&secant.residual, &self.secants[0].residual);
        }
    }

    /// Writes the mix of secants that cancels most of the residual, plus a share `rate` of the offsets that it would
    /// leave. Returns the lanes that have a secant.
    pub fn extrapolate(
        &self,
        rate: [f64; W],
        [offsets, residual]: [&[[f64; W]]; 2],
        feedforward: &mut [[f64; W]],
    ) -> [bool; W] {
        let secants = &self.secants[..self.counts.into_iter().max().unwrap_or(0)];
        let mut overlaps = [[0.0; W]; SECANTS];
        for (overlap, secant) in overlaps.iter_mut().zip(secants) {
            *overlap = dot(&secant.residual, residual);
        }
        let mixes: [_; W] = from_fn(|lane| self.least_squares(lane, &overlaps));
        feedforward.fill([0.0; W]);
        add_scaled(feedforward, rate, offsets);
        for (index, secant) in secants.iter().enumerate() {
            add_scaled(feedforward, from_fn(|lane| mixes[lane][index]), &secant.step);
            add_scaled(feedforward, from_fn(|lane| mixes[lane][index] * rate[lane]), &secant.offsets);
        }
        self.counts.map(|count| count > 0)
    }

    /// By Cholesky's method, cut off at the first secant that the newer ones explain.
    fn least_squares(&self, lane: usize, overlaps: &[[f64; W]; SECANTS]) -> [f64; SECANTS] {
        let inner = |left: &[f64], right: &[f64]| left.iter().zip(right).map(|(a, b)| a * b).sum::<f64>();
        let (mut root, mut mix, mut used) = ([[0.0; SECANTS]; SECANTS], [0.0; SECANTS], 0);
        for row in 0..self.counts[lane] {
            for column in 0..row {
                let explained = inner(&root[row][..column], &root[column]);
                root[row][column] = (self.products[row][column][lane] - explained) / root[column][column];
            }
            let square = self.products[row][row][lane];
            let left = square - inner(&root[row][..row], &root[row]);
            if left <= INDEPENDENT * square {
                break;
            }
            root[row][row] = left.sqrt();
            mix[row] = (-overlaps[row][lane] - inner(&root[row][..row], &mix)) / root[row][row];
            used += 1;
        }
        for row in (0..used).rev() {
            let later: f64 = (row + 1..used).map(|below| root[below][row] * mix[below]).sum();
            mix[row] = (mix[row] - later) / root[row][row];
        }
        mix
    }
}
