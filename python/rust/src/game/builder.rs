//! Declaring a game. States, actions, weights and contexts count in the order declared, each kind from zero.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use gscioc_runtime::__private::Binding;
use gscioc_runtime::{Action, ConstraintOptions, Context, GameBuilder, Param, Player, State};
use pyo3::prelude::*;

use super::Game;
use crate::errors::Result;
use crate::geometry::Geometry;
use crate::kernel::Kernel;
use crate::work;

/// A game that is being declared.
#[pyclass(module = "gscioc._native")]
#[derive(Default)]
pub struct Builder {
    game: GameBuilder,
    players: Vec<Player>,
    states: Vec<State<1>>,
    actions: Vec<Action<1>>,
    params: Vec<Param<1>>,
    contexts: Vec<Context<1>>,
}

/// A number of the game: its kind, and its index among those of that kind.
type Number = (String, usize);

/// A kernel, its name in messages, its variables, parameters and context numbers, and its data.
#[derive(FromPyObject)]
struct Call<'py>(PyRef<'py, Kernel>, String, Vec<Number>, Vec<PyRef<'py, Geometry>>);

/// Whether only the last step counts, and the range of those that do, which may have no end.
type Steps = (bool, Option<(usize, Option<usize>)>);

/// A constant, or a number of the game.
#[derive(FromPyObject)]
enum Factor {
    Constant(f64),
    Declared(Number),
}

#[pymethods]
impl Builder {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn param(&mut self, name: &str, values: Vec<f64>, is_positive: bool) {
        self.params.extend(self.game.param_numbers(name, &values, is_positive));
    }

    fn context(&mut self, name: &str, defaults: Vec<f64>) {
        self.contexts.extend(self.game.context_numbers(name, &defaults));
    }

    fn state(&mut self, name: &str, size: usize) {
        self.states.extend(self.game.state_numbers(name, size));
    }

    fn player(&mut self, name: &str) {
        self.players.push(self.game.player(name));
    }

    fn action(&mut self, player: usize, name: &str, size: usize) {
        self.actions.extend(self.game.action_numbers(self.players[player], name, size));
    }

    /// The call's first variables are the states that it moves.
    fn dynamics(&mut self, call: Call<'_>, moved: usize) {
        self.game.moves(self.bind(call, moved).transition());
    }

    fn reward(&mut self, call: Call<'_>, player: usize, steps: Steps) {
        let (mut term, (is_terminal, range)) = (self.bind(call, 0).term(), steps);
        if is_terminal {
            term = term.at_end();
        }
        if let Some((start, end)) = range {
            term = term.during(start..end.unwrap_or(usize::MAX));
        }
        self.game.reward(self.players[player], term);
    }

    /// With no holders, all players hold it.
    fn constraint(
        &mut self,
        call: Call<'_>,
        holders: Vec<usize>,
        name: &str,
        margin: Option<f64>,
        steps: Steps,
    ) {
        let constraint = self.bind(call, 0).constraint();
        let options = match holders.first() {
            Some(&first) => self.game.constrain(self.players[first], constraint),
            None => self.game.constrain_all(constraint),
        };
        for holder in holders {
            options.shared_with(self.players[holder]);
        }
        configure(options.named(name), margin, steps);
    }

    fn bound(&mut self, number: Number, low: f64, high: f64, margin: Option<f64>, steps: Steps) {
        let (kind, index) = number;
        let options = match &*kind {
            "action" => self.game.bound(self.actions[index], low, high),
            _ => self.game.bound(self.states[index], low, high),
        };
        configure(options, margin, steps);
    }

    fn noise(&mut self, state: usize, deviation: Factor) {
        self.game.noise(self.states[state], self.factor(deviation));
    }

    fn correlated_noise(&mut self, states: Vec<usize>, covariance: Vec<f64>) {
        let states: Vec<_> = states.into_iter().map(|state| self.states[state]).collect();
        self.game.correlated_noise_numbers(&states, |row, column| covariance[row * states.len() + column]);
    }

    fn rationality(&mut self, player: usize, rationality: Factor) {
        self.game.rationality(self.players[player], self.factor(rationality));
    }

    fn discount(&mut self, discount: f64) {
        self.game.discount(discount);
    }

    fn margin(&mut self, margin: f64) {
        self.game.margin(margin);
    }

    fn build(&mut self, py: Python<'_>) -> Result<Game> {
        let Self { game, contexts, .. } = std::mem::take(self);
        work::here(py, || Ok(Game { game: game.build()?, contexts: contexts.into() }))
    }
}

impl Builder {
    fn bind(&self, Call(kernel, name, numbers, data): Call<'_>, moved: usize) -> Binding {
        let mut binding = kernel.interpreted.bind(intern(name));
        for (position, (kind, index)) in numbers.into_iter().enumerate() {
            binding = match &*kind {
                "state" if position < moved => binding.moved_state(self.states[index]),
                "state" => binding.state(self.states[index]),
                "before" => binding.state(self.states[index].before()),
                "action" => binding.action(self.actions[index]),
                "param" => binding.param(self.params[index]),
                _ => binding.context(self.contexts[index]),
            };
        }
        data.iter().fold(binding, |binding, geometry| binding.data(&geometry.data()))
    }

    fn factor(&self, factor: Factor) -> Param<1> {
        match factor {
            Factor::Constant(value) => value.into(),
            Factor::Declared((kind, index)) if kind == "param" => self.params[index],
            Factor::Declared((_, index)) => self.contexts[index].into(),
        }
    }
}

fn configure(options: &mut ConstraintOptions, margin: Option<f64>, (is_terminal, range): Steps) {
    if let Some(margin) = margin {
        options.margin(margin);
    }
    if is_terminal {
        options.at_end();
    }
    if let Some((start, end)) = range {
        options.during(start..end.unwrap_or(usize::MAX));
    }
}

/// A report names a function by a `&'static str`, so each different name is kept for good.
fn intern(name: String) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let kept = names.get(&*name).copied().unwrap_or_else(|| name.leak());
    names.insert(kept);
    kept
}
