//! Soft value iteration on a grid, against closed forms.

use gscioc_runtime::prelude::*;
use gscioc_runtime::{Error, Grid, GridSolution};

#[dynamics]
fn drift(#[state] at: f64, #[action] push: f64, keep: f64) -> f64 {
    keep * at + push
}

#[reward]
fn near(#[state] at: f64, #[state] goal: f64, #[param] pull: f64) -> f64 {
    -pull * (at - goal).powi(2)
}

#[reward]
fn effort(#[action] push: f64, #[action] other: f64, #[param] cost: f64) -> f64 {
    -cost * (push + other).powi(2)
}

#[reward]
fn logarithm(#[state] at: f64) -> f64 {
    at.ln()
}

const PULL: f64 = 0.3;
const COST: f64 = 2.0;
const START: f64 = 2.0;
const STEPS: usize = 4;

fn homing(keep: f64) -> Game {
    let mut game = Game::builder();
    let ann = game.agent("ann", drift::with(keep));
    game.reward(ann, near::on(ann.at, 0.0, PULL));
    game.reward(ann, effort::on(ann.push, 0.0, COST));
    game.build().unwrap()
}

fn line(spacing: f64) -> Grid {
    Grid::new().state(-6.0..=8.0, spacing).action(-4.0..=4.0, spacing)
}

/// The largest error in any gain, mean or deviation of `homing`, by the scalar Riccati equation.
fn homing_error(keep: f64, spacing: f64) -> f64 {
    let solution = homing(keep).solve_on_grid(&Scenario::new(&[START], STEPS), &line(spacing)).unwrap();
    let (mut policies, mut later) = (Vec::new(), 0.0);
    for _ in 0..STEPS {
        let curvature = PULL + later;
        policies.insert(0, (-keep * curvature / (curvature + COST), 0.5 / (curvature + COST)));
        later = keep * keep * curvature * COST / (curvature + COST);
    }
    let (mut mean, mut variance, mut errors) = (START, 0.0, Vec::new());
    for (step, (gain, noise)) in policies.into_iter().enumerate() {
        (mean, variance) = ((keep + gain) * mean, (keep + gain).powi(2) * variance + noise);
        let (action, state) = (solution.policy(step, &[1.0]).unwrap(), &solution.states()[step + 1]);
        errors.extend([action.mean[0] - gain, action.deviation[0] - f64::sqrt(noise)]);
        errors.extend([state.mean[0] - mean, state.deviation[0] - f64::sqrt(variance)]);
    }
    errors.into_iter().fold(0.0, |largest, error| error.abs().max(largest))
}

#[test]
fn a_quadratic_game_comes_to_its_closed_form_as_the_grid_is_refined() {
    let errors = [2.0, 1.0, 0.5, 0.25].map(|spacing| homing_error(1.0, spacing));
    assert!(errors.is_sorted_by(|coarse, fine| *fine < 0.5 * coarse), "{errors:?}");
    assert!(errors[0] > 0.1 && errors[3] < 1e-9, "{errors:?}");
}

#[test]
fn steps_that_end_between_points_converge_at_second_order() {
    let errors = [0.4, 0.2, 0.1, 0.05].map(|spacing| homing_error(0.83, spacing));
    assert!(errors.is_sorted_by(|coarse, fine| *fine < coarse / 3.0), "{errors:?}");
    assert!(errors[3] < 1e-3, "{errors:?}");
}

/// Ann follows Bob, who makes for a goal that moves, and each minds the other's push. Both kinds of context count.
fn pair() -> (Game, Scenario) {
    let mut game = Game::builder();
    let goal = game.context("goal", 0.0);
    let (ann, bob) = (game.agent("ann", drift::with(1.0)), game.agent("bob", drift::with(1.0)));
    game.reward(ann, near::on(ann.at, bob.at, 0.4));
    game.reward(ann, near::on(bob.at, 0.0, 0.1));
    game.reward(ann, effort::on(ann.push, 0.0, 2.0));
    game.reward(ann, effort::on(bob.push, 0.0, 2.5));
    game.reward(ann, effort::on(ann.push, bob.push, 1.0));
    game.reward(bob, near::on(bob.at, goal, 0.2));
    game.reward(bob, near::on(bob.at, ann.at, 0.5).at_end());
    game.reward(bob, effort::on(bob.push, 0.0, 3.0));
    (game.build().unwrap(), Scenario::new(&[-0.9, 1.1], 3).with_each_step(goal, [1.0, 2.0, -1.0]))
}

