//! Recordings of groups that each have a weight of their own.

use gscioc_runtime::Fit;
use gscioc_runtime::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::Case;

/// Recordings of a case in which one positive weight is log-normal around the game's.
pub struct Population {
    name: String,
    /// Group after group.
    pub recordings: Vec<Trajectory>,
    /// Each recording's group.
    pub labels: Vec<usize>,
    /// Each group's true weight.
    pub values: Vec<f64>,
}

impl Population {
    /// Draws `groups` values whose logarithms have a `spread`, and `each` recordings under each.
    pub fn new(case: &Case, (name, spread): (&str, f64), [groups, each]: [usize; 2], seed: u64) -> Self {
        let index = case.game.weight_names().iter().position(|known| known == name).expect("the game has it");
        let mut random = ChaCha8Rng::seed_from_u64(!seed);
        let mut draw =
            || case.game.weights()[index] * (spread * random.sample::<f64, _>(StandardNormal)).exp();
        let values: Vec<_> = (0..groups).map(|_| draw()).collect();
        let (mut recordings, mut labels) = (Vec::new(), Vec::new());
        for (number, scenario) in case.scenarios(groups * each, seed).iter().enumerate() {
            let game = case.game.with_weight(name, values[number / each]).expect("it is finite");
            if let Ok(solution) = game.solve_with(scenario, &SolveOptions::default()) {
                recordings.extend(solution.sample(1, (seed << 32) + number as u64).expect("it is stable"));
                labels.push(number / each);
            }
        }
        Self { name: name.to_owned(), recordings, labels, values }
    }

    /// A fit in which the weight varies, from a game's weights.
    pub fn fitter(&self, game: &Game) -> Fitter<'_> {
        Fitter::new().data(game, &self.recordings).vary(&self.name).groups(&self.labels)
    }

    /// Each group's fitted weight less its true one, in the deviations that the fit gives.
    pub fn misses(&self, fit: &Fit) -> Vec<f64> {
        let varying = fit.varying_weight(&self.name).expect("it varies");
        let miss = |((label, value), deviation): ((&String, &f64), &f64)| {
            (value / self.values[label.parse::<usize>().expect("labels are numbers")]).ln() / deviation
        };
        fit.groups.iter().zip(&varying.values).zip(&varying.deviations).map(miss).collect()
    }
}
