//! Momentum with restarts, for slow progress along a curved valley, where secants point back at the saddle that they
//! have left (O'Donoghue and Candès, "Adaptive Restart for Accelerated Gradient Schemes", 2015).

use std::array::from_fn;

use super::regret::Offsets;
use super::vectors::{add_scaled, dot};

pub struct Momentum<const W: usize> {
    /// The last step, unless it is forgotten.
    last: Vec<[f64; W]>,
    /// The steps since the last restart.
    run: [f64; W],
}

impl<const W: usize> Momentum<W> {
    pub fn new() -> Self {
        Self { last: Vec::new(), run: [0.0; W] }
    }

    /// Notes a step: a share of a feedforward.
    pub fn note(&mut self, share: [f64; W], feedforward: &[[f64; W]]) {
        self.last.clear();
        self.last.extend(feedforward.iter().map(|entry| from_fn(|lane| share[lane] * entry[lane])));
    }

    /// Writes the offsets plus a growing share of the last step. Returns the lanes in which that step still ascends.
    pub fn extrapolate(&mut self, offsets: &Offsets<W>, feedforward: &mut [[f64; W]]) -> [bool; W] {
        let ascends = dot(&self.last, &offsets.slopes).map(|slope| slope > 0.0);
        self.run = from_fn(|lane| if ascends[lane] { self.run[lane] + 1.0 } else { 0.0 });
        feedforward.copy_from_slice(&offsets.offsets);
        add_scaled(feedforward, self.run.map(|run| run / (run + 2.0)), &self.last);
        ascends
    }
}