fn plane() -> Grid {
    Grid::new().state(-5.7..=5.7, 0.4).state(-4.5..=5.5, 0.4).action(-3.2..=3.2, 0.4).action(-3.2..=3.2, 0.4)
}

fn assert_agrees_with_the_backward_pass(game: &Game, scenario: &Scenario) -> GridSolution {
    let exact = game.solve_with(scenario, &SolveOptions::default()).unwrap();
    let solution = game.solve_on_grid(scenario, &plane()).unwrap();
    for (step, covariance) in exact.covariances().iter().enumerate().skip(1) {
        let (state, action) = (&solution.states()[step], &solution.actions()[step - 1]);
        for number in 0..2 {
            let errors = [
                state.mean[number] - exact.trajectory().states()[step][number],
                state.deviation[number] - covariance[(number, number)].sqrt(),
                action.mean[number] - exact.trajectory().actions()[step - 1][number],
            ];
            assert!(
                errors.iter().all(|error| error.abs() < 1e-4),
                "step {step}, number {number}: {errors:?}"
            );
        }
    }
    assert!(solution.off_grid() < 1e-9);
    solution
}

#[test]
fn two_agents_reach_the_feedback_equilibrium() {
    let (game, scenario) = pair();
    assert_agrees_with_the_backward_pass(&game, &scenario);
}

#[test]
fn centralised_and_pinned_games_are_solved_as_such() {
    let (game, scenario) = pair();
    assert_agrees_with_the_backward_pass(&game.centralised("ann").unwrap(), &scenario);
    let pinned = game.pinned("bob", [[0.4], [-0.8], [1.2]]).unwrap();
    assert!(assert_agrees_with_the_backward_pass(&pinned, &scenario).states()[3].deviation[1] < 1e-6);
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let (game, scenario) = pair();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| game.solve_on_grid(&scenario, &plane()).unwrap())
    });
    assert_eq!(one.states(), three.states());
}

#[test]
fn a_narrow_grid_says_how_much_leaves_it() {
    // One step from the edge: the mean action is zero, so all but the middle action's share splits evenly.
    let grid = Grid::new().state(0.0..=8.0, 0.01).action(-4.0..=4.0, 0.01);
    let solution = homing(1.0).solve_on_grid(&Scenario::new(&[0.0], 1), &grid).unwrap();
    assert!((solution.off_grid() - 0.5).abs() < 0.01);
}

#[test]
fn a_large_game_is_refused_with_the_limit() {
    for (spacing, steps, limit) in [(1e-3, 100, "1e9"), (1e-300, 1, "1e9"), (1.0, 900_000, "1e7")] {
        let error = homing(1.0).solve_on_grid(&Scenario::new(&[0.0], steps), &line(spacing)).unwrap_err();
        assert!(matches!(&error, Error::TooLarge(message) if message.contains(limit)), "{error}");
    }
}

#[test]
fn wrong_input_is_named() {
    let message = |game: &Game, start: f64, grid: Grid| {
        game.solve_on_grid(&Scenario::new(&[start], 2), &grid).unwrap_err().to_string()
    };
    let game = homing(1.0);
    assert!(message(&game, 0.0, Grid::new()).contains("0 state numbers, but the game has 1"));
    assert!(message(&game, 9.0, line(0.5)).contains("starts at 9, outside"));
    for spacing in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(message(&game, 0.0, line(spacing)).contains("positive spacing"));
    }
    assert!(message(&game, 0.0, Grid::new().state(1.0..=f64::NAN, 1.0)).contains("rising range"));

    let solution = game.solve_on_grid(&Scenario::new(&[0.0], 2), &line(0.5)).unwrap();
    assert!(solution.policy(2, &[0.0]).is_err() && solution.policy(0, &[f64::NAN]).is_err());

    let mut game = Game::builder();
    let ann = game.agent("ann", drift::with(1.0));
    game.reward(ann, logarithm::on(ann.at));
    let error = message(&game.build().unwrap(), 1.0, line(0.5));
    assert!(
        error.contains("step 1 and state [-6.0000]") && error.contains("`logarithm` of agent `ann`"),
        "{error}"
    );
}
