//! What the macros emit for a reward or for dynamics, and what they may call.

use crate::lanes::Lane;

/// One number that a kernel computes. Variables count the state and action numbers in the order written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// A row of the result; a reward has row 0 only.
    Value(usize),
    /// The derivative of a row (first field) by a variable (second field).
    First(usize, usize),
    /// The second derivative of a reward by two variables, the smaller first.
    Second(usize, usize),
}

/// The shape of a kernel.
#[derive(Debug)]
pub struct Signature {
    /// The function's name, for messages.
    pub name: &'static str,
    /// For each parameter number, whether a fit keeps it positive.
    pub positive: &'static [bool],
    /// How many numbers [`Kernel::prepare`] writes.
    pub prepared: usize,
    /// The outputs: every row's value first, then the derivatives that are not always zero.
    pub entries: &'static [Entry],
    /// The indices of the entries that are always 1, as much of a Jacobian is.
    pub ones: &'static [usize],
    /// The highest derivatives (a reward's Hessian, the Jacobian of dynamics) depend on no variable,
    /// and there is no kink or jump: the reward is quadratic, or the dynamics are affine.
    pub exact: bool,
}

/// A kernel's view of the caller's buffers.
pub trait Io {
    /// One number, or one for each of several points.
    type Lane: Lane;
    /// A literal.
    fn constant(&self, value: f64) -> Self::Lane;
    /// The variables come first, then the context numbers, each in the order written.
    fn input(&self, index: usize) -> Self::Lane;
    /// A number that [`Kernel::prepare`] wrote.
    fn prepared(&self, index: usize) -> Self::Lane;
    /// The adjoint of an entry. A reward's value has none.
    fn adjoint(&self, entry: usize) -> Self::Lane;
    /// Adds to an output.
    fn add(&mut self, index: usize, value: Self::Lane);
}

/// Generated code. Every generic method is `#[inline(always)]`, so that it takes on its caller's instruction set.
pub trait Kernel: 'static {
    /// Sizes and sparsity.
    const SIGNATURE: &'static Signature;
    /// Computes whatever the other methods need of the parameters alone, once per pass.
    fn prepare(params: &[f64], prepared: &mut [f64]);
    /// Adds the value entries alone.
    fn values<I: Io>(io: &mut I);
    /// Adds every entry.
    fn expand<I: Io>(io: &mut I);
    /// Adds to output `p` the derivative of Σ adjoint · entry by parameter number `p`.
    fn pull_params<I: Io>(io: &mut I);
    /// Adds to output `v` the derivative of Σ adjoint · entry by variable `v`.
    fn pull_variables<I: Io>(io: &mut I);
}
