//! How often games are solved, and that no agent gains by a small change of its own.

use gscioc_runtime::prelude::*;
use gscioc_runtime::{Curvature, Error, Solution, Stop};
use hard_games::games::{self, Penalties};
use hard_games::{Case, judge};
use rayon::prelude::*;

/// The solutions of some scenarios, each judged by differences. Failures are left out.
fn solutions(case: &Case, count: usize) -> Vec<Solution> {
    let solved = case.game.solve_batch(&case.scenarios(count, 1), &SolveOptions::default());
    let solved: Vec<_> = solved.into_iter().flatten().collect();
    solved.par_iter().for_each(|solution| {
        let (regret, report) = (judge::regret(case, solution), solution.report());
        let most = if report.stop == Stop::Stalled { 0.01 } else { 1e-8 };
        assert!(regret < most && report.regret < most, "the regret is {regret:.1e} by differences: {report}");
    });
    solved
}

#[test]
fn the_intersection_is_solved_from_95_percent_of_starts() {
    let solved = solutions(&games::intersection(), 40);
    let mut iterations: Vec<_> = solved.iter().map(|solution| solution.report().iterations).collect();
    iterations.sort_unstable();
    assert!(solved.len() >= 38 && iterations[solved.len() / 2] < 150, "{iterations:?}");
}

#[test]
fn one_car_is_always_solved() {
    assert_eq!(solutions(&games::one_car(), 100).len(), 100);
}

#[test]
fn the_ramp_is_solved_in_every_setting() {
    for penalties in Penalties::all() {
        assert_eq!(solutions(&games::ramp(penalties, 0.0), 1).len(), 1, "{penalties:?}");
    }
}

#[test]
fn up_to_sixteen_walkers_swap_places_symmetric_or_not() {
    (2..=16).into_par_iter().for_each(|walkers| {
        for spread in [0.0, 0.3] {
            let case = games::named(&format!("swap-{walkers}"), spread);
            assert_eq!(solutions(&case, 1).len(), 1, "{walkers} walkers, moved by {spread}");
        }
    });
}

#[test]
fn games_in_other_styles_are_solved_from_95_percent_of_starts() {
    for (name, case) in games::with_weights() {
        let solved = solutions(&case, 100);
        assert!(solved.len() >= 95, "{name}: {}", solved.len());
    }
}

#[test]
fn an_exact_solution_of_linear_dynamics_is_every_agents_maximum() {
    for case in [games::doorway(), games::drones(), games::market()] {
        let mut solved = solutions(&case, 8);
        solved.retain(|solution| solution.report().curvature == Curvature::Exact);
        assert!(solved.len() >= 4 && solved.iter().all(|solution| judge::is_maximum(&case, solution)));
    }
}

#[test]
fn the_judge_sees_a_path_that_is_not_a_solution() {
    let case = games::doorway();
    let rough =
        case.game.solve_with(&case.scenarios(1, 1)[0], &SolveOptions::default().tolerance(200.0)).unwrap();
    let (outside, reported) = (judge::regret(&case, &rough), rough.report().regret);
    assert!(outside > 1e-3 && (outside / reported - 1.0).abs() < 0.5, "{outside} against {reported}");
}

#[test]
fn either_curvature_can_be_asked_for_alone() {
    let options = SolveOptions::default();
    let (easy, hard) = (games::named("junction", 0.0), games::named("swap-12", 0.3));
    let solve = |case: &Case, game: &Game| game.solve_with(&case.scenarios(1, 1)[0], &options);
    assert_eq!(solve(&easy, &easy.game).unwrap().report().curvature, Curvature::Exact);
    let concave = solve(&easy, &easy.game.with_curvature(Curvature::Concave)).unwrap();
    assert!(concave.report().curvature == Curvature::Concave && judge::regret(&easy, &concave) < 1e-8);

    assert!(solve(&hard, &hard.game).unwrap().report().to_string().contains("with concave curvature"));
    let exact = solve(&hard, &hard.game.with_curvature(Curvature::Exact));
    assert!(matches!(exact, Err(Error::Unsolved(_))));
}

#[test]
fn a_stalled_solve_says_so() {
    let stiffest = games::ramp(Penalties { weights: [1e4; 3], width: 0.0 }, 0.02);
    let solved = solutions(&stiffest, 8);
    let stalled = solved.iter().map(Solution::report).find(|report| report.stop == Stop::Stalled).unwrap();
    assert!(stalled.converged() && stalled.residual > stalled.tolerance);
    assert!(stalled.to_string().contains("counts as solved, with a regret of"), "{stalled}");
}
