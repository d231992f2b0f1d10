//! Where a fit starts, and with which curvature.
//!
//! Far from the truth a game's solutions are unlike anything that the agents did, and the solved likelihood has maxima
//! of its own. The local likelihood with concave curvature needs no solution and is always defined, so it leads the way.

use super::data_set::{Scoring, Source};
use super::objective::ObjectiveFunction;
use super::optimiser::Optimiser;
use super::weights::Weights;
use crate::game::Curvature;
use crate::likelihood::Objective;

/// Of each data set, for the short fits that are made here.
const RECORDINGS: usize = 256;
const ITERATIONS: usize = 50;
/// Exact curvature is the paper's, so it is taken if it can score this share of the recordings…
const NEARLY_ALL: f64 = 0.9;
/// …unless the concave likelihood is higher by this many nats, which by chance it is in under 1% of fits.
/// If exact curvature scores fewer, it must itself be higher by as much.
const DECISIVE: f64 = 5.0;

pub struct Start {
    pub curvature: Curvature,
    /// Better weights than the games' own.
    pub guess: Option<Vec<f64>>,
}

pub struct Trials<'a, 'b> {
    pub sources: &'b [Source<'a>],
    pub weights: &'b Weights,
    pub scoring: Scoring<'b>,
    /// Of the whole fit. With none, nothing is tried.
    pub iterations: usize,
}

/// A short fit.
struct Trial {
    weights: Vec<f64>,
    /// The log density of each recording that counts.
    densities: Vec<Option<f64>>,
    /// The share of the recordings that have a score, be they outliers.
    coverage: f64,
}

impl Trials<'_, '_> {
    /// `asked` is the curvature that the games were given.
    pub fn start(&self, asked: Option<Curvature>) -> Start {
        let own = &self.weights.start;
        if self.sources.iter().all(|source| source.game.plan.linear_quadratic) {
            return Start { curvature: asked.unwrap_or(Curvature::Exact), guess: None };
        }
        if self.iterations == 0 || self.sources.iter().any(Source::is_loss) {
            let coverage = |curvature| {
                self.trial(self.scoring.objective, curvature, own, 0).map_or(0.0, |trial| trial.coverage)
            };
            // Without iterations the likelihood is to be the one that `Game::log_likelihood` gives, if there is any.
            let enough = if self.iterations == 0 { f64::MIN_POSITIVE } else { NEARLY_ALL };
            let is_exact = || coverage(Curvature::Exact) >= enough * coverage(Curvature::Concave);
            return Start {
                curvature: asked
                    .unwrap_or_else(|| if is_exact() { Curvature::Exact } else { Curvature::Concave }),
                guess: None,
            };
        }

        let iterations = self.iterations.min(ITERATIONS);
        let local = self.trial(Objective::Local, Curvature::Concave, own, iterations);
        let fit = |curvature| {
            let at = |weights| self.trial(self.scoring.objective, curvature, weights, 0);
            // The user's own weights may be the better guess, as those of an earlier fit are.
            let from = match local.as_ref().and_then(|local| at(&local.weights)) {
                Some(guess) if at(own).is_none_or(|own| !own.is_better_than(&guess)) => guess.weights,
                _ => own.clone(),
            };
            self.trial(self.scoring.objective, curvature, &from, if asked.is_some() { 0 } else { iterations })
        };
        let (curvature, trial) = match asked {
            Some(curvature) => (curvature, fit(curvature)),
            None => match (fit(Curvature::Exact), fit(Curvature::Concave)) {
                (Some(exact), Some(concave)) if self.prefers(&exact, &concave) => {
                    (Curvature::Exact, Some(exact))
                }
                (exact, None) => (Curvature::Exact, exact),
                (_, concave) => (Curvature::Concave, concave),
            },
        };
        Start { curvature, guess: trial.map(|trial| trial.weights) }
    }

    fn prefers(&self, exact: &Trial, concave: &Trial) -> bool {
        // Local likelihoods are not densities of the same thing, so they cannot be compared.
        let advantage =
            if self.scoring.objective == Objective::Local { 0.0 } else { exact.advantage(concave) };
        advantage > if exact.coverage >= NEARLY_ALL * concave.coverage { -DECISIVE } else { DECISIVE }
    }

    fn trial(
        &self,
        objective: Objective,
        curvature: Curvature,
        from: &[f64],
        iterations: usize,
    ) -> Option<Trial> {
        let scoring = Scoring { objective, curvature, most: RECORDINGS, ..self.scoring };
        let function = ObjectiveFunction::new(self.sources, self.weights, scoring).ok()?;
        let mut optimiser = Optimiser::new(function, from, None, iterations, None).ok()?;
        optimiser.approach();
        let Optimiser { objective: function, here, .. } = optimiser;
        let data_sets = function.data_sets.iter().zip(function.scorers(&here.weights)?);
        let recordings = data_sets.flat_map(|(data_set, scorer)| data_set.inspect(&scorer));
        let outliers: usize = function.data_sets.iter().map(|data_set| data_set.outliers.len()).sum();
        Some(Trial {
            densities: recordings.map(|one| Some(one?.residuals.log_density)).collect(),
            coverage: (here.defined() + outliers) as f64 / function.count() as f64,
            weights: here.weights,
        })
    }
}

impl Trial {
    /// The log-likelihood ratio on the recordings that both score. No one of them is decisive alone.
    fn advantage(&self, other: &Self) -> f64 {
        let differences =
            self.densities.iter().zip(&other.densities).filter_map(|(&own, &other)| Some(own? - other?));
        differences.map(|difference| difference.clamp(-DECISIVE, DECISIVE)).sum()
    }

    fn is_better_than(&self, other: &Self) -> bool {
        self.coverage >= NEARLY_ALL * other.coverage && self.advantage(other) > 0.0
    }
}
