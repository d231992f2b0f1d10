//! Games made from a game by changing who decides: pinned agents and two of the paper's baselines.

use std::sync::Arc;

use super::{Game, Plans, Player};
use crate::error::{Result, check_numbers, ensure};
use crate::limits;

impl Game {
    /// M-CIOC: one decision maker holds every action and has the named agent's reward, so actions are correlated.
    /// It holds every constraint, once.
    pub fn centralised(&self, agent: &str) -> Result<Self> {
        let agent = self.agent_index(agent)?;
        ensure!(
            self.plan.players.iter().all(|player| !player.pinned),
            "a game with a pinned agent cannot be centralised"
        );
        Ok(self.with_players(vec![Player { agent, actions: 0..self.action_size(), pinned: false }]))
    }

    /// Single-agent CIOC: the named agent plays alone. The others do not react, and are not scored:
    /// they replay a trajectory's actions, or in a solve those of the scenario's guess.
    pub fn single_agent(&self, agent: &str) -> Result<Self> {
        let agent = self.agent_index(agent)?;
        self.pinning(|other| other != agent)
    }

    /// Pins an agent to a plan, a row of its own actions for each step, and lets the others respond.
    pub fn pinned(&self, agent: &str, plan: impl IntoIterator<Item: AsRef<[f64]>>) -> Result<Self> {
        let index = self.agent_index(agent)?;
        let mut actions = Vec::new();
        for (step, row) in plan.into_iter().enumerate() {
            limits::check_count("steps", step + 1, limits::STEPS)?;
            let size = self.agents()[index].actions.len();
            check_numbers(format_args!("step {step} of the plan for `{agent}`"), row.as_ref(), size)?;
            actions.extend_from_slice(row.as_ref());
        }
        let mut game = self.pinning(|other| other == index)?;
        game.pins.retain(|(other, _)| *other != index);
        game.pins.push((index, actions.into()));
        Ok(game)
    }

    /// The game with its pinned agents replaying recorded actions rather than their plans.
    pub(crate) fn replaying(&self) -> Self {
        Self { pins: Vec::new(), ..self.clone() }
    }

    fn pinning(&self, pin: impl Fn(usize) -> bool) -> Result<Self> {
        let mut players = self.plan.players.clone();
        ensure!(players.len() == self.agents().len(), "a centralised game has no separate agents to pin");
        players.iter_mut().for_each(|player| player.pinned |= pin(player.agent));
        Ok(self.with_players(players))
    }

    fn with_players(&self, players: Vec<Player>) -> Self {
        let plans = Plans::new(&self.parts, players);
        let constants = plans.exact.inputs.constants(self.weights()).into();
        let game = Self { plan: Arc::clone(&plans.exact), plans, constants, ..self.clone() };
        self.curvature.map_or_else(|| game.clone(), |curvature| game.with_curvature(curvature))
    }
}
