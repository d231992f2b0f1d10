//! Cases in which other solvers claim too much, or fail.

use gscioc_runtime::Stop;
use gscioc_runtime::prelude::*;

use crate::support::{assert_close, assert_is_solution, named, solved, states, unsolved};

#[test]
fn the_cap_is_not_success() {
    for name in ["zebra", "junction", "swap-4"] {
        let named = named(name);
        let scenarios = vec![Scenario::new(&named.start, named.steps); 3];
        for limit in [0, 2] {
            let options = SolveOptions::default().max_iterations(limit);
            let mut results = named.game.solve_batch(&scenarios, &options);
            results.push(named.game.solve_with(&scenarios[0], &options));
            for failure in results.into_iter().map(unsolved) {
                assert_eq!(
                    (&failure.report.stop, failure.report.iterations),
                    (&Stop::IterationLimit, limit),
                    "{name}"
                );
                let offsets = named.game.policy(&failure.trajectory).unwrap().offsets().to_vec();
                let largest = offsets.iter().map(|offset| offset.amax()).fold(0.0, f64::max);
                assert_close("residual", [failure.report.residual], [largest], 1e-9);
            }
        }
    }
}

#[test]
fn a_short_step_is_not_convergence() {
    for name in ["group", "zebra"] {
        let named = named(name);
        let failure = unsolved(
            named.game.solve_with(&Scenario::new(&named.start, named.steps), &SolveOptions::plain(1e-14, 50)),
        );
        assert!(failure.report.residual > 0.5, "{name}: {}", failure.report);
    }
}

#[test]
fn no_maximum_names_the_agent_and_the_step() {
    for (name, weight, agent) in [
        ("group", "effort_1", "agent 1"),
        ("group", "effort_2", "agent 2"),
        ("zebra", "walker_speed", "walker"),
    ] {
        let named = named(name);
        let failure =
            unsolved(named.game.with_weight(weight, -5.0).unwrap().solve(&named.start, named.steps));
        let last = named.steps - 1;
        assert!(
            matches!(&failure.report.stop, Stop::NoMaximum { agent: found, step, .. } if found == agent && *step == last),
            "{name}: {}",
            failure.report
        );
    }
}

#[test]
fn no_action_cost_is_needed() {
    let named = named("group-unequal");
    let game = named.game.with_weights(&[0.4, 0.0, 0.0, 0.2, 0.0, 0.0]).unwrap();
    let solution = game.solve(&named.start, named.steps).unwrap();
    // Each jumps to the origin at once, and the precision is twice the position's weight.
    assert!(solution.trajectory().states()[1].iter().all(|number| number.abs() < 1e-12));
    assert_close(
        "precision",
        solution.precisions()[0].diagonal().iter().copied(),
        [0.8, 0.8, 0.4, 0.4],
        1e-12,
    );
}

#[test]
fn a_linear_quadratic_game_takes_one_pass() {
    for name in ["group", "group-unequal"] {
        assert_eq!(solved(name).1.report().iterations, 1);
    }
}

#[test]
fn a_long_horizon_settles() {
    let named = named("group");
    let [long, short] = [5000, 500].map(|steps| named.game.solve(&named.start, steps).unwrap());
    assert_close("gain", long.gains()[0].iter().copied(), short.gains()[0].iter().copied(), 1e-12);
    // The agents are alike, so a value that drifted from symmetry would show as unlike gains.
    let gain = &long.gains()[0];
    assert_close("mirror", [gain[(0, 0)], gain[(0, 2)]], [gain[(2, 2)], gain[(2, 0)]], 1e-12);
    let batched =
        named.game.solve_batch(&vec![Scenario::new(&named.start, 5000); 3], &SolveOptions::default());
    assert_close(
        "in lanes",
        batched[0].as_ref().unwrap().gains()[0].iter().copied(),
        gain.iter().copied(),
        1e-12,
    );
}

#[test]
fn the_scale_of_rewards_changes_only_the_precisions() {
    for (name, unscaled) in [("zebra", "courtesy"), ("zebra-social", "courtesy"), ("swap-2", "reach")] {
        let mut named = named(name);
        if name == "swap-2" {
            // Off the line of symmetry, where rounding would pick the side.
            named.start[1] += 1.5;
        }
        let solution = named.game.solve(&named.start, named.steps).unwrap();
        for scale in [1e-6, 1e6] {
            let weights = named.game.weight_names().iter().zip(named.game.weights());
            let weights: Vec<_> = weights
                .map(|(name, weight)| if name == unscaled { *weight } else { weight * scale })
                .collect();
            let scaled = named.game.with_weights(&weights).unwrap().solve(&named.start, named.steps).unwrap();
            assert_close(name, states(scaled.trajectory()), states(solution.trajectory()), 1e-7);
            assert_close(
                name,
                scaled.precisions()[0].iter().copied(),
                solution.precisions()[0].iter().map(|entry| entry * scale),
                1e-6,
            );
        }
    }
}

#[test]
fn far_from_the_origin_rounding_is_allowed_for_or_named() {
    let named = named("group");
    let start: Vec<_> = named.start.iter().map(|number| number * 312_345.678).collect();
    assert_eq!(named.game.solve(&start, 14).unwrap().report().iterations, 1);
    let failure = unsolved(
        named.game.solve_with(&Scenario::new(&start, 14), &SolveOptions::default().tolerance(1e-300)),
    );
    assert_eq!(failure.report.stop, Stop::Rounding);
}

#[test]
fn no_regulariser_is_left_in_a_solution() {
    // Walkers who start on top of each other have precisions that need repair.
    let game = named("swap-2").game;
    let start = [0.1, 0.0, 0.0, 0.0, -0.1, 0.05, 0.0, 0.0];
    let guess =
        unsolved(game.solve_with(&Scenario::new(&start, 20), &SolveOptions::default().max_iterations(0)))
            .trajectory;
    assert!(
        game.policy(&guess)
            .unwrap()
            .precisions()
            .iter()
            .any(|precision| precision.clone().cholesky().is_none())
    );
    assert_is_solution(&game, &game.solve(&start, 20).unwrap());
}

#[test]
fn a_plain_solve_reports_on_its_best_trajectory_even_if_that_is_not_its_last() {
    // Steps of over twice the offset overshoot by more each time.
    let named = named("group");
    let (scenario, options) = (Scenario::new(&named.start, named.steps), SolveOptions::plain(2.5, 3));
    let batched = named.game.solve_batch(&vec![scenario.clone(); 3], &options).remove(0);
    for outcome in [named.game.solve_with(&scenario, &options), batched] {
        let Err(gscioc_runtime::Error::Unsolved(unsolved)) = outcome else { panic!("it diverges") };
        assert!(unsolved.trajectory.actions().iter().flatten().all(|&action| action == 0.0));
        let policy = named.game.policy(&unsolved.trajectory).unwrap();
        let regret = |agent: &gscioc_runtime::AgentLayout| {
            let steps = policy.offsets().iter().zip(policy.precisions());
            let own = steps.map(|(offset, precision)| {
                offset.component_mul(&(precision * offset)).as_slice()[agent.actions.clone()]
                    .iter()
                    .sum::<f64>()
            });
            0.5 * own.sum::<f64>()
        };
        let largest = named.game.agents().iter().map(regret).fold(0.0, f64::max);
        assert!((unsolved.report.regret / largest - 1.0).abs() < 1e-9, "{}", unsolved.report.regret);
    }
}
