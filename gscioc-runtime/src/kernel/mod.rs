//! Kernels: what they promise, how their arguments are bound, and how they are run over many points.

mod binding;
mod contract;
mod derivatives;
#[cfg(feature = "dynamic")]
mod interpreted;
mod object;
mod outside;
mod term;
mod unrolled;

pub use binding::{Binding, Constraint, Dynamics, Numbers, Transition};
pub use contract::{Entry, Io, Kernel, Multiple, Signature};
pub use derivatives::{Derivatives, Linearisation, derivatives, linearisation};
#[cfg(feature = "dynamic")]
pub use interpreted::Interpreted;
pub(crate) use object::{AnyKernel, Call, Code, Identity, Place, Point, Region, Routine};
pub use outside::{OutsideNumber, same_function};
pub(crate) use term::Steps;
pub use term::Term;
