//! Solve, sample and fit general-sum games of boundedly rational agents, by GS-CIOC.
//!
//! 1. Write rewards as [`#[reward]`](reward) functions, motion as [`#[dynamics]`](dynamics) functions, and any
//!    [`#[constraint]`](constraint). Their derivatives are made while your crate compiles.
//! 2. Join them into a [`Game`], whose page has a whole example.
//! 3. [Solve](Game::solve) it for each agent's stochastic feedback policy, and [sample](Solution::sample) that.
//! 4. [Fit](Fitter) its weights to recorded [trajectories](Trajectory), or to noisy [observations](Game::observed)
//!    of a part of the state.

mod data;
mod error;
mod fit;
mod functions;
mod game;
mod geometry;
mod grid;
mod handles;
mod interrupt;
mod kernel;
mod lanes;
mod language;
mod likelihood;
mod limits;
mod observed;
mod parallel;
mod pass;
mod saved;
mod solve;
mod vjp;

pub use data::{Rows, Scenario, Trajectory};
pub use error::Error;
pub use fit::{Fit, FitProgress, FitStop, Fitter, VaryingWeight};
pub use functions::{hinge_squared, rk4, sigmoid, softplus, wrap_angle};
pub use game::{AgentLayout, ConstraintOptions, Curvature, Game, GameBuilder, Slack, Variables, Violations};
pub use geometry::{Field, Polyline, Spline, Walls, WallsBuilder};
pub use grid::{Grid, GridSolution, Spread};
pub use gscioc_macros::{constraint, dynamics, helper, reward, rewards};
pub use handles::{Action, Agent, Context, Param, Player, State, Value};
pub use kernel::{Constraint, Derivatives, Dynamics, Linearisation, Term, Transition};
pub use lanes::InstructionSet;
pub use likelihood::{Likelihood, Objective};
pub use nalgebra;
pub use observed::{
    Belief, Candidate, Estimate, Estimator, Fitted, Horizon, Observations, Posterior, Prior, Quantity, Sensor,
};
pub use solve::{Policy, Report, Solution, SolveOptions, Stop, Unsettled, Unsolved};
pub use vjp::{Cotangent, Gradient};

/// What it takes to write rewards, make games of them, solve those and fit them.
pub mod prelude {
    pub use gscioc_macros::{constraint, dynamics, helper, reward, rewards};
    pub use nalgebra::{
        Matrix2, Matrix3, Matrix4, Matrix5, Matrix6, Rotation2, SMatrix, SVector, Vector1, Vector2, Vector3,
        Vector4, Vector5, Vector6,
    };

    pub use crate::geometry::{Field, Polyline, Spline, Walls};
    pub use crate::{
        Action, Agent, Context, Fitter, Game, Objective, Param, Scenario, SolveOptions, State, Trajectory,
        hinge_squared, rk4, sigmoid, softplus, wrap_angle,
    };
}

/// What the Python package needs: kernels that are made at run time, and parts whose sizes are not in their types.
/// It may change in any release.
#[cfg(feature = "dynamic")]
#[doc(hidden)]
pub mod __dynamic {
    pub use crate::interrupt::{Interrupted, stop_when};
    pub use crate::kernel::Interpreted;
}

/// What generated code needs. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use std::borrow::Cow;

    pub use gscioc_macros::{gather, relay, resume};

    pub use crate::geometry::{AsData, Data, look_up};
    pub use crate::kernel::{
        Binding, Entry, Io, Kernel, Multiple, Numbers, Signature, derivatives, linearisation,
    };
    pub use crate::kernel::{OutsideNumber, same_function};
    pub use crate::lanes::Lane;
    pub use crate::language::*;
}
