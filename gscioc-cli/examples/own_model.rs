//! A track model of your own, with the whole command line:
//!
//! ```console
//! cargo run --release --example own_model -- fit recordings/ --out shy.json
//! cargo run --release --example own_model -- evaluate shy.json other.txt
//! ```

use gscioc_runtime::{Error, prelude::*};
use gscioc_tracks::{Kind, TrackGame, TrackModel};

#[dynamics]
fn walk(#[state] at: Vector2<f64>, #[action] velocity: Vector2<f64>, dt: f64) -> Vector2<f64> {
    at + dt * velocity
}

/// It has no weight, and so gives the other term its unit.
#[reward]
fn carry_on(#[action] velocity: Vector2<f64>, intent: Vector2<f64>) -> f64 {
    -(velocity - intent).norm_squared()
}

#[reward]
fn keep_away(#[state] me: Vector2<f64>, #[state] other: Vector2<f64>, #[param(positive)] fear: f64) -> f64 {
    -fear * (-(me - other).norm_squared()).exp()
}

/// People who walk on, and keep away from one another.
struct Shy;

impl TrackModel for Shy {
    fn name(&self) -> &str {
        "shy"
    }

    fn game(&self, kinds: &[Kind], period: f64) -> Result<TrackGame, Error> {
        let mut game = Game::builder();
        let fear = game.param("fear", 0.1);
        let mut people: Vec<Agent<walk::Handles>> = Vec::new();
        let mut intents = Vec::new();
        for index in 0..kinds.len() {
            let me = game.agent(&format!("person {index}"), walk::with(period));
            let intent = game.context(&format!("intent {index}"), [0.0; 2]);
            game.reward(me, carry_on::on(me.velocity, intent));
            for &other in &people {
                game.reward(me, keep_away::on(me.at, other.at, fear));
                game.reward(other, keep_away::on(other.at, me.at, fear));
            }
            people.push(me);
            intents.push(intent);
        }
        Ok(TrackGame::new(game.build()?, move |players, steps| {
            let start: Vec<f64> = players.iter().flat_map(|player| [player.at.x, player.at.y]).collect();
            let mut scenario = Scenario::new(&start, steps);
            for (&intent, player) in intents.iter().zip(players) {
                scenario = scenario.with(intent, player.intent);
            }
            scenario
        }))
    }
}

fn main() -> std::process::ExitCode {
    gscioc_cli::main_with(&Shy)
}
