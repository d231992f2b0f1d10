//! Where a hierarchical fit stands: the shared weights, and each cluster's posterior and expected likelihood.

use nalgebra::{DMatrix, DVector};

use super::model::Hierarchy;
use super::posterior::{Expansion, Posterior};
use crate::data::Trajectory;
use crate::fit::objective::continued_change;
use crate::likelihood::Group;

#[derive(Clone)]
pub struct State<'a> {
    pub shared: Vec<f64>,
    pub clusters: Vec<Cluster<'a>>,
}

#[derive(Clone)]
pub struct Cluster<'a> {
    pub posterior: Posterior,
    /// Those that count. A cluster with none takes no part, and keeps its posterior for the next selection.
    pub pools: Vec<Pool<'a>>,
    /// Minus the Hessian of the expected log-likelihood, where it was last taken.
    pub information: DMatrix<f64>,
    /// The jumps of the pools' values, which the optimiser is not shown.
    jumps: f64,
}

#[derive(Clone)]
pub struct Pool<'a> {
    pub data_set: usize,
    /// For each cubature point, with the last solution there as its guess.
    pub groups: Vec<Group<'a>>,
    pub score: Expected,
}

/// A pool's log-likelihood, averaged over a posterior.
#[derive(Clone, Default)]
pub struct Expected {
    /// Both are of the share that counts.
    pub value: f64,
    pub gradient: DVector<f64>,
    /// At each cubature point, the gradient by the free shared weights and the effects.
    pub slopes: Vec<DVector<f64>>,
}

/// What a pool comes to after a step, unless it has no score there.
pub struct Moved {
    pub score: Expected,
    /// For each cubature point, unless nothing is solved.
    pub solutions: Vec<Trajectory>,
}

/// A cluster after a step that has not been taken yet.
pub struct Trial {
    pub posterior: Posterior,
    /// By pool, with its gain, unless it has lost its solution.
    pools: Vec<Option<(Moved, f64)>>,
}

impl Trial {
    pub fn loses_pools(&self) -> bool {
        self.pools.iter().any(Option::is_none)
    }

    /// In expected log-likelihood. A lost pool gains nothing.
    pub fn gain(&self) -> f64 {
        self.pools.iter().flatten().map(|(_, gain)| gain).sum()
    }
}

impl Pool<'_> {
    pub fn members(&self) -> &[usize] {
        &self.groups[0].members
    }

    pub fn take(&mut self, moved: Moved) {
        self.score = moved.score;
        self.groups.iter_mut().zip(&moved.solutions).for_each(|(group, solution)| group.follow(solution));
    }
}

impl<'a> Cluster<'a> {
    pub fn new(posterior: Posterior, shared: usize) -> Self {
        let size = shared + posterior.numbers.len();
        Self { posterior, pools: Vec::new(), information: DMatrix::zeros(size, size), jumps: 0.0 }
    }

    pub fn counts(&self) -> bool {
        !self.pools.is_empty()
    }

    fn likelihood(&self) -> f64 {
        self.pools.iter().map(|pool| pool.score.value).sum()
    }

    /// Its part of the bound.
    pub fn expansion(&self, hierarchy: &Hierarchy, shared: &[f64]) -> Expansion {
        let mut sum = self.likelihood_expansion();
        self.posterior.add_log_prior(hierarchy, shared, &mut sum);
        sum
    }

    pub fn likelihood_expansion(&self) -> Expansion {
        let mut gradient = DVector::zeros(self.information.nrows());
        self.pools.iter().for_each(|pool| gradient += &pool.score.gradient);
        Expansion { value: self.likelihood(), gradient, information: self.information.clone() }
    }

    /// Judges the scores after a step of the free shared weights, and to another posterior.
    pub fn trial(
        &self,
        shared_step: &DVector<f64>,
        posterior: Posterior,
        moved: Vec<Option<Moved>>,
    ) -> Trial {
        let own_step = &posterior.numbers - &self.posterior.numbers;
        let step =
            DVector::from_iterator(self.information.nrows(), shared_step.iter().chain(&own_step).copied());
        let judge = |(pool, moved): (&Pool<'_>, Option<Moved>)| {
            let (before, moved) = (&pool.score, moved?);
            let slopes = [before.gradient.dot(&step), moved.score.gradient.dot(&step)];
            let gain = continued_change(moved.score.value - before.value, slopes, pool.members().len())?;
            Some((moved, gain))
        };
        Trial { posterior, pools: self.pools.iter().zip(moved).map(judge).collect() }
    }

    /// Takes a step. Pools that it loses are left out until the next selection.
    pub fn take(&mut self, trial: Trial, hierarchy: &Hierarchy, shared: &[f64]) {
        let continued = self.likelihood() - self.jumps + trial.gain();
        let mut moved = trial.pools.into_iter();
        self.pools.retain_mut(|pool| moved.next().flatten().map(|(moved, _)| pool.take(moved)).is_some());
        self.jumps = self.likelihood() - continued;
        if self.counts() {
            self.posterior = trial.posterior;
        } else {
            // Shedding its divergence must not pass for a gain either.
            self.jumps -= self.posterior.log_prior(hierarchy, shared);
        }
    }
}

impl<'a> State<'a> {
    pub fn counted(&self) -> impl Iterator<Item = &Cluster<'a>> {
        self.clusters.iter().filter(|cluster| cluster.counts())
    }

    /// Gives the clusters that do not count the prior, as the shared weights have left their posteriors behind.
    pub fn reset_uncounted(&mut self, hierarchy: &Hierarchy) {
        let prior = Posterior::prior(hierarchy, &self.shared);
        for cluster in self.clusters.iter_mut().filter(|cluster| !cluster.counts()) {
            cluster.posterior = prior.clone();
        }
    }

    /// How many count.
    pub fn recordings(&self) -> usize {
        self.clusters.iter().flat_map(|cluster| &cluster.pools).map(|pool| pool.members().len()).sum()
    }

    /// The bound on the marginal log-likelihood.
    pub fn bound(&self, hierarchy: &Hierarchy) -> f64 {
        self.counted().map(|one| one.likelihood() + one.posterior.log_prior(hierarchy, &self.shared)).sum()
    }

    /// What is maximised, with its jumps taken out. Only its changes mean anything.
    pub fn value(&self, hierarchy: &Hierarchy) -> f64 {
        let jumps: f64 = self.clusters.iter().map(|cluster| cluster.jumps).sum();
        self.bound(hierarchy) - jumps + self.hyperprior(hierarchy).value
    }

    /// The user's priors on the shared weights, and the logarithm of each estimated spread. That is a flat prior on the
    /// spread with the mode taken in its logarithm. It keeps the estimate off zero, where the groups' deviations would
    /// vanish, and where each group is well known it divides their sum of squares by one less than their number.
    pub fn hyperprior(&self, hierarchy: &Hierarchy) -> Expansion {
        let weights = &hierarchy.weights;
        let (value, gradient) = weights.log_prior(&self.shared);
        let information = DMatrix::from_diagonal(&weights.prior_precisions());
        let mut sum = Expansion { value, gradient, information };
        for varying in &hierarchy.varying {
            if let Some(own) = weights.free_place(varying.spread) {
                sum.value += self.shared[varying.spread].ln();
                sum.gradient[own] += 1.0 / self.shared[varying.spread];
            }
        }
        sum
    }
}
