use gscioc_runtime::prelude::*;

#[dynamics]
pub fn slide(#[state] at: f64, #[action] push: f64) -> f64 {
    at + push
}

#[dynamics]
pub fn tug(#[state] knot: f64, #[action] left: f64, #[action] right: f64) -> f64 {
    knot + left + right
}

#[reward]
pub fn near(#[state] at: f64, #[state] goal: f64, #[param(positive)] pull: f64) -> f64 {
    -pull * (at - goal).powi(2)
}

#[reward]
pub fn effort(#[action] push: f64, cost: f64) -> f64 {
    -cost * push * push
}

#[track_caller]
pub fn assert_near<const N: usize>(found: [f64; N], expected: [f64; N], tolerance: f64) {
    let is_near = found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= tolerance);
    assert!(is_near, "{found:?} is not {expected:?}");
}

#[track_caller]
pub fn assert_fails<T>(result: Result<T, gscioc_runtime::Error>, words: &str) {
    let message = result.err().map(|error| error.to_string()).unwrap_or_default();
    assert!(message.contains(words), "{message:?} does not say {words:?}");
}
