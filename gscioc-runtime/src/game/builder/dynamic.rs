//! Declaring parts whose sizes are known only at run time. Each number gets a handle of its own.

use nalgebra::DMatrix;

use super::{GameBuilder, numbered};
use crate::game::Declared;
use crate::handles::{Action, Context, Number, Param, Player, Source, State, fingerprint};

/// Each is as the method without `_numbers`, and may change in any release.
#[doc(hidden)]
impl GameBuilder {
    pub fn param_numbers(&mut self, name: &str, values: &[f64], is_positive: bool) -> Vec<Param<1>> {
        self.positive.extend((self.params.len()..).take(values.len()).filter(|_| is_positive));
        declare(&mut self.params, Source::Param, name, values).map(Param).collect()
    }

    pub fn context_numbers(&mut self, name: &str, defaults: &[f64]) -> Vec<Context<1>> {
        declare(&mut self.contexts, Source::Context, name, defaults).map(Context).collect()
    }

    pub fn state_numbers(&mut self, name: &str, size: usize) -> Vec<State<1>> {
        declare(&mut self.states, Source::State, name, &vec![0.0; size]).map(State).collect()
    }

    pub fn action_numbers(&mut self, player: Player, name: &str, size: usize) -> Vec<Action<1>> {
        let (first, owner) = (self.actions.len(), fingerprint(name));
        self.actions.extend(numbered(name, &vec![0.0; size], owner).map(|declared| (player.id, declared)));
        (first..first + size).map(|index| Action(Number::run(Source::Action, index, owner))).collect()
    }

    pub fn correlated_noise_numbers(
        &mut self,
        states: &[State<1>],
        covariance: impl Fn(usize, usize) -> f64,
    ) {
        let numbers = states.iter().map(|state| state.0[0]).collect();
        self.add_correlated_noise(numbers, DMatrix::from_fn(states.len(), states.len(), covariance));
    }
}

fn declare(
    declared: &mut Vec<Declared>,
    source: fn(usize) -> Source,
    name: &str,
    values: &[f64],
) -> impl Iterator<Item = [Number; 1]> + use<> {
    let (first, owner) = (declared.len(), fingerprint(name));
    declared.extend(numbered(name, values, owner));
    (first..declared.len()).map(move |index| Number::run(source, index, owner))
}
