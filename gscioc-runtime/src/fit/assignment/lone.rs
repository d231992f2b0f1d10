//! Recordings that each have a start or a context of their own.
//!
//! They have no solution in common. What they share is how often they follow the one that a plain solve finds.

use std::sync::Arc;

use super::{Assigned, Search, Task, without_guess};
use crate::data::Scenario;
use crate::likelihood::{Scorer, Whitener, Workspace, packs};
use crate::parallel;

/// Two rough solves of one solution give densities that differ by far fewer nats than this.
const SAME_DENSITY: f64 = 0.05;
/// Of expectation-maximisation, for one share.
const ITERATIONS: usize = 100;

/// A recording under the solution of a plain solve, and under the best other one.
struct Candidates {
    plain: Option<Assigned>,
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
        let plain = from(&|index| {
            without_guess(&scorer.game, recordings[index]).filter(|_| task.search != Search::None)
        });
        let all = plain.into_iter().zip(known.into_iter().zip(own));
        all.map(|(plain, (known, own))| Candidates::new(plain, [known, own])).collect::<Vec<_>>()
    });
    let candidates: Vec<_> = candidates.into_iter().flatten().collect();
    let odds = plain_odds(&candidates.iter().filter_map(Candidates::advantage).collect::<Vec<_>>());
    let choose = |(&index, candidates): (&usize, Candidates)| {
        let doubt =
            candidates.advantage().map_or(0.0, |advantage| 1.0 / (1.0 + (advantage - odds).abs().exp()));
        let chosen = match candidates.advantage() {
            Some(advantage) if advantage > odds => {
                Assigned { is_on_other_solution: true, ..candidates.other? }
            }
            _ => candidates.plain.or(candidates.other)?,
        };
        Some((index, Assigned { doubt, ..chosen }))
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
    let mut solutions = scorer.solve(&guesses.iter().flatten().collect::<Vec<_>>(), workspace).into_iter();
    let under = |(&index, guess): (&usize, &Option<Scenario>)| {
        let solution = guess.as_ref().and_then(|_| solutions.next())?.ok()?;
        let whitener = Whitener::new(solution.policy, &task.recordings.scored)?;
        Some(Assigned {
            residuals: whitener.residuals(task.recordings.trajectories[index])?,
            reference: Arc::new(whitener.policy.into_trajectory()),
            is_on_other_solution: false,
            doubt: 0.0,
        })
    };
    pack.iter().zip(&guesses).map(under).collect()
}

impl Candidates {
    fn new(plain: Option<Assigned>, others: [Option<Assigned>; 2]) -> Self {
        let is_other = |one: &Assigned| {
            plain.as_ref().is_none_or(|plain| (density(one) - density(plain)).abs() > SAME_DENSITY)
        };
        let other =
            others.into_iter().flatten().filter(is_other).max_by(|a, b| density(a).total_cmp(&density(b)));
        Self { plain, other }
    }

    /// The log-likelihood ratio of the other solution to the plain one, if there is a plain one.
    fn advantage(&self) -> Option<f64> {
        Some(self.other.as_ref().map_or(f64::NEG_INFINITY, density) - density(self.plain.as_ref()?))
    }
}

fn density(one: &Assigned) -> f64 {
    one.residuals.log_density
}

/// The log odds of the plain solution in the mixture that suits some advantages best, with one more recording on each side.
fn plain_odds(advantages: &[f64]) -> f64 {
    (0..ITERATIONS).fold(0.0, |odds: f64, _| {
        let on_plain: f64 = advantages.iter().map(|advantage| 1.0 / (1.0 + (advantage - odds).exp())).sum();
        ((1.0 + on_plain) / (1.0 + advantages.len() as f64 - on_plain)).ln()
    })
}
