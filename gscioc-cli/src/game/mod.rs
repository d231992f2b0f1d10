//! What the commands on named games share: their flags, the table of rollouts, and a solution as text or a picture.

pub mod fitting;
mod flags;
pub mod rollouts;
pub mod routes;
mod solved;

pub use flags::{CurvatureFlag, GameFlags, finite, named};
pub use solved::Solved;
