//! Ready reward terms, dynamics, games and track models for gscioc.

pub mod dynamics;
#[doc(hidden)]
pub mod explain;
pub mod games;
mod models;
#[doc(hidden)]
pub mod paper;
pub mod terms;

#[doc(hidden)]
pub use models::built_in;
pub use models::{Crowd, Traffic};
