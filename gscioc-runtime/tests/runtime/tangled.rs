//! A game with every kind of coupling, in which the two engines, and differences, must agree.

use gscioc_runtime::Curvature;
use gscioc_runtime::prelude::*;

use crate::support::{assert_near, both_ways, near, product, slide};

#[dynamics]
fn swing(
    #[state] at: Vector2<f64>,
    #[action] push: Vector3<f64>,
    #[param(positive)] drag: f64,
    dt: f64,
) -> Vector2<f64> {
    at + dt
        * Vector2::new(
            at.y + push.x * at.y.cos() + 0.3 * push.z,
            push.y - drag * at.x.sin() + 0.1 * push.x * push.z,
        )
}

#[reward]
fn mix(
    #[state] a: f64,
    #[state] b: f64,
    #[action] u: f64,
    #[action] v: f64,
    #[param] weight: f64,
    #[param(positive)] width: f64,
) -> f64 {
    weight * ((a * u + 0.5 * b * v) / width).sin()
}

fn tangled(sliders: usize) -> (Game, Scenario) {
    let mut game = Game::builder();
    let (drag, pull, effort) = (game.param("drag", 0.7), game.param("pull", 0.8), game.param("effort", -2.0));
    let (weight, width, dt) = (game.param("weight", 0.15), game.param("width", 1.5), game.context("dt", 0.0));
    let first = game.agent("first", swing::with(drag, dt));
    let (x, y) = (first.at.get(0), first.at.get(1));
    (0..3)
        .for_each(|axis| game.reward(first, product::on(first.push.get(axis), first.push.get(axis), effort)));
    game.reward(first, mix::on(x, x, first.push.get(0), first.push.get(2), weight, width));
    game.reward(first, near::on(y, 0.5, pull).at_end());
    for index in 0..sliders {
        let own = game.agent(&format!("slider {index}"), slide::with());
        game.reward(own, product::on(own.push, own.push, effort));
        game.reward(own, near::on(own.at, x, pull));
        game.reward(own, mix::on(own.at, y, first.push.get(1), own.push, weight, 2.0).scaled(0.5));
        game.reward(first, mix::on(own.at, x, own.push, first.push.get(index % 3), weight, width).at_end());
        game.reward(first, near::on(x, own.at, 0.1));
    }
    let start: Vec<_> = (0..2 + sliders).map(|index| (1.0 + index as f64).sin()).collect();
    (
        game.build().unwrap(),
        Scenario::new(&start, 9).with_each_step(dt, (0..9).map(|step| 0.3 + 0.02 * f64::from(step))),
    )
}

