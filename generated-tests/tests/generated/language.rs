//! Each part of the language, against the function itself.

use std::f64::consts::PI;

use gscioc_runtime::nalgebra::{Matrix2x3, RowVector2};
use gscioc_runtime::prelude::*;

const COUNT: usize = 3;
const TWICE: usize = 2 * COUNT;
const POWER: i32 = 3;
const GOAL: Vector2<f64> = Vector2::new(0.5, -1.5);
const TURN: Matrix2<f64> = Matrix2::new(0.6, -0.8, 0.8, 0.6);
const WEIGHTS: [f64; COUNT] = [0.5, 2.0, -1.0];
const CAUTIOUS: bool = true;
static CAR: Car = Car { length: 4.5 };

type Point = Vector2<f64>;

mod sizes {
    pub const COUNT: usize = 4;
}

struct Car {
    length: f64,
}

checked! {
    #[reward]
    fn every_kind_of_argument(
        #[param] shape: SMatrix<f64, 2, 3>,
        #[state] a: Vector3<f64>,
        goal: Vector2<f64>,
        #[action] b: [f64; 2],
        #[param(positive)] weights: [f64; 2],
        #[state] c: Matrix2<f64>,
        #[action] others: [Vector2<f64>; 2],
        scale: f64,
    ) -> f64 {
        let miss = c * (shape * a) - goal + others[1] * b[0];
        scale * weights[0] * miss.dot(&others[0]) + (weights[1] * b[1] * c[(0, 1)]).sin()
    }

    #[reward]
    fn patterns_and_shadowing(#[state] v: [f64; 4], #[action] u: Vector2<f64>) -> f64 {
        let [first, .., last] = v;
        let (a, (b, _), [c, d]) = (first * last, (v[1], 0.0), [v[2], u.x]);
        let a = { let b = b * b; a + b };
        let [p, q]: [f64; 2] = u.into();
        let pair = (a * b, c.sin());
        pair.0 * pair.1 + d * p * q
    }

    #[reward]
    fn assignment(#[state] v: Vector3<f64>, #[param] k: f64) -> f64 {
        let (mut total, mut w, mut grid) = (0.0, v, [[1.0; 2]; 2]);
        total += v.x * k;
        total *= v.y;
        total -= v.z;
        total /= 1.0 + k;
        w.x = total;
        w[2] *= w.y;
        w += v * k;
        grid[1][0] = w.z;
        (total, w.y) = (w.y, total);
        let late;
        if total > 0.0 { late = grid[1][0]; w *= 2.0 } else { late = grid[0][1] }
        total * w.norm_squared() * late
    }

    #[reward]
    fn branches(#[state] x: f64, #[action] y: f64, #[param] k: f64, limit: f64) -> f64 {
        let inside = x > -1.0 && x <= limit || !(y < 0.5 || x >= 1.5) && (-1.0..1.8).contains(&y);
        let v = if inside { Vector2::new(x * y, k) } else if x != y && k > 1.0 { Vector2::new(y, x.exp()) } else { GOAL };
        let (a, b) = if (x < 0.0) == (y < 0.0) { (v.x, y) } else { (x, v.y) };
        a * b * v.y + f64::from(inside) * x
    }

    #[reward]
    fn jumps(#[state] v: [f64; 4], #[param] k: f64) -> f64 {
        if v[0] > 1.5 {
            return k * v[0].ln();
        }
        let mut total = k;
        for x in v {
            if x < -1.5 { continue; }
            total *= x.cos();
            if total < 0.0 { break; }
            if x > 1.8 { return total * x; }
            total += x * x;
        }
        total * v[1]
    }

    #[reward]
    fn loops(#[state] v: SVector<f64, 5>) -> f64 {
        const LAST: usize = 4;
        let mut total = 0.0;
        for i in 0..v.len() {
            for j in (i + 1..=LAST).rev().step_by(2) {
                total += (i * j % 3) as f64 * v[i] * v[j].powi(j as i32 - 1);
            }
            if i > 0 && v[i - 1] > 0.0 {
                total += v[i - 1] * v[i];
            }
        }
        total
    }

    #[reward]
    fn iterators(#[state] v: [f64; 4], #[param] w: Vector4<f64>) -> f64 {
        let weighted: f64 = v.iter().zip(w.iter()).map(|(x, &w)| w * x * x).sum();
        let bends = v.windows(2).enumerate().map(|(i, pair)| (pair[1] - pair[0]).powi(2) * i as f64).sum::<f64>();
        let highest = v[1..].iter().copied().fold(f64::NEG_INFINITY, f64::max);
        weighted * highest + bends * v.map(f64::cos).iter().skip(1).take(2).product::<f64>()
    }

    #[reward]
    fn helpers(#[state] x: f64, #[action] v: Vector2<f64>, #[param] k: f64) -> f64 {
        let mut scale = k;
        let frozen = move |y: f64| y * scale;
        scale *= x;
        let mut total = 0.0;
        let mut add = |y: f64| total += y * scale;
        add(twice(frozen, v.x));
        add(power(v.y, 3) + squares([x, k]));

        fn twice(f: impl Fn(f64) -> f64, y: f64) -> f64 { f(f(y).sin()) }
        fn power(y: f64, n: u32) -> f64 { if n == 0 { 1.0 } else { y * power(y, n - 1) } }
        fn squares<const N: usize>(all: [f64; N]) -> f64 { (0..N).map(|i| all[i] * all[i]).sum() }
        total
    }

    #[reward]
    fn outside_constants(#[state] v: [f64; COUNT], #[action] u: SVector<f64, { COUNT - 1 }>) -> f64 {
        use std::f64::consts::E;
        let turn: Matrix2<f64> = TURN;
        let mut total = (turn * (u - GOAL)).norm_squared() / GOAL.norm() + GOAL.dot(&u) * TURN[(0, 1)];
        for i in 0..TWICE - COUNT {
            total += WEIGHTS[i] * (2.0 * PI * v[i]).sin() / COUNT as f64;
            if i + 1 < COUNT && CAUTIOUS {
                total += v[i + 1].powi(POWER) * v[i];
            }
        }
        total * (E + GOAL.x).ln() / CAR.length + (-PI).max(u.x * 4.0)
    }

    #[reward]
    fn declared_types(#[state] v: Point, #[action] others: [Point; sizes::COUNT]) -> f64 {
        let mut total = (TURN * v + v.y * GOAL - Point::new(1.0, v.x)).dot(&(-GOAL + others[3]));
        for weight in WEIGHTS {
            total += (weight * total).sin();
        }
        total * WEIGHTS.iter().zip(others).map(|(w, other)| w * other.x).sum::<f64>()
    }

    #[reward]
    fn functions_by_path(#[state] x: f64, #[action] y: f64) -> f64 {
        let (sin, cos) = f64::sin_cos(x);
        f64::atan2(sin, 2.0 + cos) * f64::powi(y, 3) + <f64>::clamp(x * y, -1.0, 0.5) + f64::mul_add(x, y, 1e-1)
            + gscioc_runtime::sigmoid(x * y) * 2f64.powf(y) + x.to_radians() * (y * y + 1.0).log2()
    }

    #[reward]
    fn vectors(#[state] a: Vector3<f64>, #[action] b: Vector3<f64>) -> f64 {
        let c = a.cross(&b).component_mul(&(b + Vector3::z())).add_scalar(3.0).normalize();
        let d = -a.xy() / 2.0 + b.fixed_rows::<2>(1) - Vector2::repeat(c.z) + Vector2::from([c.x, c.y]);
        d.perp(&a.zx()) + c.sum() * d.map(|x| x.tanh()).mean() + a.metric_distance(&b) * b.abs().max()
    }

    #[reward]
    fn matrices(#[state] v: Vector3<f64>, #[action] angle: f64, #[param] q: Vector2<f64>) -> f64 {
        let turn = Matrix2::new(angle.cos(), -angle.sin(), angle.sin(), angle.cos());
        let wide = Matrix2x3::from_fn(|i, j| v[j] * (i + 2 * j) as f64) + SMatrix::<f64, 2, 3>::identity();
        let w = turn.transpose() * wide * v;
        let stacked = Matrix2::from_rows(&[RowVector2::new(w.x, 1.0), wide.column(1).transpose()]);
        let form = w.transpose() * Matrix2::from_diagonal(&q) * w;
        0.01 * form[(0, 0)] + (stacked * Matrix2::from_columns(&[w, q])).trace() + stacked.determinant() * stacked.m21
    }

    #[reward]
    fn parts_of_matrices(#[state] m: SMatrix<f64, 2, 3>, #[param] p: [f64; 4]) -> f64 {
        let (by_rows, by_columns) = (Matrix2::from_row_slice(&p), Matrix2::from_column_slice(&p));
        let block = (m.fixed_columns::<2>(1) * by_rows).component_div(&by_columns).scale(m[3]).unscale(p[0]);
        let corner = m.fixed_view::<1, 2>(1, 0) * block;
        let columns: f64 = m.column_iter().map(|column| column.product()).sum();
        let whole = (1 - m.ncols() as i32).abs().pow(2).min(3).max(m.nrows() as i32);
        corner[1] * m.row(0).min() + columns * (0.01 * m.magnitude()).to_degrees() * f64::from(whole)
    }

    #[dynamics]
    fn sizes_from_declared_types(#[state] v: SVector<f64, 3>) -> SVector<f64, 3> {
        let mut m: SMatrix<f64, 3, 3> = SMatrix::identity();
        let waves: [f64; 3] = std::array::from_fn(|i| v[i].sin());
        m[(0, 2)] = Vector3::dot(&v, &Vector3::from(waves));
        SVector::from_fn(|i, _| (m * v)[i] * waves[2 - i])
    }

    #[reward]
    fn no_variable_matters(#[state] _x: f64, #[param] k: f64) -> f64 {
        k.exp()
    }

    #[dynamics]
    fn bicycle(#[state] pose: Vector4<f64>, #[action] input: Vector2<f64>, #[param] base: f64, dt: f64) -> Vector4<f64> {
        pose + dt * Vector4::new(pose.w * pose.z.cos(), pose.w * pose.z.sin(), input.x.atan() * pose.w / base, input.y)
    }

    #[dynamics]
    fn two_states(#[state] at: Vector2<f64>, #[action] push: Vector2<f64>, #[state] pace: Vector2<f64>, #[param] drag: f64)
        -> (Vector2<f64>, Vector2<f64>)
    {
        let pace = pace + 0.4 * (push - drag * pace.norm() * pace);
        (at + 0.4 * pace, pace)
    }

    #[dynamics]
    fn reads_what_it_does_not_move(
        #[state(read)] wind: Vector2<f64>, #[state] at: f64, #[action(read)] tug: f64, #[action] push: f64, slope: f64,
    ) -> f64 {
        at + push * (slope * wind.x).cos() - tug * wind.norm()
    }

    #[constraint]
    fn a_slack_has_an_adjoint(#[state] at: Vector2<f64>, #[param] radius: f64, centre: Vector2<f64>) -> f64 {
        (at - centre).norm() - radius * radius
    }
}
