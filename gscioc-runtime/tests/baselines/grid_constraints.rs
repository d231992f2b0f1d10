//! Bounds and constraints on a grid, against the densities that they give in closed form.

use std::f64::consts::PI;

use gscioc_runtime::prelude::*;
use gscioc_runtime::{Error, GameBuilder, Grid, GridSolution};

use crate::support::{assert_fails, assert_near, effort, near, slide};

#[reward]
fn linear(#[action] push: f64, slope: f64) -> f64 {
    slope * push
}

#[reward]
fn logarithm(#[action] push: f64) -> f64 {
    push.ln()
}

#[constraint]
fn behind(#[state] me: f64, #[state] you: f64) -> f64 {
    you - me
}

fn alone(
    scenario: &Scenario,
    grid: &Grid,
    declare: impl FnOnce(&mut GameBuilder, Agent<slide::Handles>),
) -> Result<GridSolution, Error> {
    let mut game = Game::builder();
    let ann = game.agent("ann", slide::with());
    declare(&mut game, ann);
    game.build()?.solve_on_grid(scenario, grid)
}

fn first_action(solution: &GridSolution) -> [f64; 2] {
    [solution.actions()[0].mean[0], solution.actions()[0].deviation[0]]
}

/// The slack has the density `exp(−λc) (1 − exp(−c / margin))`: a sum of two exponential variables.
#[test]
fn a_push_against_a_bound_leaves_a_hypoexponential_slack() {
    let grid = Grid::new().state(-20.0..=20.0, 1.0).action(-12.0..=3.0, 0.002);
    for margin in [0.1, 1.0, 1e6] {
        let solution = alone(&Scenario::new(&[0.0], 1), &grid, |game, ann| {
            game.reward(ann, linear::on(ann.push, 2.0));
            game.bound(ann.push, f64::NEG_INFINITY, 1.0).margin(margin);
        })
        .unwrap();
        let scales = [0.5, 1.0 / (2.0 + 1.0 / margin)];
        assert_near(first_action(&solution), [1.0 - scales[0] - scales[1], scales[0].hypot(scales[1])], 1e-5);
        assert_eq!(solution.violations(), [("ann.push < 1".to_owned(), 0.0)]);
    }
}

/// Two steps of variance ½, given that they end above zero. The first takes half of the way, and may go below.
#[test]
fn a_constraint_at_the_end_conditions_the_whole_path() {
    let grid = Grid::new().state(-6.0..=6.0, 0.02).action(-5.0..=5.0, 0.02);
    for during in [false, true] {
        let solution = alone(&Scenario::new(&[0.0], 2), &grid, |game, ann| {
            game.reward(ann, effort::on(ann.push, 1.0));
            // Between two points, where their sum is the midpoint rule.
            let wall = game.bound(ann.at, 0.01, f64::INFINITY).margin(1e-4);
            if during {
                wall.during(1..)
            } else {
                wall.at_end()
            };
        })
        .unwrap();
        // The inverse Mills ratio, to first order in the wall's place.
        let mean = (2.0 / PI).sqrt() + 0.01 * 2.0 / PI;
        assert_near([solution.states()[1].mean[0], solution.states()[2].mean[0]], [0.5 * mean, mean], 1e-4);
    }
}

/// `u exp(−2u)` is the density of a gamma variable of shape 2.
#[test]
fn a_function_need_not_be_defined_beyond_a_bound() {
    #[dynamics]
    fn grow(#[state] at: f64, #[action] push: f64) -> f64 {
        at + push.sqrt()
    }
    let solve = |low: f64| {
        let mut game = Game::builder();
        let ann = game.agent("ann", grow::with());
        game.reward(ann, logarithm::on(ann.push));
        game.reward(ann, linear::on(ann.push, -2.0));
        game.bound(ann.push, low, f64::INFINITY).margin(1e-6);
        let grid = Grid::new().state(0.0..=9.0, 1.0).action(-1.0..=12.0, 0.0078125);
        game.build()?.solve_on_grid(&Scenario::new(&[0.0], 2), &grid)
    };
    let solution = solve(0.0).unwrap();
    assert_near(first_action(&solution), [1.0, 0.5f64.sqrt()], 1e-4);
    assert!(solution.states()[2].mean[0].is_finite());
    assert_fails(solve(-0.5), "`grow` of agent `ann` is not finite");
}

