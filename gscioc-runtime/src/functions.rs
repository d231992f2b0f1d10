//! The functions that the reward language adds to those of `f64`.

/// The logistic function, `1 / (1 + exp(-x))`, which rises from 0 to 1. It never overflows.
///
/// ```
/// use gscioc_runtime::sigmoid;
/// assert_eq!([sigmoid(-800.0), sigmoid(0.0), sigmoid(800.0)], [0.0, 0.5, 1.0]);
/// ```
#[inline]
pub fn sigmoid(x: f64) -> f64 {
    let small = (-x.abs()).exp();
    (if x < 0.0 { small } else { 1.0 }) / (1.0 + small)
}

/// `ln(1 + exp(x))`, a smooth `max(x, 0)`. It never overflows.
///
/// ```
/// use gscioc_runtime::softplus;
/// assert_eq!([softplus(-800.0), softplus(800.0)], [0.0, 800.0]);
/// ```
#[inline]
pub fn softplus(x: f64) -> f64 {
    x.max(0.0) + (-x.abs()).exp().ln_1p()
}
