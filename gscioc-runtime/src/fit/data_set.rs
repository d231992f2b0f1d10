//! One game's part of a fit, and which of its recordings count.

use std::sync::Arc;

use super::assignment::{self, Search};
use super::outliers::{self, Treatment};
use crate::data::{Scenario, Trajectory};
use crate::error::{Result, ensure};
use crate::game::{Curvature, Game};
use crate::likelihood::{
    Criterion, Group, Loss, Objective, PathLoss, Policies, Recordings, Reference, Residuals, Scorer,
};
use crate::pass::Batch;
use crate::solve::SolveOptions;

/// What a [`Fitter`](super::Fitter) was given for one game.
pub struct Source<'a> {
    pub game: Game,
    pub data: Data<'a>,
}

impl Source<'_> {
    pub fn is_loss(&self) -> bool {
        matches!(self.data, Data::Paths { .. })
    }
}

pub enum Data<'a> {
    Recorded { trajectories: &'a [Trajectory], agents: Option<Vec<String>> },
    Paths { scenarios: &'a [Scenario], loss: Loss<'a> },
}

/// How the sources of a fit are scored.
#[derive(Clone, Copy)]
pub struct Scoring<'a> {
    pub objective: Objective,
    pub curvature: Curvature,
    pub options: Option<&'a SolveOptions>,
    /// The most recordings or scenarios to take of each source. They are spread evenly over it.
    pub most: usize,
}

#[derive(Clone)]
pub struct DataSet<'a> {
    pub scorer: Scorer<'a>,
    /// How many recordings or scenarios there are.
    pub count: usize,
    /// Those that count now.
    pub groups: Vec<Group<'a>>,
    /// There are none for a loss.
    pub recordings: Option<Arc<Recordings<'a>>>,
    /// Those that the last selection left out, although they have a likelihood.
    pub outliers: Vec<usize>,
    /// Those that it put on another solution than the usual one.
    pub on_other_solution: Vec<usize>,
    /// How many it is expected to have put on a wrong one.
    pub misplaced: f64,
}

impl<'a> DataSet<'a> {
    pub fn new(source: &Source<'a>, scoring: Scoring<'_>) -> Result<Self> {
        let game = source.game.with_curvature(scoring.curvature);
        let (criterion, groups, recordings): (Arc<dyn Criterion>, _, _) = match &source.data {
            Data::Recorded { trajectories, agents } => {
                let chosen = evenly(trajectories, scoring.most).map(|(_, trajectory)| trajectory).collect();
                let recordings = Recordings::new(&game, chosen, scoring.objective, agents.as_deref())?;
                let criterion = Arc::new(recordings.log_density());
                (criterion, recordings.groups(&game), Some(Arc::new(recordings)))
            }
            Data::Paths { scenarios, loss } => {
                (Arc::new(PathLoss(Arc::clone(loss))), path_groups(&game, scenarios, scoring.most)?, None)
            }
        };
        Ok(Self {
            scorer: Scorer::new(&game, criterion, scoring.options),
            count: groups.iter().map(|group| group.members.len()).sum(),
            groups,
            recordings,
            outliers: Vec::new(),
            on_other_solution: Vec::new(),
            misplaced: 0.0,
        })
    }

    /// Keeps recordings of different labels in different groups, so that they can have different weights.
    pub fn split_pools(&mut self, labels: &[usize]) {
        if let Some(recordings) = &mut self.recordings {
            *recordings = Arc::new(recordings.split(labels));
            self.groups = recordings.groups(&self.scorer.game);
        }
    }

    /// Whether its likelihood is not the density that rollouts are drawn from.
    pub fn is_approximate(&self) -> bool {
        self.recordings.as_ref().is_some_and(|recordings| recordings.policies == Policies::Local)
    }

