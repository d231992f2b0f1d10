//! A kernel together with the numbers that its arguments stand for.

use super::{Kernel, Routines};
use crate::handles::{Action, Context, Number, Param, Source, State};

/// A reward applied to some of a game's numbers, made by the `on` beside a `#[reward]` function.
#[derive(Clone, Debug)]
#[must_use = "a term does nothing until it is given to `GameBuilder::reward`"]
pub struct Term {
    pub(crate) binding: Binding,
    pub(crate) scale: f64,
    pub(crate) terminal: bool,
}

impl Term {
    /// Multiplies the reward by a constant.
    pub fn scaled(self, factor: f64) -> Self {
        Self { scale: self.scale * factor, ..self }
    }

    /// Pays the reward at the last step only.
    pub fn at_end(self) -> Self {
        Self { terminal: true, ..self }
    }
}

/// How an agent moves, made by the `with` beside a `#[dynamics]` function. `H` holds the agent's handles.
#[derive(Clone, Debug)]
#[must_use = "dynamics do nothing until they are given to `GameBuilder::agent`"]
pub struct Dynamics<H> {
    pub(crate) binding: Binding,
    pub(crate) handles: fn(&mut Numbers) -> H,
}

/// Collects a kernel's arguments, in the order written.
#[derive(Clone, Debug)]
pub struct Binding {
    pub(crate) routines: &'static Routines,
    pub(crate) variables: Vec<Number>,
    pub(crate) params: Vec<Number>,
    pub(crate) context: Vec<Number>,
    /// How many state and action numbers dynamics bring. Their variables count from zero until they get an agent.
    pub(crate) own_states: usize,
    pub(crate) own_actions: usize,
}

#[allow(missing_docs)]
impl Binding {
    #[allow(clippy::new_without_default)]
    pub fn new<K: Kernel>() -> Self {
        let routines = const { &Routines::of::<K>() };
        Self { routines, variables: vec![], params: vec![], context: vec![], own_states: 0, own_actions: 0 }
    }

    pub fn state<const N: usize>(mut self, state: State<N>) -> Self {
        self.variables.extend(state.0);
        self
    }

    pub fn action<const N: usize>(mut self, action: Action<N>) -> Self {
        self.variables.extend(action.0);
        self
    }

    pub fn param<const N: usize>(mut self, param: Param<N>) -> Self {
        self.params.extend(param.0);
        self
    }

    pub fn context<const N: usize>(mut self, context: Context<N>) -> Self {
        self.context.extend(context.0);
        self
    }

    pub fn own_state<const N: usize>(mut self) -> Self {
        self.variables.extend(Number::run::<N>(Source::State, self.own_states, 0));
        self.own_states += N;
        self
    }

    pub fn own_action<const N: usize>(mut self) -> Self {
        self.variables.extend(Number::run::<N>(Source::Action, self.own_actions, 0));
        self.own_actions += N;
        self
    }

    pub fn term(self) -> Term {
        Term { binding: self, scale: 1.0, terminal: false }
    }

    pub fn dynamics<H>(self, handles: fn(&mut Numbers) -> H) -> Dynamics<H> {
        Dynamics { binding: self, handles }
    }
}

/// Hands out a new agent's state and action numbers.
#[derive(Debug)]
pub struct Numbers {
    pub(crate) next_state: usize,
    pub(crate) next_action: usize,
    pub(crate) owner: u64,
}

#[allow(missing_docs)]
impl Numbers {
    pub fn state<const N: usize>(&mut self) -> State<N> {
        self.next_state += N;
        State(Number::run(Source::State, self.next_state - N, self.owner))
    }

    pub fn action<const N: usize>(&mut self) -> Action<N> {
        self.next_action += N;
        Action(Number::run(Source::Action, self.next_action - N, self.owner))
    }
}
