//! A game's contexts by name, for programs that do not hold its handles.

use super::{Game, find};
use crate::data::Scenario;
use crate::error::Result;
use crate::handles::{Context, Number, Source};

impl Game {
    /// The name of each number of the contexts, such as `goal[1]`, in the order declared.
    pub fn context_names(&self) -> Vec<String> {
        self.parts.contexts.iter().map(|context| context.name.clone()).collect()
    }

    /// The handle of one of the [`context_names`](Self::context_names).
    pub fn context_named(&self, name: &str) -> Result<Context<1>> {
        let index = find("context", name, self.parts.contexts.iter().map(|context| &context.name))?;
        Ok(Context(Number::run(Source::Context, index, self.parts.contexts[index].owner)))
    }

    /// For each step of a scenario, the value of each of the [`context_names`](Self::context_names).
    pub fn context_values(&self, scenario: &Scenario) -> Result<Vec<Vec<f64>>> {
        self.check_scenario(scenario)?;
        let width = self.parts.contexts.len();
        let mut rows = vec![vec![0.0; width]; scenario.steps];
        let write = |index: usize, value| rows[index / width][index % width] = value;
        scenario.settings.fill(&self.parts.contexts, scenario.steps, write);
        Ok(rows)
    }
}