/// The same with all that a game may have beside, and with weights and contexts in every kind of argument.
fn knotted() -> (Game, Scenario) {
    #[dynamics]
    fn drift(
        #[state] at: f64,
        #[state(read)] near: f64,
        #[action] push: f64,
        #[action] other: f64,
        rate: f64,
    ) -> f64 {
        at + rate * (push + 0.3 * (near * other).sin())
    }

    #[constraint]
    fn room(
        #[state] a: f64,
        #[state] b: f64,
        #[action] u: f64,
        #[param(positive)] size: f64,
        tilt: f64,
    ) -> f64 {
        size - (a - b).powi(2) * tilt.cos() + 0.2 * (u * a).sin()
    }

    let mut game = Game::builder();
    let [drag, effort, weight, scale, wits, goal, rate, size, tilt] = [
        ("drag", 0.7),
        ("effort", -6.0),
        ("weight", 0.15),
        ("scale", 0.8),
        ("wits", 1.7),
        ("goal", 0.6),
        ("rate", 0.5),
        ("size", 6.0),
        ("tilt", 0.4),
    ]
    .map(|(name, value)| game.param(name, value));
    let (dt, width) = (game.context("dt", 0.0), game.context("width", 1.5));
    let (cart, wind, second) =
        (game.state::<1>("cart"), game.constant_state::<1>("wind"), game.player("second"));
    let (shove, first) = (game.action::<1>(second, "shove"), game.agent("first", swing::with(drag, dt)));
    let (x, y, push) = (first.at.get(0), first.at.get(1), [0, 1, 2].map(|axis| first.push.get(axis)));
    game.moves(drift::on(cart, y, shove, push[2], rate));
    push.into_iter().for_each(|push| game.reward(first, product::on(push, push, effort)));
    game.reward(first, mix::on(x.before(), cart, push[0], shove, weight, width).scaled_by(scale));
    game.reward(first, near::on(y, goal, 0.8).during(2..6).scaled_by(dt));
    game.reward(second, product::on(shove, shove, effort));
    game.reward(second, near::on(cart.before(), wind, scale));
    game.reward(second, mix::on(cart, y.before(), goal, shove, weight, 2.0).at_end());
    game.rationality(second, wits);
    game.discount(0.85);
    game.margin(2.0);
    game.bound(shove, -3.0, 2.5);
    game.constrain_all(room::on(x, cart.before(), push[1], size, tilt));
    game.constrain(second, room::on(cart, goal, shove, 7.0, dt)).during(3..);
    let periods = (0..7).map(|step| 0.3 + 0.02 * f64::from(step));
    (game.build().unwrap(), Scenario::new(&[0.2, 0.9, -0.4, 0.3], 7).with_each_step(dt, periods))
}

fn differences(game: &Game, value: impl Fn(&Game) -> f64) -> Vec<f64> {
    let at = |name, weight| value(&game.with_weight(name, weight).unwrap());
    game.weight_names()
        .iter()
        .zip(game.weights())
        .map(|(name, weight)| (at(name, weight + 1e-5) - at(name, weight - 1e-5)) / 2e-5)
        .collect()
}

#[test]
fn the_engines_agree_at_every_size() {
    for (game, scenario) in [0, 1, 2, 3, 4, 7, 12].map(tangled).into_iter().chain([knotted()]) {
        let concave = game.with_curvature(Curvature::Concave);
        let solution = concave.solve_with(&scenario, &SolveOptions::default()).unwrap();
        // A likelihood runs in lanes. At the mean, it holds nothing but the precisions' determinants.
        let precisions = solution.precisions().iter();
        assert_near(
            concave
                .log_likelihood(std::slice::from_ref(solution.trajectory()), Objective::Local)
                .unwrap()
                .mean,
            precisions.map(|precision| 0.5 * (precision / std::f64::consts::TAU).determinant().ln()).sum(),
            1e-10,
        );

        let [alone, batched] = both_ways(&game, &scenario);
        for step in 0..solution.trajectory().steps() {
            assert!((&alone.gains()[step] - &batched.gains()[step]).amax() < 1e-8);
            assert!((&alone.precisions()[step] - &batched.precisions()[step]).amax() < 1e-8);
        }
    }
}

#[test]
fn the_engines_agree_on_a_large_game_with_noisy_states() {
    let (game, scenario) = tangled(31);
    let rollout =
        game.solve_with(&scenario, &SolveOptions::default()).unwrap().sample(1, 1).unwrap().remove(0);
    let states = rollout
        .states()
        .iter()
        .map(|state| state.iter().map(|number| number + 0.01 * (40.0 * number).sin()).collect::<Vec<_>>());
    let noisy = [Trajectory::new(states, rollout.actions().iter())
        .unwrap()
        .with(Game::builder().context("dt", 0.0), 0.3)];
    let policy = game.policy(&noisy[0]).unwrap();
    let steps = policy.offsets().iter().zip(policy.precisions());
    let density = steps.map(|(offset, precision)| {
        (precision / std::f64::consts::TAU).determinant().ln() - offset.dot(&(precision * offset))
    });
    assert_near(
        game.log_likelihood(&noisy, Objective::Local).unwrap().mean,
        0.5 * density.sum::<f64>(),
        1e-10,
    );
}

