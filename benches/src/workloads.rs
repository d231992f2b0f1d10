//! Inputs for the benchmarks. Everything here is the project's own and seeded, so a failure is a bug: it panics.

use gscioc_rewards::games::{self, NamedGame};
use gscioc_runtime::prelude::*;
use gscioc_tracks::{FitOptions, FittedModel, Kind, Recording, Track};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// The frame of a [`crowd`] to predict from.
pub const LAST_SEEN: i64 = 7;

/// A named game.
pub fn named(name: &str) -> NamedGame {
    games::by_name(name).expect("a named game")
}

/// The fixed work of a timed solve: 20 plain iterations at rate 0.5, whether or not they converge.
pub fn plain() -> SolveOptions {
    SolveOptions::plain(0.5, 20)
}

/// Scenarios from the usual start, whose guessed actions are normal with a deviation of 0.1.
pub fn guesses(named: &NamedGame, count: usize) -> Vec<Scenario> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut action = || {
        (0..named.game.action_size())
            .map(|_| 0.1 * random.sample::<f64, _>(StandardNormal))
            .collect::<Vec<_>>()
    };
    (0..count)
        .map(|_| Scenario::new(&named.start, named.steps).guess_actions((0..named.steps).map(|_| action())))
        .collect()
}

/// Rollouts of the usual solution.
pub fn rollouts(named: &NamedGame, count: usize) -> Vec<Trajectory> {
    named
        .game
        .solve(&named.start, named.steps)
        .and_then(|solution| solution.sample(count, 0))
        .expect("rollouts")
}

/// People who wander on a square, one to every 4 m² however many there are, for 20 samples of 0.4 s.
pub fn crowd(people: usize) -> Recording {
    let (mut random, side) = (ChaCha8Rng::seed_from_u64(0), (4.0 * people as f64).sqrt());
    let mut vector = |size: f64| Vector2::from_fn(|_, _| random.random_range(-size..size));
    let tracks = (0..people).map(|id| {
        let (mut at, mut step) = (vector(0.5 * side), vector(0.4));
        let points = (0..20).map(|frame| {
            step += vector(0.03);
            at += step;
            (frame, at)
        });
        Track::new(id.to_string(), Kind::Pedestrian, points.collect::<Vec<_>>()).expect("a track")
    });
    Recording::new("crowd", 2.5, tracks.collect()).expect("a recording")
}

/// The crowd model fitted to a recording.
pub fn fitted(recording: Recording) -> FittedModel {
    gscioc_tracks::fit(&gscioc_rewards::Crowd, &[recording], &FitOptions::default(), |_| {})
        .expect("a fit")
        .model
}
