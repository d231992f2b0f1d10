//! Whether a scenario or a trajectory suits a game.

use super::Game;
use crate::data::{Scenario, Trajectory};
use crate::error::{Result, check_numbers, ensure};
use crate::limits;

impl Game {
    pub(crate) fn check_scenario(&self, scenario: &Scenario) -> Result<()> {
        let steps = scenario.steps;
        check_numbers("the start", &scenario.start, self.state_size())?;
        self.check_steps(steps)?;
        if let Some(guess) = &scenario.guess {
            ensure!(
                guess.widths.len() == steps,
                "the guess has {} actions for {steps} steps",
                guess.widths.len()
            );
            for (step, &width) in guess.widths.iter().enumerate() {
                // All earlier widths were right, so this is where the step starts.
                let action = &guess.numbers[step * self.action_size()..][..width];
                check_numbers(format_args!("step {step} of the guess"), action, self.action_size())?;
            }
        }
        for (agent, plan) in &self.pins {
            let agent = &self.agents()[*agent];
            let planned = plan.len() / agent.actions.len();
            ensure!(
                planned == steps,
                "agent `{}` is pinned for {planned} steps, but there are {steps}",
                agent.name
            );
        }
        scenario.settings.check(&self.parts.contexts, steps)
    }

    pub(crate) fn check_trajectory(&self, trajectory: &Trajectory) -> Result<()> {
        ensure!(
            (trajectory.state_size, trajectory.action_size) == (self.state_size(), self.action_size()),
            "its states have {} numbers and its actions {}, but the game's have {} and {}",
            trajectory.state_size,
            trajectory.action_size,
            self.state_size(),
            self.action_size()
        );
        self.check_steps(trajectory.steps())?;
        trajectory.settings.check(&self.parts.contexts, trajectory.steps())
    }

    fn check_steps(&self, steps: usize) -> Result<()> {
        ensure!(steps > 0, "there must be at least one step");
        limits::check_count("steps", steps, limits::STEPS)?;
        // Generous for a solve: the derivatives, the policy twice, and the iterates that acceleration keeps.
        let derivatives =
            if self.plan.linear_quadratic { self.plan.dynamics_slots() } else { self.plan.slots.len() };
        let numbers =
            derivatives + (2 * self.action_size() + 32) * self.plan.stride() + 2 * self.context_size();
        limits::check_memory("steps", steps, numbers)
    }

    /// Gives `write` a checked scenario's start and first actions, each with its index in a path.
    pub(crate) fn write_guess(&self, scenario: &Scenario, mut write: impl FnMut(usize, f64)) {
        let (states, actions, stride) = (self.state_size(), self.action_size(), self.plan.stride());
        scenario.start.iter().enumerate().for_each(|(index, &value)| write(index, value));
        for step in 0..scenario.steps {
            let first = step * stride + states;
            for action in 0..actions {
                write(
                    first + action,
                    scenario.guess.as_ref().map_or(0.0, |guess| guess.numbers[step * actions + action]),
                );
            }
            if scenario.guess.is_none() && self.has_constraints() {
                for (action, value) in self.actions_inside_bounds(step, scenario.steps) {
                    write(first + action, value);
                }
            }
            for (agent, plan) in &self.pins {
                let own = &self.agents()[*agent].actions;
                own.clone()
                    .zip(&plan[step * own.len()..])
                    .for_each(|(action, &value)| write(first + action, value));
            }
        }
    }

    /// Wraps a path of this game.
    pub(crate) fn trajectory(&self, path: Vec<f64>, settings: &crate::data::Settings) -> Trajectory {
        Trajectory {
            path,
            state_size: self.state_size(),
            action_size: self.action_size(),
            settings: settings.clone(),
        }
    }
}
