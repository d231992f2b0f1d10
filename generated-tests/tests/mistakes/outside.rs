use gscioc_runtime::prelude::*;

struct Setup {
    weights: [f64; 2],
    turn: Matrix2<f64>,
}

const SETUP: Setup = Setup { weights: [1.0, 2.0], turn: Matrix2::new(0.0, -1.0, 1.0, 0.0) };

fn sigmoid(x: f64) -> f64 {
    x.tanh()
}

#[reward]
fn untyped_array(#[state] x: f64) -> f64 {
    SETUP.weights.iter().map(|w| w * x).sum()
}

#[reward]
fn untyped_matrix(#[state] v: Vector2<f64>) -> f64 {
    (SETUP.turn * v).x
}

#[reward]
fn own_sigmoid(#[state] x: f64) -> f64 {
    sigmoid(x)
}

#[reward]
fn unknown_count(#[state] x: f64) -> f64 {
    (0..u32::BITS).map(|_| x).sum()
}

#[reward]
fn misspelt(#[state] x: f64) -> f64 {
    x * sclae
}

mod small {
    pub const COUNT: usize = 2;
}
mod large {
    pub const COUNT: usize = 3;
}
use large::COUNT;

#[reward]
fn wrong_constant(#[state] x: f64) -> f64 {
    (0..COUNT).map(|_| x).sum()
}

fn main() {}
