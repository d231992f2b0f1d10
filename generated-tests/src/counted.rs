//! The eight rewards whose operations are counted against other tools. `w` are variables and `p` parameters.

use gscioc_runtime::prelude::*;

/// Two agents pay for their positions, their efforts and their joint effort.
#[reward]
pub fn group(#[state] w: [f64; 8], #[param] p: [f64; 3]) -> f64 {
    let position = Vector4::new(w[0], w[1], w[2], w[3]);
    let effort = Vector4::new(w[4], w[5], w[6], w[7]);
    let joint = Vector2::new(w[4] + w[6], w[5] + w[7]);
    -p[0] * position.norm_squared() - p[1] * effort.norm_squared() - p[2] * joint.norm_squared()
}

/// A car's caution before a zebra crossing.
#[reward]
pub fn yielding(#[state] w: [f64; 2], #[param] p: [f64; 1]) -> f64 {
    p[0] * (w[0].abs() + 0.1).ln() * sigmoid(6.0 - w[0]) * sigmoid(w[0]) * sigmoid(-w[1])
}

/// A Gaussian of the distance between two points.
#[reward]
pub fn bump(#[state] w: [f64; 4], #[param] p: [f64; 2]) -> f64 {
    let gap = Vector2::new(w[0] - w[2], w[1] - w[3]);
    -p[0] * (-gap.norm_squared() / (2.0 * p[1] * p[1])).exp()
}

/// An exponential of the distance between two points.
#[reward]
pub fn social_force(#[state] w: [f64; 4], #[param] p: [f64; 2]) -> f64 {
    let gap = Vector2::new(w[0] - w[2], w[1] - w[3]);
    -p[0] * (-(gap.norm_squared() + 0.01).sqrt() / p[1]).exp()
}

/// The nearness of two moving points, some time ahead.
#[reward]
pub fn lookahead(#[state] w: [f64; 8], #[param] p: [f64; 3]) -> f64 {
    let r = Vector2::new(w[0] - w[4], w[1] - w[5]);
    let v = Vector2::new(w[2] - w[6], w[3] - w[7]);
    -p[0] / (p[1] + (r + p[2] * v).norm_squared())
}

/// An elongated zone around a vehicle, turned by its heading.
#[reward]
pub fn ellipse(#[state] w: [f64; 5], #[param] p: [f64; 3]) -> f64 {
    let (a, b) = (w[3] - w[0], w[4] - w[1]);
    let along = (a * w[2].cos() + b * w[2].sin()) / p[1];
    let across = (b * w[2].cos() - a * w[2].sin()) / p[2];
    -p[0] * (-along.powi(2) - across.powi(2)).exp()
}

/// The miss of a preferred speed.
#[reward]
pub fn speed(#[state] w: [f64; 2], #[param] p: [f64; 2]) -> f64 {
    -p[0] * ((w[0] * w[0] + w[1] * w[1] + 0.01).sqrt() - p[1]).powi(2)
}

/// The nearness of two moving points at their closest.
#[reward]
pub fn closest_approach(#[state] w: [f64; 8], #[param] p: [f64; 2]) -> f64 {
    let r = Vector2::new(w[0] - w[4], w[1] - w[5]);
    let v = Vector2::new(w[2] - w[6], w[3] - w[7]);
    -p[0] * (-(r.norm_squared() - r.dot(&v).powi(2) / (v.norm_squared() + 0.01)) / p[1]).exp()
}
