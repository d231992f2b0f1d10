//! A follower trails a leader who heads for a goal. Their weights are learnt back from rollouts.

use gscioc_runtime::Error;
use gscioc_runtime::prelude::*;

#[dynamics]
fn walk(#[state] at: Vector2<f64>, #[action] velocity: Vector2<f64>, dt: f64) -> Vector2<f64> {
    at + dt * velocity
}

/// Being drawn to a place, no harder for being far from it, at a cost in effort.
#[reward]
fn approach(
    #[state] me: Vector2<f64>,
    #[state] place: Vector2<f64>,
    #[action] velocity: Vector2<f64>,
    #[param(positive)] pull: f64,
    #[param(positive)] effort: f64,
) -> f64 {
    -pull * (1.0 + (me - place).norm_squared()).sqrt() - effort * velocity.norm_squared()
}

fn main() -> Result<(), Error> {
    let mut game = Game::builder();
    let (haste, loyalty, effort) =
        (game.param("haste", 2.0), game.param("loyalty", 5.0), game.param("effort", 3.0));
    let (leader, follower) = (game.agent("leader", walk::with(0.4)), game.agent("follower", walk::with(0.4)));
    game.reward(leader, approach::on(leader.at, [8.0, 0.0], leader.velocity, haste, effort));
    game.reward(follower, approach::on(follower.at, leader.at, follower.velocity, loyalty, effort));
    let game = game.build()?;

    let rollouts = game.solve(&[0.0, 0.0, -1.0, 3.0], 15)?.sample(500, 7)?;
    let fit = game.with_weights(&[1.0, 1.0, 1.0])?.fit(&rollouts)?;
    println!("true weights: {:?}\n{fit}", game.weights());
    Ok(())
}
