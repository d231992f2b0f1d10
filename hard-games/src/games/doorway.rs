//! Three people go through one door, in millimetres. They repel each other as in the social force model.

use gscioc_runtime::prelude::*;

use super::VALID;
use crate::Case;

#[dynamics]
fn walk(#[state] at: Vector2<f64>, #[action] velocity: Vector2<f64>) -> Vector2<f64> {
    at + 0.3 * velocity
}

#[reward]
fn pace(#[action] velocity: Vector2<f64>, wanted: Vector2<f64>, #[param(positive)] effort: f64) -> f64 {
    -effort * (velocity - wanted).norm_squared()
}

/// The wall is at x = 0, with a gap of a metre.
#[reward]
fn wall(#[state] at: Vector2<f64>, #[param(positive)] weight: f64) -> f64 {
    let beside = softplus((at.y - 500.0) / 150.0) + softplus((-at.y - 500.0) / 150.0);
    -weight * (-(at.x / 700.0).powi(2)).exp() * beside
}

#[reward]
fn social_force(
    #[state] me: Vector2<f64>,
    #[state] other: Vector2<f64>,
    #[param(positive)] strength: f64,
) -> f64 {
    -strength * (-((me - other).norm_squared() + 1e4).sqrt() / 400.0).exp()
}

/// Two of them come from one side, and one from the other.
pub fn doorway() -> Case {
    let mut game = Game::builder();
    let (effort, walls, strength) =
        (game.param("effort", 6e-5), game.param("wall", 4.0), game.param("strength", 10.0));
    let people = ["ann", "bob", "cy"].map(|name| game.agent(name, walk::with()));
    for (index, (me, speed)) in people.into_iter().zip([1300.0, 1100.0, -1200.0]).enumerate() {
        game.reward(me, pace::on(me.velocity, [speed, 0.0], effort));
        game.reward(me, wall::on(me.at, walls));
        for turn in [1, 2] {
            game.reward(me, social_force::on(me.at, people[(index + turn) % 3].at, strength));
        }
    }
    let start = [-2600.0, 700.0, -2300.0, -700.0, 2500.0, 0.0];
    Case::around(game.build().expect(VALID), &start, &[600.0, 500.0], 14)
}
