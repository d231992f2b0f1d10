//! Finding the solution that each recording followed, and its residuals there.
//!
//! A recording's own actions usually lead a solve to the solution that it was drawn from, but not always: where two
//! walkers meet head on, noise can carry one across. So several guesses are tried, and the densities decide.

use std::collections::HashMap;
use std::sync::Arc;

use crate::data::{Scenario, Trajectory};
use crate::game::Game;
use crate::likelihood::{Group, Policies, Recordings, Residuals, Scorer, Whitener, Workspace, packs};
use crate::parallel;
use crate::solve::{Policy, Solution};

/// A recording under the policy that explains it best.
#[derive(Clone)]
pub struct Assigned {
    pub residuals: Residuals,
    /// That policy's reference path. Recordings on one solution share it.
    pub reference: Arc<Trajectory>,
}

/// By recording, unless it has no likelihood. Pools start from the solutions of `groups`, and `explores` seeks others.
pub fn assign(
    scorer: &Scorer<'_>,
    recordings: &Recordings<'_>,
    groups: &[Group<'_>],
    explores: bool,
) -> Vec<Option<Assigned>> {
    let by_first: HashMap<_, _> = groups.iter().map(|group| (group.members[0], group)).collect();
    let steps = |pool: &Vec<usize>| recordings.trajectories[pool[0]].steps();
    let results = parallel::map(packs(&recordings.pools, steps).collect(), |workspace, pack| {
        let mut pools: Vec<_> = pack.iter().map(|members| Pool::new(recordings, members)).collect();
        if recordings.policies == Policies::Solved {
            let known = |pool: &Pool<'_>| {
                let groups = pool.members.iter().filter_map(|member| by_first.get(member));
                groups.filter_map(|group| Some((group.scenario()?.clone(), group.members.len()))).collect()
            };
            try_guesses(scorer, workspace, &mut pools, known);
            if explores {
                try_guesses(scorer, workspace, &mut pools, |pool| pool.other_guesses(&scorer.game));
            }
        } else {
            let groups: Vec<_> =
                pack.iter().map(|pool| recordings.group(&scorer.game, pool.clone(), None)).collect();
            for (pool, policy) in pools.iter_mut().zip(scorer.policies(&groups, workspace)) {
                policy.into_iter().for_each(|policy| pool.offer(policy, 0));
            }
        }
        pools.into_iter().flat_map(|pool| pool.members.iter().zip(pool.best)).collect::<Vec<_>>()
    });
    let mut assigned = vec![None; recordings.trajectories.len()];
    for (&index, best) in results.into_iter().flatten() {
        assigned[index] = best.map(|(_, best)| best);
    }
    assigned
}

/// Solves from each pool's guesses, and offers it the solutions that are new. A guess comes with its followers so far.
fn try_guesses<'a>(
    scorer: &Scorer<'_>,
    workspace: &mut Workspace,
    pools: &mut [Pool<'a>],
    guesses: impl Fn(&Pool<'a>) -> Vec<(Scenario, usize)>,
) {
    let mut guesses: Vec<_> = pools.iter().map(guesses).collect();
    guesses.iter_mut().for_each(|own| own.sort_by_key(|(_, followers)| std::cmp::Reverse(*followers)));
    let scenarios: Vec<_> = guesses.iter().flatten().map(|(scenario, _)| scenario).collect();
    let mut solutions = scorer.solve(&scenarios, workspace).into_iter();
    for (pool, guesses) in pools.iter_mut().zip(&guesses) {
        for ((_, followers), solution) in guesses.iter().zip(&mut solutions) {
            if let Some(solution) =
                solution.ok().filter(|new| !pool.solutions.iter().any(|old| old.is_same_as(new)))
            {
                pool.offer(solution.policy.clone(), *followers);
                pool.solutions.push(solution);
            }
        }
    }
}

/// Recordings that pose the same problem.
struct Pool<'a> {
    recordings: &'a Recordings<'a>,
    members: &'a [usize],
    solutions: Vec<Solution>,
    /// For each member, with the log of its posterior odds.
    best: Vec<Option<(f64, Assigned)>>,
}

impl<'a> Pool<'a> {
    fn new(recordings: &'a Recordings<'a>, members: &'a [usize]) -> Self {
        Self { recordings, members, solutions: Vec::new(), best: vec![None; members.len()] }
    }

    /// Moves to a policy the members for which it is the most probable so far. Its prior odds grow with its
    /// followers, or noise alone would scatter a large pool over several solutions.
    fn offer(&mut self, policy: Policy, followers: usize) {
        let Some(whitener) = Whitener::new(policy, &self.recordings.scored) else { return };
        let reference = Arc::new(whitener.policy.trajectory().clone());
        for (&member, best) in self.members.iter().zip(&mut self.best) {
            let Some(residuals) = whitener.residuals(self.recordings.trajectories[member]) else { continue };
            let odds = residuals.log_density + (followers as f64).ln_1p();
            if best.as_ref().is_none_or(|(other, _)| odds > *other) {
                *best = Some((odds, Assigned { residuals, reference: Arc::clone(&reference) }));
            }
        }
    }

    /// No guess at all, as in a plain solve, and the actions of the worst explained member, the second worst, the
    /// fourth, the eighth and so on. The very worst may be outliers that follow no solution.
    fn other_guesses(&self, game: &Game) -> Vec<(Scenario, usize)> {
        let odds = |own: usize| self.best[own].as_ref().map_or(f64::NEG_INFINITY, |(odds, _)| *odds);
        let mut ranked: Vec<_> = (0..self.members.len()).collect();
        ranked.sort_by(|&a, &b| odds(a).total_cmp(&odds(b)));
        let own = |rank: usize| self.recordings.trajectories[self.members[ranked[rank]]].scenario();
        let mut guesses: Vec<_> = (0..=ranked.len().ilog2()).map(|power| own((1 << power) - 1)).collect();
        // The guess holds what pinned agents do, so it must stay in a game that has any.
        if game.plan.pinned_actions().next().is_none() {
            guesses.push(Scenario { guess: None, ..own(0) });
        }
        guesses.into_iter().map(|guess| (guess, 0)).collect()
    }
}
