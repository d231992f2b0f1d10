//! Learning the named games' weights back from rollouts.

use gscioc_runtime::Fit;
use gscioc_runtime::prelude::*;

use crate::support::{around, assert_close, named, solved};

fn scaled(game: &Game, factor: f64) -> Game {
    game.with_weights(&game.weights().iter().map(|weight| weight * factor).collect::<Vec<_>>()).unwrap()
}

fn all_ones(game: &Game) -> Game {
    game.with_weights(&vec![1.0; game.weights().len()]).unwrap()
}

/// Each weight's distance from the truth, in standard errors.
fn misses(fit: &Fit, truth: &Game) -> Vec<f64> {
    assert!(fit.converged, "{fit}");
    let weights = fit.weights.iter().zip(truth.weights()).zip(&fit.standard_errors);
    weights.map(|((fitted, truth), error)| (fitted - truth).abs() / error.unwrap()).collect()
}

#[test]
fn the_groups_are_recovered_within_three_percent() {
    for name in ["group", "group-unequal"] {
        let (named, solution) = solved(name);
        let fit = all_ones(&named.game).fit(&solution.sample(2000, 7).unwrap()).unwrap();
        assert!(fit.converged && fit.tied.is_empty());
        assert!(
            fit.weights
                .iter()
                .zip(named.game.weights())
                .all(|(fitted, truth)| (fitted / truth - 1.0).abs() < 0.03),
            "{fit}"
        );
    }
}

#[test]
fn the_tandem_is_recovered() {
    let (named, solution) = solved("tandem");
    let fit = all_ones(&named.game).fit(&solution.sample(1000, 7).unwrap()).unwrap();
    assert!(misses(&fit, &named.game).iter().all(|&miss| miss < 3.0) && fit.warnings.is_empty(), "{fit}");
    assert_close("weights", fit.weights, [2.0, 0.3, 1.0, 2.0], 0.05);
}

#[dynamics]
fn stroll(#[state] at: f64, #[action] pace: f64) -> f64 {
    at + pace
}

#[reward]
fn homeward(#[state] at: f64, #[action] pace: f64, home: f64) -> f64 {
    -0.3 * (at - home).powi(2) - pace * pace
}

#[reward]
fn company(#[state] me: f64, #[state] you: f64) -> f64 {
    -((me - you).powi(2) + 1.0).sqrt()
}

#[test]
fn rationalities_and_the_factor_of_a_term_are_recovered() {
    let mut game = Game::builder();
    let (sharp, dull) = (game.param("sharp", 6.0), game.param("dull", 0.5));
    let fondness = game.param("fondness", -0.2);
    let (ann, bob) = (game.agent("ann", stroll::with()), game.agent("bob", stroll::with()));
    for (me, home, rationality) in [(ann, -2.0, sharp), (bob, 2.0, dull)] {
        game.reward(me, homeward::on(me.at, me.pace, home));
        game.rationality(me, rationality);
    }
    game.reward(ann, company::on(ann.at, bob.at).scaled_by(fondness));
    game.noise(bob.at, 0.2);
    let game = game.build().unwrap();
    let fit = all_ones(&game).fit(&game.solve(&[-1.0, 0.5], 10).unwrap().sample(1000, 7).unwrap()).unwrap();
    assert!(misses(&fit, &game).iter().all(|&miss| miss < 3.0) && fit.warnings.is_empty(), "{fit}");
    assert!(
        fit.weights.iter().zip(game.weights()).all(|(fitted, truth)| (fitted / truth - 1.0).abs() < 0.06)
    );
}

#[test]
fn very_telling_data_are_not_taken_for_tied() {
    // From far away, the mean path fixes the ratios of the weights much better than their common scale.
    let named = named("group-unequal");
    let start: Vec<_> = named.start.iter().map(|number| 100.0 * number).collect();
    let fit =
        all_ones(&named.game).fit(&named.game.solve(&start, 14).unwrap().sample(200, 7).unwrap()).unwrap();
    assert!(fit.tied.is_empty() && misses(&fit, &named.game).iter().all(|&miss| miss < 3.5), "{fit}");
}

