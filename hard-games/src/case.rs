//! A game with a way to draw its scenarios.

use gscioc_runtime::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

type Draw = Box<dyn Fn(&mut ChaCha8Rng) -> Scenario + Send + Sync>;

/// A game at its true weights, and a distribution of scenarios.
pub struct Case {
    /// The game.
    pub game: Game,
    draw: Draw,
    /// An agent's terminal reward at a joint state, which [`Game::rewards`] leaves out.
    pub(crate) terminal: fn(usize, &[f64]) -> f64,
}

impl Case {
    pub(crate) fn new(
        game: Game,
        draw: impl Fn(&mut ChaCha8Rng) -> Scenario + Send + Sync + 'static,
    ) -> Self {
        Self { game, draw: Box::new(draw), terminal: |_, _| 0.0 }
    }

    /// With starts that are uniform within `spread` of `start`. A short `spread` is repeated.
    pub(crate) fn around(game: Game, start: &[f64], spread: &[f64], steps: usize) -> Self {
        let ranges: Vec<_> = start.iter().copied().zip(spread.iter().copied().cycle()).collect();
        Self::new(game, move |random| {
            let start =
                ranges.iter().map(|(middle, spread)| middle + spread * random.random_range(-1.0..1.0));
            Scenario::new(&start.collect::<Vec<_>>(), steps)
        })
    }

    /// Draws scenarios.
    pub fn scenarios(&self, count: usize, seed: u64) -> Vec<Scenario> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        (0..count).map(|_| (self.draw)(&mut random)).collect()
    }

    /// One rollout from each of so many scenarios that a default solve solves, with whichever curvature.
    pub fn recordings(&self, count: usize, seed: u64) -> Vec<Trajectory> {
        let solutions = self.game.solve_batch(&self.scenarios(count, seed), &SolveOptions::default());
        let rollouts = solutions.iter().zip(seed << 32..).flat_map(|(solution, seed)| {
            solution.as_ref().ok().and_then(|solution| solution.sample(1, seed).ok()).unwrap_or_default()
        });
        rollouts.collect()
    }

    /// The game with every weight at 1.
    pub fn at_ones(&self) -> Game {
        self.game.with_weights(&vec![1.0; self.game.weights().len()]).expect("there is one for each weight")
    }
}
