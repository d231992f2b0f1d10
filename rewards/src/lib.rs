//! Ready reward terms, dynamics, games and track models for gscioc.

pub mod games;
