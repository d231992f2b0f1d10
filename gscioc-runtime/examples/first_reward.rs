//! A reward, its derivatives at a point, and the code that computes them.

use gscioc_runtime::prelude::*;

/// Discomfort near another person.
#[reward]
fn personal_space(
    #[state] me: Vector2<f64>,
    #[state] other: Vector2<f64>,
    #[param(positive)] fear: f64,
    #[param(positive)] reach: f64,
) -> f64 {
    -fear * (-(me - other).norm_squared() / (2.0 * reach * reach)).exp()
}

fn main() {
    let (me, other) = (Vector2::new(0.0, 0.0), Vector2::new(0.5, 0.3));
    println!("value: {:.4}", personal_space(me, other, 4.0, 0.6));

    let derivatives = personal_space::derivatives(me, other, 4.0, 0.6);
    println!("gradient:{:.4}Hessian:{:.4}", derivatives.gradient.transpose(), derivatives.hessian);
    println!("{} operations:\n{}", personal_space::OPERATIONS, personal_space::SOURCE);
}
