//! Concave curvature: its policies, its gradients, and what it must not pass off as a solution.

use gscioc_runtime::nalgebra::Matrix3;
use gscioc_runtime::prelude::*;
use gscioc_runtime::{Curvature, Error, Stop};

use crate::support::{alone, assert_near, both_ways, near};

#[dynamics]
fn fly(#[state] at: Vector3<f64>, #[action] push: Vector3<f64>) -> Vector3<f64> {
    at + push
}

#[reward]
fn effort(#[action] push: Vector3<f64>, wanted: Vector3<f64>) -> f64 {
    -(push - wanted).norm_squared()
}

#[reward]
fn bump(#[state] at: Vector3<f64>, #[state] other: Vector3<f64>) -> f64 {
    (-0.5 * (at - other).norm_squared()).exp()
}

#[reward]
fn power(#[state] at: f64, square: f64, fourth: f64) -> f64 {
    square * at.powi(2) + fourth * at.powi(4)
}

/// A flyer who likes to push by `wanted`, and who fears the origin.
fn flyer(wanted: [f64; 3], fear: f64) -> Game {
    let mut game = Game::builder();
    let ann = game.agent("ann", fly::with());
    game.reward(ann, effort::on(ann.push, wanted));
    game.reward(ann, bump::on(ann.at, [0.0; 3]).scaled(-fear));
    game.build().unwrap()
}

#[test]
fn a_concave_precision_keeps_only_the_curvature_along_the_line_to_an_obstacle() {
    let (game, scenario) = (flyer([0.0; 3], 2.0), Scenario::new(&[0.6, -0.8, 0.9], 1));
    for curvature in [Curvature::Exact, Curvature::Concave] {
        for solution in both_ways(&game.with_curvature(curvature), &scenario) {
            let at = Vector3::from_column_slice(&solution.trajectory().states()[1]);
            let push = Vector3::from_column_slice(&solution.trajectory().actions()[0]);
            let height = 2.0 * (-0.5 * at.norm_squared()).exp();
            assert!((height * at - 2.0 * push).amax() < 1e-8, "the gradient is the reward's own");

            let along = at * at.transpose() / at.norm_squared();
            let across = (Matrix3::identity() - along) * f64::from(curvature == Curvature::Exact);
            let expected: Matrix3<f64> =
                2.0 * Matrix3::identity() - height * ((1.0 - at.norm_squared()) * along + across);
            assert!((expected - &solution.precisions()[0]).amax() < 1e-9);
            assert_eq!(solution.report().curvature, curvature);
            assert_eq!(solution.report().to_string().contains("concave"), curvature == Curvature::Concave);
        }
    }
}

#[test]
fn the_curvatures_agree_on_concave_terms() {
    let game = alone(|_, ann| [power::on(ann.at, -0.2, -0.5), near::on(ann.at, 2.0, 1.0).at_end()]);
    let [exact, concave] = [Curvature::Exact, Curvature::Concave]
        .map(|curvature| game.with_curvature(curvature).solve(&[1.5], 6).unwrap());
    for step in 0..6 {
        assert_near(concave.trajectory().actions()[step][0], exact.trajectory().actions()[step][0], 1e-8);
        assert_near(concave.precisions()[step][(0, 0)], exact.precisions()[step][(0, 0)], 1e-7);
    }
}

#[test]
fn flying_straight_through_an_obstacle_is_not_returned() {
    // By symmetry the straight path is stationary, and concave curvature makes it look like a maximum.
    let (game, scenario) = (flyer([1.0, 0.0, 0.0], 10.0), Scenario::new(&[-3.0, 0.0, 0.0], 6));
    for game in [game.with_curvature(Curvature::Concave), game] {
        for solution in both_ways(&game, &scenario) {
            let aside = solution.trajectory().states().iter().map(|at| at[1].hypot(at[2]));
            assert!(aside.fold(0.0, f64::max) > 1.0, "{}", solution.report());
        }
    }
}

#[test]
fn the_top_of_a_double_well_is_left() {
    // The reward -u² + 3 x² - x⁴ with x = u is stationary at 0, and highest at ±1.
    let game = alone(|_, ann| [power::on(ann.at, 3.0, -1.0)]);
    for game in [game.with_curvature(Curvature::Concave), game] {
        assert_near(game.solve(&[0.0], 1).unwrap().trajectory().actions()[0][0].abs(), 1.0, 1e-8);
    }
}

#[test]
fn a_reward_without_a_bound_has_no_maximum_under_any_curvature() {
    for (square, fourth, start) in [(3.0, 0.0, 0.0), (3.0, 0.1, 0.0), (3.0, 0.1, 0.5), (0.0, 1.0, 2.0)] {
        let game = alone(|_, ann| [power::on(ann.at, square, fourth)]);
        for game in [game.with_curvature(Curvature::Exact), game.with_curvature(Curvature::Concave), game] {
            let Err(Error::Unsolved(unsolved)) = game.solve(&[start], 3) else { panic!("there is none") };
            assert!(matches!(unsolved.report.stop, Stop::NoMaximum { .. }), "{}", unsolved.report);
        }
    }
}
