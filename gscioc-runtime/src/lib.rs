//! Solve, sample and fit general-sum games of boundedly rational agents.
#![allow(dead_code, unused_imports)]

mod functions;
mod handles;
mod kernel;
mod lanes;

pub use functions::{sigmoid, softplus};
pub use gscioc_macros::{dynamics, reward};
pub use handles::{Action, Agent, Context, Param, State, Value};
pub use kernel::{Derivatives, Dynamics, Linearisation, Term};
pub use lanes::InstructionSet;
pub use nalgebra;

/// What it takes to write rewards and make games of them.
pub mod prelude {
    pub use gscioc_macros::{dynamics, reward};
    pub use nalgebra::{
        Matrix2, Matrix3, Matrix4, Matrix5, Matrix6, SMatrix, SVector, Vector1, Vector2, Vector3, Vector4,
        Vector5, Vector6,
    };

    pub use crate::{Action, Agent, Context, Param, State, sigmoid, softplus};
}

/// What generated code needs. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::kernel::{Binding, Entry, Io, Kernel, Numbers, Signature, derivatives, linearisation};
    pub use crate::kernel::{OutsideNumber, same_function};
    pub use crate::lanes::Lane;
}
