//! Declaring a game: its states, players, actions, inputs, dynamics and rewards.

mod constraints;
#[cfg(feature = "dynamic")]
mod dynamic;
mod noise;
mod resolve;

use std::ops::Range;

pub use self::constraints::{ConstraintOptions, Variables};
use self::noise::Noise;
use super::{Declared, Game, Motion, number_name};
use crate::error::Result;
use crate::handles::{
    Action, Agent, AgentId, Context, Number, Param, Player, Source, State, Value, fingerprint,
};
use crate::kernel::{Dynamics, Numbers, Term, Transition};

#[crate::dynamics(crate = crate)]
fn constant(#[state] value: f64) -> f64 {
    value
}

/// Collects the parts of a [`Game`]. Mistakes are reported by [`build`](Self::build).
///
/// The joint state and the weights hold their numbers in the order declared. The joint action holds them player by
/// player, and each player's in the order declared.
///
/// ```
/// use gscioc_runtime::prelude::*;
///
/// #[dynamics]
/// fn tug(#[state] knot: f64, #[action] left: f64, #[action] right: f64) -> f64 {
///     knot + left + right
/// }
///
/// #[reward]
/// fn toward(#[state] knot: f64, #[action] pull: f64, goal: f64) -> f64 {
///     -(knot - goal).powi(2) - pull * pull
/// }
///
/// let mut game = Game::builder();
/// let knot = game.state::<1>("knot");
/// let (ann, bob) = (game.player("ann"), game.player("bob"));
/// let (left, right) = (game.action::<1>(ann, "left"), game.action::<1>(bob, "right"));
/// game.moves(tug::on(knot, left, right));
/// game.reward(ann, toward::on(knot, left, -1.0));
/// game.reward(bob, toward::on(knot, right, 1.0));
/// game.bound(left, -0.5, 0.5);
/// game.discount(0.9);
///
/// // Ann cannot pull as hard as Bob, so the knot goes his way.
/// let solution = game.build()?.solve(&[0.0], 10)?;
/// assert!(solution.trajectory().states()[10][0] > 0.3);
/// # Ok::<(), gscioc_runtime::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct GameBuilder {
    agents: Vec<Participant>,
    states: Vec<Declared>,
    /// In the order declared, each with its player.
    actions: Vec<(AgentId, Declared)>,
    params: Vec<Declared>,
    contexts: Vec<Declared>,
    dynamics: Vec<Motion>,
    terms: Vec<(AgentId, Term)>,
    rationalities: Vec<(AgentId, Number)>,
    /// The weights that a fit keeps positive, whatever the kernels say of them.
    positive: Vec<usize>,
    constraints: Vec<ConstraintOptions>,
    noises: Vec<Noise>,
    discount: Option<f64>,
    margin: Option<f64>,
}

/// An agent or a player, before its actions have their place.
#[derive(Clone, Debug)]
struct Participant {
    name: String,
    states: Range<usize>,
}

impl GameBuilder {
    /// Declares a weight with its value. Terms and agents that use the same handle share the weight.
    /// The numbers of a vector are named `name[0]`, `name[1]` and so on.
    pub fn param<const N: usize>(&mut self, name: &str, value: impl Value<N>) -> Param<N> {
        Param(declare(&mut self.params, Source::Param, name, value.numbers()))
    }

    /// Declares known numbers that a [`Scenario`](crate::Scenario) or a [`Trajectory`](crate::Trajectory)
    /// may set, with the value that they have otherwise.
    pub fn context<const N: usize>(&mut self, name: &str, default: impl Value<N>) -> Context<N> {
        Context(declare(&mut self.contexts, Source::Context, name, default.numbers()))
    }

    /// Declares `N` numbers of the joint state, which nobody owns. Exactly one function must [move](Self::moves) each.
    pub fn state<const N: usize>(&mut self, name: &str) -> State<N> {
        State(declare(&mut self.states, Source::State, name, [0.0; N]))
    }

