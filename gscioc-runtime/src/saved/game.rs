//! What a saved solution says of its game, whose functions cannot be stored.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::numbers::{Real, reals};
use crate::error::{Result, ensure};
use crate::game::Game;
use crate::limits;
use crate::solve::PlayerBlock;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SavedGame {
    /// Those who decide. A centralised game has one, under the name of the agent whose reward it has.
    players: Vec<SavedPlayer>,
    weight_names: Vec<String>,
    weights: Vec<Real>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct SavedPlayer {
    name: String,
    /// Its part of the joint action.
    actions: Range<usize>,
    pinned: bool,
}

impl SavedGame {
    pub(super) fn new(game: &Game) -> Self {
        let players = game.plan.players.iter().map(|player| SavedPlayer {
            name: game.agents()[player.agent].name.clone(),
            actions: player.actions.clone(),
            pinned: player.pinned,
        });
        Self {
            players: players.collect(),
            weight_names: game.weight_names().to_vec(),
            weights: reals(game.weights()),
        }
    }

    pub fn player_blocks(&self) -> Vec<PlayerBlock> {
        PlayerBlock::in_turn(self.players.iter().map(|player| (player.actions.clone(), player.pinned)))
    }

    pub(super) fn check(&self, action_size: usize) -> Result<()> {
        limits::check_count("players", self.players.len(), limits::AGENTS)?;
        let mut next = 0;
        for SavedPlayer { name, actions, .. } in &self.players {
            ensure!(
                actions.start == next && actions.end > next,
                "the actions of player `{name}` are {actions:?}, but should run on from {next}"
            );
            next = actions.end;
        }
        ensure!(
            next == action_size,
            "the players have {next} action numbers, but the actions have {action_size}"
        );
        check_weights(&self.weight_names, &self.weights)
    }

    /// Names the first way in which a game is not the one described.
    pub(super) fn compare(&self, game: &Game) -> Result<()> {
        let given = Self::new(game);
        ensure!(
            given.players == self.players,
            "its players are {}, but the solution's are {}",
            given.listed_players(),
            self.listed_players()
        );
        ensure!(
            given.weight_names == self.weight_names,
            "its weights are named {:?}, but the solution's are {:?}",
            given.weight_names,
            self.weight_names
        );
        for (name, (Real(given), Real(own))) in
            self.weight_names.iter().zip(given.weights.iter().zip(&self.weights))
        {
            ensure!(given == own, "its weight `{name}` is {given:?}, but the solution is for {own:?}");
        }
        Ok(())
    }

    fn listed_players(&self) -> String {
        let describe = |SavedPlayer { name, actions, pinned }: &SavedPlayer| {
            format!("`{name}` ({}actions {actions:?})", if *pinned { "pinned, " } else { "" })
        };
        self.players.iter().map(describe).collect::<Vec<_>>().join(", ")
    }
}

/// Checks that each name comes once, and has a finite weight.
pub(super) fn check_weights(names: &[String], weights: &[Real]) -> Result<()> {
    ensure!(weights.len() == names.len(), "there are {} weights for {} names", weights.len(), names.len());
    let mut seen = std::collections::HashSet::new();
    for (name, Real(weight)) in names.iter().zip(weights) {
        ensure!(seen.insert(name), "two weights are named `{name}`");
        ensure!(weight.is_finite(), "weight `{name}` is {weight}, which is not a finite number");
    }
    Ok(())
}
