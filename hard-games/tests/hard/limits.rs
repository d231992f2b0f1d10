//! Fits to rollouts that are clipped to bounds, that break constraints, or that have process noise.

use hard_games::{Case, games};

use crate::support::assert_recovers;

#[track_caller]
fn assert_fits(case: Case) {
    let fit = case.at_ones().fit(&case.recordings(200, 1)).unwrap();
    assert_recovers(&fit, &case.game);
    assert!(fit.warnings.is_empty() && fit.unscored.is_empty() && fit.outliers.is_empty(), "{fit}");
}

#[test]
fn clipped_actions_bias_no_weight() {
    assert_fits(games::weak_cart(0.1));
    assert_fits(games::weak_cart(0.01));
}

#[test]
fn recordings_that_break_a_constraint_count() {
    let case = games::governed_cart();
    assert!(case.game.violations(&case.recordings(200, 1)).unwrap().any > 50);
    assert_fits(case);
}

#[test]
fn process_noise_is_allowed_for() {
    assert_fits(games::jolted_cart(0.3));
}

#[test]
fn the_merge_is_recovered() {
    assert_fits(games::named("merge", 0.0));
}
