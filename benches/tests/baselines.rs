//! The baselines compute what gscioc does, so that timing them against each other means something.

use generated_tests::counted;
use gscioc_benches::generic::{GenericGame, Junction, Swap, Zebra};
use gscioc_benches::kernels::{self, Second, by_duals};
use gscioc_benches::workloads::named;
use gscioc_runtime::prelude::*;
use gscioc_runtime::{Derivatives, Error};

fn assert_same_iterates<const N: usize, const W: usize>(
    name: &str,
    generic: &impl GenericGame<N, W>,
    rate: f64,
    iterations: usize,
) {
    let named = named(name);
    let result = named
        .game
        .solve_with(&Scenario::new(&named.start, named.steps), &SolveOptions::plain(rate, iterations));
    let Err(Error::Unsolved(ours)) = result else {
        panic!("{name} converged in {iterations} plain iterations")
    };
    let (states, _) = generic.solve(&named.start, named.steps, rate, iterations);
    for (ours, theirs) in ours.trajectory.states().iter().flatten().zip(states.iter().flatten()) {
        assert!((ours - theirs).abs() < 1e-9, "{name}: {ours} and {theirs}");
    }
}

#[test]
fn the_generic_solver_takes_the_same_steps() {
    assert_same_iterates("zebra", &Zebra, 0.5, 20);
    assert_same_iterates("junction", &Junction, 0.5, 20);
    assert_same_iterates::<12, 18>("swap-3", &Swap, 0.05, 2);
}

fn assert_same_derivatives<const W: usize, const P: usize>(
    generated: impl Fn([f64; W], [f64; P]) -> Derivatives<W>,
    other: impl Fn([f64; W], [f64; P]) -> Second<W>,
) {
    let (w, p) = (
        std::array::from_fn(|index| (2.0 + index as f64).sin()),
        std::array::from_fn(|index| 0.8 + 0.3 * index as f64),
    );
    let (ours, (value, gradient, hessian)) = (generated(w, p), other(w, p));
    assert!(
        (ours.value - value)
            .abs()
            .max((ours.gradient - gradient).amax())
            .max((ours.hessian - hessian).amax())
            < 1e-11
    );
}

#[test]
fn the_kernels_have_the_same_derivatives() {
    macro_rules! against_duals {
        ($($name:ident)*) => {$( assert_same_derivatives(counted::$name::derivatives, |w, p| by_duals(kernels::$name, w, p)); )*};
    }
    against_duals!(group yielding bump social_force lookahead ellipse speed closest_approach);
    assert_same_derivatives(counted::bump::derivatives, kernels::bump_by_hand);
    assert_same_derivatives(counted::social_force::derivatives, kernels::social_force_by_hand);
}
