//! One driver who wants to go faster than a cart's limits allow, so that many rollouts are clipped or cross a limit.

use gscioc_runtime::GameBuilder;
use gscioc_runtime::prelude::*;

use super::VALID;
use crate::Case;

#[dynamics]
fn roll(#[state] at: f64, #[state] speed: f64, #[action] front: f64, #[action] rear: f64) -> (f64, f64) {
    (at + 0.5 * speed, speed + 0.5 * (front + rear - 0.3 * speed.sin()))
}

#[reward]
fn driving(
    #[state] speed: f64,
    #[action] front: f64,
    #[action] rear: f64,
    #[param(positive)] effort: f64,
    #[param(positive)] hurry: f64,
    #[param] wanted: f64,
) -> f64 {
    -effort * (front * front + rear * rear) - hurry * (speed - wanted).powi(2)
}

fn cart(limits: impl FnOnce(&mut GameBuilder, Agent<roll::Handles>)) -> Case {
    let mut game = Game::builder();
    let (effort, hurry, wanted) =
        (game.param("effort", 2.0), game.param("hurry", 1.5), game.param("wanted", 3.0));
    let driver = game.agent("driver", roll::with());
    game.reward(driver, driving::on(driver.speed, driver.front, driver.rear, effort, hurry, wanted));
    limits(&mut game, driver);
    Case::around(game.build().expect(VALID), &[0.0, 0.0], &[0.0, 1.0], 10)
}

/// Both motors are bounded, with some margin.
pub fn weak_cart(margin: f64) -> Case {
    cart(|game, driver| {
        game.bound(Action::from([driver.front, driver.rear]), [-0.5; 2], [0.5; 2]).margin(margin);
    })
}

/// The speed is bounded, below the wanted one.
pub fn governed_cart() -> Case {
    cart(|game, driver| {
        game.bound(driver.speed, f64::NEG_INFINITY, 2.5);
    })
}

/// The speed has process noise of some deviation.
pub fn jolted_cart(deviation: f64) -> Case {
    cart(|game, driver| game.noise(driver.speed, deviation))
}
