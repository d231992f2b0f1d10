//! Generated code: what it promises, how its arguments are bound, and how it is run over many points.

mod binding;
mod contract;
mod derivatives;
mod outside;
mod run;
mod term;

pub use binding::{Binding, Constraint, Dynamics, Numbers, Transition};
pub use contract::{Entry, Io, Kernel, Multiple, Signature};
pub use derivatives::{Derivatives, Linearisation, derivatives, linearisation};
pub use outside::{OutsideNumber, same_function};
pub(crate) use run::{Call, Place, Point, Region, Routine, Routines};
pub(crate) use term::Steps;
pub use term::Term;
