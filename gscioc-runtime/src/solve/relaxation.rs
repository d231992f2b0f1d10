//! Barriers that start soft and are tightened by stages, so that a guess may break the constraints.
//!
//! A relaxed barrier is a parabola below its *threshold*, and its margin is at least that threshold. Once each margin
//! is the declared one and each slack is above its threshold, the relaxed game is the true one around the path.

use rand_chacha::ChaCha8Rng;

use super::perturbation::perturb;
use super::tuning::{NARROW_SHRINK, STIFF, SUFFICIENT_DECREASE, WIDE_SHRINK};
use crate::game::Game;
use crate::pass::{Engine, Single};

/// One for each of a game's constraints.
#[derive(Clone)]
pub struct Relaxation(Vec<Relaxed>);

#[derive(Clone, Copy)]
struct Relaxed {
    margin: f64,
    threshold: f64,
    /// A threshold at which the parabola outweighs the rewards by far.
    stiff: f64,
    /// The least slack at the end of the last stage.
    least: f64,
}

/// What the end of a stage shows.
#[derive(PartialEq)]
pub enum Progress {
    /// The barriers are the true ones around the path.
    Tight,
    Tightened,
    /// Stiff barriers no longer bring the path nearer to meeting the constraints.
    Stuck,
}

impl Relaxation {
    /// Each threshold starts at the slack's standard deviation under the policy that heeds no constraint. A parabola
    /// is then about as curved as the rewards are, whatever the units of either.
    pub fn soft(single: &mut Single, random: &mut ChaCha8Rng) -> Self {
        let game = single.game.clone();
        if !game.has_constraints() {
            return Self(Vec::new());
        }
        // So far above its margin a barrier has vanished, and the parabola with it.
        single.use_barriers_of(&game.relaxed(std::iter::repeat([1.0, 1e3])));
        single.pass();
        let (guess, before) = (single.path.clone(), single.slack_table());
        perturb(single, 0.5 * (single.steps * game.action_size()) as f64, random);
        let after = single.slack_table();
        single.path = guess;
        let relaxed =
            game.constraints().zip(before.iter().zip(&after)).map(|((constraint, _), (before, after))| {
                let squares: f64 = before.iter().zip(after).map(|(a, b)| (a - b).powi(2)).sum();
                let deviation =
                    Some((squares / before.len() as f64).sqrt()).filter(|deviation| deviation.is_normal());
                let deviation = deviation.unwrap_or(constraint.margin);
                Relaxed {
                    margin: constraint.margin,
                    threshold: deviation.max(constraint.margin),
                    stiff: STIFF * deviation.min(constraint.margin),
                    least: f64::NEG_INFINITY,
                }
            });
        Self(relaxed.collect())
    }

    /// Only as soft as a path with these least slacks needs, which keeps a guess on its side of each obstacle.
    pub fn around_guess(mut self, slacks: &[f64]) -> Self {
        for (relaxed, &least) in self.0.iter_mut().zip(slacks) {
            let needed =
                if least > 0.0 { relaxed.margin.min(0.5 * least) } else { relaxed.margin.max(-least) };
            relaxed.threshold = relaxed.threshold.min(needed.max(relaxed.stiff));
        }
        self
    }

    /// A game with these barriers.
    pub fn of(&self, game: &Game) -> Game {
        game.relaxed(self.0.iter().map(|relaxed| [relaxed.margin.max(relaxed.threshold), relaxed.threshold]))
    }

    /// Ends a stage at a path with these least slacks, and tightens the barriers that are not yet the true ones there.
    pub fn tighten(&mut self, slacks: &[f64]) -> Progress {
        let (mut is_tight, mut is_stuck, mut is_improving) = (true, false, false);
        for (relaxed, &least) in self.0.iter_mut().zip(slacks) {
            let Relaxed { margin, threshold, stiff, least: last } = *relaxed;
            relaxed.least = least;
            is_improving |=
                least < 0.0 && least >= SUFFICIENT_DECREASE * last && threshold >= STIFF * STIFF * stiff;
            if threshold > margin {
                relaxed.threshold = margin.max(threshold * WIDE_SHRINK);
            } else if least <= threshold {
                relaxed.threshold *= NARROW_SHRINK;
                is_stuck |= least <= 0.0 && threshold < stiff;
            } else {
                continue;
            }
            is_tight = false;
        }
        match (is_tight, is_stuck && !is_improving) {
            (true, _) => Progress::Tight,
            (_, false) => Progress::Tightened,
            (_, true) => Progress::Stuck,
        }
    }

    /// Whether the last stage has left a slack far below zero, for its margin and its deviation.
    pub fn is_far_outside(&self) -> bool {
        self.0.iter().any(|relaxed| relaxed.least < -relaxed.stiff / STIFF)
    }

    /// The names of the constraints that the last stage has left broken, or on the boundary under a stiff barrier.
    pub fn unmet(&self, single: &Single) -> Vec<String> {
        let all = single.game.constraints().zip(&self.0);
        let unmet = all.filter(|(_, relaxed)| {
            relaxed.least
                <= if relaxed.threshold < relaxed.stiff { relaxed.threshold / NARROW_SHRINK } else { 0.0 }
        });
        unmet.map(|((constraint, _), _)| constraint.name.clone()).collect()
    }
}
