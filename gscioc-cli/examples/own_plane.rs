//! A game of your own that is drawn from above:
//!
//! ```console
//! cargo run --release --example own_plane -- sample --out rollouts.csv --plot sledge.png
//! ```

use std::process::ExitCode;

use gscioc_cli::OwnGame;
use gscioc_runtime::{Error, prelude::*};

#[dynamics]
fn drag(
    #[state] at: Vector2<f64>,
    #[action] first: Vector2<f64>,
    #[action] second: Vector2<f64>,
) -> Vector2<f64> {
    at + first + second
}

#[reward]
fn homeward(
    #[state] at: Vector2<f64>,
    #[action] pull: Vector2<f64>,
    home: Vector2<f64>,
    #[param(positive)] longing: f64,
) -> f64 {
    -longing * (at - home).norm_squared() - 20.0 * pull.norm_squared()
}

#[constraint]
fn off_the_ice(#[state] at: Vector2<f64>) -> f64 {
    (at - Vector2::new(3.0, 0.5)).norm() - 1.5
}

/// Two dogs drag one sledge round a pond, each toward its own home.
fn main() -> Result<ExitCode, Error> {
    let mut game = Game::builder();
    let (sledge, longing) = (game.state::<2>("sledge"), game.param("longing", 0.2));
    let pulls = [("Ada", [8.0, 4.0]), ("Bo", [8.0, -1.0])].map(|(name, home)| {
        let dog = game.player(name);
        let pull = game.action::<2>(dog, name);
        game.reward(dog, homeward::on(sledge, pull, home, longing));
        pull
    });
    game.moves(drag::on(sledge, pulls[0], pulls[1]));
    game.constrain_all(off_the_ice::on(sledge)).named("pond");

    let own =
        OwnGame::new("sledge", game.build()?, Scenario::new(&[0.0, 1.0], 20)).position("sledge", sledge);
    Ok(gscioc_cli::main_with_game(own))
}
