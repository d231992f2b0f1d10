//! Fits from all ones, to one rollout from each of many starts.

use gscioc_runtime::Curvature;
use gscioc_runtime::prelude::*;
use hard_games::games;

use crate::support::assert_recovers;

#[test]
fn the_crossing_is_recovered_for_every_seed() {
    let case = games::crossing(true).case;
    for seed in 1..=20 {
        assert_recovers(&case.at_ones().fit(&case.recordings(300, seed)).unwrap(), &case.game);
    }
}

#[test]
fn games_in_other_styles_are_recovered() {
    for (name, case) in games::with_weights() {
        let fit = case.at_ones().fit(&case.recordings(300, 1)).unwrap();
        assert_recovers(&fit, &case.game);
        assert!(fit.warnings.is_empty(), "{name}: {fit}");
    }
}

#[test]
fn solutions_that_are_near_each_other_do_not_bias_the_weights() {
    // The actions of over a third of these recordings lead a solve to another solution than their own.
    for case in ["zebra", "zebra-social"].map(|name| games::named(name, 0.3)) {
        assert_recovers(&case.at_ones().fit(&case.recordings(2000, 1)).unwrap(), &case.game);
    }
}

#[test]
fn solutions_that_cannot_be_told_apart_are_said_to_be() {
    // Near the cusp in the car's reward, the least change of a weight leads a cold start to another solution.
    let case = games::named("zebra-social", 1.0);
    let fit = case.at_ones().fit(&case.recordings(300, 1)).unwrap();
    assert!(fit.to_string().contains("solutions are hard to tell apart"), "{fit}");
}

#[test]
fn the_start_does_not_matter() {
    let case = games::crossing(true).case;
    let recordings = case.recordings(300, 21);
    let from_truth = case.game.fit(&recordings).unwrap();
    assert_recovers(&from_truth, &case.game);
    for start in [[1.0; 4], [500.0, 0.1, 100.0, 3.0], [0.01, 50.0, 0.01, 0.3]] {
        let fit = case.game.with_weights(&start).unwrap().fit(&recordings).unwrap();
        for ((weight, expected), error) in
            fit.weights.iter().zip(&from_truth.weights).zip(&fit.standard_errors)
        {
            assert!(fit.converged && (weight - expected).abs() < 0.3 * error.unwrap(), "{fit}\n{from_truth}");
        }
    }
}

#[test]
fn a_range_that_starts_in_the_wrong_units_is_found() {
    let case = games::crossing(true).case;
    let recordings = case.recordings(300, 1);
    for reach in [1e-3, 1e3] {
        assert_recovers(
            &case.at_ones().with_weight("reach", reach).unwrap().fit(&recordings).unwrap(),
            &case.game,
        );
    }
}

#[test]
fn recordings_whose_solutions_are_not_found_do_not_drag_the_weights() {
    let case = games::tag();
    let fit = case.at_ones().fit(&case.recordings(48, 1)).unwrap();
    assert_recovers(&fit, &case.game);
    assert!(fit.unscored.len() > 4 && fit.outliers.len() < 4, "{fit}");
}

#[test]
fn on_clean_data_the_result_is_the_plain_maximum() {
    let case = games::named("junction", 0.3);
    let recordings = case.recordings(100, 1);
    let fit = case.at_ones().fit(&recordings).unwrap();
    assert!(
        fit.converged
            && [&fit.outliers, &fit.unscored, &fit.other_solution].iter().all(|list| list.is_empty()),
        "{fit}"
    );
    let at = |game: &Game| game.log_likelihood(&recordings, Objective::Solved).unwrap().mean;
    let best = fit.apply(&case.game).unwrap();
    assert!((at(&best) - fit.log_likelihood).abs() < 1e-8, "{} against {fit}", at(&best));
    for ((name, weight), error) in fit.names.iter().zip(&fit.weights).zip(&fit.standard_errors) {
        for side in [-0.01, 0.01] {
            assert!(
                at(&best.with_weight(name, weight + side * error.unwrap()).unwrap()) < at(&best),
                "{name}"
            );
        }
    }
}

#[test]
fn rollouts_of_concave_solutions_are_fitted_with_concave_curvature() {
    let mut case = games::crossing(true).case;
    let start = case.at_ones();
    case.game = case.game.with_weight("fear", 30.0).unwrap().with_curvature(Curvature::Concave);
    let fit = start.fit(&case.recordings(300, 1)).unwrap();
    assert_eq!(fit.curvature, Curvature::Concave, "{fit}");
    assert_recovers(&fit, &case.game);
}
