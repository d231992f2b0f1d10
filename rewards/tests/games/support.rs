use gscioc_rewards::games::{self, NamedGame};
use gscioc_runtime::prelude::*;
use gscioc_runtime::{Error, Solution, Unsolved};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub fn named(name: &str) -> NamedGame {
    games::by_name(name).unwrap()
}

/// Compares to a tolerance relative to the largest expected entry.
#[track_caller]
pub fn assert_close(
    what: &str,
    actual: impl IntoIterator<Item = f64>,
    expected: impl IntoIterator<Item = f64>,
    tolerance: f64,
) {
    let (actual, expected): (Vec<_>, Vec<_>) = (actual.into_iter().collect(), expected.into_iter().collect());
    assert!(
        !expected.is_empty() && actual.len() == expected.len(),
        "{what}: {} numbers, not {}",
        actual.len(),
        expected.len()
    );
    let bound = tolerance * expected.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
    for (index, (actual, expected)) in actual.iter().zip(&expected).enumerate() {
        assert!((actual - expected).abs() <= bound, "{what}[{index}] is {actual}, not {expected}");
    }
}

pub fn solved(name: &str) -> (NamedGame, Solution) {
    let named = named(name);
    let solution = named.game.solve(&named.start, named.steps).unwrap();
    (named, solution)
}

#[track_caller]
pub fn unsolved(result: Result<Solution, Error>) -> Unsolved {
    match result {
        Err(Error::Unsolved(unsolved)) => *unsolved,
        other => panic!("expected a failed solve, not {:?}", other.map(|solution| solution.report().clone())),
    }
}

pub fn states(trajectory: &Trajectory) -> Vec<f64> {
    trajectory.states().to_vec().concat()
}

/// Checks the definition of a solution by a fresh pass, which has no regulariser.
#[track_caller]
pub fn assert_is_solution(game: &Game, solution: &Solution) {
    let policy = game.with_curvature(solution.report().curvature).policy(solution.trajectory()).unwrap();
    assert!(policy.offsets().iter().all(|offset| offset.amax() < 1e-8));
    assert!(policy.precisions().iter().all(|precision| precision.clone().cholesky().is_some()));
}

/// Scenarios whose starts are uniform within `spread` of the named one.
pub fn around(named: &NamedGame, spread: f64, count: usize) -> Vec<Scenario> {
    let mut random = ChaCha8Rng::seed_from_u64(2026);
    let mut start =
        || named.start.iter().map(|number| number + random.random_range(-spread..spread)).collect::<Vec<_>>();
    (0..count).map(|_| Scenario::new(&start(), named.steps)).collect()
}
