//! A game of your own, with the whole command line:
//!
//! ```console
//! cargo run --release --example own_game -- solve --context cost=3 --plot market.png
//! cargo run --release --example own_game -- sample --count 500 --out rollouts.csv
//! cargo run --release --example own_game -- fit rollouts.csv --theta 1,1,1
//! ```

use std::process::ExitCode;

use gscioc_cli::OwnGame;
use gscioc_runtime::{Error, prelude::*};

/// The price is sticky: it goes half of the way to the one that clears the market.
#[dynamics]
fn adjust(#[state] price: f64, #[action] first: f64, #[action] second: f64, demand: f64) -> f64 {
    price + 0.5 * (demand - first - second - price)
}

#[reward]
fn profit(#[state] price: f64, #[action] output: f64, cost: f64, #[param(positive)] strain: f64) -> f64 {
    (price - cost) * output - strain * output * output
}

/// A high price draws the regulator.
#[reward]
fn scrutiny(#[state] price: f64, #[param(positive)] caution: f64) -> f64 {
    -caution * price * price
}

/// Two firms sell into one market, whose demand has a season. One of them has a small plant.
fn market() -> Result<OwnGame, Error> {
    let mut game = Game::builder();
    let price = game.state::<1>("price");
    let (demand, cost) = (game.context("demand", 30.0), game.context("cost", 2.0));
    let (acme, smith) = (game.player("Acme"), game.player("Smith, \"Jr\" & Co"));
    let outputs = [game.action::<1>(acme, "output, Acme"), game.action(smith, "output, \"Jr\" <Smith>")];
    let strains = [game.param("strain, Acme", 1.0), game.param("strain, Smith", 1.5)];
    let caution = game.param("caution", 0.1);
    game.moves(adjust::on(price, outputs[0], outputs[1], demand));
    for ((firm, output), strain) in [acme, smith].into_iter().zip(outputs).zip(strains) {
        game.reward(firm, profit::on(price, output, cost, strain));
        game.reward(firm, scrutiny::on(price, caution));
    }
    game.bound(outputs[1], 0.0, 9.0).named("plant");
    game.noise(price, 0.3);
    game.discount(0.95);

    let season = (0..24).map(|month| 30.0 + 6.0 * (f64::from(month) * std::f64::consts::TAU / 12.0).sin());
    Ok(OwnGame::new("market", game.build()?, Scenario::new(&[15.0], 24).with_each_step(demand, season)))
}

fn main() -> Result<ExitCode, Error> {
    Ok(gscioc_cli::main_with_game(market()?))
}
