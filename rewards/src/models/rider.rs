//! A vehicle or a cyclist in a track game. The weights here are where a fit starts.

use gscioc_runtime::Term;
use gscioc_runtime::prelude::*;
use gscioc_tracks::Player;

use super::stage::{Role, Stage};
use super::walker::Walker;
use crate::dynamics::bicycle;
use crate::terms::{driving_effort, keep_course, safety_zone};

/// A kind of thing on wheels, in metres.
pub(super) struct Machine {
    name: &'static str,
    wheelbase: f64,
    zone_length: f64,
    zone_width: f64,
}

pub(super) const VEHICLE: Machine =
    Machine { name: "vehicle", wheelbase: 2.5, zone_length: 2.0, zone_width: 1.0 };
pub(super) const CYCLIST: Machine =
    Machine { name: "cyclist", wheelbase: 1.1, zone_length: 1.0, zone_width: 0.5 };

#[derive(Clone, Copy)]
pub(super) struct Rider {
    agent: Agent<bicycle::Handles>,
    machine: &'static Machine,
    /// A heading and a speed.
    intent: Context<2>,
    usual_speed: Context<1>,
}

impl Rider {
    pub fn new(stage: &mut Stage, machine: &'static Machine) -> Self {
        let name = stage.next_name();
        let rider = Self {
            agent: stage.game.agent(&name, bicycle::with(machine.wheelbase, stage.period)),
            machine,
            intent: stage.game.context(&format!("{name} intent"), [0.0, 0.0]),
            usual_speed: stage.game.context(&format!("{name} usual speed"), 0.0),
        };
        let Self { agent, intent, usual_speed, .. } = rider;
        let prefix = rider.prefix();
        let unit = stage.unit(&prefix, "effort");
        let (pace, heading) = (stage.weight(&prefix, "pace", 0.25), stage.weight(&prefix, "heading", 0.25));
        stage.game.reward(
            agent,
            driving_effort::on(agent.steering, agent.acceleration, usual_speed, machine.wheelbase, unit),
        );
        stage.game.reward(
            agent,
            keep_course::on(agent.heading, agent.speed, intent.get(0), intent.get(1), pace, heading),
        );
        stage.add(rider);
        rider
    }

    /// Makes each of two riders keep the other out of its own zone.
    pub fn meet(&self, other: &Rider, stage: &mut Stage) {
        for (me, other) in [(self, other), (other, self)] {
            let weight = stage.weight(&me.prefix(), "keep_distance", 0.2);
            let term = me.zone(other.agent.at, weight, stage);
            stage.game.reward(me.agent, term);
        }
    }

    /// Makes both keep the walker out of the rider's zone, each with a weight of its own.
    pub fn meet_walker(&self, walker: &Walker, stage: &mut Stage) {
        let care = stage.weight(&self.prefix(), "care_for_pedestrians", 0.2);
        let fear = stage.weight(walker.prefix, &format!("fear_of_{}s", self.machine.name), 0.2);
        let (care, fear) = (self.zone(walker.agent.at, care, stage), self.zone(walker.agent.at, fear, stage));
        stage.game.reward(self.agent, care);
        stage.game.reward(walker.agent, fear);
    }

    fn zone(&self, point: State<2>, weight: Param<1>, stage: &mut Stage) -> Term {
        let prefix = self.prefix();
        let length = stage.weight(&prefix, "zone_length", self.machine.zone_length);
        let width = stage.weight(&prefix, "zone_width", self.machine.zone_width);
        let agent = self.agent;
        safety_zone::on(
            agent.at,
            agent.heading,
            agent.speed,
            point,
            weight,
            length,
            width,
            stage.weight(&prefix, "headway", 1.0),
        )
    }

    fn prefix(&self) -> String {
        format!("{}.", self.machine.name)
    }
}

/// A velocity as a heading near the player's own, and a speed. Wheels cannot go sideways, so at a crawl a
/// sideways part turns the heading only a little. Braking ends at rest.
fn course(player: &Player<'_>, velocity: Vector2<f64>) -> [f64; 2] {
    let (along, across) = (player.heading.dot(&velocity), player.heading.perp(&velocity));
    let turn = across.atan2(along.max(1.0));
    [player.heading.y.atan2(player.heading.x) + turn, along.max(0.0) / turn.cos()]
}

impl Role for Rider {
    fn start(&self, player: &Player<'_>) -> [f64; 4] {
        let [heading, speed] = course(player, player.velocity);
        [player.at.x, player.at.y, heading, speed]
    }

    fn brief(&self, player: &Player<'_>, scenario: Scenario) -> Scenario {
        let intent = course(player, player.intent);
        scenario.with(self.intent, intent).with(self.usual_speed, 0.5 * (player.velocity.norm() + intent[1]))
    }
}
