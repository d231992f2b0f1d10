//! What a kernel tells the runtime about itself.

use gscioc_runtime::__private::{Entry, Kernel};
use gscioc_runtime::prelude::*;

#[reward]
fn quadratic(
    #[param] aim: f64,
    #[state] x: Vector2<f64>,
    #[param(positive)] weights: [f64; 2],
    #[action] u: f64,
    on: f64,
) -> f64 {
    let effort = if on > 0.0 { u * u } else { u };
    -weights[0] * (x.x - aim.abs()).powi(2) - effort / weights[1].sqrt()
}

#[reward]
fn piecewise(#[state] x: f64) -> f64 {
    x.abs() - x * x
}

#[reward]
fn cubic(#[state] x: f64) -> f64 {
    x.powi(3)
}

#[dynamics]
fn affine(#[state] x: f64, #[action] u: f64, #[param] decay: f64, dt: f64) -> f64 {
    (-decay * dt).exp() * x + dt * u
}

#[dynamics]
fn bilinear(#[state] x: f64, #[action] u: f64) -> f64 {
    x * u
}

#[test]
fn only_smooth_quadratic_rewards_and_affine_dynamics_are_exact() {
    let exact = [quadratic::Formula::SIGNATURE, affine::Formula::SIGNATURE];
    let inexact = [piecewise::Formula::SIGNATURE, cubic::Formula::SIGNATURE, bilinear::Formula::SIGNATURE];
    assert_eq!(
        (exact.map(|kernel| kernel.exact), inexact.map(|kernel| kernel.exact)),
        ([true; 2], [false; 3])
    );
}

#[test]
fn zeros_are_left_out() {
    use Entry::*;
    let signature = quadratic::Formula::SIGNATURE;
    let entries: Vec<_> = signature.entries.iter().map(|&(entry, _)| entry).collect();
    assert_eq!(entries, [Value(0), First(0, 0), First(0, 2), Second(0, 0), Second(2, 2)]);
    assert_eq!((signature.name, signature.positive), ("quadratic", &[false, true, true][..]));
}

#[test]
fn literals_and_entries_that_differ_by_their_sign_take_no_output() {
    #[reward]
    fn gap(#[state] a: f64, #[state] b: f64, #[action] u: f64) -> f64 {
        (a - b).sin() - u * u
    }
    // The value, the slope by the gap, the slope by `u` and the curvature along the gap.
    assert_eq!((gap::Formula::SIGNATURE.entries.len(), gap::Formula::SIGNATURE.outputs), (8, 4));
}

#[test]
fn work_on_parameters_alone_is_prepared() {
    let mut prepared = vec![0.0; quadratic::Formula::SIGNATURE.prepared];
    quadratic::Formula::prepare(&[-7.0, 1.0, 9.0], &mut prepared);
    assert!(prepared.contains(&7.0) && prepared.contains(&3.0), "{prepared:?}");
}

#[test]
fn dynamics_read_well() {
    insta::assert_snapshot!(affine::SOURCE);
}
