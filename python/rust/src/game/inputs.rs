//! Scenarios, recordings, priors and options, from what the package has checked.

use std::sync::Arc;

use gscioc_runtime::{Context, Fitted, Observations, Prior, Quantity, Scenario, SolveOptions, Trajectory};
use pyo3::prelude::*;

use super::Game;
use crate::array::Array;
use crate::errors::{Result, invalid};

/// One context of some problems: the index of its first number, whether it has a value for each step, and its values
/// by problem, step and number.
#[derive(FromPyObject)]
pub struct Setting(usize, bool, Array);

/// The start, the steps, the contexts and the guess.
#[derive(FromPyObject)]
pub struct ScenarioInput(Array, usize, Vec<Setting>, Option<Array>);

/// The states, actions and contexts of trajectories of one length.
#[derive(FromPyObject)]
pub struct TrajectoriesInput(Array, Array, Vec<Setting>);

/// Trajectories in the runtime's form. Making that takes longer than their solved likelihood, so the package keeps it.
#[pyclass(frozen, from_py_object, module = "gscioc._native")]
#[derive(Clone)]
pub struct Runs(pub Arc<[Trajectory]>);

/// What was seen of one run, its contexts and its own prior.
#[derive(FromPyObject)]
pub struct ObservationsInput(Array, Vec<Setting>, PriorInput);

/// The name of a state number, a value for it, and the name of the weight if that is fitted.
#[derive(FromPyObject)]
pub struct QuantityInput(pub String, f64, Option<String>);

/// The means and the deviations.
#[derive(FromPyObject)]
pub struct PriorInput(Vec<QuantityInput>, Vec<QuantityInput>);

/// The tolerance, the most iterations, and the rate of the paper's plain iteration.
#[derive(FromPyObject)]
pub struct OptionsInput(Option<f64>, Option<usize>, Option<f64>);

/// What can be given contexts.
pub trait HasContexts: Sized {
    fn set(self, context: Context<1>, values: impl Iterator<Item = f64>, is_each_step: bool) -> Self;
}

macro_rules! has_contexts {
    ($($type:ty),*) => {$(
        impl HasContexts for $type {
            fn set(self, context: Context<1>, values: impl Iterator<Item = f64>, is_each_step: bool) -> Self {
                match is_each_step {
                    true => self.with_each_step(context, values),
                    false => values.fold(self, |own, value| own.with(context, value)),
                }
            }
        }
    )*};
}

has_contexts!(Scenario, Trajectory, Observations, gscioc_runtime::Candidate);

impl Game {
    pub(super) fn with_contexts<T: HasContexts>(
        &self,
        mut target: T,
        settings: &[Setting],
        problem: usize,
    ) -> T {
        for Setting(first, is_each_step, values) in settings {
            for (index, &context) in self.contexts[*first..][..values.shape[2]].iter().enumerate() {
                target = target.set(context, values.rows_of(problem).map(|row| row[index]), *is_each_step);
            }
        }
        target
    }

    pub(super) fn scenario(&self, ScenarioInput(start, steps, settings, guess): &ScenarioInput) -> Scenario {
        let scenario = self.with_contexts(Scenario::new(&start.numbers, *steps), settings, 0);
        guess.iter().fold(scenario, |scenario, guess| scenario.guess_actions(guess.rows()))
    }

    pub(super) fn trajectories(&self, sets: &[TrajectoriesInput]) -> Result<Vec<Trajectory>> {
        let mut all = Vec::new();
        for TrajectoriesInput(states, actions, settings) in sets {
            for index in 0..states.count() {
                let trajectory = Trajectory::new(states.rows_of(index), actions.rows_of(index))
                    .map_err(|error| invalid(format_args!("trajectory {}: {error}", all.len())))?;
                all.push(self.with_contexts(trajectory, settings, index));
            }
        }
        Ok(all)
    }

    /// The first of a set.
    pub(super) fn trajectory(
        &self,
        TrajectoriesInput(states, actions, settings): &TrajectoriesInput,
    ) -> Result<Trajectory> {
        Ok(self.with_contexts(Trajectory::new(states.rows_of(0), actions.rows_of(0))?, settings, 0))
    }

    pub(super) fn observations(&self, recordings: &[ObservationsInput]) -> Result<Vec<Observations>> {
        let one = |(index, ObservationsInput(seen, settings, prior)): (usize, &ObservationsInput)| {
            let seen = Observations::new(seen.rows())
                .map_err(|error| invalid(format_args!("recording {index}: {error}")))?;
            Ok(self.with_contexts(seen, settings, 0).with_prior(self.prior(prior)?))
        };
        recordings.iter().enumerate().map(one).collect()
    }

    pub(super) fn prior(&self, PriorInput(means, deviations): &PriorInput) -> Result<Prior> {
        let mut prior = Prior::new();
        for mean in means {
            prior = prior.mean(self.game.state_named(&mean.0)?, mean.quantity());
        }
        for deviation in deviations {
            prior = prior.deviation(self.game.state_named(&deviation.0)?, deviation.quantity());
        }
        Ok(prior)
    }
}

impl QuantityInput {
    pub fn quantity(&self) -> Quantity<1> {
        self.2.as_ref().map_or(self.1.into(), |name| Fitted::new(name, self.1).into())
    }
}

impl From<OptionsInput> for SolveOptions {
    fn from(OptionsInput(tolerance, iterations, rate): OptionsInput) -> Self {
        let options = match (rate, iterations) {
            (Some(rate), Some(iterations)) => Self::plain(rate, iterations),
            _ => iterations.into_iter().fold(Self::default(), Self::max_iterations),
        };
        tolerance.into_iter().fold(options, Self::tolerance)
    }
}
