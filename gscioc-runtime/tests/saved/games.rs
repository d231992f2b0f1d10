//! A loaded solution takes its own game, and no other.

use gscioc_runtime::Solution;
use gscioc_runtime::prelude::*;

use crate::support::{Pair, USUAL, Variant, assert_fails, effort, near, round_trips, slide};

fn loaded(solution: &Solution) -> Solution {
    let [loaded, ..] = round_trips(solution);
    loaded
}

#[test]
fn sampling_asks_for_the_game() {
    assert_fails(loaded(&Pair::new(USUAL).solution()).sample(1, 0), "with_game");
}

#[test]
fn another_game_is_refused_with_the_difference() {
    let pair = Pair::new(USUAL);
    let solution = loaded(&pair.solution());
    let changed = |variant| Pair::new(variant).game;
    for (game, words) in [
        (pair.game.with_weight("fear", 0.5).unwrap(), "weight `fear` is 0.5, but the solution is for 0.4"),
        (pair.game.single_agent("ann").unwrap(), "`bob` (pinned"),
        (pair.game.centralised("ann").unwrap(), "its players are `ann` (actions 0..2), but"),
        (changed(Variant { names: ["ann", "cy", "goals"], ..USUAL }), "`cy`"),
        (changed(Variant { names: ["ann", "bob", "homes"], ..USUAL }), "`goals`"),
        (changed(Variant { keep: 0.91, ..USUAL }), "dynamics lead to another state at step 1"),
        (changed(Variant { cost: 1.501, ..USUAL }), "another precision at step 0"),
    ] {
        assert_fails(solution.with_game(&game), words);
    }
}

#[test]
fn a_goal_that_moved_is_noticed_though_the_gains_are_the_same() {
    let homing = |goal: f64| {
        let mut game = Game::builder();
        let ann = game.agent("ann", slide::with(1.0));
        game.reward(ann, near::on(ann.at, goal, 1.0));
        game.reward(ann, effort::on(ann.push, 1.0));
        game.build().unwrap()
    };
    let solution = loaded(&homing(1.0).solve(&[0.0], 4).unwrap());
    assert_fails(solution.with_game(&homing(1.001)), "another action at step 0");
}

#[test]
fn bounds_and_noise_are_part_of_the_game() {
    let homing = |most: f64, deviation: f64| {
        let mut game = Game::builder();
        let ann = game.agent("ann", slide::with(1.0));
        game.reward(ann, near::on(ann.at, 1.0, 1.0));
        game.reward(ann, effort::on(ann.push, 1.0));
        game.bound(ann.push, f64::NEG_INFINITY, most);
        game.noise(ann.at, deviation);
        game.build().unwrap()
    };
    let solution = homing(3.0, 0.5).solve(&[0.0], 4).unwrap();
    for loaded in round_trips(&solution) {
        assert_eq!((loaded.report(), loaded.covariances()), (solution.report(), solution.covariances()));
        assert_eq!(
            loaded.with_game(&homing(3.0, 0.5)).unwrap().sample(9, 0).unwrap(),
            solution.sample(9, 0).unwrap()
        );
        assert_fails(loaded.with_game(&homing(4.0, 0.5)), "`ann.push < 4` has a slack");
        assert_fails(loaded.with_game(&homing(f64::INFINITY, 0.5)), "0 constraints, but the solution has 1");
        assert_fails(loaded.with_game(&homing(3.0, 0.4)), "another covariance at step 1");
    }
}
