use gscioc_rewards::games::{self, NamedGame};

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
