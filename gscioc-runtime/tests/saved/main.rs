//! Saving and loading with serde.

mod damage;
mod fixtures;
mod games;
mod round_trip;
mod support;