#[test]
fn intervals_cover_the_truth_as_often_as_they_say() {
    let (named, solution) = solved("group-unequal");
    let mut covered = [0; 6];
    for seed in 0..200 {
        let fit = all_ones(&named.game).fit(&solution.sample(100, seed).unwrap()).unwrap();
        covered
            .iter_mut()
            .zip(misses(&fit, &named.game))
            .for_each(|(count, miss)| *count += usize::from(miss < 1.96));
    }
    assert!(covered.iter().all(|count| (180..=198).contains(count)), "{covered:?}");
}

#[test]
fn the_solved_likelihood_finds_the_truth_from_any_start() {
    for name in ["zebra-social", "junction"] {
        let (named, solution) = solved(name);
        let rollouts = solution.sample(2000, 7).unwrap();
        for start in
            [named.game.clone(), scaled(&named.game, 0.5), scaled(&named.game, 2.0), all_ones(&named.game)]
        {
            let fit = start.fit(&rollouts).unwrap();
            assert!(
                misses(&fit, &named.game).iter().all(|&miss| miss < 3.0),
                "{name} from {:?}:\n{fit}",
                start.weights()
            );
        }
    }
}

#[test]
fn the_local_likelihood_takes_the_social_walker_for_a_selfish_one() {
    let (named, solution) = solved("zebra-social");
    let rollouts = solution.sample(500, 7).unwrap();
    let fit = Fitter::new().data(&named.game, &rollouts).objective(Objective::Local).run().unwrap();
    assert!(fit.converged && fit.weight("courtesy").unwrap() < 0.4, "{fit}");
}

#[test]
fn the_solved_likelihood_is_the_rollouts_density_and_its_gradient_is_exact() {
    for name in ["zebra-social", "junction", "group-unequal"] {
        let named = named(name);
        let options = SolveOptions::default();
        let solutions: Vec<_> = around(&named, 0.02, 10)
            .iter()
            .map(|start| named.game.solve_with(start, &options).unwrap())
            .collect();
        let (mut rollouts, mut density) = (Vec::new(), 0.0);
        for (index, solution) in solutions.iter().enumerate() {
            for rollout in solution.sample(40 + index, index as u64).unwrap() {
                for (step, (gain, precision)) in
                    solution.gains().iter().zip(solution.precisions()).enumerate()
                {
                    let apart = |rows: [&[f64]; 2]| {
                        gscioc_runtime::nalgebra::DVector::from_fn(rows[0].len(), |row, _| {
                            rows[0][row] - rows[1][row]
                        })
                    };
                    let both = [&rollout, solution.trajectory()];
                    let miss = apart(both.map(|path| path.actions().get(step).unwrap()))
                        - gain * apart(both.map(|path| path.states().get(step).unwrap()));
                    density += 0.5
                        * ((precision / std::f64::consts::TAU).determinant().ln()
                            - miss.dot(&(precision * &miss)));
                }
                rollouts.push(rollout);
            }
        }
        let exact = named.game.log_likelihood_gradient(&rollouts, Objective::Solved).unwrap();
        assert_close(name, [exact.mean], [density / rollouts.len() as f64], 1e-8);

        let differences = named.game.weight_names().iter().zip(named.game.weights()).map(|(name, weight)| {
            let at = |factor: f64| {
                named
                    .game
                    .with_weight(name, weight * factor)
                    .unwrap()
                    .log_likelihood(&rollouts, Objective::Solved)
                    .unwrap()
                    .mean
            };
            (at(1.0001) - at(0.9999)) / (0.0002 * weight)
        });
        assert_close(name, exact.gradient, differences, 1e-4);
    }
}

