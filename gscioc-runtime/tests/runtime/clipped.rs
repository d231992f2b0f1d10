//! The likelihood of actions that were clipped to their bounds, and the checks of bounds and process noise.

use std::f64::consts::TAU;

use gscioc_runtime::Curvature;
use gscioc_runtime::nalgebra::DVector;
use gscioc_runtime::prelude::*;

use crate::support::{alone, assert_near, near, product, slide};

#[dynamics]
fn haul(#[state] at: f64, #[action] push: Vector3<f64>) -> f64 {
    at + push.x - 0.7 * push.y + 0.5 * push.z * at.cos()
}

/// Ann's pushes are correlated through the state, and the goal holds each against a bound. Bob follows her.
fn hauling() -> Game {
    let mut game = Game::builder();
    let (pull, effort, goal) = (game.param("pull", 1.5), game.param("effort", -0.6), game.param("goal", 2.0));
    let (bob, ann) = (game.agent("bob", slide::with()), game.agent("ann", haul::with()));
    (0..3).for_each(|axis| game.reward(ann, product::on(ann.push.get(axis), ann.push.get(axis), effort)));
    game.reward(ann, near::on(ann.at, goal, pull));
    game.reward(ann, near::on(ann.at, bob.at, 0.2));
    game.reward(bob, product::on(bob.push, bob.push, -1.0));
    game.reward(bob, near::on(bob.at, ann.at, pull));
    game.bound(ann.push, [-9.0, -0.6, -9.0], [0.5, 9.0, 0.7]).margin(0.3);
    game.bound(bob.push, -0.4, 0.4);
    game.build().unwrap()
}

#[test]
fn a_clipped_action_has_the_probability_of_all_draws_beyond_its_bound() {
    let game = hauling();
    let solution = game.solve(&[0.0, 0.0], 1).unwrap();
    let (mean, precision) =
        (DVector::from_row_slice(&solution.trajectory().actions()[0]), &solution.precisions()[0]);
    let peak = (precision / TAU).determinant().sqrt();
    // The action, the numbers that are clipped with how far their overshoots reach, and the tolerance. Only correlated
    // overshoots are approximated.
    type Case = ([f64; 4], &'static [(usize, f64)], f64);
    let cases: [Case; 5] = [
        ([0.1, 0.5, 0.0, 0.1], &[(1, 6.0)], 1e-6),
        ([0.1, 0.0, 9.0, 0.1], &[(2, 0.3)], 1e-6),
        ([-0.4, 0.2, -0.6, 0.1], &[(0, -6.0), (2, -6.0)], 1e-6),
        ([0.1, 0.5, -0.1, -9.0], &[(1, 6.0), (3, -0.4)], 1e-3),
        ([0.1, 0.5, -0.6, 0.1], &[(1, 6.0), (2, -6.0)], 1e-3),
    ];
    for (action, sides, tolerance) in cases {
        // Simpson's rule, over each overshoot.
        const INTERVALS: usize = 1000;
        let mass = |index: usize| {
            let (mut miss, mut weight) = (DVector::from_row_slice(&action) - &mean, peak);
            for (&(number, reach), node) in
                sides.iter().zip([index % (INTERVALS + 1), index / (INTERVALS + 1)])
            {
                miss[number] += reach * node as f64 / INTERVALS as f64;
                let factor = if node % INTERVALS == 0 { 1.0 } else { [2.0, 4.0][node % 2] };
                weight *= factor * reach.abs() / (3 * INTERVALS) as f64;
            }
            weight * (-0.5 * miss.dot(&(precision * &miss))).exp()
        };
        let expected = (0..(INTERVALS + 1).pow(sides.len() as u32)).map(mass).sum::<f64>().ln();
        let recording =
            Trajectory::new([vec![0.0; 2], game.step(&[0.0; 2], &action).unwrap()], [action]).unwrap();
        let found = game.log_likelihood(&[recording], Objective::Solved).unwrap().mean;
        assert!((found - expected).abs() < tolerance, "{action:?}: {found} is not {expected}");
    }
}

#[test]
fn the_gradient_is_exact_with_clipped_actions() {
    let game = hauling();
    let mut rollouts = game.solve(&[0.0, -1.0], 4).unwrap().sample(60, 1).unwrap();
    rollouts.extend(game.solve(&[1.0, 0.0], 3).unwrap().sample(1, 2).unwrap());
    let actions = || rollouts.iter().flat_map(|rollout| rollout.actions().iter());
    assert!(actions().any(|action| action[1..3] == [0.5, -0.6]));
    for game in [game.single_agent("ann").unwrap(), game.with_curvature(Curvature::Concave), game] {
        for objective in [Objective::Solved, Objective::Local] {
            let exact = game.log_likelihood_gradient(&rollouts, objective).unwrap();
            assert!(exact.undefined.is_empty());
            for ((name, weight), exact) in game.weight_names().iter().zip(game.weights()).zip(exact.gradient)
            {
                let at =
                    |weight| game.with_weight(name, weight).unwrap().log_likelihood(&rollouts, objective);
                let expected = (at(weight + 1e-4).unwrap().mean - at(weight - 1e-4).unwrap().mean) / 2e-4;
                assert_near(exact, expected, 1e-5);
            }
        }
    }
}

fn homing(most: f64, noise: f64) -> Game {
    alone(|game, ann| {
        game.bound(ann.push, f64::NEG_INFINITY, most);
        game.noise(ann.at, noise);
        [near::on(ann.at, 3.0, game.param("pull", 0.5))]
    })
}

fn warnings(fitted: &Game, truth: &Game, objective: Objective) -> String {
    let rollouts = truth.solve(&[0.0], 8).unwrap().sample(300, 1).unwrap();
    Fitter::new().data(fitted, &rollouts).objective(objective).run().unwrap().warnings.join("\n")
}

#[test]
fn declared_process_noise_draws_no_warning_but_more_does() {
    let noisy = homing(0.7, 0.6);
    assert_eq!(warnings(&noisy, &noisy, Objective::Solved), "");
    assert!(warnings(&homing(0.7, 0.0), &noisy, Objective::Solved).contains("break the dynamics, by"));
    assert!(warnings(&homing(0.7, 0.2), &noisy, Objective::Solved).contains("beyond their declared noise"));
}

#[test]
fn actions_beyond_their_bounds_and_a_local_fit_near_them_draw_warnings() {
    let bounded = homing(0.7, 0.0);
    assert!(
        warnings(&bounded, &homing(0.8, 0.0), Objective::Solved)
            .contains("beyond its bounds, such as `ann.push`")
    );
    assert!(warnings(&bounded, &bounded, Objective::Local).contains("within a margin"));
    assert_eq!(warnings(&homing(50.0, 0.0), &homing(50.0, 0.0), Objective::Local), "");
}
