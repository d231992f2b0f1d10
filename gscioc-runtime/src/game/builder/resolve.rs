//! Checking what was declared, and putting it in its final order.

use super::GameBuilder;
use crate::error::{Error, Result, ensure};
use crate::game::{AgentLayout, Declared, Definition, Motion, Reward};
use crate::handles::{AgentId, Number, Source, fingerprint};
use crate::kernel::{Binding, Steps, Term};
use crate::limits;

impl GameBuilder {
    pub(super) fn resolve(mut self) -> Result<Definition> {
        self.check_declarations()?;
        self.normalise_dynamics();
        self.check_dynamics()?;
        let discount = self.discount.unwrap_or(1.0);
        ensure!((0.0..=1.0).contains(&discount), "the discount must be from 0 to 1, not {discount}");
        let (mut terms, mut constraints) = (self.rewards()?, self.inequalities()?);
        let (noise, noise_weights) = self.process_noise()?;

        // The passes need each player's actions side by side.
        let mut order: Vec<_> = (0..self.actions.len()).collect();
        order.sort_by_key(|&action| self.actions[action].0.index);
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &action)| places[action] = place);
        let bindings = (self.dynamics.iter_mut().map(|motion| &mut motion.binding))
            .chain(terms.iter_mut().map(|reward| &mut reward.term.binding))
            .chain(constraints.iter_mut().map(|constraint| &mut constraint.binding));
        for number in bindings.flat_map(|binding| &mut binding.variables) {
            if let Source::Action(index) = &mut number.source {
                *index = places[*index];
            }
        }
        self.actions.sort_by_key(|(player, _)| player.index);
        self.dynamics.sort_by_key(|motion| motion.moved().next());

        let first_action = |agent: usize| self.actions.partition_point(|(player, _)| player.index < agent);
        let agents = self.agents.into_iter().enumerate().map(|(index, agent)| AgentLayout {
            name: agent.name,
            states: agent.states,
            actions: first_action(index)..first_action(index + 1),
        });
        let weight = |(_, number): &(_, Number)| {
            if let Source::Param(index) = number.source { Some(index) } else { None }
        };
        let definition = Definition {
            agents: agents.collect(),
            state_owners: self.states.iter().map(|state| state.owner).collect(),
            state_names: self.states.into_iter().map(|state| state.name).collect(),
            action_names: self.actions.into_iter().map(|(_, action)| action.name).collect(),
            params: self.params,
            contexts: self.contexts,
            dynamics: self.dynamics,
            terms,
            constraints,
            positive: self.rationalities.iter().filter_map(weight).chain(self.positive).collect(),
            discount,
            noise,
            deviations: noise_weights.iter().map(|&(_, weight)| weight).collect(),
            noise_weights,
            observation: None,
        };
        definition.check_deviations()?;
        Ok(definition)
    }

    fn check_declarations(&self) -> Result<()> {
        ensure!(!self.agents.is_empty(), "a game needs at least one agent");
        limits::check_count("agents", self.agents.len(), limits::AGENTS)?;
        limits::check_count("state numbers", self.states.len(), limits::NUMBERS)?;
        limits::check_count("action numbers", self.actions.len(), limits::NUMBERS)?;
        check_unique("agents", self.agents.iter().map(|agent| &agent.name))?;
        check_unique("actions", self.actions.iter().map(|(_, action)| &action.name))?;
        for (kind, declared) in
            [("states", &self.states), ("weights", &self.params), ("contexts", &self.contexts)]
        {
            check_unique(kind, declared.iter().map(|number| &number.name))?;
            for Declared { name, value, .. } in declared {
                ensure!(value.is_finite(), "`{name}` is declared as {value}, which is not a finite number");
            }
        }
        let mut acts = vec![false; self.agents.len()];
        for (player, action) in &self.actions {
            acts[self.agent_index(&format!("the action `{}`", action.name), *player)?] = true;
        }
        if let Some((agent, _)) = self.agents.iter().zip(acts).find(|(_, acts)| !acts) {
            let name = &agent.name;
            return Err(Error::Invalid(if agent.states.is_empty() {
                format!("player `{name}` has no action; declare one with `action`")
            } else {
                format!(
                    "agent `{name}` needs both a state and an action; for what moves by itself, use `state` and `moves`"
                )
            }));
        }
        ensure!(!self.states.is_empty(), "a game needs at least one state");
        Ok(())
    }

    /// Makes dynamics see the state before the step, however it was given.
    fn normalise_dynamics(&mut self) {
        for number in self.dynamics.iter_mut().flat_map(|motion| &mut motion.binding.variables) {
            if let Source::StateBefore(index) = number.source {
                number.source = Source::State(index);
            }
        }
    }

    /// Each state has one writer.
    fn check_dynamics(&self) -> Result<()> {
        let describe = |motion: &Motion| self.describe(&motion.binding, motion.agent);
        let mut writers: Vec<Option<&Motion>> = vec![None; self.states.len()];
        for motion in &self.dynamics {
            self.check_binding(&describe(motion), &motion.binding)?;
            ensure!(
                motion.moved().count() == motion.binding.moved.len(),
                "{} is given something other than a state to move; mark an argument that it only reads `#[state(read)]`",
                describe(motion)
            );
            for state in motion.moved() {
                if let Some(first) = writers[state].replace(motion) {
                    return Err(Error::Invalid(format!(
                        "the state `{}` is moved by both {} and {}; mark it `#[state(read)]` where it is only read",
                        self.states[state].name,
                        describe(first),
                        describe(motion)
                    )));
                }
            }
        }
        match writers.iter().position(Option::is_none) {
            Some(state) => Err(Error::Invalid(format!(
                "nothing moves the state `{}`; give it to dynamics with `moves`, or declare it with `constant_state`",
                self.states[state].name
            ))),
            None => Ok(()),
        }
    }

    /// The terms, each with its player's rationality as a factor, and with constant factors in its scale.
    fn rewards(&self) -> Result<Vec<Reward>> {
        let mut rationalities = vec![None; self.agents.len()];
        for &(id, number) in &self.rationalities {
            let agent = self.agent_index("a rationality", id)?;
            let place = format!("the rationality of `{}`", self.agents[agent].name);
            self.check_numbers(&place, &[number])?;
            ensure!(rationalities[agent].replace(number).is_none(), "{place} is given twice");
            let value = match number.source {
                Source::Param(index) => self.params[index].value,
                Source::Context(index) => self.contexts[index].value,
                Source::Constant(value) => value,
                _ => unreachable!("types allow nothing else as a weight"),
            };
            ensure!(value > 0.0, "{place} must be positive, not {value}");
        }
        let reward = |(id, term): &(AgentId, Term)| {
            let agent = self.agent_index(&format!("`{}`", term.binding.name()), *id)?;
            let (place, mut term) = (self.describe(&term.binding, Some(agent)), term.clone());
            self.check_binding(&place, &term.binding)?;
            self.check_numbers(&place, &term.factors)?;
            check_steps(&place, &term.steps)?;
            for factor in std::mem::take(&mut term.factors).into_iter().chain(rationalities[agent]) {
                match factor.source {
                    Source::Constant(value) => term.scale *= value,
                    _ => term.factors.push(factor),
                }
            }
            ensure!(term.scale.is_finite(), "{place} is scaled by {}", term.scale);
            Ok(Reward { agent, term })
        };
        self.terms.iter().map(reward).collect()
    }

    fn describe(&self, binding: &Binding, agent: Option<usize>) -> String {
        crate::game::describe(binding.name(), agent.map_or("", |agent| &self.agents[agent].name))
    }

    /// The index of the agent that something is given to.
    pub(super) fn agent_index(&self, what: &str, id: AgentId) -> Result<usize> {
        let is_known = self.agents.get(id.index).is_some_and(|agent| fingerprint(&agent.name) == id.owner);
        ensure!(is_known, "{what} is given to an agent of another game");
        Ok(id.index)
    }

    /// The agent that a checked state or action number belongs to, if any.
    pub(super) fn agent_of(&self, source: Source) -> Option<usize> {
        match source {
            Source::State(index) | Source::StateBefore(index) => {
                self.agents.iter().position(|agent| agent.states.contains(&index))
            }
            Source::Action(index) => Some(self.actions[index].0.index),
            _ => None,
        }
    }

    pub(super) fn check_binding(&self, place: &str, binding: &Binding) -> Result<()> {
        self.check_numbers(place, binding.numbers())?;
        if let Some(fault) = &binding.fault {
            return Err(Error::Invalid(format!("{place} {fault}")));
        }
        let is_weight = |number: &Number| matches!(number.source, Source::Param(_));
        ensure!(
            binding.kernel.signature.pulls_context || !binding.context.iter().any(is_weight),
            "{place} is too large to differentiate by its unmarked arguments; mark `#[param]` those that take weights"
        );
        Ok(())
    }

    pub(super) fn check_numbers<'a>(
        &self,
        place: &str,
        numbers: impl IntoIterator<Item = &'a Number>,
    ) -> Result<()> {
        for number in numbers {
            let declared = match number.source {
                Source::Constant(value) => {
                    ensure!(value.is_finite(), "{place} is given {value}, which is not a finite number");
                    continue;
                }
                Source::OutOfRange(index) => {
                    return Err(Error::Invalid(format!(
                        "{place} selects index {index}, past the end of a handle"
                    )));
                }
                Source::Param(index) => self.params.get(index),
                Source::Context(index) => self.contexts.get(index),
                Source::State(index) | Source::StateBefore(index) => self.states.get(index),
                Source::Action(index) => self.actions.get(index).map(|(_, action)| action),
            };
            ensure!(
                declared.is_some_and(|declared| declared.owner == number.owner),
                "{place} is given a handle from another game"
            );
        }
        Ok(())
    }
}

pub(super) fn check_steps(place: &str, steps: &Steps) -> Result<()> {
    ensure!(
        steps.range.as_ref().is_none_or(|range| !range.is_empty()),
        "{place} is for an empty range of steps"
    );
    Ok(())
}

fn check_unique<'a>(kind: &str, names: impl Iterator<Item = &'a String>) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    for name in names {
        ensure!(seen.insert(name), "two {kind} are named `{name}`");
    }
    Ok(())
}
