//! Each way to state a game, against a closed form or against the same game stated without it.

use gscioc_runtime::nalgebra::{DMatrix, DVector};
use gscioc_runtime::prelude::*;
use gscioc_runtime::{Curvature, GameBuilder, Player, Solution};

use crate::support::{alone, assert_near, both_ways, near, product, slide};

#[dynamics]
fn tow(#[state] at: f64, #[action] left: f64, #[action] right: f64, #[state(read)] wind: f64) -> f64 {
    at + left * (0.3 * at).cos() + 0.5 * right + 0.1 * wind * at
}

#[reward]
fn wobble(#[state] from: f64, #[state] to: f64, #[action] push: f64) -> f64 {
    -0.4 * (to - 0.5 * from + 0.2 * push).cosh() + 0.1 * (from * push).sin()
}

/// Compares the first `states` of two solutions, and all that their policies say of those.
#[track_caller]
fn assert_same(left: &Solution, right: &Solution, states: usize) {
    let (one, other) = (left.trajectory(), right.trajectory());
    for step in 0..one.steps() {
        let numbers =
            |path: &Trajectory| [&path.states()[step + 1][..states], &path.actions()[step]].concat();
        numbers(one).into_iter().zip(numbers(other)).for_each(|(a, b)| assert_near(a, b, 1e-7));
        assert!(
            (left.gains()[step].columns(0, states) - right.gains()[step].columns(0, states)).amax() < 1e-7
        );
        assert!((&left.precisions()[step] - &right.precisions()[step]).amax() < 1e-7);
    }
}

/// Two players who tow one barge in a constant wind, and pay for their pushes.
fn barge(more: impl FnOnce(&mut GameBuilder, State<1>, [(Player, Action<1>); 2])) -> Game {
    let mut game = Game::builder();
    let (at, wind) = (game.state("at"), game.constant_state::<1>("wind"));
    let players = ["ann", "bob"].map(|name| {
        let player = game.player(name);
        (player, game.action(player, &format!("{name}'s push")))
    });
    game.moves(tow::on(at, players[0].1, players[1].1, wind));
    players.into_iter().for_each(|(player, push)| game.reward(player, product::on(push, push, -1.0)));
    more(&mut game, at, players);
    game.build().unwrap()
}

#[test]
fn a_term_before_the_step_is_one_on_a_delayed_copy() {
    #[dynamics]
    fn delay(#[state] _copy: f64, #[state(read)] at: f64) -> f64 {
        at
    }

    let paid =
        |game: &mut GameBuilder, from: State<1>, to: State<1>, [ann, bob]: [(Player, Action<1>); 2]| {
            game.reward(ann.0, wobble::on(from, to, bob.1));
            game.reward(bob.0, wobble::on(to, from, bob.1));
            game.reward(bob.0, near::on(from, 1.0, 0.7));
            game.discount(0.8);
        };
    let direct = barge(|game, at, players| paid(game, at.before(), at, players));
    let copied = barge(|game, at, players| {
        let copy = game.state("copy");
        game.moves(delay::on(copy, at));
        paid(game, copy, at, players);
    });
    for curvature in [Curvature::Exact, Curvature::Concave] {
        let expected = copied.with_curvature(curvature).solve(&[0.8, -0.5, 0.0], 7).unwrap();
        for solution in both_ways(&direct.with_curvature(curvature), &Scenario::new(&[0.8, -0.5], 7)) {
            assert_same(&solution, &expected, 2);
        }
    }
}

#[test]
fn a_constant_states_gain_is_the_response_to_it() {
    let mut game = Game::builder();
    let (ann, goal) = (game.agent("ann", slide::with()), game.constant_state::<1>("goal"));
    game.reward(ann, product::on(ann.push, ann.push, -1.0));
    game.reward(ann, near::on(ann.at, goal, 3.0));
    let solution = game.build().unwrap().solve(&[0.0, 2.0], 1).unwrap();
    assert_eq!(solution.trajectory().states()[1][1], 2.0);
    assert_near(solution.gains()[0][(0, 1)], 0.75, 1e-12);
}

#[test]
fn a_discount_and_a_range_of_steps_weigh_the_steps() {
    let mut game = Game::builder();
    let ann = game.agent("ann", slide::with());
    game.reward(ann, product::on(ann.push, ann.push, -1.0));
    game.reward(ann, near::on(ann.at, 2.0, 3.0).during(2..4));
    game.reward(ann, near::on(ann.at, -1.0, 0.5).during(5..));
    game.discount(0.7);
    let game = game.build().unwrap();

    // The actions that maximise the discounted sum, by the normal equations.
    let (mut matrix, mut right) = (DMatrix::zeros(7, 7), DVector::zeros(7));
    for step in 0..7 {
        let (worth, so_far) =
            (0.7_f64.powi(step as i32), DVector::from_fn(7, |row, _| f64::from(row <= step)));
        let (pull, goal) = [(0.0, 0.0), (3.0, 2.0), (0.5, -1.0)][[0, 0, 1, 1, 0, 2, 2][step]];
        matrix[(step, step)] += worth;
        matrix += worth * pull * &so_far * so_far.transpose();
        right += worth * pull * goal * so_far;
    }
    let best = matrix.cholesky().unwrap().solve(&right);
    for solution in both_ways(&game, &Scenario::new(&[0.0], 7)) {
        solution
            .trajectory()
            .actions()
            .iter()
            .zip(&best)
            .for_each(|(found, best)| assert_near(found[0], *best, 1e-9));
    }
}

