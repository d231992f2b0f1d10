//! Weights that differ between groups, against the closed forms of a linear Gaussian model.

use std::f64::consts::TAU;

use gscioc_runtime::prelude::*;
use gscioc_runtime::{Error, FitStop};

use crate::support::{alone, assert_near, near, product};

#[reward]
fn split(#[state] at: f64, #[param] goal: Vector2<f64>) -> f64 {
    -(at - goal.x - goal.y).powi(2)
}

#[dynamics]
fn leak(#[state] at: f64, #[action] push: f64, #[param] keep: f64) -> f64 {
    keep * at + push
}

/// In one step from zero, twice the push is normal around the goal, with a variance of 1.
fn homing() -> Game {
    alone(|game, ann| [near::on(ann.at, game.param("goal", 0.0), 1.0)])
}

/// With these doubled pushes.
fn recordings(seen: &[f64]) -> Vec<Trajectory> {
    seen.iter().map(|seen| Trajectory::new([[0.0], [seen / 2.0]], [[seen / 2.0]]).unwrap()).collect()
}

#[test]
fn a_given_spread_shrinks_each_group_as_bayes_rule_does() {
    let (seen, labels) = ([4.0, 1.5, 3.1, 0.2, 5.2, 2.4], ["cy", "ann", "cy", "bob", "cy", "ann"]);
    let (all, game, prior) = (recordings(&seen), homing(), 1.5_f64.powi(2));
    // The labels run through both data sets.
    let fitter = Fitter::new().data(&game, &all[..2]).data(&game, &all[2..]);
    let fit = fitter.vary_with_spread("goal", 1.5).groups(labels).run().unwrap();
    assert!(fit.converged && fit.groups == ["cy", "ann", "bob"], "{fit}");

    let groups: [&[f64]; 3] = [&[4.0, 3.1, 5.2], &[1.5, 2.4], &[0.2]];
    let summaries = groups.map(|seen| (seen.len() as f64, seen.iter().sum::<f64>() / seen.len() as f64));
    let weights = summaries.map(|(count, _)| 1.0 / (prior + 1.0 / count));
    let information: f64 = weights.iter().sum();
    let median =
        weights.iter().zip(summaries).map(|(weight, (_, mean))| weight * mean).sum::<f64>() / information;
    assert_near(fit.weights[0], median, 1e-4);
    assert_near(fit.standard_errors[0].unwrap(), information.powf(-0.5), 1e-4);

    let (goal, mut marginal) = (fit.varying_weight("goal").unwrap(), 0.0);
    assert_eq!((goal.spread, goal.spread_error, goal.logarithmic), (1.5, None, false));
    for (group, (count, mean)) in summaries.into_iter().enumerate() {
        let shrinkage = 1.0 / (1.0 + count * prior);
        assert_near(goal.values[group], mean + shrinkage * (median - mean), 1e-4);
        assert_near(
            goal.deviations[group].powi(2),
            shrinkage * prior + shrinkage.powi(2) / information,
            1e-2,
        );
        let within: f64 = groups[group].iter().map(|seen| (seen - mean).powi(2)).sum();
        let between = weights[group] * (mean - median).powi(2);
        marginal += 0.5 * (count * (4.0 / TAU).ln() + shrinkage.ln() - within - between);
    }
    assert_near(fit.log_likelihood, marginal / 6.0, 1e-4);
    assert_eq!(fit.apply_to_group(&game, "bob").unwrap().weights(), [goal.values[2]]);
    assert!(fit.apply_to_group(&game, "dee").unwrap_err().to_string().contains("label `dee`"));
}

#[test]
fn an_estimated_spread_maximises_the_marginal_likelihood_in_any_units() {
    for (offset, size) in [(3.0, 2.0), (3.0, 0.1), (-4e4, 1e3)] {
        let seen: Vec<_> = (0..40).map(|index| offset + size * f64::from(index * index).sin()).collect();
        let fit = Fitter::new().data(&homing(), &recordings(&seen)).vary("goal").run().unwrap();
        let mean = seen.iter().sum::<f64>() / 40.0;
        let squares: f64 = seen.iter().map(|seen| (seen - mean).powi(2)).sum();
        // Each is normal with a variance of 1 and the spread's square. The mode is that of the spread's logarithm.
        let objective = |spread: &f64| {
            let variance = 1.0 + spread * spread;
            spread.ln() - 20.0 * variance.ln() - 0.5 * squares / variance
        };
        let spreads = (-5000..10_000).map(|step| (1e-3 * f64::from(step)).exp());
        let best = spreads.max_by(|a, b| objective(a).total_cmp(&objective(b))).unwrap();
        assert!(fit.converged && fit.groups[39] == "39", "{fit}");
        assert!((fit.varying[0].spread / best - 1.0).abs() < 0.01, "{best}\n{fit}");
        assert!((fit.weights[0] - mean).abs() < 0.02 * fit.standard_errors[0].unwrap(), "{mean}\n{fit}");
    }
}

