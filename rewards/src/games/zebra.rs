//! A car drives along the x axis toward a zebra crossing at the origin, which a walker takes along the y axis.

use gscioc_runtime::Error;
use gscioc_runtime::prelude::*;

use super::{NamedGame, displace, keep_pace};

const CAR_GOAL: f64 = -6.0;
const WALKER_GOAL: f64 = 6.0;

/// The cost of being off a line.
#[reward]
fn reach_line(#[state] coordinate: f64, line: f64, #[param(positive)] weight: f64) -> f64 {
    -weight * (coordinate - line).powi(2)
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
    let ([car_x, car_y], [walker_x, walker_y]) =
        ([0, 1].map(|axis| car.at.get(axis)), [0, 1].map(|axis| walker.at.get(axis)));

    game.reward(car, reach_line::on(car_y, 0.0, lane));
    game.reward(car, keep_pace::on(car.step, [-1.0, 0.0], car_speed));
    game.reward(car, reach_line::on(car_x, CAR_GOAL, car_goal));
    game.reward(car, yielding::on(car_x, walker_y, caution));

    game.reward(walker, reach_line::on(walker_x, 0.0, lane));
    game.reward(walker, keep_pace::on(walker.step, [0.0, 1.0], walker_speed));
    game.reward(walker, reach_line::on(walker_y, WALKER_GOAL, walker_goal));
    game.reward(walker, consideration::on(car_x, car_goal, courtesy));
    Ok(NamedGame::new(game.build()?, &[6.0, 0.0, 0.0, -6.0], 12))
}
