//! A person on foot in a track game. The numbers here are where a fit starts.

use gscioc_runtime::prelude::*;
use gscioc_tracks::Player;

use super::stage::{Role, Stage};
use crate::dynamics::point_mass;
use crate::terms::{collision_ahead, effort, keep_pace, personal_space, walk_together};

#[derive(Clone, Copy)]
pub(super) struct Walker {
    pub agent: Agent<point_mass::Handles>,
    /// What the names of its weights begin with.
    pub prefix: &'static str,
    intent: Context<2>,
    forward: Context<2>,
    bond: Context<1>,
}

impl Walker {
    pub fn new(stage: &mut Stage, prefix: &'static str) -> Self {
        let name = stage.next_name();
        let walker = Self {
            agent: stage.game.agent(&name, point_mass::with(stage.period)),
            prefix,
            intent: stage.game.context(&format!("{name} intent"), [0.0, 0.0]),
            forward: stage.game.context(&format!("{name} forward"), [1.0, 0.0]),
            bond: stage.game.context(&format!("{name} bond"), 0.0),
        };
        let Self { agent, intent, forward, .. } = walker;
        let unit = stage.unit(prefix, "effort");
        let (pace, heading) = (stage.weight(prefix, "pace", 0.25), stage.weight(prefix, "heading", 0.25));
        stage.game.reward(agent, effort::on(agent.acceleration, unit));
        stage.game.reward(agent, keep_pace::on(agent.velocity, intent, forward, pace, heading));
        stage.add(walker);
        walker
    }

    /// Makes the first player and another heed each other.
    pub fn meet(&self, other: &Walker, stage: &mut Stage) {
        let (me, you) = (self.agent, other.agent);
        let mut weight = |name, value| stage.weight(self.prefix, name, value);
        let terms = [
            personal_space::on(me.at, you.at, weight("personal_space", 0.02), weight("personal_reach", 0.3)),
            collision_ahead::on(
                me.at,
                me.velocity,
                you.at,
                you.velocity,
                weight("collision_ahead", 0.02),
                weight("collision_reach", 0.4),
                weight("lookahead", 1.0),
            ),
            walk_together::on(me.velocity, you.velocity, other.bond, weight("together", 0.1)),
        ];
        for term in terms {
            stage.game.reward(me, term.clone());
            stage.game.reward(you, term);
        }
    }
}

impl Role for Walker {
    fn start(&self, player: &Player<'_>) -> [f64; 4] {
        [player.at.x, player.at.y, player.velocity.x, player.velocity.y]
    }

    fn brief(&self, player: &Player<'_>, scenario: Scenario) -> Scenario {
        scenario
            .with(self.intent, player.intent)
            .with(self.forward, player.heading)
            .with(self.bond, player.bond)
    }
}