#[test]
fn only_its_holders_heed_a_constraint() {
    let solve = |is_shared: bool| {
        let mut game = Game::builder();
        let (ann, bob) = (game.agent("ann", slide::with()), game.agent("bob", slide::with()));
        game.reward(ann, effort::on(ann.push, 8.0));
        game.reward(bob, effort::on(bob.push, 8.0));
        game.constrain(ann, behind::on(ann.at, bob.at)).shared_with(if is_shared { bob } else { ann });
        let grid = Grid::new().state(-3.0..=3.0, 0.2).state(-3.0..=3.0, 0.2);
        let grid = grid.action(-2.0..=2.0, 0.2).action(-2.0..=2.0, 0.2);
        let solution = game.build().unwrap().solve_on_grid(&Scenario::new(&[-0.2, 0.2], 2), &grid).unwrap();
        assert!(solution.violations()[0].1 < 0.01, "{:?}", solution.violations());
        solution.actions()[1].clone()
    };
    let (own, shared) = (solve(false), solve(true));
    assert_near([own.mean[1], own.deviation[1]], [0.0, 0.25], 1e-9);
    // The game is its own mirror image, so both give way alike, but for who gets a point in the middle.
    assert_near([-shared.mean[0], shared.deviation[0]], [shared.mean[1], shared.deviation[1]], 0.05);
    assert!(shared.deviation[1] < 0.245 && shared.mean[1] > 0.01, "{shared:?}");
}

/// The outer nodes of the rule of three are √3 deviations out, with a sixth of the weight each.
#[test]
fn noise_keeps_an_agent_as_far_from_a_wall_as_it_reaches() {
    let solve = |penalty: f64| {
        let grid = Grid::new().state(-20.0..=20.0, 1.0).action(-12.0..=3.0, 0.001);
        alone(&Scenario::new(&[0.0], 1), &grid.noise_nodes(3).penalty(penalty), |game, ann| {
            game.reward(ann, linear::on(ann.push, 2.0));
            game.bound(ann.at, f64::NEG_INFINITY, 1.0).margin(1e-6);
            game.noise(ann.at, 0.5);
        })
        .unwrap()
    };
    assert_near(first_action(&solve(1e3)), [1.0 - 0.5 * 3f64.sqrt() - 0.5, 0.5], 1e-3);
    assert!(solve(1e3).violations()[0].1 < 1e-12 && solve(6.0).violations()[0].1 > 0.01);
}

#[test]
fn constraints_that_cannot_be_met_are_named() {
    let grid = Grid::new().state(-9.0..=9.0, 0.25).action(-2.0..=2.0, 0.25);
    let from = |start: f64| {
        alone(&Scenario::new(&[start], 3), &grid, |game, ann| {
            game.reward(ann, near::on(ann.at, 0.0, 1.0));
            game.bound(ann.at, -9.0, 1.0);
        })
    };
    assert_fails(from(5.0), "at step 0 on the grid, the constraint `ann.at < 1` cannot be met");
    assert_eq!(from(2.0).unwrap().violations()[1].1, 0.0);
}

#[test]
fn agents_who_pass_each_other_in_noise_settle_on_a_boundary() {
    #[constraint]
    fn apart(#[state] me: f64, #[state] you: f64) -> f64 {
        (me - you).abs() - 0.5
    }
    let mut game = Game::builder();
    let (ann, bob) = (game.agent("ann", slide::with()), game.agent("bob", slide::with()));
    for (agent, goal) in [(ann, 2.0), (bob, -1.0)] {
        game.reward(agent, near::on(agent.at, goal, 0.3));
        game.reward(agent, effort::on(agent.push, 2.0));
    }
    game.constrain_all(apart::on(ann.at, bob.at));
    game.noise(ann.at, 0.1);
    let grid = Grid::new().state(-3.0..=3.0, 0.25).state(-3.0..=3.0, 0.25).noise_nodes(3);
    let grid = grid.action(-2.0..=2.0, 0.25).action(-2.0..=2.0, 0.25);
    let solution = game.build().unwrap().solve_on_grid(&Scenario::new(&[-1.0, 1.0], 3), &grid).unwrap();
    assert!(solution.violations()[0].1 < 1e-3, "{:?}", solution.violations());
}
