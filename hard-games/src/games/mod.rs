//! The games, each with its scenarios.

mod arms;
mod cart;
mod crossing;
mod doorway;
mod drones;
mod fishery;
mod intersection;
mod market;
mod race;
mod ramp;
mod tag;

pub use arms::arms;
pub use cart::{governed_cart, jolted_cart, weak_cart};
pub use crossing::{Crossing, crossing};
pub use doorway::doorway;
pub use drones::drones;
pub use fishery::fishery;
pub use intersection::{
    INTERSECTION_START, constrained_intersection, intersection, one_car, weighted_intersection,
};
pub use market::market;
pub use race::race;
pub use ramp::{Penalties, constrained_ramp, ramp};
pub use tag::tag;

use crate::Case;

/// Those whose weights are fitted too, with their names.
pub fn with_weights() -> [(&'static str, Case); 5] {
    [("doorway", doorway()), ("race", race()), ("drones", drones()), ("arms", arms()), ("market", market())]
}

/// A named game, with each number of its start moved by up to `spread`.
pub fn named(name: &str, spread: f64) -> Case {
    let named = gscioc_rewards::games::by_name(name).expect("it is one of the named games");
    Case::around(named.game, &named.start, &[spread], named.steps)
}

/// `merge`, with each car moved by up to 2 m along the road and 0.3 m across it, and its speed by up to 1 m/s.
pub fn merge() -> Case {
    let named = gscioc_rewards::games::by_name("merge").expect("it is one of the named games");
    Case::around(named.game, &named.start, &[2.0, 0.3, 0.0, 1.0], named.steps)
}

const VALID: &str = "the game is declared rightly";