#[test]
fn an_agents_policy_is_its_best_response() {
    // At the last step nobody reacts any more, so the mean action must be a stationary point of one's own reward.
    let mut game = Game::builder();
    let (ann, bob) = (game.agent("ann", swing::with(0.7, 0.4)), game.agent("bob", slide::with()));
    (0..3).for_each(|axis| game.reward(ann, product::on(ann.push.get(axis), ann.push.get(axis), -1.0)));
    game.reward(ann, mix::on(ann.at.get(0), bob.at, ann.push.get(1), ann.push.get(1), 0.5, 1.0));
    game.reward(bob, near::on(bob.at, ann.at.get(1), 1.0));
    game.reward(bob, mix::on(bob.at, bob.at, bob.push, ann.push.get(0), 0.3, 1.0));
    let (game, start) = (game.build().unwrap(), [0.8, -0.5, 0.4]);
    let best = game.solve(&start, 1).unwrap().trajectory().actions()[0].to_vec();
    for (number, agent) in [0, 0, 0, 1].into_iter().enumerate() {
        let reward = |change: f64| {
            let mut action = best.clone();
            action[number] += change;
            game.rewards(&game.step(&start, &action).unwrap(), &action).unwrap()[agent]
        };
        assert_near((reward(1e-5) - reward(-1e-5)) / 2e-5, 0.0, 1e-7);
    }
}

#[test]
fn both_likelihoods_have_exact_gradients() {
    [tangled(2), knotted()].into_iter().for_each(check_likelihood_gradients);
}

fn check_likelihood_gradients((game, scenario): (Game, Scenario)) {
    let rollouts = game.solve_with(&scenario, &SolveOptions::default()).unwrap().sample(11, 1).unwrap();
    // On a shared state, only the other's actions can be replayed.
    let replayed = || game.pinned("second", rollouts[0].actions().iter().map(|action| [action[0]]));
    let alone = game.single_agent("first").or_else(|_| replayed()).unwrap();
    for game in [alone, game.with_curvature(Curvature::Concave), game] {
        for objective in [Objective::Local, Objective::Solved] {
            let exact = game.log_likelihood_gradient(&rollouts, objective).unwrap();
            assert!(exact.undefined.is_empty());
            let expected = differences(&game, |game| game.log_likelihood(&rollouts, objective).unwrap().mean);
            exact
                .gradient
                .into_iter()
                .zip(expected)
                .for_each(|(exact, expected)| assert_near(exact, expected, 1e-5));
        }
    }
}

#[test]
fn a_loss_on_paths_has_an_exact_gradient() {
    [tangled(2), knotted()].into_iter().for_each(check_loss_gradient);
}

fn check_loss_gradient((game, scenario): (Game, Scenario)) {
    let scenarios: Vec<_> =
        (0..5).map(|index| scenario.clone().starting_at(&[0.2 * f64::from(index), 0.3, -0.5, 0.9])).collect();
    let loss = |index: usize, path: &Trajectory, gradient: &mut [f64]| {
        let errors = path.states().iter().flatten().map(|number| number - 0.1 * index as f64);
        errors
            .zip(gradient)
            .map(|(error, slope)| {
                *slope = error.sinh();
                error.cosh()
            })
            .sum::<f64>()
    };
    let fit = |game: &Game, steps| {
        let fitter = Fitter::new().paths(game, &scenarios, loss).solve_options(SolveOptions::default());
        fitter.gradient_ascent(1e-3).max_iterations(steps).run().unwrap()
    };
    let expected = differences(&game, |game| fit(game, 0).log_likelihood);
    for ((after, before), expected) in fit(&game, 1).weights.iter().zip(game.weights()).zip(expected) {
        assert_near((after - before) / 1e-3, expected, 1e-5);
    }
}
