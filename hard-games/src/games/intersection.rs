//! Two cars and a walker at an intersection, with the numbers of the example of ilqgames (Fridovich-Keil et al., 2020).
//! Steering is nearly free, the horizon is 100 steps, and lanes and penalties have kinks.

use std::f64::consts::FRAC_PI_2;

use gscioc_runtime::prelude::*;

use super::VALID;
use crate::Case;

const PERIOD: f64 = 0.1;
/// The weight of the penalties on leaving a lane and on a speed outside its limits.
const PENALTY: f64 = 50.0;
const LEFT_TURN: [[f64; 2]; 7] =
    [[-10.0, 1000.0], [-10.0, 18.0], [-9.5, 15.0], [-9.0, 14.0], [-7.0, 12.5], [-4.0, 12.0], [1000.0, 12.0]];

/// The states of the two cars and of the walker, around which the intersection's starts are drawn.
pub const INTERSECTION_START: [f64; 16] =
    [-2.0, -30.0, FRAC_PI_2, 4.0, 0.0, 0.0, -10.0, 45.0, -FRAC_PI_2, 3.0, 0.0, 0.0, -11.0, 16.0, 0.0, 1.25];

/// The state is x, y, heading, speed, the wheels' angle and acceleration.
#[dynamics]
fn bicycle(#[state] state: Vector6<f64>, #[action] controls: Vector2<f64>) -> Vector6<f64> {
    let rate = |s: Vector6<f64>| {
        Vector6::new(
            s[3] * s[2].cos(),
            s[3] * s[2].sin(),
            0.25 * s[3] * s[4].tan(),
            s[5],
            controls.x,
            controls.y,
        )
    };
    rk4(rate, state, PERIOD)
}

/// The state is x, y, heading and speed.
#[dynamics]
fn unicycle(#[state] state: Vector4<f64>, #[action] controls: Vector2<f64>) -> Vector4<f64> {
    let rate = |s: Vector4<f64>| Vector4::new(s[3] * s[2].cos(), s[3] * s[2].sin(), controls.x, controls.y);
    let middle = rate(state + 0.5 * PERIOD * rate(state));
    state + PERIOD / 6.0 * (rate(state) + 4.0 * middle + rate(state + PERIOD * middle))
}

/// The squared distance from a lane of seven corners.
#[helper]
fn off_lane_squared(at: Vector2<f64>, lane: [f64; 14]) -> f64 {
    let mut squared = 1e12;
    for corner in 0..6 {
        let from = Vector2::new(lane[2 * corner], lane[2 * corner + 1]);
        let (along, me) = (Vector2::new(lane[2 * corner + 2], lane[2 * corner + 3]) - from, at - from);
        squared = (me - (me.dot(&along) / along.norm_squared()).clamp(0.0, 1.0) * along)
            .norm_squared()
            .min(squared);
    }
    squared
}

/// The cost of being off a lane's middle. With a `penalty`, that of being over 2.5 m off it too.
#[reward]
fn follow(#[state] x: f64, #[state] y: f64, lane: [f64; 14], penalty: f64) -> f64 {
    let squared = off_lane_squared(Vector2::new(x, y), lane);
    -12.5 * squared - penalty * (squared.max(6.25).sqrt() - 2.5).powi(2)
}

/// Near the lane's edges, this is the distance to them.
#[constraint]
fn in_lane(#[state] x: f64, #[state] y: f64, lane: [f64; 14]) -> f64 {
    (6.25 - off_lane_squared(Vector2::new(x, y), lane)) / 5.0
}

#[constraint]
fn clear(#[state] x: f64, #[state] y: f64, #[state] other_x: f64, #[state] other_y: f64) -> f64 {
    Vector2::new(x - other_x, y - other_y).norm() - 6.0
}

#[reward]
fn cruise(
    #[state] speed: f64,
    #[action] controls: Vector2<f64>,
    usual: f64,
    limit: f64,
    penalty: f64,
) -> f64 {
    let excess = speed - speed.clamp(1.0, limit);
    -50.0 * (speed - usual).powi(2) - penalty * excess * excess - 0.05 * controls.norm_squared()
}

