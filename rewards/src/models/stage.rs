//! A track game under construction.

use std::collections::BTreeMap;

use gscioc_runtime::prelude::*;
use gscioc_runtime::{Error, GameBuilder};
use gscioc_tracks::{Player, TrackGame};

/// How one player enters a scenario.
pub(super) trait Role: Send + Sync {
    fn start(&self, player: &Player<'_>) -> [f64; 4];

    /// Gives the player's contexts their values.
    fn brief(&self, player: &Player<'_>, scenario: Scenario) -> Scenario;
}

/// A track game under construction.
pub(super) struct Stage {
    pub game: GameBuilder,
    pub period: f64,
    weights: BTreeMap<String, Param<1>>,
    units: Vec<String>,
    roles: Vec<Box<dyn Role>>,
}

impl Stage {
    pub fn new(period: f64) -> Self {
        Self { game: Game::builder(), period, weights: BTreeMap::new(), units: Vec::new(), roles: Vec::new() }
    }

    /// A weight, declared when it is first used, so that a game has only those that matter in it.
    pub fn weight(&mut self, prefix: &str, name: &str, value: f64) -> Param<1> {
        *self.weights.entry(format!("{prefix}{name}")).or_insert_with_key(|name| self.game.param(name, value))
    }

    /// A weight that stays at 1, as the unit of the others with its prefix.
    pub fn unit(&mut self, prefix: &str, name: &str) -> Param<1> {
        self.units.push(format!("{prefix}{name}"));
        self.weight(prefix, name, 1.0)
    }

    /// The name of the next player.
    pub fn next_name(&self) -> String {
        format!("player {}", self.roles.len())
    }

    pub fn add(&mut self, role: impl Role + 'static) {
        self.roles.push(Box::new(role));
    }

    pub fn finish(self) -> Result<TrackGame, Error> {
        let Self { game, roles, units, .. } = self;
        let game = TrackGame::new(game.build()?, move |players, steps| {
            let cast = || roles.iter().zip(players);
            let start: Vec<f64> = cast().flat_map(|(role, player)| role.start(player)).collect();
            cast().fold(Scenario::new(&start, steps), |scenario, (role, player)| role.brief(player, scenario))
        });
        Ok(units.into_iter().fold(game, TrackGame::hold))
    }
}
