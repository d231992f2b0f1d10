//! Three firms invest in capacity and split a market by it. Nothing here is a position, and revenue is not concave.

use gscioc_runtime::prelude::*;

use super::VALID;
use crate::Case;

#[dynamics]
fn grow(#[state] log_capacity: f64, #[action] investment: f64) -> f64 {
    log_capacity + investment - 0.08
}

/// Large firms attract more than their share, so a small one has increasing returns.
#[reward]
fn revenue(
    #[state] own: f64,
    #[state] first: f64,
    #[state] second: f64,
    #[param(positive)] size: f64,
    #[param(positive)] loyalty: f64,
) -> f64 {
    size / (1.0 + (loyalty * (first - own)).exp() + (loyalty * (second - own)).exp())
}

#[reward]
fn costs(
    #[state] log_capacity: f64,
    #[action] investment: f64,
    #[param(positive)] upkeep: f64,
    #[param(positive)] adjustment: f64,
) -> f64 {
    -upkeep * log_capacity.exp() - adjustment * investment * investment
}

/// Over 24 quarters.
pub fn market() -> Case {
    let mut game = Game::builder();
    let (size, loyalty) = (game.param("size", 400.0), game.param("loyalty", 1.3));
    let (upkeep, adjustment) = (game.param("upkeep", 0.08), game.param("adjustment", 900.0));
    let firms = ["first", "second", "third"].map(|name| game.agent(name, grow::with()));
    for (index, me) in firms.into_iter().enumerate() {
        let [first, second] = [1, 2].map(|turn| firms[(index + turn) % 3].log_capacity);
        game.reward(me, revenue::on(me.log_capacity, first, second, size, loyalty));
        game.reward(me, costs::on(me.log_capacity, me.investment, upkeep, adjustment));
    }
    Case::around(game.build().expect(VALID), &[7.0; 3], &[1.0], 24)
}
