//! Files of version 1, which every later release must open. Never write them again.

use gscioc_runtime::prelude::*;
use gscioc_runtime::{Fit, Solution};

use crate::support::{effort, near, slide};

/// One step of `−(x + u − goal)² − 3u²` has the gain −1/4 and the precision 8. The bound is too far to be felt.
fn homing() -> (Game, Context<1>) {
    let mut game = Game::builder();
    let (pull, goal) = (game.param("pull", 1.0), game.context("goal", 0.0));
    let ann = game.agent("ann", slide::with(1.0));
    game.reward(ann, near::on(ann.at, goal, pull));
    game.reward(ann, effort::on(ann.push, 3.0));
    game.bound(ann.push, f64::NEG_INFINITY, 9.0);
    game.noise(ann.at, 0.5);
    (game.build().unwrap(), goal)
}

fn open<T: serde::de::DeserializeOwned>(name: &str) -> T {
    let path = format!("{}/tests/saved/fixtures/{name}", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

#[test]
fn a_trajectory_of_version_1_opens() {
    let walk = Trajectory::new([[0.0], [0.5], [0.75]], [[0.5], [0.25]]).unwrap();
    assert_eq!(open::<Trajectory>("trajectory-v1.json"), walk.with_each_step(homing().1, [1.0, 2.0]));
}

#[test]
fn a_solution_of_version_1_opens_and_takes_its_game() {
    let solution: Solution = open("solution-v1.json");
    let found = [
        solution.trajectory().actions()[0][0],
        solution.gains()[0][0],
        solution.precisions()[0][0],
        solution.covariances()[1][0],
        solution.report().slacks[0].least,
    ];
    // From 2, with the goal at 6.
    assert!(
        found
            .iter()
            .zip([1.0, -0.25, 8.0, 0.125 + 0.25, 8.0])
            .all(|(found, expected)| (found - expected).abs() < 1e-12)
    );
    assert!(solution.report().converged());
    assert_eq!(solution.with_game(&homing().0).unwrap().sample(2, 0).unwrap().len(), 2);
}

#[test]
fn a_fit_of_version_1_opens() {
    let fit: Fit = open("fit-v1.json");
    let (weight, error) = (fit.weight("pull").unwrap(), fit.standard_errors[0].unwrap());
    assert!(fit.converged && fit.trajectories == 200 && (weight - 1.0).abs() < 3.0 * error && error < 0.1);
    assert_eq!(fit.apply(&homing().0).unwrap().weights(), [weight]);
}
