//! Declaring a game's agents, weights, context and rewards.

use std::ops::Range;

use super::Game;
use crate::error::{Error, Result, ensure};
use crate::handles::{Agent, Context, Number, Param, Source, Value, fingerprint};
use crate::kernel::{Binding, Dynamics, Numbers, Term};
use crate::limits;

/// Where an agent's numbers stand in the joint state and the joint action.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AgentLayout {
    /// The name that it was declared with.
    pub name: String,
    /// Its part of the joint state.
    pub states: Range<usize>,
    /// Its part of the joint action.
    pub actions: Range<usize>,
}

/// One number of a weight or of a context.
#[derive(Clone, Debug)]
pub(crate) struct Declared {
    pub name: String,
    pub value: f64,
    pub owner: u64,
}

/// Collects the parts of a [`Game`]. Mistakes are reported by [`build`](Self::build).
///
/// The joint state, the joint action and the weights hold their numbers in the order declared.
#[derive(Clone, Debug, Default)]
pub struct GameBuilder {
    pub(crate) agents: Vec<AgentLayout>,
    /// One for each agent.
    pub(crate) dynamics: Vec<Binding>,
    pub(crate) terms: Vec<Reward>,
    pub(crate) params: Vec<Declared>,
    pub(crate) contexts: Vec<Declared>,
}

/// A term, and who is paid it.
#[derive(Clone, Debug)]
pub(crate) struct Reward {
    pub agent: usize,
    owner: u64,
    pub term: Term,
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

    /// Adds an agent, and returns the handles of its state and action.
    pub fn agent<H>(&mut self, name: &str, dynamics: Dynamics<H>) -> Agent<H> {
        let Dynamics { mut binding, handles } = dynamics;
        let (first_state, first_action, owner) = (self.state_size(), self.action_size(), fingerprint(name));
        for number in &mut binding.variables {
            number.owner = owner;
            match &mut number.source {
                Source::State(index) => *index += first_state,
                Source::Action(index) => *index += first_action,
                _ => {}
            }
        }
        self.agents.push(AgentLayout {
            name: name.to_owned(),
            states: first_state..first_state + binding.own_states,
            actions: first_action..first_action + binding.own_actions,
        });
        self.dynamics.push(binding);
        let handles = handles(&mut Numbers { next_state: first_state, next_action: first_action, owner });
        Agent { index: self.agents.len() - 1, owner, handles }
    }

    /// Adds a term to an agent's reward. Its states are those after each step.
    pub fn reward<H>(&mut self, agent: Agent<H>, term: Term) {
        self.terms.push(Reward { agent: agent.index, owner: agent.owner, term });
    }

    /// Checks the parts and makes the game.
    pub fn build(self) -> Result<Game> {
        self.check()?;
        Ok(Game::new(self))
    }

    pub(crate) fn state_size(&self) -> usize {
        self.agents.last().map_or(0, |agent| agent.states.end)
    }

    pub(crate) fn action_size(&self) -> usize {
        self.agents.last().map_or(0, |agent| agent.actions.end)
    }

    /// The agent that a state or action number belongs to.
    pub(crate) fn agent_of(&self, source: Source) -> Option<usize> {
        self.agents.iter().position(|agent| match source {
            Source::State(index) => agent.states.contains(&index),
            Source::Action(index) => agent.actions.contains(&index),
            _ => false,
        })
    }

    fn check(&self) -> Result<()> {
        ensure!(!self.agents.is_empty(), "a game needs at least one agent");
        limits::check_count("agents", self.agents.len(), limits::AGENTS)?;
        limits::check_count("state numbers", self.state_size(), limits::NUMBERS)?;
        limits::check_count("action numbers", self.action_size(), limits::NUMBERS)?;
        check_unique("agents", self.agents.iter().map(|agent| &agent.name))?;
        for (kind, declared) in [("weights", &self.params), ("contexts", &self.contexts)] {
            check_unique(kind, declared.iter().map(|number| &number.name))?;
            for Declared { name, value, .. } in declared {
                ensure!(value.is_finite(), "`{name}` is declared as {value}, which is not a finite number");
            }
        }
        for (AgentLayout { name, states, actions }, binding) in self.agents.iter().zip(&self.dynamics) {
            ensure!(
                !states.is_empty() && !actions.is_empty(),
                "agent `{name}` needs both a state and an action"
            );
            self.check_binding(binding, name)?;
        }
        for Reward { agent, owner, term } in &self.terms {
            let kernel = term.binding.routines.signature.name;
            let Some(agent) = self.agents.get(*agent).filter(|agent| fingerprint(&agent.name) == *owner)
            else {
                return Err(Error::Invalid(format!("`{kernel}` is given to an agent of another game")));
            };
            ensure!(
                term.scale.is_finite(),
                "`{kernel}` of agent `{}` is scaled by {}",
                agent.name,
                term.scale
            );
            self.check_binding(&term.binding, &agent.name)?;
        }
        Ok(())
    }

    fn check_binding(&self, binding: &Binding, agent: &str) -> Result<()> {
        let place = format!("`{}` of agent `{agent}`", binding.routines.signature.name);
        for number in binding.variables.iter().chain(&binding.params).chain(&binding.context) {
            let owner = match number.source {
                Source::Constant(value) => {
                    ensure!(value.is_finite(), "{place} is given {value}, which is not a finite number");
                    continue;
                }
                Source::OutOfRange(index) => {
                    return Err(Error::Invalid(format!(
                        "{place} selects index {index}, past the end of a handle"
                    )));
                }
                Source::Param(index) => self.params.get(index).map(|param| param.owner),
                Source::Context(index) => self.contexts.get(index).map(|context| context.owner),
                variable => self.agent_of(variable).map(|agent| fingerprint(&self.agents[agent].name)),
            };
            ensure!(owner == Some(number.owner), "{place} is given a handle from another game");
        }
        Ok(())
    }
}

fn declare<const N: usize>(
    declared: &mut Vec<Declared>,
    source: fn(usize) -> Source,
    name: &str,
    values: [f64; N],
) -> [Number; N] {
    let (first, owner) = (declared.len(), fingerprint(name));
    declared.extend(values.into_iter().enumerate().map(|(index, value)| {
        let name = if N == 1 { name.to_owned() } else { format!("{name}[{index}]") };
        Declared { name, value, owner }
    }));
    Number::run(source, first, owner)
}

fn check_unique<'a>(kind: &str, names: impl Iterator<Item = &'a String>) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    for name in names {
        ensure!(seen.insert(name), "two {kind} are named `{name}`");
    }
    Ok(())
}
