use gscioc_runtime::prelude::*;

#[reward]
struct NotAFunction;

#[reward(fast)]
fn unknown_option(#[state] x: f64) -> f64 {
    x
}

#[reward]
fn unknown_mark(#[stat] x: f64) -> f64 {
    x
}

#[reward]
fn unknown_constraint(#[param(negative)] x: f64) -> f64 {
    x
}

#[reward]
fn two_marks(#[state] #[action] x: f64) -> f64 {
    x
}

#[reward]
fn pattern(#[state] [x, y]: [f64; 2]) -> f64 {
    x + y
}

#[reward]
fn by_reference(#[state] v: &Vector2<f64>) -> f64 {
    v.x
}

#[reward]
fn single_precision(#[state] v: Vector2<f32>) -> f64 {
    v.x as f64
}

#[reward]
fn whole_number(#[state] x: f64, n: i32) -> f64 {
    x.powi(n)
}

#[reward]
fn generic<const N: usize>(#[state] x: [f64; N]) -> f64 {
    x[0]
}

#[reward]
async fn waits(#[state] x: f64) -> f64 {
    x
}

#[reward]
fn vector_result(#[state] v: Vector2<f64>) -> Vector2<f64> {
    v
}

#[dynamics]
fn no_state(#[action] u: f64) -> f64 {
    u
}

#[dynamics]
fn short_result(#[state] v: Vector2<f64>, #[action] u: f64) -> f64 {
    v.x + u
}

struct Walker;

impl Walker {
    #[reward]
    fn method(&self, #[state] x: f64) -> f64 {
        x
    }
}

#[reward]
fn read_in_a_reward(#[state(read)] x: f64) -> f64 {
    x
}

#[constraint]
fn two_slacks(#[state] v: Vector2<f64>) -> Vector2<f64> {
    v
}

#[dynamics]
fn moves_nothing(#[state(read)] x: f64) -> f64 {
    x
}

fn main() {
    // Uses of a refused function add no errors.
    let _ = (unknown_mark(1.0), unknown_mark::derivatives(1.0), two_marks::on(1.0), short_result::with());
}
