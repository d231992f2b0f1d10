//! What planners and forecasters ask of a solution.

use gscioc_runtime::nalgebra::{DMatrix, DVector};
use gscioc_runtime::prelude::*;

use crate::support::{assert_close, assert_is_solution, named, solved, states};

#[test]
fn a_warm_start_saves_iterations() {
    let (named, solution) = solved("junction");
    let options = SolveOptions::default();
    let again = Scenario::new(&named.start, named.steps).guess(solution.trajectory());
    assert_eq!(named.game.solve_with(&again, &options).unwrap().report().iterations, 0);

    let next = solution.shifted();
    assert_eq!((next.start(), next.steps()), (&solution.trajectory().states()[1], named.steps));
    let (warm, cold) = (
        named.game.solve_with(&next, &options).unwrap(),
        named.game.solve(next.start(), named.steps).unwrap(),
    );
    assert!(warm.report().iterations < cold.report().iterations);
    assert_close("states", states(warm.trajectory()), states(cold.trajectory()), 1e-7);
}

#[test]
fn guesses_lead_left_and_right_and_duplicates_merge() {
    let named = named("swap-2");
    let swerve = |side: f64| {
        let push = |step| if step < 3 { [-1.0, side, 1.0, -side] } else { [0.0; 4] };
        Scenario::new(&named.start, named.steps).guess_actions((0..named.steps).map(push))
    };
    let solutions =
        named.game.solve_distinct(&[0.3, 0.35, -0.3, -0.35].map(swerve), &SolveOptions::default()).unwrap();
    let sides: Vec<_> = solutions.iter().map(|solution| solution.trajectory().states()[10][1]).collect();
    assert!(sides.len() == 2 && sides[0] > 0.3 && (sides[0] + sides[1]).abs() < 1e-6, "{sides:?}");
    solutions.iter().for_each(|solution| assert_is_solution(&named.game, solution));
}

#[test]
fn others_respond_to_a_pinned_agent() {
    let named = named("group-unequal");
    let game = named.game.pinned("agent 1", [[1.0, -2.0]]).unwrap();
    let scenarios = vec![Scenario::new(&named.start, 1); 3];
    let mut results = game.solve_batch(&scenarios, &SolveOptions::default());
    results.push(game.solve(&named.start, 1));
    for solution in results.into_iter().map(Result::unwrap) {
        // Agent 2 maximises -0.2 |x + u|² - |u|² - 3 |u + plan|².
        let best = [(20.0, 1.0), (-20.0, -2.0)].map(|(x, plan)| -(0.2 * x + 3.0 * plan) / 4.2);
        assert_close(
            "action",
            solution.trajectory().actions()[0].to_vec(),
            [1.0, -2.0, best[0], best[1]],
            1e-12,
        );
        assert!(
            solution.sample(5, 1).unwrap().iter().all(|rollout| rollout.actions()[0][..2] == [1.0, -2.0])
        );
    }
}

#[test]
fn a_car_waits_longer_for_a_walker_who_dawdles() {
    let named = named("zebra");
    let car_x = |pace| {
        let game = named.game.pinned("walker", vec![[0.0, pace]; named.steps]).unwrap();
        let solution = game.solve(&named.start, named.steps).unwrap();
        assert_close("walker", [solution.trajectory().states()[8][3]], [-6.0 + 8.0 * pace], 1e-12);
        solution.trajectory().states()[8][0]
    };
    assert!(car_x(0.3) > car_x(3.0) + 1.0);
}

#[test]
fn covariances_agree_with_rollouts() {
    // The junction's dynamics are not linear, so its closed form is an approximation.
    for (name, step, tolerance) in
        [("group-unequal", 14, 0.03), ("zebra-social", 12, 0.03), ("junction", 6, 0.06)]
    {
        let (_, solution) = solved(name);
        let rollouts = solution.sample(20_000, 3).unwrap();
        let mean = DVector::from_column_slice(&solution.trajectory().states()[step]);
        let mut scatter = DMatrix::zeros(mean.len(), mean.len());
        for rollout in &rollouts {
            let deviation = DVector::from_column_slice(&rollout.states()[step]) - &mean;
            scatter += &deviation * deviation.transpose() / rollouts.len() as f64;
        }
        assert_close(name, solution.covariances()[step].iter().copied(), scatter.iter().copied(), tolerance);
    }
}

#[test]
fn a_rollout_depends_on_its_seed_and_number_alone() {
    let (named, solution) = solved("junction");
    let many = solution.sample(30, 5).unwrap();
    assert_eq!(many[..11], solution.sample(11, 5).unwrap());
    assert_ne!(many[0], many[1]);
    assert_ne!(many[0], solution.sample(1, 6).unwrap()[0]);
    let next = named.game.step(&many[0].states()[3], &many[0].actions()[3]).unwrap();
    assert_close("dynamics", many[0].states()[4].to_vec(), next, 1e-14);
}