#[test]
fn a_rationality_scales_its_players_precision_alone() {
    let with = |rationality: Option<f64>| {
        let game = barge(|game, at, [ann, bob]| {
            game.reward(ann.0, wobble::on(at.before(), at, ann.1));
            game.reward(bob.0, near::on(at, 1.0, 0.7));
            if let Some(value) = rationality {
                let weight = game.param("wits", value);
                game.rationality(ann.0, weight);
            }
        });
        both_ways(&game, &Scenario::new(&[0.8, -0.5], 5))
    };
    for (plain, sharp) in with(None).iter().zip(with(Some(4.0))) {
        for step in 0..5 {
            assert!((&plain.gains()[step] - &sharp.gains()[step]).amax() < 1e-7);
            assert_near(sharp.precisions()[step][(0, 0)], 4.0 * plain.precisions()[step][(0, 0)], 1e-7);
            assert_near(sharp.precisions()[step][(1, 1)], plain.precisions()[step][(1, 1)], 1e-7);
        }
    }
}

#[test]
fn any_argument_takes_a_weight_a_context_or_a_constant() {
    #[reward]
    fn drawn(#[state] at: f64, #[state] other: f64, goal: f64, #[param(positive)] width: f64) -> f64 {
        -((at - goal) / width).cosh() + 0.2 * (at * other).sin()
    }

    let constants = alone(|_, ann| [drawn::on(ann.at, 0.7, 2.0, 1.5).scaled(0.6)]);
    let weights = alone(|game, ann| {
        let [other, goal, width, scale] = [("other", 0.7), ("goal", 2.0), ("width", 1.5), ("scale", 0.6)]
            .map(|(name, value)| game.param(name, value));
        [drawn::on(ann.at, other, goal, width).scaled_by(scale)]
    });
    let mut scenario = Scenario::new(&[0.1], 6);
    let expected = constants.solve_with(&scenario, &SolveOptions::default()).unwrap();
    both_ways(&weights, &scenario).iter().for_each(|solution| assert_same(solution, &expected, 1));

    let contexts = alone(|game, ann| {
        let [other, goal, width, scale] =
            ["other", "goal", "width", "scale"].map(|name| game.context(name, 1.0));
        scenario = scenario.clone().with(other, 0.7).with(goal, 2.0).with(width, 1.5).with(scale, 0.6);
        [drawn::on(ann.at, other, goal, width).scaled_by(scale)]
    });
    both_ways(&contexts, &scenario).iter().for_each(|solution| assert_same(solution, &expected, 1));
}

#[test]
fn process_noise_spreads_rollouts_as_the_covariances_say() {
    let noise = Matrix2::new(0.5, -0.3, -0.3, 0.4);
    let mut game = Game::builder();
    let agents = ["ann", "bob"].map(|name| game.agent(name, slide::with()));
    for me in agents {
        game.reward(me, product::on(me.push, me.push, -2.0));
        game.reward(me, near::on(agents[0].at, agents[1].at, 1.0));
    }
    let quiet = game.clone().build().unwrap().solve(&[0.0, 1.0], 4).unwrap();
    game.correlated_noise(agents.map(|me| me.at).into(), noise);
    game.noise(agents[1].at, 0.5);
    let solution = game.build().unwrap().solve(&[0.0, 1.0], 4).unwrap();
    assert_same(&solution, &quiet, 2);

    let noise = DMatrix::from_column_slice(2, 2, (noise + Matrix2::new(0.0, 0.0, 0.0, 0.25)).as_slice());
    let mut expected = DMatrix::zeros(2, 2);
    for (gain, precision) in solution.gains().iter().zip(solution.precisions()) {
        let closed_loop = DMatrix::identity(2, 2) + gain;
        expected = &closed_loop * expected * closed_loop.transpose()
            + precision.clone().try_inverse().unwrap()
            + &noise;
    }
    assert!((&solution.covariances()[4] - &expected).amax() < 1e-12);

    let (rollouts, mean) = (solution.sample(20_000, 1).unwrap(), &solution.trajectory().states()[4]);
    let errors =
        rollouts.iter().map(|rollout| DVector::from_fn(2, |row, _| rollout.states()[4][row] - mean[row]));
    let sampled = errors.map(|error| &error * error.transpose()).sum::<DMatrix<f64>>() / 20_000.0;
    assert!((sampled - &expected).amax() < 0.04 * expected.amax());
}
