//! Recorded actions that lie on their bounds, which are censored observations.
//!
//! An agent draws its action from a normal distribution, and that is then clipped. So a number on a bound tells only
//! that the draw was there or beyond, by some *overshoot* `s ≥ 0`. The likelihood is the normal density at the recorded
//! action, times the [integral](Orthant) over the overshoots of the density's change.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use rand::Rng;

use super::orthant::{Integral, Orthant};
use crate::data::Trajectory;
use crate::game::Game;
use crate::pass::{Batch, Reverse};

/// An action is on a bound if it is within this share of it, as one that was recovered from states may be.
const ROUNDING: f64 = 1e-9;

/// One player's action at one step, of which some numbers are on bounds.
pub(crate) struct Clipped {
    pub step: usize,
    /// The player's.
    actions: Range<usize>,
    precision: Range<usize>,
    /// Those numbers, counted within the player's, each with the sign of its overshoot.
    sides: Vec<(usize, f64)>,
    /// The recorded state and joint action.
    point: Vec<f64>,
}

/// How far a number is outside a bound, if that is by more than rounding.
fn excess(number: f64, bound: f64, sign: f64) -> f64 {
    let excess = sign * (number - bound);
    if bound.is_finite() && excess.abs() <= ROUNDING * bound.abs() { 0.0 } else { excess }
}

/// For each bound at each step of a recording: the step, the action, the sign of an overshoot, and the [`excess`].
fn excesses(game: &Game, recording: &Trajectory) -> impl Iterator<Item = (usize, usize, f64, f64)> {
    let steps = if game.has_constraints() { recording.steps() } else { 0 };
    (0..steps).flat_map(move |step| {
        game.action_bounds(step, steps).flat_map(move |(action, [low, high])| {
            let number = recording.actions()[step][action];
            [(low, -1.0), (high, 1.0)].map(|(bound, sign)| (step, action, sign, excess(number, bound, sign)))
        })
    })
}

/// The first action of a recording's `scored` players that is beyond a bound, where no rollout's is.
pub(crate) fn beyond_bounds(game: &Game, scored: &[bool], recording: &Trajectory) -> Option<usize> {
    let players = || game.plan.players.iter().zip(scored).filter(|(_, scored)| **scored);
    let beyond = excesses(game, recording).filter(|&(.., excess)| excess > 0.0);
    beyond
        .map(|(_, action, ..)| action)
        .find(|action| players().any(|(player, _)| player.actions.contains(action)))
}

impl Clipped {
    /// Those of a recording's `scored` players, in order of their steps.
    pub fn all(game: &Game, scored: &[bool], recording: &Trajectory) -> Vec<Self> {
        let on_bounds = excesses(game, recording).filter(|&(.., excess)| excess == 0.0);
        let mut numbers: Vec<_> = on_bounds.map(|(step, action, sign, _)| (step, action, sign)).collect();
        numbers.sort_by_key(|&(step, action, _)| (step, action));
        numbers.dedup_by_key(|&mut (step, action, _)| (step, action));
        let (mut all, stride) = (Vec::new(), game.plan.stride());
        for numbers in numbers.chunk_by(|a, b| a.0 == b.0) {
            for (player, _) in game.plan.tight.players.iter().zip(scored).filter(|(_, scored)| **scored) {
                let (step, actions) = (numbers[0].0, player.actions.clone());
                let own = numbers.iter().filter(|(_, action, _)| actions.contains(action));
                let sides: Vec<_> = own.map(|&(_, action, sign)| (action - actions.start, sign)).collect();
                if !sides.is_empty() {
                    let point = recording.path[step * stride..][..stride].to_vec();
                    all.push(Self { step, actions, precision: player.precision.clone(), sides, point });
                }
            }
        }
        all
    }

    /// From the player's precision, and its recorded action less the policy's mean.
    fn orthant(&self, precision: &[f64], miss: &[f64]) -> Orthant {
        let (sides, row) = (&self.sides, |row: usize| &precision[row * miss.len()..]);
        let pull =
            |&(own, sign): &(usize, f64)| sign * miss.iter().zip(row(own)).map(|(a, b)| a * b).sum::<f64>();
        Orthant {
            slope: DVector::from_iterator(sides.len(), sides.iter().map(pull)),
            precision: DMatrix::from_fn(sides.len(), sides.len(), |a, b| {
                sides[a].1 * sides[b].1 * row(sides[a].0)[sides[b].0]
            }),
        }
    }

    /// What it adds to the log density under the policy in a lane, or NaN if that is not sound. Given a `reverse`, it
    /// adds the adjoints of that.
    pub fn score(&self, batch: &Batch, lane: usize, reverse: Option<&mut Reverse>) -> f64 {
        let Self { step, actions, sides, point, .. } = self;
        let miss: Vec<_> = actions.clone().map(|action| batch.miss(lane, *step, point, action)).collect();
        let precision: Vec<_> =
            batch.precisions(*step)[self.precision.clone()].iter().map(|pack| pack[lane]).collect();
        let Some(Integral { logarithm, mean, covariance }) = self.orthant(&precision, &miss).integrate()
        else {
            return f64::NAN;
        };
        if let Some(reverse) = reverse {
            let (size, mut of_precision) = (miss.len(), vec![0.0; precision.len()]);
            for (a, &(row, sign)) in sides.iter().enumerate() {
                (0..size)
                    .for_each(|column| of_precision[row * size + column] -= sign * mean[a] * miss[column]);
                for (b, &(column, other)) in sides.iter().enumerate() {
                    of_precision[row * size + column] -=
                        0.5 * sign * other * (covariance[(a, b)] + mean[a] * mean[b]);
                }
            }
            reverse.seed_block(lane, *step, self.precision.start, &of_precision, 1.0);
            for (column, action) in actions.clone().enumerate() {
                let parts = sides
                    .iter()
                    .zip(&mean)
                    .map(|(&(row, sign), mean)| sign * mean * precision[row * size + column]);
                reverse.seed_miss(batch, lane, *step, point, action, -parts.sum::<f64>());
            }
        }
        logarithm
    }

    /// Adds a draw of the overshoots to the joint action's miss, given a step's precisions. Under a right model that is
    /// normal again. Returns what must be added to its normal log density, to get that of the recorded action.
    pub fn impute(&self, precisions: &[f64], miss: &mut [f64], random: &mut impl Rng) -> Option<f64> {
        let miss = &mut miss[self.actions.clone()];
        let orthant = self.orthant(&precisions[self.precision.clone()], miss);
        let Integral { logarithm, mean: mut overshoot, .. } = orthant.integrate()?;
        orthant.draw(&mut overshoot, random);
        self.sides.iter().zip(&overshoot).for_each(|(&(own, sign), overshoot)| miss[own] += sign * overshoot);
        Some(logarithm - orthant.exponent(&overshoot))
    }
}
