//! What a person on foot cares about.

use gscioc_runtime::prelude::*;

/// The cost of acting: `weight` times the squared length of the action.
#[reward]
pub fn effort(#[action] action: Vector2<f64>, #[param(positive)] weight: f64) -> f64 {
    -weight * action.norm_squared()
}

/// Keeping one's pace and heading. The squared departure from the intended velocity costs `pace` along the
/// unit vector `forward`, and `heading` across it.
#[reward]
pub fn keep_pace(
    #[state] velocity: Vector2<f64>,
    intent: Vector2<f64>,
    forward: Vector2<f64>,
    #[param(positive)] pace: f64,
    #[param(positive)] heading: f64,
) -> f64 {
    let departure = velocity - intent;
    -pace * forward.dot(&departure).powi(2) - heading * forward.perp(&departure).powi(2)
}

/// Discomfort near another person: `weight` at their very place, falling off as a Gaussian of deviation `reach`.
#[reward]
pub fn personal_space(
    #[state] me: Vector2<f64>,
    #[state] other: Vector2<f64>,
    #[param(positive)] weight: f64,
    #[param(positive)] reach: f64,
) -> f64 {
    -weight * (-(me - other).norm_squared() / (2.0 * reach * reach)).exp()
}

/// Avoiding a collision ahead: [`personal_space()`] where both would be in `lookahead` seconds if they carried
/// on.
#[reward]
pub fn collision_ahead(
    #[state] me: Vector2<f64>,
    #[state] my_velocity: Vector2<f64>,
    #[state] other: Vector2<f64>,
    #[state] other_velocity: Vector2<f64>,
    #[param(positive)] weight: f64,
    #[param(positive)] reach: f64,
    #[param(positive)] lookahead: f64,
) -> f64 {
    let gap = (me - other) + lookahead * (my_velocity - other_velocity);
    -weight * (-gap.norm_squared() / (2.0 * reach * reach)).exp()
}

/// Walking together: the squared difference of two velocities, as far as `bond`, from 0 to 1, says that the
/// two are companions.
#[reward]
pub fn walk_together(
    #[state] mine: Vector2<f64>,
    #[state] theirs: Vector2<f64>,
    bond: f64,
    #[param(positive)] weight: f64,
) -> f64 {
    -weight * bond * (mine - theirs).norm_squared()
}
