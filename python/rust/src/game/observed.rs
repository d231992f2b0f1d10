//! Games of which a sensor sees a part: simulating, smoothing and estimating online.

use std::sync::{Mutex, PoisonError};

use gscioc_runtime::nalgebra::DVector;
use gscioc_runtime::{Belief, Candidate, Error, Horizon, Posterior};
use pyo3::prelude::*;

use super::Game;
use super::inputs::{ObservationsInput, PriorInput, ScenarioInput, Setting};
use super::solving::stacked;
use crate::array::Array;
use crate::errors::Result;
use crate::work;

/// The states' means and covariances, and the mean actions.
type Beliefs = (Array, Array, Array);

/// Those, and the log density of what was seen.
type PosteriorOutput = (Beliefs, f64);

/// Its probability, its prior, its contexts and its guess.
#[derive(FromPyObject)]
struct CandidateInput(f64, PriorInput, Vec<Setting>, Option<Array>);

#[derive(IntoPyObject)]
struct EstimateOutput {
    beliefs: Beliefs,
    probabilities: Array,
    candidates: Vec<Option<PosteriorOutput>>,
    is_solved: bool,
}

/// The states and actions of the runs, and what was seen of each.
#[pyfunction]
pub fn simulate(
    py: Python<'_>,
    game: Game,
    scenario: ScenarioInput,
    count: usize,
    missing: f64,
    seed: u64,
) -> Result<((Array, Array), Vec<Array>)> {
    work::in_pool(py, move || {
        let (runs, seen) = game.game.simulate(&game.scenario(&scenario), count, missing, seed)?;
        Ok((
            stacked(&runs),
            seen.iter().map(|seen| Array::table(seen.rows()[0].len(), seen.rows().iter())).collect(),
        ))
    })
}

/// A recording that has no solution has no posterior.
#[pyfunction]
pub fn smooth(
    py: Python<'_>,
    game: Game,
    recordings: Vec<ObservationsInput>,
) -> Result<Vec<Option<PosteriorOutput>>> {
    work::in_pool(py, move || {
        let output = |result| match result {
            Ok(own) => Ok(Some(posterior(&game, &own))),
            Err(Error::Undefined(_)) => Ok(None),
            Err(error) => Err(error.into()),
        };
        game.game.smooth(&game.observations(&recordings)?).into_iter().map(output).collect()
    })
}

/// The online estimator. An update that is interrupted leaves it as it was.
#[pyclass(frozen, module = "gscioc._native")]
pub struct Estimator {
    game: Game,
    estimator: Mutex<gscioc_runtime::Estimator>,
}

#[pymethods]
impl Estimator {
    #[new]
    fn new(game: Game, steps: usize, recedes: bool, candidates: Vec<CandidateInput>) -> Result<Self> {
        let candidate = |CandidateInput(probability, prior, settings, guess): CandidateInput| {
            let candidate = Candidate::new().probability(probability).with_prior(game.prior(&prior)?);
            let candidate =
                guess.iter().fold(candidate, |candidate, guess| candidate.guess_actions(guess.rows()));
            Ok(game.with_contexts(candidate, &settings, 0))
        };
        let candidates = candidates.into_iter().map(candidate).collect::<Result<Vec<_>>>()?;
        let horizon = if recedes { Horizon::Receding(steps) } else { Horizon::Fixed(steps) };
        let estimator = gscioc_runtime::Estimator::with_candidates(&game.game, horizon, candidates)?;
        Ok(Self { game, estimator: Mutex::new(estimator) })
    }

    fn act(&self, py: Python<'_>, player: &str, action: Array) -> Result<()> {
        work::here(py, || {
            Ok(self.estimator.lock().unwrap_or_else(PoisonError::into_inner).act(player, &action.numbers)?)
        })
    }

    fn update(&self, py: Python<'_>, seen: Array) -> Result<EstimateOutput> {
        work::here(py, || {
            let estimate =
                self.estimator.lock().unwrap_or_else(PoisonError::into_inner).update(&seen.numbers)?;
            Ok(EstimateOutput {
                beliefs: beliefs(&self.game, &estimate.states, &estimate.actions),
                probabilities: Array::vector(estimate.probabilities),
                candidates: estimate
                    .candidates
                    .iter()
                    .map(|own| Some(posterior(&self.game, own.as_ref()?)))
                    .collect(),
                is_solved: estimate.is_solved,
            })
        })
    }
}

fn posterior(game: &Game, posterior: &Posterior) -> PosteriorOutput {
    (beliefs(game, &posterior.states, &posterior.actions), posterior.log_likelihood)
}

fn beliefs(Game { game, .. }: &Game, states: &[Belief], actions: &[DVector<f64>]) -> Beliefs {
    (
        Array::table(game.state_size(), states.iter().map(|belief| belief.mean.as_slice())),
        Array::stack(states.iter().map(|belief| &belief.covariance)),
        Array::table(game.action_size(), actions.iter().map(DVector::as_slice)),
    )
}