    /// Declares states that keep the value that they start with. Unlike a context, they have columns in the gains.
    pub fn constant_state<const N: usize>(&mut self, name: &str) -> State<N> {
        let state = self.state(name);
        (0..N).for_each(|index| self.moves(constant::on(state.get(index))));
        state
    }

    /// Declares a player, who needs at least one [action](Self::action).
    pub fn player(&mut self, name: &str) -> Player {
        self.agents.push(Participant { name: name.to_owned(), states: 0..0 });
        Agent { id: AgentId { index: self.agents.len() - 1, owner: fingerprint(name) }, handles: () }
    }

    /// Declares `N` numbers that a player chooses at each step. An agent can be given more as [a player](Agent::player).
    pub fn action<const N: usize>(&mut self, player: Player, name: &str) -> Action<N> {
        let (player, first, owner) = (player.id, self.actions.len(), fingerprint(name));
        self.actions.extend(numbered(name, &[0.0; N], owner).map(|declared| (player, declared)));
        Action(Number::run(Source::Action, first, owner))
    }

    /// Adds dynamics, which write the next values of their `#[state]` arguments. All dynamics see the state before
    /// the step.
    pub fn moves(&mut self, transition: Transition) {
        self.dynamics.push(Motion { binding: transition.0, agent: None });
    }

    /// Adds an agent: a player, its states and actions, and their dynamics, all at once. Returns their handles.
    pub fn agent<H>(&mut self, name: &str, dynamics: Dynamics<H>) -> Agent<H> {
        let Dynamics { mut binding, handles } = dynamics;
        let (id, first_state) = (self.player(name).id, self.states.len());
        let handles = handles(&mut Numbers {
            next_state: first_state,
            next_action: self.actions.len(),
            owner: id.owner,
        });
        for own in &binding.own {
            let (name, zeros) = (format!("{name}.{}", own.name), vec![0.0; own.variables.len()]);
            let variables = &mut binding.variables[own.variables.clone()];
            for (number, declared) in variables.iter_mut().zip(numbered(&name, &zeros, id.owner)) {
                let source = if matches!(number.source, Source::State(_)) {
                    self.states.push(declared);
                    Source::State(self.states.len() - 1)
                } else {
                    self.actions.push((id, declared));
                    Source::Action(self.actions.len() - 1)
                };
                *number = Number { source, owner: id.owner };
            }
        }
        self.agents[id.index].states = first_state..self.states.len();
        self.dynamics.push(Motion { binding, agent: Some(id.index) });
        Agent { id, handles }
    }

    /// Adds a term to an agent's or a player's reward. Its states are those after each step, unless they are given
    /// as [`before`](State::before) it.
    pub fn reward<H>(&mut self, agent: Agent<H>, term: Term) {
        self.terms.push((agent.id, term));
    }

    /// Multiplies all of a player's rewards by a positive constant, weight or context. The larger it is, the less the
    /// player's actions scatter. The barriers of its constraints are not multiplied.
    pub fn rationality<H>(&mut self, player: Agent<H>, rationality: impl Into<Param<1>>) {
        self.rationalities.push((player.id, rationality.into().0[0]));
    }

    /// Makes a reward one step later worth this share of one now, from 0 to 1. Without a discount it is 1.
    pub fn discount(&mut self, discount: f64) {
        self.discount = Some(discount);
    }

    /// Checks the parts and makes the game.
    pub fn build(self) -> Result<Game> {
        Ok(Game::new(self.resolve()?))
    }
}

fn declare<const N: usize>(
    declared: &mut Vec<Declared>,
    source: fn(usize) -> Source,
    name: &str,
    values: [f64; N],
) -> [Number; N] {
    let (first, owner) = (declared.len(), fingerprint(name));
    declared.extend(numbered(name, &values, owner));
    Number::run(source, first, owner)
}

fn numbered(name: &str, values: &[f64], owner: u64) -> impl Iterator<Item = Declared> {
    let declared =
        move |(index, &value)| Declared { name: number_name(name, index, values.len()), value, owner };
    values.iter().enumerate().map(declared)
}
