//! Schedules for the rules of differentiation.
//!
//! The order in which the chain rule is applied decides the size of the result. A gradient is accumulated in
//! reverse, and a Hessian forward over that gradient. Neither schedule recurses, so depth costs no stack.

mod entries;
mod forward;
mod pivots;
mod reverse;

pub(crate) use entries::{Direction, entries};
pub(crate) use pivots::cuts;
pub(crate) use reverse::pull_back;
