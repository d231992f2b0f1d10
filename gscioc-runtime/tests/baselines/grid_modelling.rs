//! Shared states, discounts, step ranges, rationality and noise on a grid.

use gscioc_runtime::prelude::*;
use gscioc_runtime::{GameBuilder, Grid, Player};

use crate::support::{assert_fails, assert_near, effort, near, slide, tug};

#[reward]
fn exponential(#[state] at: f64) -> f64 {
    -at.exp()
}

/// Two players pull at one knot, and `change` adds to that.
fn tug_of_war(change: impl FnOnce(&mut GameBuilder, State<1>, [Player; 2])) -> Game {
    let mut game = Game::builder();
    let (knot, ann, bob) = (game.state("knot"), game.player("ann"), game.player("bob"));
    let (left, right) = (game.action(ann, "left"), game.action(bob, "right"));
    game.moves(tug::on(knot, left, right));
    for (player, pull, goal, cost) in [(ann, left, -1.0, 2.0), (bob, right, 1.5, 3.0)] {
        game.reward(player, near::on(knot, goal, 0.4));
        game.reward(player, effort::on(pull, cost));
    }
    change(&mut game, knot, [ann, bob]);
    game.build().unwrap()
}

fn line(spacing: f64) -> Grid {
    Grid::new().state(-6.0..=6.0, spacing).action(-3.6..=3.6, 0.3).action(-3.0..=3.0, 0.3)
}

/// On a linear-quadratic game the backward pass is exact. Returns the last mean and deviation.
#[track_caller]
fn assert_agrees_with_the_backward_pass(game: &Game, grid: &Grid, tolerance: f64) -> [f64; 2] {
    let (exact, scenario) = (game.solve(&[0.6], 3).unwrap(), Scenario::new(&[0.6], 3));
    let solution = game.solve_on_grid(&scenario, grid).unwrap();
    let (mean, covariances) = (exact.trajectory(), exact.covariances());
    for step in 0..3 {
        let (state, action) = (&solution.states()[step + 1], &solution.actions()[step].mean);
        assert_near([action[0], action[1]], mean.actions()[step].try_into().unwrap(), tolerance);
        let expected = [mean.states()[step + 1][0], covariances[step + 1][0].sqrt()];
        assert_near([state.mean[0], state.deviation[0]], expected, tolerance);
    }
    [solution.states()[3].mean[0], solution.states()[3].deviation[0]]
}

#[test]
fn each_way_to_state_a_game_gives_its_feedback_equilibrium() {
    let [plain, _] = assert_agrees_with_the_backward_pass(&tug_of_war(|_, _, _| ()), &line(0.3), 1e-5);
    for game in [
        tug_of_war(|game, _, _| game.discount(0.5)),
        tug_of_war(|game, knot, [ann, _]| game.reward(ann, near::on(knot.before(), 2.0, 0.3))),
        tug_of_war(|game, knot, [_, bob]| game.reward(bob, near::on(knot, -2.0, 0.3).during(1..2))),
    ] {
        let [mean, _] = assert_agrees_with_the_backward_pass(&game, &line(0.3), 1e-5);
        assert!((mean - plain).abs() > 1e-3, "the change is felt");
    }
}

#[test]
fn rationality_narrows_the_scatter_by_its_root() {
    let [plain, rational] = [1.0, 1.44].map(|rationality| {
        let game = tug_of_war(|game, _, players| {
            let rationality = game.param("rationality", rationality);
            players.into_iter().for_each(|player| game.rationality(player, rationality));
        });
        assert_agrees_with_the_backward_pass(&game, &line(0.3), 1e-4)
    });
    assert_near(rational, [plain[0], plain[1] / 1.2], 1e-4);
}

#[test]
fn noise_widens_the_states_of_a_quadratic_game_and_leaves_its_means() {
    assert_agrees_with_the_backward_pass(
        &tug_of_war(|game, knot, _| game.noise(knot, 0.5)),
        &line(0.05),
        1e-3,
    );
}

#[test]
fn correlated_noise_on_two_states_cancels_in_their_difference() {
    #[reward]
    fn avoid_leading(#[state] me: f64, #[state] you: f64) -> f64 {
        -(me - you).exp()
    }
    let solve = |variance: f64| {
        let mut game = Game::builder();
        let (ann, mark) = (game.agent("ann", slide::with()), game.constant_state::<1>("mark"));
        game.reward(ann, avoid_leading::on(ann.at, mark));
        game.reward(ann, effort::on(ann.push, 1.0));
        game.correlated_noise(State::from([ann.at, mark]), Matrix2::repeat(variance));
        let grid = Grid::new().state(-8.0..=8.0, 1.0).state(-4.0..=4.0, 1.0).action(-5.0..=4.0, 0.25);
        game.build().unwrap().solve_on_grid(&Scenario::new(&[0.0, 0.0], 1), &grid).unwrap()
    };
    let (calm, noisy) = (solve(0.0), solve(0.49));
    assert_near(
        [noisy.actions()[0].mean[0], noisy.states()[1].deviation[1]],
        [calm.actions()[0].mean[0], 0.7],
        1e-9,
    );
}

/// `E exp(x + w) = exp(σ²/2) exp(x)`, which the backward pass does not see.
#[test]
fn noise_makes_a_convex_cost_dearer() {
    let action = |deviation: f64, scale: f64, nodes: usize| {
        let mut game = Game::builder();
        let ann = game.agent("ann", slide::with());
        game.reward(ann, exponential::on(ann.at).scaled(scale));
        game.reward(ann, effort::on(ann.push, 1.0));
        game.noise(ann.at, deviation);
        let grid = Grid::new().state(-9.0..=9.0, 1.0).action(-5.0..=4.0, 0.25).noise_nodes(nodes);
        let solution = game.build().unwrap().solve_on_grid(&Scenario::new(&[0.0], 1), &grid).unwrap();
        [solution.actions()[0].mean[0], solution.actions()[0].deviation[0]]
    };
    let expected = action(0.0, 0.5f64.exp(), 2);
    assert_near(action(1.0, 1.0, 5), expected, 1e-4);
    assert_near(action(1.0, 1.0, 12), expected, 1e-12);
}

#[test]
fn wrong_settings_and_too_many_nodes_are_refused() {
    let game = tug_of_war(|game, knot, _| (0..4).for_each(|_| game.noise(knot, 0.1)));
    let solve = |grid: Grid| game.solve_on_grid(&Scenario::new(&[0.0], 3), &grid);
    assert_fails(solve(line(0.3).noise_nodes(1)), "from 2 to 64 noise nodes, not 1");
    assert_fails(solve(line(0.3).noise_nodes(64)), "noise nodes come to 1.7e7");
    assert_fails(solve(line(0.3).noise_nodes(20)), "take fewer noise nodes");
    assert_fails(solve(line(0.3).penalty(f64::NAN)), "positive, finite penalty");
}