#[test]
fn numbers_that_are_seen_only_as_a_sum_share_it_and_stay_uncertain() {
    let game = alone(|game, ann| [split::on(ann.at, game.param("goal", [0.0; 2]))]);
    let all = recordings(&[3.0, -6.0]);
    let fit = Fitter::new().data(&game, &all).hold("goal").vary_with_spread("goal", 2.0).run().unwrap();
    assert!(fit.converged && fit.varying.len() == 2, "{fit}");
    for number in &fit.varying {
        assert_near(number.values[0], 3.0 * 4.0 / 9.0, 1e-3);
        assert_near(number.values[1], -6.0 * 4.0 / 9.0, 1e-3);
        assert_near(number.deviations[0].powi(2), 4.0 - 16.0 / 9.0, 2e-2);
    }
}

#[test]
fn the_dynamics_are_checked_at_each_groups_own_weights() {
    let mut game = Game::builder();
    let keep = game.param("keep", 0.5);
    let ann = game.agent("ann", leak::with(keep));
    game.reward(ann, product::on(ann.push, ann.push, -1.0));
    game.reward(ann, near::on(ann.at, 0.0, 1.0));
    let game = game.build().unwrap();
    let rollouts = |(seed, keep): (u64, f64)| {
        game.with_weights(&[keep]).unwrap().solve(&[300.0], 2).unwrap().sample(10, seed).unwrap()
    };
    let all: Vec<_> = (0..).zip([0.4, 0.9, 0.6]).flat_map(rollouts).collect();
    let labels = (0..30).map(|index| index / 10);
    let fit = Fitter::new().data(&game, &all).vary("keep").groups(labels).run().unwrap();
    assert!(fit.converged && fit.warnings.is_empty(), "{fit}");
    assert_near(fit.varying[0].values[1], 0.9, 0.01);
}

#[test]
fn a_fit_that_is_cut_short_says_so() {
    let all = recordings(&[40.0, 45.0, 31.0]);
    for limit in [0, 1] {
        let fit = Fitter::new().data(&homing(), &all).vary("goal").max_iterations(limit).run().unwrap();
        assert_eq!((&fit.stop, fit.iterations), (&FitStop::IterationLimit, limit));
        assert!(fit.varying[0].values.iter().chain(&fit.varying[0].deviations).all(|one| one.is_finite()));
    }
}

#[test]
fn wrong_requests_are_named() {
    let (all, scenarios) = (recordings(&[1.0, 2.0, 4.0]), [Scenario::new(&[0.0], 1)]);
    let fitter = || Fitter::new().data(&homing(), &all);
    let idle = alone(|game, ann| [product::on(ann.push, 0.0, game.param("idle", 1.0))]);
    let negative = alone(|game, ann| [near::on(ann.at, 0.0, game.param("pull", -0.1))]);
    for (fitter, words) in [
        (fitter().vary("gaol"), "no weight named `gaol`"),
        (fitter().vary_with_spread("goal", 0.0), "the spread of `goal` must be a positive number, not 0"),
        (fitter().vary_with_spread("goal", f64::NAN), "not NaN"),
        (fitter().vary_with_spread("goal", 1e-200), "the spread of `goal`"),
        (fitter().vary_with_spread("goal", 1e200), "the spread of `goal`"),
        (fitter().vary("goal").groups([1, 2]), "2 group labels for 3 trajectories"),
        (fitter().vary("goal").groups([7; 3]), "cannot be estimated from one group"),
        (fitter().groups([1, 2, 2]), "no weight is said to vary"),
        (fitter().vary("goal").gradient_ascent(0.1), "gradient ascent cannot"),
        (fitter().vary("goal").paths(&homing(), &scenarios, |_, _, _| 0.0), "only under a likelihood"),
        (Fitter::new().data(&homing(), &[]).vary("goal"), "there are no trajectories"),
        (Fitter::new().data(&idle, &all).vary("idle"), "`idle` changes no likelihood"),
        (Fitter::new().data(&negative, &all).hold("pull").vary("pull"), "cannot start it at -0.1"),
    ] {
        let outcome = fitter.run();
        assert!(
            matches!(&outcome, Err(Error::Invalid(message)) if message.contains(words)),
            "{words}: {outcome:?}"
        );
    }
}