#[test]
fn undefined_likelihoods_are_counted_and_not_sought() {
    let (named, solution) = solved("junction");
    let rollouts = solution.sample(200, 7).unwrap();
    let half = scaled(&named.game, 0.5);
    let undefined = half.log_likelihood(&rollouts, Objective::Local).unwrap().undefined;
    let is_definite = |rollout| {
        half.policy(rollout)
            .unwrap()
            .precisions()
            .iter()
            .all(|precision| precision.clone().cholesky().is_some())
    };
    assert_eq!(undefined, (0..200).filter(|&index| !is_definite(&rollouts[index])).collect::<Vec<_>>());
    assert!(undefined.len() > 50);

    let fitter = || Fitter::new().data(&half, &rollouts).objective(Objective::Local);
    assert_eq!(fitter().max_iterations(0).run().unwrap().undefined, undefined.len());
    let fit = fitter().run().unwrap();
    assert!(fit.converged && fit.undefined <= 2 && (fit.weights[0] - 2.0).abs() < 0.2, "{fit}");
}

#[test]
fn plain_gradient_ascent_reaches_the_same_maximum() {
    // From the usual start, ten times as far, the paper's rate is too large to be stable.
    let named = named("group-unequal");
    let solution = named.game.solve(&[2.0, 2.0, 2.0, -2.0], 14).unwrap();
    let (rollouts, start) = (solution.sample(200, 7).unwrap(), all_ones(&named.game));
    let slow = Fitter::new().data(&start, &rollouts).gradient_ascent(1e-3).run().unwrap();
    let gradient = start.log_likelihood_gradient(&rollouts, Objective::Local).unwrap().gradient;
    assert_close(
        "first step",
        slow.history[1].weights.clone(),
        gradient.iter().map(|slope| (1.0 + 1e-3 * slope).max(0.1)),
        1e-12,
    );
    assert!(slow.converged, "{slow}");
    assert_close("weights", slow.weights, start.fit(&rollouts).unwrap().weights, 1e-3);
}

#[test]
fn one_fit_takes_different_lengths_and_numbers_of_agents() {
    let games = ["swap-2", "swap-3"].map(named);
    let rollouts = games.each_ref().map(|named| {
        let sample = |steps| {
            named
                .game
                .solve_with(&Scenario::new(around(named, 0.5, 1)[0].start(), steps), &SolveOptions::default())
                .unwrap()
                .sample(300, steps as u64)
                .unwrap()
        };
        [sample(9), sample(14)].concat()
    });
    let fitter =
        Fitter::new().data(&scaled(&games[0].game, 1.1), &rollouts[0]).data(&games[1].game, &rollouts[1]);
    let fit = fitter.run().unwrap();
    assert_eq!(fit.trajectories, 1200);
    assert!(misses(&fit, &games[0].game).iter().all(|&miss| miss < 3.5), "{fit}");
}

#[test]
fn chosen_agents_scores_add_up() {
    let (named, solution) = solved("junction");
    let rollouts = solution.sample(20, 7).unwrap();
    let score = |agents: &[&str]| {
        Fitter::new().data_of(&named.game, &rollouts, agents).max_iterations(0).run().unwrap().log_likelihood
    };
    let whole = named.game.log_likelihood(&rollouts, Objective::Solved).unwrap().mean;
    assert_close("sum", [score(&["car"]) + score(&["walker", "tram"])], [whole], 1e-9);
    assert!((score(&["car"]) - whole).abs() > 1.0);
}

#[test]
fn single_agent_cioc_is_biased_as_in_the_paper() {
    let (named, solution) = solved("group-unequal");
    let fit = all_ones(&named.game)
        .single_agent("agent 1")
        .unwrap()
        .fit(&solution.sample(2000, 7).unwrap())
        .unwrap();
    assert_close("weights", fit.weights[..3].to_vec(), [0.251, 1.051, 1.978], 0.02);
    assert_eq!(fit.tied, [["position_2"], ["effort_2"], ["joint_effort_2"]]);
}

#[test]
fn results_do_not_depend_on_the_thread_count() {
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let (named, solution) = solved("zebra-social");
            let batch = named.game.solve_batch(&around(&named, 1.0, 50), &SolveOptions::default());
            let rollouts = solution.sample(300, 7).unwrap();
            let fit = Fitter::new().data(&named.game, &rollouts).objective(Objective::Local).run().unwrap();
            (
                batch.into_iter().map(|solution| solution.unwrap().trajectory().clone()).collect::<Vec<_>>(),
                rollouts,
                fit,
            )
        })
    };
    assert!(on(1) == on(5));
}
