//! Named games at their usual weights, written over dual numbers.

use std::f64::consts::TAU;

use super::{GenericGame, Number};
use crate::kernels::sigmoid;

fn square<D: Number>(x: D) -> D {
    x * x
}

fn nearness<D: Number>(dx: D, dy: D, reach: f64) -> D {
    ((square(dx) + square(dy)) * (-0.5 / (reach * reach))).exp()
}

/// `zebra`.
pub struct Zebra;

impl GenericGame<4, 8> for Zebra {
    fn action_sizes(&self) -> Vec<usize> {
        vec![2, 2]
    }

    fn step<D: Number>(&self, now: &[D; 8]) -> [D; 4] {
        std::array::from_fn(|index| now[index] + now[index + 4])
    }

    fn reward<D: Number>(&self, agent: usize, after: &[D; 8]) -> D {
        let [car_x, car_y, walker_x, walker_y, car_dx, car_dy, walker_dx, walker_dy] = *after;
        if agent == 1 {
            return -square(walker_x)
                - (square(walker_dx) + square(walker_dy - 1.0)) * 4.0
                - square(walker_y - 6.0) * 0.01;
        }
        let yielding = (car_x.abs() + 0.1).ln() * sigmoid(-car_x + 6.0) * sigmoid(car_x) * sigmoid(-walker_y);
        yielding * 12.0
            - square(car_y)
            - (square(car_dx + 1.0) + square(car_dy)) * 2.0
            - square(car_x + 6.0) * 0.05
    }
}

/// `junction`.
pub struct Junction;

impl GenericGame<8, 13> for Junction {
    fn action_sizes(&self) -> Vec<usize> {
        vec![2, 2, 1]
    }

    fn step<D: Number>(&self, now: &[D; 13]) -> [D; 8] {
        let [_, _, heading, speed, _, _, _, tram_speed, turn, throttle, walk_x, walk_y, traction] = *now;
        let (sin, cos) = heading.sin_cos();
        let rates = [
            speed * cos,
            speed * sin,
            turn * speed / 2.5,
            throttle,
            walk_x,
            walk_y,
            tram_speed,
            traction - square(tram_speed) * 0.02,
        ];
        std::array::from_fn(|index| now[index] + rates[index] * 0.25)
    }

    fn reward<D: Number>(&self, agent: usize, after: &[D; 13]) -> D {
        let [
            car_x,
            car_y,
            heading,
            speed,
            walker_x,
            walker_y,
            tram_x,
            tram_speed,
            turn,
            throttle,
            walk_x,
            walk_y,
            traction,
        ] = *after;
        let near_car = || nearness(car_x - walker_x, car_y - walker_y, 1.5) * 4.0;
        let near_tram = || nearness(tram_x - walker_x, walker_y - 3.0, 1.5) * 4.0;
        match agent {
            0 => {
                let effort = square(turn * speed) + square(turn) + square(throttle);
                -effort * 2.0 - (square(car_y) - heading.cos() + 1.0) * 0.5 - square(speed - 3.0) - near_car()
            }
            1 => {
                let courtesy = (walk_y * throttle - square(speed - 3.0)) * 0.3;
                courtesy - (square(walk_x) + square(walk_y - 1.2)) * 8.0 - (near_car() + near_tram()) * 0.5
            }
            _ => -square(traction) * 4.0 - (square(tram_speed + 2.0) + 1.0).sqrt() - near_tram(),
        }
    }
}

/// `swap-N`, where `N` is a quarter of the states.
pub struct Swap;

impl<const N: usize, const W: usize> GenericGame<N, W> for Swap {
    fn action_sizes(&self) -> Vec<usize> {
        vec![2; N / 4]
    }

    fn step<D: Number>(&self, now: &[D; W]) -> [D; N] {
        std::array::from_fn(|index| {
            let (walker, axis) = (index / 4, index % 2);
            let velocity = now[4 * walker + 2 + axis] + now[N + 2 * walker + axis] * 0.4;
            if index % 4 < 2 { now[index] + velocity * 0.4 } else { velocity }
        })
    }

    fn reward<D: Number>(&self, agent: usize, after: &[D; W]) -> D {
        let (x, y, angle) = (after[4 * agent], after[4 * agent + 1], TAU * agent as f64 / (N / 4) as f64);
        let others = (0..N / 4).filter(|&other| other != agent);
        let crowding: D =
            others.map(|other| nearness(x - after[4 * other], y - after[4 * other + 1], 0.6)).sum();
        let distance = square(x + 4.0 * angle.cos()) + square(y + 4.0 * angle.sin());
        -square(after[N + 2 * agent]) - square(after[N + 2 * agent + 1]) - distance * 0.05 - crowding * 4.0
    }
}
