//! Concave curvature: each term's Hessian is replaced by its negative semidefinite part, as in Gauss-Newton.
//!
//! The projection follows the kernel and writes further outputs, so both engines and the reverse sweep take it for
//! a part of the kernel.

mod blocks;
mod projection;

pub(crate) use blocks::{Block, Projected};
