//! Wrong models draw a warning that names the cause, and right ones seldom draw any.

use gscioc_runtime::prelude::*;
use hard_games::games;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::support::{Positions, differenced, tracked, with_goals};

/// Fits the crossing to positions with some noise, after `prepare` has had them and the goals.
#[track_caller]
fn assert_warns(noise: f64, prepare: impl Fn(&mut [Positions], &mut Positions), cause: &str) {
    let (crossing, mut random) = (games::crossing(false), ChaCha8Rng::seed_from_u64(1));
    let recording = |(rollout, mut goals): (Trajectory, Positions)| {
        let mut positions = tracked(&rollout, noise, &mut random);
        prepare(&mut positions, &mut goals);
        differenced(&crossing, &positions, goals)
    };
    let recordings: Vec<_> = with_goals(&crossing, 300, 1).into_iter().map(recording).collect();
    for objective in [Objective::Solved, Objective::Local] {
        let fit =
            Fitter::new().data(&crossing.case.at_ones(), &recordings).objective(objective).run().unwrap();
        assert!(fit.warnings.iter().any(|warning| warning.contains(cause)), "{fit}");
        assert!(fit.to_string().contains(cause));
    }
}

#[test]
fn noisy_positions() {
    assert_warns(0.02, |_, _| (), "measurement noise");
    assert_warns(0.05, |_, _| (), "measurement noise");
}

#[test]
fn noisy_positions_with_exact_actions() {
    let (crossing, mut random) = (games::crossing(true), ChaCha8Rng::seed_from_u64(1));
    let recording = |(rollout, [a, b, c, d]): (Trajectory, Positions)| {
        let noisy = Trajectory::new(tracked(&rollout, 0.1, &mut random), rollout.actions().iter()).unwrap();
        noisy.with(crossing.goals[0], [a, b]).with(crossing.goals[1], [c, d])
    };
    let recordings: Vec<_> = with_goals(&crossing, 300, 1).into_iter().map(recording).collect();
    let fit = crossing.case.at_ones().fit(&recordings).unwrap();
    assert!(fit.warnings[0].contains("states break the dynamics"), "{fit}");
}

#[test]
fn smoothed_positions() {
    let smooth = |positions: &mut [Positions], _: &mut Positions| {
        let raw = positions.to_vec();
        for (smoothed, near) in positions[1..].iter_mut().zip(raw.windows(3)) {
            *smoothed = std::array::from_fn(|index| near.iter().map(|one| one[index]).sum::<f64>() / 3.0);
        }
    };
    assert_warns(0.02, smooth, "smoothed");
}

#[test]
fn goals_from_where_the_recordings_end() {
    assert_warns(0.02, |positions, goals| *goals = positions[20], "goal");
}

#[test]
fn forgotten_goals() {
    assert_warns(0.0, |_, goals| *goals = [0.0; 4], "a goal or another context");
}

#[test]
fn a_goal_that_is_always_off_to_one_side() {
    assert_warns(0.0, |_, goals| goals[2] += 0.7, "`bob`");
}

#[test]
fn walkers_who_sway_together() {
    let sway = |positions: &mut [Positions], _: &mut Positions| {
        let mut offset = 0.0;
        for both in positions {
            // The digits of a position far down are as good as random.
            offset += 0.04 * (1e6 * both[1]).sin();
            (both[0], both[2]) = (both[0] + offset, both[2] + offset);
        }
    };
    assert_warns(0.0, sway, "`ann` and `bob` are correlated");
}

#[test]
fn right_models_draw_a_warning_in_under_5_percent_of_fits() {
    let cases = [games::crossing(true).case, games::named("zebra-social", 0.3), games::named("group", 1.0)];
    let fits =
        cases.iter().flat_map(|case| (0..40).map(|seed| case.game.fit(&case.recordings(60, seed)).unwrap()));
    let warnings: Vec<_> = fits.map(|fit| fit.warnings).filter(|warnings| !warnings.is_empty()).collect();
    assert!(warnings.len() < 6, "{warnings:#?}");
}
