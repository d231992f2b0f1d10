//! M-CIOC and single-agent CIOC.

use gscioc_runtime::prelude::*;

use crate::support::{assert_fails, assert_near, effort, near, slide, tug};

#[test]
fn one_mind_pulls_both_ends_of_a_noisy_rope() {
    let mut game = Game::builder();
    let (knot, ann, bob) = (game.state("knot"), game.player("ann"), game.player("bob"));
    let (left, right) = (game.action(ann, "left"), game.action(bob, "right"));
    game.moves(tug::on(knot, left, right));
    game.noise(knot, 0.5);
    for player in [ann, bob] {
        game.reward(player, near::on(knot, 0.0, 1.0));
        game.reward(player, effort::on(left, 1.0));
    }
    game.reward(bob, effort::on(right, 1.0));
    let game = game.build().unwrap();

    // −(3 + a + b)² − a² − b² has the precision [[4, 2], [2, 4]], so a + b has the variance ⅓.
    let solution = game.centralised("bob").unwrap().solve(&[3.0], 1).unwrap();
    assert_near(solution.trajectory().actions()[0].try_into().unwrap(), [-1.0, -1.0], 1e-12);
    assert_near(
        [solution.precisions()[0][(0, 1)], solution.covariances()[1][0]],
        [2.0, 1.0 / 3.0 + 0.25],
        1e-12,
    );
    assert!(game.centralised("ann").unwrap().solve(&[3.0], 1).is_ok(), "she is paid for `right` by the knot");
    assert_fails(game.single_agent("ann"), "both `ann` and `bob` move the state `knot`");
}

/// Two unowned states that one function moves, each by one player's action.
fn chase() -> Game {
    #[dynamics]
    fn both(#[state] at: Vector2<f64>, #[action] first: f64, #[action] second: f64) -> Vector2<f64> {
        at + Vector2::new(first, second)
    }
    let mut game = Game::builder();
    let (at, ann, bob) = (game.state::<2>("at"), game.player("ann"), game.player("bob"));
    let (first, second, pull) =
        (game.action(ann, "first"), game.action(bob, "second"), game.param("pull", 1.0));
    game.moves(both::on(at, first, second));
    game.noise(at, [0.3, 0.2]);
    game.reward(ann, near::on(at.get(0), at.get(1), pull));
    game.reward(ann, effort::on(first, 3.0));
    game.reward(bob, effort::on(second, 2.0));
    game.build().unwrap()
}

#[test]
fn a_single_agent_answers_a_replayed_path_with_noise() {
    // −(u − 4)² − 3u² gives u = 1, with the variance ⅛.
    let scenario = Scenario::new(&[0.0, 1.0], 1).guess_actions([[0.0, 3.0]]);
    let solution =
        chase().single_agent("ann").unwrap().solve_with(&scenario, &SolveOptions::default()).unwrap();
    let spread = &solution.covariances()[1];
    assert_near(solution.trajectory().actions()[0].try_into().unwrap(), [1.0, 3.0], 1e-12);
    assert_near([spread[(0, 0)], spread[(1, 1)]], [0.125 + 0.09, 0.04], 1e-12);
}

#[test]
fn a_single_agent_is_fitted_through_noise_where_the_other_does_not_react() {
    let plan = [[1.0], [-2.0], [0.5], [1.5]];
    let rollouts =
        chase().pinned("bob", plan).unwrap().solve(&[0.0, 1.0], 4).unwrap().sample(500, 3).unwrap();
    let alone = chase().with_weights(&[3.0]).unwrap().single_agent("ann").unwrap();
    for objective in [Objective::Local, Objective::Solved] {
        let fit = Fitter::new().data(&alone, &rollouts).objective(objective).run().unwrap();
        let error = fit.standard_errors[0].unwrap();
        assert!(fit.converged && (fit.weights[0] - 1.0).abs() < 3.0 * error && error < 0.05, "{fit}");
    }
}

#[test]
fn one_mind_holds_the_bounds_of_all() {
    let mut game = Game::builder();
    let (ann, bob) = (game.agent("ann", slide::with()), game.agent("bob", slide::with()));
    game.reward(ann, near::on(ann.at, bob.at, 1.0));
    game.reward(ann, effort::on(ann.push, 1.0));
    game.reward(ann, effort::on(bob.push, 1.0));
    game.bound(bob.push, -0.5, 0.5).margin(1e-5);
    // Bob would come 2 nearer. He comes 0.5, and Ann half of the rest.
    let solution = game.build().unwrap().centralised("ann").unwrap().solve(&[0.0, 6.0], 1).unwrap();
    assert_near(solution.trajectory().actions()[0].try_into().unwrap(), [2.75, -0.5], 1e-3);
}
