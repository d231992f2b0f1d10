//! Derivatives that other tools get wrong. Every expected number is worked out in closed form.

use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use gscioc_runtime::__private::{Entry, Kernel};
use gscioc_runtime::Derivatives;
use gscioc_runtime::prelude::*;

use crate::check::run;

/// Rewards of `x`, `y` and a parameter `p`. A row gives those three, then the value, the gradient and the upper Hessian.
macro_rules! hard {
    ($x:ident $y:ident $p:ident; $(mod $kind:ident { $($name:ident: $body:expr, $($at:expr => $expected:expr),+;)* })*) => {$(
        mod $kind {
            use super::*;
            $(
                #[test]
                #[allow(unused_variables, clippy::eq_op, clippy::manual_clamp)]
                fn $name() {
                    #[reward]
                    fn formula(#[state] $x: f64, #[action] $y: f64, #[param] $p: f64) -> f64 { $body }
                    $(check::<formula::Formula>(formula::derivatives, $at.map(f64::from), $expected.map(f64::from));)+
                }
            )*
        }
    )*};
}

/// Relative to each number itself, so a zero must be exact and a tiny number keep its digits.
#[track_caller]
fn check<K: Kernel>(
    derivatives: fn(f64, f64, f64) -> Derivatives<2>,
    [x, y, p]: [f64; 3],
    expected: [f64; 6],
) {
    let is_close = |found: f64, expected: f64| (found - expected).abs() <= 1e-12 * expected.abs();
    let Derivatives { value, gradient, hessian, .. } = derivatives(x, y, p);
    let found = [value, gradient.x, gradient.y, hessian.m11, hessian.m12, hessian.m22];
    assert!(
        found.into_iter().zip(expected).all(|(a, b)| is_close(a, b)),
        "{found:?} for {expected:?} at {x}, {y}, {p}"
    );

    let kernel = run::<K>(&[x, y], &[p], &[]);
    for (&(entry, _), &found) in K::SIGNATURE.entries.iter().zip(&kernel.entries) {
        let position = match entry {
            Entry::Value(_) => 0,
            Entry::First(_, i) => 1 + i,
            Entry::Second(i, j) => 3 + i + j,
        };
        assert!(is_close(found, expected[position]), "{kernel:?} at {x}, {y}, {p}");
    }
    assert!(
        kernel.by_params.iter().chain(&kernel.by_variables).all(|x| !x.is_nan()),
        "{kernel:?} at {x}, {y}, {p}"
    );
}

const FLAT: [f64; 6] = [0.0; 6];
const ONE: [f64; 6] = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0];
/// `exp(-40)`
const TAIL: f64 = 4.248354255291589e-18;

