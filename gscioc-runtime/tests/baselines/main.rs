//! The paper's baselines on games with shared states, constraints and noise.

mod grid_constraints;
mod grid_modelling;
mod support;
mod transforms;
