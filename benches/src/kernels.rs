//! The eight counted rewards over dual numbers, and two of them differentiated by hand.
#![allow(missing_docs)]

use nalgebra::{SMatrix, SVector};
use num_dual::Dual2SVec64;

use crate::generic::Number;

/// A value, its gradient and its Hessian.
pub type Second<const W: usize> = (f64, SVector<f64, W>, SMatrix<f64, W, W>);

/// Differentiates a reward by num-dual at a fixed size.
#[inline]
pub fn by_duals<const W: usize, const P: usize>(
    reward: impl Fn([Dual2SVec64<W>; W], [f64; P]) -> Dual2SVec64<W>,
    w: [f64; W],
    p: [f64; P],
) -> Second<W> {
    num_dual::hessian(|w| reward(w.into(), p), &SVector::from(w))
}

pub(crate) fn sigmoid<D: Number>(x: D) -> D {
    ((-x).exp() + 1.0).recip()
}

fn squares<D: Number>(x: D, y: D) -> D {
    x * x + y * y
}

pub fn group<D: Number>(w: [D; 8], p: [f64; 3]) -> D {
    let (position, effort) =
        (squares(w[0], w[1]) + squares(w[2], w[3]), squares(w[4], w[5]) + squares(w[6], w[7]));
    position * -p[0] - effort * p[1] - squares(w[4] + w[6], w[5] + w[7]) * p[2]
}

pub fn yielding<D: Number>(w: [D; 2], p: [f64; 1]) -> D {
    (w[0].abs() + 0.1).ln() * sigmoid(-w[0] + 6.0) * sigmoid(w[0]) * sigmoid(-w[1]) * p[0]
}

pub fn bump<D: Number>(w: [D; 4], p: [f64; 2]) -> D {
    (squares(w[0] - w[2], w[1] - w[3]) * (-0.5 / (p[1] * p[1]))).exp() * -p[0]
}

pub fn social_force<D: Number>(w: [D; 4], p: [f64; 2]) -> D {
    ((squares(w[0] - w[2], w[1] - w[3]) + 0.01).sqrt() / -p[1]).exp() * -p[0]
}

pub fn lookahead<D: Number>(w: [D; 8], p: [f64; 3]) -> D {
    (squares(w[0] - w[4] + (w[2] - w[6]) * p[2], w[1] - w[5] + (w[3] - w[7]) * p[2]) + p[1]).recip() * -p[0]
}

pub fn ellipse<D: Number>(w: [D; 5], p: [f64; 3]) -> D {
    let (a, b, (sin, cos)) = (w[3] - w[0], w[4] - w[1], w[2].sin_cos());
    (-squares((a * cos + b * sin) / p[1], (b * cos - a * sin) / p[2])).exp() * -p[0]
}

pub fn speed<D: Number>(w: [D; 2], p: [f64; 2]) -> D {
    ((squares(w[0], w[1]) + 0.01).sqrt() - p[1]).powi(2) * -p[0]
}

pub fn closest_approach<D: Number>(w: [D; 8], p: [f64; 2]) -> D {
    let [x, y, vx, vy] = std::array::from_fn(|index| w[index] - w[index + 4]);
    (((x * vx + y * vy).powi(2) / (squares(vx, vy) + 0.01) - squares(x, y)) / p[1]).exp() * -p[0]
}

/// Spreads derivatives by a gap over the two points that it lies between.
#[inline(always)]
fn between(value: f64, [x, y]: [f64; 2], [xx, xy, yy]: [f64; 3]) -> Second<4> {
    (
        value,
        [x, y, -x, -y].into(),
        [[xx, xy, -xx, -xy], [xy, yy, -xy, -yy], [-xx, -xy, xx, xy], [-xy, -yy, xy, yy]].into(),
    )
}

#[inline]
pub fn bump_by_hand(w: [f64; 4], p: [f64; 2]) -> Second<4> {
    let (x, y, rate) = (w[0] - w[2], w[1] - w[3], -1.0 / (p[1] * p[1]));
    let value = -p[0] * (0.5 * rate * (x * x + y * y)).exp();
    let (slope, rx, ry) = (value * rate, rate * x, rate * y);
    let (gx, gy) = (slope * x, slope * y);
    between(value, [gx, gy], [gx * rx + slope, gx * ry, gy * ry + slope])
}

#[inline]
pub fn social_force_by_hand(w: [f64; 4], p: [f64; 2]) -> Second<4> {
    let (x, y, rate) = (w[0] - w[2], w[1] - w[3], -1.0 / p[1]);
    let distance = (x * x + y * y + 0.01).sqrt();
    let (value, inverse) = (-p[0] * (rate * distance).exp(), 1.0 / distance);
    let (slope, bend) = (value * (rate * inverse), (rate - inverse) * inverse);
    let (gx, gy, bx, by) = (slope * x, slope * y, bend * x, bend * y);
    between(value, [gx, gy], [gx * bx + slope, gx * by, gy * by + slope])
}
