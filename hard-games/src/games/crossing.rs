//! Two walkers cross an open place, each to a goal of its own. Where they meet head on, the game has two solutions.

use std::f64::consts::{PI, TAU};

use gscioc_runtime::prelude::*;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::VALID;
use crate::Case;

const PERIOD: f64 = 0.4;

#[dynamics]
fn walk(#[state] at: Vector2<f64>, #[action] velocity: Vector2<f64>) -> Vector2<f64> {
    at + PERIOD * velocity
}

#[reward]
fn distance(#[state] at: Vector2<f64>, goal: Vector2<f64>, #[param(positive)] weight: f64) -> f64 {
    -weight * (at - goal).norm_squared()
}

#[reward]
fn speed(#[action] velocity: Vector2<f64>, #[param(positive)] weight: f64) -> f64 {
    -weight * velocity.norm_squared()
}

#[reward]
fn nearness(
    #[state] me: Vector2<f64>,
    #[state] other: Vector2<f64>,
    #[param(positive)] fear: f64,
    #[param(positive)] reach: f64,
) -> f64 {
    -fear * (-0.5 * (me - other).norm_squared() / (reach * reach)).exp()
}

/// The game, with the handles of its goals.
pub struct Crossing {
    /// Its scenarios have starts and goals on a ring.
    pub case: Case,
    /// Each walker's.
    pub goals: [Context<2>; 2],
}

/// The goals count at the end alone, or a hundredth as much at every step.
pub fn crossing(only_at_end: bool) -> Crossing {
    let mut game = Game::builder();
    let (effort, pull) =
        (game.param("effort", 20.0), game.param("pull", if only_at_end { 20.0 } else { 0.2 }));
    let (fear, reach) = (game.param("fear", 8.0), game.param("reach", 0.7));
    let goals = ["ann's goal", "bob's goal"].map(|name| game.context(name, [0.0; 2]));
    let (ann, bob) = (game.agent("ann", walk::with()), game.agent("bob", walk::with()));
    for (me, other, goal) in [(ann, bob, goals[0]), (bob, ann, goals[1])] {
        let homeward = distance::on(me.at, goal, pull);
        game.reward(me, if only_at_end { homeward.at_end() } else { homeward });
        game.reward(me, speed::on(me.velocity, effort));
        game.reward(me, nearness::on(me.at, other.at, fear, reach));
    }
    let case = Case::new(game.build().expect(VALID), move |random| {
        let (start, places) = Crossing::draw(random);
        scenario(goals, start, places)
    });
    Crossing { case, goals }
}

impl Crossing {
    /// The seconds in a step.
    pub const PERIOD: f64 = PERIOD;

    /// Both walkers' starts, and their goals.
    pub fn draw(random: &mut ChaCha8Rng) -> ([f64; 4], [f64; 4]) {
        let first = random.random_range(0.0..TAU);
        let second = first + random.random_range(1.2..5.1);
        let [ann, bob, ann_goal, bob_goal] = [first, second, first + PI, second + PI].map(|angle| {
            let radius = random.random_range(3.0..4.5);
            [angle.cos(), angle.sin()]
                .map(|unit| radius * unit + 0.5 * random.sample::<f64, _>(StandardNormal))
        });
        ([ann[0], ann[1], bob[0], bob[1]], [ann_goal[0], ann_goal[1], bob_goal[0], bob_goal[1]])
    }

    /// From some starts to some goals.
    pub fn scenario(&self, start: [f64; 4], goals: [f64; 4]) -> Scenario {
        scenario(self.goals, start, goals)
    }
}

fn scenario([ann, bob]: [Context<2>; 2], start: [f64; 4], goals: [f64; 4]) -> Scenario {
    Scenario::new(&start, 20).with(ann, [goals[0], goals[1]]).with(bob, [goals[2], goals[3]])
}
