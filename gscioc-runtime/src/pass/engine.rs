//! What the solver asks of an engine, so that one iteration serves one problem and eight alike.

use fearless_simd::Simd;

use super::PassStatus;
use crate::data::Settings;
use crate::game::{Game, Polynomial, Slack};
use crate::lanes::{Lane, Pack, Wide};

/// A path in each of `W` lanes, and the policy that the last pass found around it.
pub(crate) trait Engine<const W: usize> {
    fn game(&self) -> &Game;
    fn steps(&self) -> usize;
    fn path(&self) -> &[[f64; W]];

    /// Runs the backward pass around paths that obey the dynamics.
    fn pass(&mut self) -> [PassStatus; W];
    /// Writes the offsets, step after step.
    fn read_offsets(&self, offsets: &mut [[f64; W]]);
    /// A step's precisions, player after player.
    fn precisions(&self, time: usize) -> &[[f64; W]];
    fn policy(&self, lane: usize, settings: &Settings) -> crate::Policy;
    /// The least slack of each constraint along a lane's path.
    fn slacks(&self, lane: usize) -> Vec<Slack>;

    /// Turns the last pass's offsets into a step that heeds the dynamics' second derivatives, if the engine takes
    /// such steps. Says whether it does.
    fn precondition(&mut self, _offsets: &mut [[f64; W]]) -> bool {
        false
    }
    /// Rolls out `u = u_ref + rate · k + K (x − x_ref)` through the dynamics, around any `reference`.
    fn roll_out(&mut self, reference: &[[f64; W]], rate: f64);
    /// All players' rewards along the paths, summed.
    fn reward(&mut self) -> TotalReward<W>;
    /// What the last pass's linear-quadratic game predicts for that sum, if `feedforward` takes the offsets' place.
    fn predict(&mut self, feedforward: &[[f64; W]]) -> Prediction<W>;
}

#[derive(Clone, Copy)]
pub(crate) struct TotalReward<const W: usize> {
    /// It is not finite where a state or a term is not.
    pub sum: [f64; W],
    /// The sum of the terms' absolute values, which the rounding is in proportion to.
    pub size: [f64; W],
}

/// A share `η` of a step changes the total reward by `η · linear + η² · quadratic`.
#[derive(Clone, Copy)]
pub(crate) struct Prediction<const W: usize> {
    pub linear: [f64; W],
    pub quadratic: [f64; W],
}

impl Polynomial {
    /// Its linear and its quadratic part at a change of a step's variables.
    #[inline(always)]
    pub(super) fn at<S: Simd>(&self, simd: S, slots: &[Pack], change: &[Pack]) -> [Wide<S>; 2] {
        let mut sums = [Wide::splat(simd, 0.0); 2];
        for monomial in &self.linear {
            let change = Wide::load(simd, &change[monomial.variables[0]]);
            sums[0] = Wide::load(simd, &slots[monomial.slot]).multiply_add(change, sums[0]);
        }
        for monomial in &self.quadratic {
            let [a, b] = monomial.variables;
            let product = Wide::load(simd, &change[a]) * Wide::load(simd, &change[b]);
            let entry = Wide::load(simd, &slots[monomial.slot]) * product.like(monomial.factor);
            sums[1] = entry.multiply_add(product, sums[1]);
        }
        sums
    }
}
