//! What the macros emit for a reward, a constraint or dynamics, and what they may call.

use std::borrow::Cow;

use crate::lanes::Lane;

/// One number that a kernel stands for. Variables count the state and action numbers in the order written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// A row of the result; a reward has row 0 only.
    Value(usize),
    /// The derivative of a row (first field) by a variable (second field).
    First(usize, usize),
    /// The second derivative of a reward by two variables, the smaller first.
    Second(usize, usize),
}

/// A literal factor times one of a kernel's outputs, or the factor alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Multiple {
    /// The literal.
    pub factor: f64,
    /// The output's index.
    pub output: Option<usize>,
}

/// The shape of a kernel.
#[derive(Clone, Debug)]
pub struct Signature {
    /// The function's name, for messages.
    pub name: &'static str,
    /// For each parameter number, whether a fit keeps it positive.
    pub positive: &'static [bool],
    /// How many numbers [`Kernel::prepare`] writes.
    pub prepared: usize,
    /// Every row's value, then the derivatives that are not always zero, each with where it comes from.
    pub entries: Cow<'static, [(Entry, Multiple)]>,
    /// How many rows it has. Their values are the first outputs.
    pub values: usize,
    /// How many numbers [`Kernel::expand`] writes.
    pub outputs: usize,
    /// The highest derivatives (a reward's Hessian, the Jacobian of dynamics) depend on no variable,
    /// and there is no kink or jump: the reward is quadratic, or the dynamics are affine.
    pub exact: bool,
    /// A branch, or a function such as `abs` or `max`, depends on a variable.
    pub kinked: bool,
    /// The derivatives by the context were small enough to make. If not, [`Kernel::pull_context`] means nothing.
    pub pulls_context: bool,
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
    /// The adjoint of an output. A reward's value has none, but a constraint's does.
    fn adjoint(&self, output: usize) -> Self::Lane;
    /// The first `N` partial derivatives of `Q` different quantities of a data argument at a point, laid out as by
    /// [`look_up`](crate::geometry::look_up). Data arguments count in the order written.
    fn look_up<const Q: usize, const N: usize>(
        &self,
        data: usize,
        quantities: [u8; Q],
        x: Self::Lane,
        y: Self::Lane,
    ) -> [[Self::Lane; N]; Q];
    /// Gives a result.
    fn write(&mut self, index: usize, value: Self::Lane);
}

/// Generated code. Every generic method is `#[inline(always)]`, so that it takes on its caller's instruction set.
pub trait Kernel: 'static {
    /// Sizes and sparsity.
    const SIGNATURE: &'static Signature;
    /// Computes whatever the other methods need of the parameters alone.
    fn prepare(params: &[f64], prepared: &mut [f64]);
    /// Writes the values alone.
    fn values<I: Io>(io: &mut I);
    /// Writes every output.
    fn expand<I: Io>(io: &mut I);
    /// Writes the derivative of Σ adjoint · output by each parameter number.
    fn pull_params<I: Io>(io: &mut I);
    /// Writes the derivative of Σ adjoint · output by each variable.
    fn pull_variables<I: Io>(io: &mut I);
    /// Writes the derivative of Σ adjoint · output by each context number.
    fn pull_context<I: Io>(io: &mut I);
}
