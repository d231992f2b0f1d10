//! What matters on wheels. States and actions are those of [`bicycle`](crate::dynamics::bicycle()).

use gscioc_runtime::prelude::*;

/// The cost of accelerating, forwards and sideways. The sideways part is what the steering angle would give at
/// `usual_speed`, with a little more so that steering is never free.
#[reward]
pub fn driving_effort(
    #[action] steering: f64,
    #[action] acceleration: f64,
    usual_speed: f64,
    wheelbase: f64,
    #[param(positive)] weight: f64,
) -> f64 {
    let sideways = steering * (1.0 + usual_speed * usual_speed) / wheelbase;
    -weight * (sideways * sideways + acceleration * acceleration)
}

/// Keeping one's speed and heading. A wrong heading costs by the sideways velocity that it makes.
#[reward]
pub fn keep_course(
    #[state] heading: f64,
    #[state] speed: f64,
    intended_heading: f64,
    intended_speed: f64,
    #[param(positive)] speed_weight: f64,
    #[param(positive)] heading_weight: f64,
) -> f64 {
    let sideways = (1.0 + intended_speed * intended_speed) * (heading - intended_heading).powi(2);
    -speed_weight * (speed - intended_speed).powi(2) - heading_weight * sideways
}

/// The danger of a point near a vehicle: a Gaussian that lies along its heading. At rest its deviations are
/// `length` and `width`. In motion it moves ahead, and grows, by the distance covered in `headway` seconds.
#[reward]
#[allow(clippy::too_many_arguments, reason = "each is a handle of its own")]
pub fn safety_zone(
    #[state] vehicle: Vector2<f64>,
    #[state] heading: f64,
    #[state] speed: f64,
    #[state] point: Vector2<f64>,
    #[param(positive)] weight: f64,
    #[param(positive)] length: f64,
    #[param(positive)] width: f64,
    #[param(positive)] headway: f64,
) -> f64 {
    let forward = Vector2::new(heading.cos(), heading.sin());
    let gap = point - vehicle;
    let lead = headway * speed;
    let along = (forward.dot(&gap) - lead).powi(2) / (length * length + lead * lead);
    let across = forward.perp(&gap).powi(2) / (width * width);
    -weight * (-0.5 * (along + across)).exp()
}
