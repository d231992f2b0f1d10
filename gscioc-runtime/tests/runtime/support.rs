use gscioc_runtime::prelude::*;
use gscioc_runtime::{GameBuilder, Term};

#[dynamics]
pub fn slide(#[state] at: f64, #[action] push: f64) -> f64 {
    at + push
}

#[reward]
pub fn near(#[state] at: f64, #[state] goal: f64, #[param(positive)] pull: f64) -> f64 {
    -pull * (at - goal).powi(2)
}

#[reward]
pub fn product(#[action] first: f64, #[action] second: f64, #[param] weight: f64) -> f64 {
    weight * first * second
}

pub type Slider = Agent<slide::Handles>;

/// One agent, `ann`, who pays the square of her push and whatever `terms` gives.
pub fn alone<const N: usize>(terms: impl FnOnce(&mut GameBuilder, Slider) -> [Term; N]) -> Game {
    let mut game = Game::builder();
    let ann = game.agent("ann", slide::with());
    game.reward(ann, product::on(ann.push, ann.push, -1.0));
    for term in terms(&mut game, ann) {
        game.reward(ann, term);
    }
    game.build().unwrap()
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance * expected.abs().max(1.0), "{actual} is not {expected}");
}

/// Solves alone and in lanes.
pub fn both_ways(game: &Game, scenario: &Scenario) -> [gscioc_runtime::Solution; 2] {
    let options = SolveOptions::default();
    let batched = game.solve_batch(&vec![scenario.clone(); 3], &options).remove(2);
    [game.solve_with(scenario, &options).unwrap(), batched.unwrap()]
}
