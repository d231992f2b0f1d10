//! A car drives along the x axis toward a zebra crossing at the origin, which a walker takes along the y axis.

use gscioc_runtime::Error;
use gscioc_runtime::prelude::*;

use super::{NamedGame, displace};

const CAR_GOAL: f64 = -6.0;
const WALKER_GOAL: f64 = 6.0;

/// The car keeps to its lane and its speed, and wants to get on.
#[reward]
fn driving(
    #[state] at: Vector2<f64>,
    #[action] step: Vector2<f64>,
    #[param(positive)] lane: f64,
    #[param(positive)] speed: f64,
    #[param(positive)] goal: f64,
) -> f64 {
    -lane * at.y.powi(2) - speed * (step + Vector2::x()).norm_squared() - goal * (at.x - CAR_GOAL).powi(2)
}

/// So does the walker.
#[reward]
fn walking(
    #[state] at: Vector2<f64>,
    #[action] step: Vector2<f64>,
    #[param(positive)] lane: f64,
    #[param(positive)] speed: f64,
    #[param(positive)] goal: f64,
) -> f64 {
    -lane * at.x.powi(2) - speed * (step - Vector2::y()).norm_squared() - goal * (at.y - WALKER_GOAL).powi(2)
}

/// The car gains by keeping back while it approaches the crossing and the walker is yet to pass.
#[reward]
fn yielding(#[state] car_x: f64, #[state] walker_y: f64, #[param(positive)] caution: f64) -> f64 {
    caution * (car_x.abs() + 0.1).ln() * sigmoid(6.0 - car_x) * sigmoid(car_x) * sigmoid(-walker_y)
}

/// The walker's share in the car's progress.
#[reward]
fn consideration(#[state] car_x: f64, #[param(positive)] car_goal: f64, #[param] courtesy: f64) -> f64 {
    -courtesy * car_goal * (car_x - CAR_GOAL).powi(2)
}

pub fn zebra(courtesy: f64) -> Result<NamedGame, Error> {
    let mut game = Game::builder();
    let lane = game.param("lane", 1.0);
    let (car_speed, car_goal) = (game.param("car_speed", 2.0), game.param("car_goal", 0.05));
    let (walker_speed, walker_goal) = (game.param("walker_speed", 4.0), game.param("walker_goal", 0.01));
    let (caution, courtesy) = (game.param("caution", 12.0), game.param("courtesy", courtesy));
    let (car, walker) = (game.agent("car", displace::with()), game.agent("walker", displace::with()));
    game.reward(car, driving::on(car.at, car.step, lane, car_speed, car_goal));
    game.reward(car, yielding::on(car.at.get(0), walker.at.get(1), caution));
    game.reward(walker, walking::on(walker.at, walker.step, lane, walker_speed, walker_goal));
    game.reward(walker, consideration::on(car.at.get(0), car_goal, courtesy));
    Ok(NamedGame::new(game.build()?, &[6.0, 0.0, 0.0, -6.0], 12))
}
