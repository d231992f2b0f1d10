//! How often games with constraints are solved, from guesses that break them.

use gscioc_runtime::Solution;
use gscioc_runtime::prelude::*;
use hard_games::{Case, games};

/// The solutions of at least 95% of some scenarios, in order of their iterations.
#[track_caller]
fn solutions(case: &Case, count: usize) -> Vec<Solution> {
    let solved = case.game.solve_batch(&case.scenarios(count, 1), &SolveOptions::default());
    let mut solved: Vec<_> = solved.into_iter().flatten().collect();
    assert!(20 * solved.len() >= 19 * count, "{} of {count}", solved.len());
    for report in solved.iter().map(Solution::report) {
        assert!(!report.slacks.is_empty() && report.slacks.iter().all(|slack| slack.least > 0.0), "{report}");
    }
    solved.sort_by_key(|solution| solution.report().iterations);
    solved
}

#[test]
fn the_merge_is_solved_from_moved_starts() {
    assert!(solutions(&games::merge(), 100)[50].report().iterations < 50);
}

#[test]
fn the_ramp_is_solved_with_wide_and_narrow_margins() {
    for margin in [0.1, 0.01, 0.001] {
        assert!(solutions(&games::constrained_ramp(margin, 0.02), 40)[20].report().iterations < 100);
    }
}

#[test]
fn the_intersection_is_solved_with_everyone_six_metres_apart() {
    let solved = solutions(&games::constrained_intersection(0.1), 20);
    // First-order steps alone take over 400.
    assert!(solved[10].report().iterations < 280, "{}", solved[10].report());
    for state in solved.iter().flat_map(|solution| solution.trajectory().states().iter()) {
        let apart = |a: usize, b: usize| (state[a] - state[b]).hypot(state[a + 1] - state[b + 1]) > 6.0;
        assert!(apart(0, 6) && apart(0, 12) && apart(6, 12) && (state[0] + 2.0).abs() < 2.5, "{state:?}");
    }
}

#[test]
fn a_boundary_is_followed_over_a_long_horizon() {
    for solution in solutions(&games::fishery(0.1), 10) {
        assert!((10.0..10.5).contains(&solution.trajectory().states()[50][0]));
    }
}

#[test]
fn a_game_that_is_not_solved_is_not_called_infeasible() {
    let case = games::fishery(1.0);
    let options = SolveOptions::default().max_iterations(500);
    for outcome in case.game.solve_batch(&case.scenarios(8, 1), &options) {
        let message = outcome.unwrap_err().to_string();
        assert!(!message.contains("be met") && message.contains("and the constraint `"), "{message}");
    }
}
