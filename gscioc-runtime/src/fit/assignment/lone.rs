//! Recordings that each have a start or a context of their own.
//!
//! They have no solution in common. What they share is how often they follow the one that a cold start finds.

use std::sync::Arc;

use super::{Assigned, Search, Task, without_guess};
use crate::data::Scenario;
use crate::likelihood::{Scorer, Whitener, Workspace, packs};
use crate::parallel;

/// Two rough solves of one solution give densities that differ by far fewer nats than this.
const SAME_DENSITY: f64 = 0.05;
/// Of expectation-maximisation.
const ITERATIONS: usize = 100;

/// A recording under the solution from a cold start, and under the best other one.
struct Candidates {
    cold: Option<Assigned>,
    other: Option<Assigned>,
}

/// Those of some recordings, in order of their length, that have a likelihood.
pub fn assign(task: &Task<'_>, indices: &[usize]) -> Vec<(usize, Assigned)> {
    let (scorer, recordings) = (task.scorer.clone().roughly(), &task.recordings.trajectories);
    let packs = packs(indices, |&index| recordings[index].steps()).collect();
    let candidates = parallel::map(packs, |workspace, pack: &[usize]| {
        let mut from =
            |guess: &dyn Fn(usize) -> Option<Scenario>| solve(task, &scorer, workspace, pack, guess);
        let known = from(&|index| task.known.get(&index)?.scenario().cloned());
        let own = from(&|index| (task.search == Search::Again).then(|| recordings[index].scenario()));
        let cold = from(&|index| {
            without_guess(&scorer.game, recordings[index]).filter(|_| task.search != Search::None)
        });
        let all = cold.into_iter().zip(known.into_iter().zip(own));
        all.map(|(cold, (known, own))| Candidates::new(cold, [known, own])).collect::<Vec<_>>()
    });
    let candidates: Vec<_> = candidates.into_iter().flatten().collect();
    let odds = prior_log_odds(&candidates.iter().filter_map(Candidates::log_ratio).collect::<Vec<_>>());
    let choose = |(&index, candidates): (&usize, Candidates)| {
        let misclassification =
            candidates.log_ratio().map_or(0.0, |log_ratio| 1.0 / (1.0 + (log_ratio - odds).abs().exp()));
        let chosen = match candidates.log_ratio() {
            Some(log_ratio) if log_ratio > odds => {
                Assigned { is_on_other_solution: true, ..candidates.other? }
            }
            _ => candidates.cold.or(candidates.other)?,
        };
        Some((index, Assigned { misclassification, ..chosen }))
    };
    indices.iter().zip(candidates).filter_map(choose).collect()
}

/// Each recording under the solution that its guess leads to, if it has both.
fn solve(
    task: &Task<'_>,
    scorer: &Scorer<'_>,
    workspace: &mut Workspace,
    pack: &[usize],
    guess: &dyn Fn(usize) -> Option<Scenario>,
) -> Vec<Option<Assigned>> {
    let guesses: Vec<_> = pack.iter().map(|&index| guess(index)).collect();
    let scenarios = pack.iter().zip(&guesses).filter_map(|(&index, guess)| Some((index, guess.as_ref()?)));
    let mut solutions = scorer.solve(&scenarios.collect::<Vec<_>>(), workspace).into_iter();
    let under = |(&index, guess): (&usize, &Option<Scenario>)| {
        let solution = guess.as_ref().and_then(|_| solutions.next())?.ok()?;
        let whitener = Whitener::new(solution.policy, &task.recordings.scored)?;
        Some(Assigned {
            residuals: task.recordings.residuals(&whitener, index)?,
            reference: Arc::new(whitener.policy.into_trajectory()),
            is_on_other_solution: false,
            misclassification: 0.0,
        })
    };
    pack.iter().zip(&guesses).map(under).collect()
}

impl Candidates {
    fn new(cold: Option<Assigned>, others: [Option<Assigned>; 2]) -> Self {
        let is_other = |one: &Assigned| {
            cold.as_ref().is_none_or(|cold| (density(one) - density(cold)).abs() > SAME_DENSITY)
        };
        let other =
            others.into_iter().flatten().filter(is_other).max_by(|a, b| density(a).total_cmp(&density(b)));
        Self { cold, other }
    }

    /// The log-likelihood ratio of the other solution to the cold start's, if that has one.
    fn log_ratio(&self) -> Option<f64> {
        Some(self.other.as_ref().map_or(f64::NEG_INFINITY, density) - density(self.cold.as_ref()?))
    }
}

fn density(one: &Assigned) -> f64 {
    one.residuals.log_density
}

/// The prior log odds of the cold start's solution: the mixture's weight by expectation-maximisation, with one
/// pseudo-count on each side.
fn prior_log_odds(log_ratios: &[f64]) -> f64 {
    (0..ITERATIONS).fold(0.0, |odds: f64, _| {
        let on_cold: f64 = log_ratios.iter().map(|log_ratio| 1.0 / (1.0 + (log_ratio - odds).exp())).sum();
        ((1.0 + on_cold) / (1.0 + log_ratios.len() as f64 - on_cold)).ln()
    })
}