hard! {
    x y p;

    mod branch_not_taken {
        root: if x > 1.0 { (x - 1.0).sqrt() } else { x * x }, [-2, 0, 0] => [4, -4, 0, 2, 0, 0];
        logarithm: p * y * if x <= 0.0 { x } else { x.ln() * y.asin() }, [0, 3, 2] => [0, 6, 0, 0, 2, 0];
        overflow: (if x < 30.0 { x.exp().ln_1p() * y } else { x * y }).powi(2), [1000, 1, 0] => [1e6, 2e3, 2e6, 2.0, 4e3, 2e6];
        by_a_parameter: if p > 0.0 { x * p.ln() + y / p } else { x * y }, [2, 3, 0] => [6, 3, 2, 0, 1, 0];
        nested: if x > 0.0 { if y > 0.0 { (x * y).ln() } else { x.ln() } } else { y.sqrt() / x }, [1, -1, 0] => [0, 1, 0, -1, 0, 0];
        shared_by_two: { let r = x.sqrt(); (if x > 1.0 { r } else { y }) * if x > 2.0 { r * p } else { y } }, [-1, 3, 1] => [9, 0, 6, 0, 0, 2];
        early_return: { if x == 0.0 { return y * y; } (x * p).sin() / x }, [0, 3, 1] => [9, 0, 6, 0, 0, 2];
        ignored_by_max: x.sqrt().max(y) + y.min(x.ln()) + 1f64.max(x.ln()), [-1, 2, 0] => [5, 0, 2, 0, 0, 0];
    }

    mod clamp {
        root: (1.0 - x * x).max(0.0).sqrt(), [2, 0, 0] => FLAT;
        literal_first: f64::max(0.0, p - x * y).powf(1.5), [2, 3, 1] => FLAT, [1, 1, 1] => FLAT;
        arc: y * (p * x).clamp(-1.0, 1.0).acos(), [-2, 2, 1] => [2.0 * PI, 0.0, PI, 0.0, 0.0, 0.0];
        shifted: (x.max(1.0) - 1.0).sqrt() * y, [0, 3, 0] => FLAT;
        inside_a_box: p * Vector2::new((x.abs() - 1.0).max(0.0), (y.abs() - 1.0).max(0.0)).norm(), [0.5, -0.5, 2.0] => FLAT, [3, 0, 2] => [4, 2, 0, 0, 0, 0];
        inside_a_box_by_hypot: x.max(0.0).hypot(y.min(0.0)), [-1, 1, 0] => FLAT;
        times_a_variable: (p * x.clamp(0.0, 1.0) * y).sqrt() + (x.max(0.0).min(1.0).powi(3) / y).sqrt(), [-1, 2, 3] => FLAT;
        by_a_branch: (if x > 0.0 { x } else { 0.0 } * y).powf(p), [-1.0, 2.0, 0.5] => FLAT;
        around_a_norm: (x.hypot(y) - p).max(0.0).powi(2) + (x * x + y * y).sqrt().max(1.0), [0, 0, 1] => ONE;
    }

    mod powers_at_zero {
        whole: x.powi(0) + x.powf(1.0) + x.powf(2.0), [0, 0, 0] => [1, 1, 0, 2, 0, 0];
        higher: x.powi(3) + y.powf(3.5) + x.powf(0.0) * y.powi(40), [0, 0, 0] => FLAT;
        unknown: x.powf(p), [0, 0, 0] => ONE, [0, 0, 1] => [0, 1, 0, 0, 0, 0], [0, 0, 2] => [0, 0, 0, 2, 0, 0], [0, 0, 4] => FLAT;
        by_a_variable: x.powf(y), [0, 4, 0] => FLAT;
        of_a_size: x.abs().powf(2.5) + (x * x + y * y).powf(1.5), [0, 0, 0] => FLAT;
        squared_norm: { let d = Vector2::new(x, y).norm(); d.powi(2) - p * d * d + (d / p).powi(2) + x.hypot(y).powi(2) }, [0, 0, 1] => [0, 0, 0, 4, 0, 4];
        higher_powers_of_a_norm: { let d = Vector2::new(x, y).norm(); d.powi(3) + d.powi(4) + d * d * d + d.powf(2.5) }, [0, 0, 0] => FLAT;
        drag: { let v = Vector2::new(x, y); (p * v.norm() * v).x + (v * v.norm()).y + (p * v * v.norm()).x }, [0, 0, 2] => FLAT;
    }

    mod bounded_functions {
        sigmoid_and_softplus: sigmoid(x) + softplus(x), [-800, 0, 0] => FLAT, [800, 0, 0] => [801, 1, 0, 0, 0, 0];
        tanh: (p * x).tanh() + y.cosh().recip(), [800, -800, 1] => ONE;
        logistic: 1.0 / (1.0 + (-p * x).exp()) + y.exp() / (1.0 + y.exp()), [-800, 700, 1] => [1.0, 0.0, (-700f64).exp(), 0.0, 0.0, -(-700f64).exp()];
        other_quotients: y / (p + x.exp()) + (2.0 + x.exp()).powi(-2) + y / x.exp(), [800, 3, 2] => FLAT;
        double_exponential: (-p * x.exp()).exp() + sigmoid(y.sinh()), [800, 800, 1] => ONE, [400, 400, 1] => ONE;
        atan: x.atan() + y.exp().atan(), [1e200, 800.0, 0.0] => [2.0 * FRAC_PI_2, 0.0, 0.0, 0.0, 0.0, 0.0];
        log_of_a_sigmoid: sigmoid(x).ln(), [-700, 0, 0] => [-700.0, 1.0, 0.0, -(-700f64).exp(), 0.0, 0.0];
        log_sum_exp: (x.exp() + y.exp()).ln(), [500, 500, 0] => [500.0 + LN_2, 0.5, 0.5, 0.25, -0.25, 0.25], [-500, -500, 0] => [LN_2 - 500.0, 0.5, 0.5, 0.25, -0.25, 0.25];
        softmax: x.exp() / (x.exp() + 3.0 * y.exp()), [600, 600, 0] => [0.25, 0.1875, -0.1875, 0.09375, -0.09375, 0.09375];
        hypot: x.hypot(y), [3e200, 4e200, 0.0] => [5e200, 0.6, 0.8, 0.128e-200, -0.096e-200, 0.072e-200];
    }

    mod domains {
        root_of_a_product: (x * y).sqrt(), [-1, -4, 0] => [2.0, -1.0, -0.25, -0.5, 0.125, -0.03125];
        log_of_a_product: (x * y).ln() + (x / y).ln(), [-1, -1, 0] => [0, -2, 0, -2, 0, 0];
        root_of_a_square: (x * x).sqrt() + (y * y).ln(), [-2, -1, 0] => [2, -1, -2, 0, 0, -2];
        power_of_a_power: x.powi(2).powf(1.5), [-2, 0, 0] => [8, -12, 0, 12, 0, 0];
        product_at_zero: x * y * (p * x).exp(), [0, 0, 1] => [0, 0, 0, 0, 1, 0];
        exponentials_that_cancel: x.exp() * (-y).exp() + x.exp() / y.exp(), [700, 700, 0] => [2, 2, -2, 2, -2, 2];
        exponential_of_a_difference: (x - y).exp(), [1000, 1000, 0] => [1, 1, -1, 1, -1, 1];
        literals_that_cancel: (1e200 * x) * (1e-200 * y) * (1e-200 * x) * 1e200, [1, 1, 0] => [1, 2, 1, 2, 2, 0];
    }

    mod signs {
        difference: (x - (y + x)) * x, [2, 3, 0] => [-6, -3, -2, 0, -1, 0];
        negations: -(-x - -y) * -(y - x) / -p, [2, 3, 1] => [-1, 2, -2, -2, 2, -2];
        of_a_zero: (x - y).atan2(-1.0) + (y - x).atan2(-1.0) + (y - x).signum(), [1, 1, 0] => [2.0 * PI + 1.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    }

    mod zero_over_zero {
        unreached: if x == y { 2.0 } else { (x - x) / (x - x) }, [1, 1, 0] => [2, 0, 0, 0, 0, 0];
        beside_other_zeros: x * y + 0.0 * p + if x == y { 1.0 } else { (0.0 * x) / (y - y) + x / 0.0 }, [1, 1, 1] => [2, 1, 1, 0, 1, 0];
    }

    mod growth {
        squaring: { let mut z = x; for _ in 0..30 { z = 0.5 * (z * z + 1.0); } z }, [1, 0, 0] => [1, 1, 0, 30, 0, 0];
        two_at_once: { let (mut a, mut b) = (x, y); for _ in 0..20 { (a, b) = ((a * b).sqrt(), 0.5 * (a + b)); } a }, [1, 1, 0] => [1.0, 0.5, 0.5, -0.125, 0.125, -0.125];
    }

    mod digits {
        far_from_the_origin: p * (x - y).powi(2) + (x - 1e9) * (y - 1e9), [1e9 + 1.0, 1e9, 1.0] => [1, 2, -1, 2, -1, 2];
        near_zero: x.exp_m1() + y.ln_1p(), [1e-20, 1e-20, 0.0] => [2e-20, 1.0, 1.0, 1.0, 0.0, -1.0];
        tails: sigmoid(x) + 0.25 * y.tanh(), [40, 20, 0] => [1.25, TAIL, TAIL, -TAIL, 0.0, -2.0 * TAIL];
        tail_of_exp_m1: x.exp_m1() + softplus(y), [-40, 40, 0] => [39.0, TAIL, 1.0, TAIL, 0.0, TAIL];
        rounding_as_written: (x + 1e16) - 1e16 + y, [1, 0, 0] => [0, 1, 1, 0, 0, 0];
    }

    mod kinks {
        abs: x.abs() + (-y).abs(), [0, 0, 0] => [0, 1, -1, 0, 0, 0], [-0.0, -0.0, 0.0] => [0, 1, -1, 0, 0, 0];
        ties: x.max(y) + 2.0 * y.max(x) + 4.0 * x.min(y), [1, 1, 0] => [7, 5, 2, 0, 0, 0];
        ties_with_literals: x.max(0.0) + f64::max(0.0, y) + 2.0 * x.min(0.0) + f64::min(0.0, y), [0, 0, 0] => [0, 3, 0, 0, 0, 0];
        ends_of_a_clamp: x.clamp(0.0, 1.0) + y.clamp(0.0, 1.0), [0, 1, 0] => [1, 1, 1, 0, 0, 0];
    }
}

#[test]
fn a_sum_of_forty_squared_differences_stays_small() {
    #[reward]
    fn tracking(#[state] a: [f64; 40], #[action] b: [f64; 40]) -> f64 {
        (0..40).map(|i| (a[i] - b[i]).powi(2)).sum()
    }
    let found = tracking::derivatives(std::array::from_fn(|i| i as f64), [0.0; 40]);
    assert_eq!((found.value, tracking::OPERATIONS), (20540.0, 40 + 40 + 39 + 40));
    for i in 0..40 {
        assert_eq!([found.gradient[i], found.gradient[40 + i]], [2.0 * i as f64, -2.0 * i as f64]);
        assert_eq!(
            [found.hessian[(i, i)], found.hessian[(40 + i, i)], found.hessian[(40 + i, 40 + i)]],
            [2.0, -2.0, 2.0]
        );
    }
    assert_eq!(found.hessian.abs().sum(), 4.0 * 2.0 * 40.0);
}

#[test]
fn a_distance_of_zero_has_no_derivative() {
    #[reward]
    fn distance(#[state] a: Vector2<f64>, #[state] b: Vector2<f64>) -> f64 {
        (a - b).norm()
    }
    let found = distance::derivatives(Vector2::x(), Vector2::x());
    assert!(found.value == 0.0 && found.gradient.iter().all(|slope| slope.is_nan()));
}