    /// Puts each recording on the solution that explains it best, and groups them anew, with outliers apart.
    /// `scorer` has the current weights.
    pub fn select(&mut self, scorer: &Scorer<'_>, search: Search, treatment: Treatment) {
        let Some(recordings) = &self.recordings else { return };
        let mut assigned = assignment::assign(scorer, recordings, &self.groups, search);
        assignment::drop_lost(scorer, recordings, &mut assigned);
        let residuals: Vec<_> = assigned.iter().map(|one| one.as_ref().map(|one| &one.residuals)).collect();
        let shares = outliers::shares(&residuals, treatment);
        self.outliers = (0..self.count).filter(|&index| shares[index] == Some(0.0)).collect();
        let is_on_other_solution = |&index: &usize| {
            shares[index] > Some(0.0) && assigned[index].as_ref().is_some_and(|one| one.is_on_other_solution)
        };
        self.on_other_solution = (0..self.count).filter(is_on_other_solution).collect();
        self.misplaced = assigned.iter().flatten().map(|one| one.misclassification).sum();

        let solution = |index: usize| assigned[index].as_ref().map(|one| &one.reference);
        self.groups.clear();
        for pool in &recordings.pools {
            let mut left: Vec<_> = pool.iter().copied().filter(|&index| shares[index] > Some(0.0)).collect();
            while let Some(&first) = left.first() {
                let is_alike = |index: &mut usize| {
                    shares[*index] == shares[first]
                        && solution(*index).map(Arc::as_ptr) == solution(first).map(Arc::as_ptr)
                };
                let members = left.extract_if(.., is_alike).collect();
                let group =
                    recordings.group(&scorer.game, members, solution(first).map(|path| path.scenario()));
                self.groups.push(Group { share: shares[first].unwrap_or(0.0), ..group });
            }
        }
    }

    /// By recording: the residuals of those that count, on the solutions that they have.
    pub fn residuals(&self, scorer: &Scorer<'_>) -> Vec<Option<Residuals>> {
        let Some(recordings) = &self.recordings else { return Vec::new() };
        let mut all = assignment::assign(scorer, recordings, &self.groups, Search::None);
        let mut counted = vec![None; self.count];
        for &index in self.groups.iter().flat_map(|group| &group.members) {
            counted[index] = all[index].take().map(|one| one.residuals);
        }
        counted
    }

    /// The outliers, but for those that follow a concave solution in an exact fit, as the rollouts of a default solve
    /// may. Those merely have no exact solution of their own.
    pub fn unexplained_outliers(&self, scorer: &Scorer<'_>) -> Vec<usize> {
        let is_exact = scorer.game.plan.curvature == Curvature::Exact;
        let Some(recordings) =
            self.recordings.as_ref().filter(|all| is_exact && all.policies == Policies::Solved)
        else {
            return self.outliers.clone();
        };
        let apart = recordings.apart(&self.outliers, Policies::Solved);
        let concave = scorer.with_curvature(Curvature::Concave);
        let assigned = assignment::assign(&concave, &apart, &[], Search::Again);
        let is_explained =
            |&index: &usize| assigned[index].as_ref().is_some_and(|one| outliers::is_likely(&one.residuals));
        self.outliers.iter().copied().filter(|index| !is_explained(index)).collect()
    }

    /// The same recordings, in groups of at most `size`.
    pub fn in_batches(&self, size: usize) -> Vec<Group<'a>> {
        let Some(recordings) = &self.recordings else { return self.groups.clone() };
        let batches = self.groups.iter().flat_map(|group| {
            group.members.chunks(size).map(|members| {
                let batch = recordings.group(&self.scorer.game, members.to_vec(), group.scenario().cloned());
                Group { share: group.share, ..batch }
            })
        });
        batches.collect()
    }
}

/// Up to `most` items, with their indices.
pub fn evenly<T>(items: &[T], most: usize) -> impl Iterator<Item = (usize, &T)> {
    let count = items.len().min(most);
    (0..count).map(move |rank| rank * items.len() / count).map(|index| (index, &items[index]))
}

fn path_groups(game: &Game, scenarios: &[Scenario], most: usize) -> Result<Vec<Group<'static>>> {
    ensure!(!scenarios.is_empty(), "there are no scenarios");
    let mut groups = Vec::new();
    for (index, scenario) in evenly(scenarios, most) {
        game.check_scenario(scenario).map_err(|error| error.about(format_args!("scenario {index}")))?;
        Batch::check_size(game, scenario.steps)?;
        let reference = Reference::Solution(scenario.clone());
        groups.push(Group { members: vec![index], reference, moments: None, share: 1.0 });
    }
    groups.sort_by_key(Group::steps);
    Ok(groups)
}