#[reward]
fn keep_clear(#[state] x: f64, #[state] y: f64, #[state] other_x: f64, #[state] other_y: f64) -> f64 {
    -5.0 * hinge_squared(6.0 - (x - other_x).hypot(y - other_y))
}

fn polyline(corner: impl Fn(usize) -> [f64; 2]) -> [f64; 14] {
    std::array::from_fn(|index| corner(index / 2)[index % 2])
}

/// One car goes north, and the other turns left across its way.
pub fn intersection() -> Case {
    with_limits(None, false)
}

/// The same with the penalty as a weight, so that its likelihood has a gradient.
pub fn weighted_intersection() -> Case {
    with_limits(None, true)
}

/// The same with constraints of this margin in place of the penalties on speed, lanes and distance.
pub fn constrained_intersection(margin: f64) -> Case {
    with_limits(Some(margin), false)
}

fn with_limits(margin: Option<f64>, has_weight: bool) -> Case {
    let mut game = Game::builder();
    let (north, turning) = (game.agent("north", bicycle::with()), game.agent("turning", bicycle::with()));
    let walker = game.agent("walker", unicycle::with());
    let far = |corner: usize| 1000.0 * (corner as f64 / 3.0 - 1.0);
    let lanes = [
        polyline(|corner| [-2.0, far(corner)]),
        polyline(|corner| LEFT_TURN[corner]),
        polyline(|corner| [far(corner), 16.0]),
    ];
    let states =
        [north.state.select([0, 1, 3]), turning.state.select([0, 1, 3]), walker.state.select([0, 1, 3])];
    let (players, controls) = (
        [north.player(), turning.player(), walker.player()],
        [north.controls, turning.controls, walker.controls],
    );
    let penalty = if margin.is_some() { 0.0 } else { PENALTY };
    let penalty: Context<1> = if has_weight { game.param("penalty", penalty).into() } else { penalty.into() };
    for (me, (usual, limit)) in [(8.0, 12.0), (5.0, 12.0), (1.5, 2.0)].into_iter().enumerate() {
        let [x, y, speed] = [0, 1, 2].map(|index| states[me].get(index));
        for other in [1, 2].map(|turn| states[(me + turn) % 3]) {
            match margin {
                Some(_) => _ = game.constrain(players[me], clear::on(x, y, other.get(0), other.get(1))),
                None => game.reward(players[me], keep_clear::on(x, y, other.get(0), other.get(1))),
            }
        }
        game.reward(players[me], follow::on(x, y, lanes[me], penalty));
        game.reward(players[me], cruise::on(speed, controls[me], usual, limit, penalty));
        if let Some(margin) = margin {
            game.margin(margin);
            game.bound(speed, 1.0, limit);
            game.constrain(players[me], in_lane::on(x, y, lanes[me]));
        }
    }
    let spread =
        [&[1.0, 1.0, 0.05, 0.4, 0.0, 0.0][..], &[1.0, 1.0, 0.05, 0.3, 0.0, 0.0], &[1.0, 1.0, 0.05, 0.125]];
    Case::around(game.build().expect(VALID), &INTERSECTION_START, &spread.concat(), 100)
}

/// The turning car alone.
pub fn one_car() -> Case {
    let mut game = Game::builder();
    let car = game.agent("car", bicycle::with());
    game.reward(
        car,
        follow::on(car.state.get(0), car.state.get(1), polyline(|corner| LEFT_TURN[corner]), PENALTY),
    );
    game.reward(car, cruise::on(car.state.get(3), car.controls, 5.0, 12.0, PENALTY));
    let start = [-10.0, 45.0, -FRAC_PI_2, 3.0, 0.0, 0.0];
    Case::around(game.build().expect(VALID), &start, &[1.0, 1.0, 0.05, 0.3, 0.0, 0.0], 100)
}
