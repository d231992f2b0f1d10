//! Which states and terms an action can change, by the sparsity of the dynamics' Jacobians.

use super::Definition;
use crate::handles::Source;
use crate::kernel::{Binding, Entry};

/// Some actions, and the states that they move.
pub(super) struct Influence {
    actions: Vec<bool>,
    before: Vec<bool>,
    after: Vec<bool>,
}

impl Influence {
    /// Within the step at which the actions are taken.
    pub fn immediate(parts: &Definition, is_taken: impl Fn(usize) -> bool) -> Self {
        let none = vec![false; parts.state_names.len()];
        let actions = (0..parts.action_names.len()).map(is_taken).collect();
        let mut influence = Self { actions, before: none.clone(), after: none };
        influence.step(parts);
        influence
    }

    /// At any later step too.
    pub fn eventual(parts: &Definition, is_taken: impl Fn(usize) -> bool) -> Self {
        let mut influence = Self::immediate(parts, is_taken);
        while influence.before != influence.after {
            influence.before.clone_from(&influence.after);
            influence.step(parts);
        }
        influence
    }

    pub fn moves(&self, state: usize) -> bool {
        self.after[state]
    }

    /// Whether it changes an argument of a reward or a constraint.
    pub fn reaches(&self, term: &Binding) -> bool {
        term.variables.iter().any(|number| self.changes(number.source, &self.after))
    }

    fn step(&mut self, parts: &Definition) {
        for motion in &parts.dynamics {
            let (binding, rows) = (&motion.binding, motion.moved().collect::<Vec<_>>());
            for (entry, _) in binding.kernel.signature.entries.iter() {
                if let Entry::First(row, by) = *entry {
                    self.after[rows[row]] |= self.changes(binding.variables[by].source, &self.before);
                }
            }
        }
    }

    /// `states` are those that the function sees.
    fn changes(&self, source: Source, states: &[bool]) -> bool {
        match source {
            Source::State(index) => states[index],
            Source::StateBefore(index) => self.before[index],
            Source::Action(index) => self.actions[index],
            _ => false,
        }
    }
}
