//! Three drones cross in the air, each to a pad that counts only at the end. Downwash reaches further up and down.

use gscioc_runtime::prelude::*;

use super::VALID;
use crate::Case;

const PERIOD: f64 = 0.25;
const PADS: [[f64; 3]; 3] = [[3.0, 0.0, 2.0], [-1.5, 2.6, 2.0], [-1.5, -2.6, 2.0]];
const ARRIVAL: f64 = 15.0;

#[dynamics]
fn fly(
    #[state] at: Vector3<f64>,
    #[state] velocity: Vector3<f64>,
    #[action] thrust: Vector3<f64>,
) -> (Vector3<f64>, Vector3<f64>) {
    let velocity = velocity + PERIOD * (thrust - Vector3::new(0.0, 0.0, 9.81) - 0.2 * velocity);
    (at + PERIOD * velocity, velocity)
}

#[reward]
fn hover(#[action] thrust: Vector3<f64>, #[param(positive)] effort: f64) -> f64 {
    -effort * (thrust - Vector3::new(0.0, 0.0, 9.81)).norm_squared()
}

#[reward]
fn arrive(#[state] at: Vector3<f64>, pad: Vector3<f64>, #[param(positive)] arrival: f64) -> f64 {
    -arrival * (at - pad).norm_squared()
}

#[reward]
fn downwash(
    #[state] me: Vector3<f64>,
    #[state] other: Vector3<f64>,
    #[param(positive)] fear: f64,
    #[param(positive)] height: f64,
) -> f64 {
    let gap = me - other;
    -fear / (1.0 + (gap.x * gap.x + gap.y * gap.y) / 0.5 + (gap.z / height).powi(2))
}

/// Zero thrust, the solver's first guess, lets them fall 50 m.
pub fn drones() -> Case {
    let mut game = Game::builder();
    let (effort, arrival) = (game.param("effort", 4.0), game.param("arrival", ARRIVAL));
    let (fear, height) = (game.param("fear", 6.0), game.param("height", 1.5));
    let drones = ["red", "green", "blue"].map(|name| game.agent(name, fly::with()));
    for (index, me) in drones.into_iter().enumerate() {
        game.reward(me, hover::on(me.thrust, effort));
        game.reward(me, arrive::on(me.at, PADS[index], arrival).at_end());
        for turn in [1, 2] {
            game.reward(me, downwash::on(me.at, drones[(index + turn) % 3].at, fear, height));
        }
    }
    let start: Vec<_> = PADS.iter().flat_map(|[x, y, z]| [-x, -y, *z, 0.0, 0.0, 0.0]).collect();
    let mut case = Case::around(game.build().expect(VALID), &start, &[1.0, 1.0, 0.7, 0.3, 0.3, 0.1], 14);
    case.terminal = |agent, state| {
        arrive(Vector3::from_column_slice(&state[6 * agent..][..3]), PADS[agent].into(), ARRIVAL)
    };
    case
}
