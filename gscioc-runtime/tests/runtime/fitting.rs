//! What a fit does with weights that are tied, bounded, held or given a prior.

use gscioc_runtime::prelude::*;

use crate::support::{alone, assert_near, near, product};

fn rollouts(game: &Game, count: usize) -> Vec<Trajectory> {
    game.solve(&[3.0], 6).unwrap().sample(count, 4).unwrap()
}

#[test]
fn weights_that_the_data_cannot_tell_apart_are_named() {
    let game = alone(|game, ann| {
        let [a, b, c, d, e] = ["a", "b", "c", "d", "e"].map(|name| game.param(name, 0.3));
        game.param("unused", 1.0);
        let drift = |weight| product::on(ann.push, 1.0, weight);
        [
            near::on(ann.at, 0.0, a),
            drift(b),
            near::on(ann.at, 0.0, c).scaled(2.0),
            drift(d),
            near::on(ann.at, 5.0, e).at_end(),
        ]
    });
    let data = rollouts(&game, 500);
    for objective in [Objective::Local, Objective::Solved] {
        let fit = Fitter::new().data(&game, &data).objective(objective).run().unwrap();
        assert_eq!(fit.tied, [vec!["unused"], vec!["a", "c"], vec!["b", "d"]]);
        assert_eq!(
            fit.standard_errors.iter().map(Option::is_some).collect::<Vec<_>>(),
            [false, false, false, false, true, false]
        );
        assert!(fit.converged && fit.to_string().contains("cannot tell these apart: a, c"));
    }
    let fit = Fitter::new().data(&game, &data).hold("c").hold("d").hold("unused").run().unwrap();
    assert!(fit.tied.is_empty() && fit.standard_errors[0].is_some());
    assert_eq!((fit.weight("c"), fit.standard_errors[2]), (Some(0.3), None));
}

#[test]
fn the_estimate_its_error_and_a_prior_follow_the_closed_form() {
    // Each push is normal with the mean drift / 2 and the variance 1 / 2, so each adds 1 / 2 to the information.
    let game = alone(|game, ann| [product::on(ann.push, 1.0, game.param("drift", -1.0))]);
    let data = rollouts(&game, 20);
    let sum: f64 = data.iter().flat_map(|rollout| rollout.actions().iter().flatten()).sum();
    let (information, start) = (120.0 / 2.0, game.with_weights(&[5.0]).unwrap());

    let fit = start.fit(&data).unwrap();
    assert_near(fit.weights[0], sum / information, 1e-6);
    assert_near(fit.standard_errors[0].unwrap(), information.powf(-0.5), 1e-6);

    let fit = Fitter::new().data(&start, &data).prior("drift", 2.0, 0.1).run().unwrap();
    assert_near(fit.weights[0], (sum + 100.0 * 2.0) / (information + 100.0), 1e-6);
    assert_near(fit.standard_errors[0].unwrap(), (information + 100.0).powf(-0.5), 1e-6);
    assert_eq!(fit.apply(&game).unwrap().weights(), fit.weights);
}

#[test]
fn a_positive_weight_stays_positive_and_comes_back_from_near_zero() {
    let game = alone(|game, ann| [near::on(ann.at, 0.0, game.param("pull", 0.5))]);
    let repelled = rollouts(&game.with_weights(&[-0.01]).unwrap(), 500);
    let fit = game.fit(&repelled).unwrap();
    assert!(fit.history.iter().all(|step| step.weights[0] > 0.0) && fit.weights[0] < 1e-5, "{fit}");
    assert!(!fit.converged && fit.to_string().contains("`pull` runs off to zero"), "{fit}");

    for start in [1e-14, 1e-6, 1e6] {
        let fit = game.with_weights(&[start]).unwrap().fit(&rollouts(&game, 500)).unwrap();
        assert!(fit.converged && (fit.weights[0] - 0.5).abs() < 0.1, "from {start}: {fit}");
    }
}

#[test]
fn each_trajectory_has_its_own_context() {
    let mut handle = None;
    let game = alone(|game, ann| {
        [near::on(ann.at, *handle.insert(game.context("goal", 0.0)), game.param("pull", 0.5))]
    });
    let toward = |goal: u8| {
        let scenario =
            Scenario::new(&[0.0], 4 + usize::from(goal % 3)).with(handle.unwrap(), f64::from(goal));
        game.solve_with(&scenario, &SolveOptions::default())
            .unwrap()
            .sample(1 + usize::from(goal % 2) * 30, goal.into())
            .unwrap()
    };
    let data: Vec<_> = (0..20).flat_map(toward).collect();
    let each = data.chunks(1).map(|one| game.log_likelihood(one, Objective::Local).unwrap().mean);
    assert_near(
        game.log_likelihood(&data, Objective::Local).unwrap().mean,
        each.sum::<f64>() / data.len() as f64,
        1e-10,
    );
    let fit = game.with_weights(&[2.0]).unwrap().fit(&data).unwrap();
    assert!((fit.weights[0] - 0.5).abs() < 3.0 * fit.standard_errors[0].unwrap(), "{fit}");
}

#[test]
fn a_fit_that_is_cut_short_says_so() {
    let game = alone(|game, ann| [near::on(ann.at, 0.0, game.param("pull", 0.5))]);
    let (data, mut seen) = (rollouts(&game, 500), Vec::new());
    let fitter = Fitter::new().data(&game.with_weights(&[300.0]).unwrap(), &data).max_iterations(2);
    let fit = fitter.on_progress(|progress| seen.push(progress.iteration)).run().unwrap();
    assert!(!fit.converged && fit.iterations == 2);
    assert_eq!(seen, [0, 1, 2]);
}
