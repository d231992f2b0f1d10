//! What a generated `derivatives` function returns.

use nalgebra::{SMatrix, SVector};

/// A reward's value and derivatives by its `N` state and action numbers, in the order written.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Derivatives<const N: usize> {
    /// The reward.
    pub value: f64,
    /// Its first derivatives.
    pub gradient: SVector<f64, N>,
    /// Its second derivatives, a symmetric matrix.
    pub hessian: SMatrix<f64, N, N>,
}

/// The `S` numbers of the next state, and their derivatives by the `N` state and action numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Linearisation<const S: usize, const N: usize> {
    /// The next state.
    pub value: SVector<f64, S>,
    /// A row for each number of the next state, a column for each variable in the order written.
    pub jacobian: SMatrix<f64, S, N>,
}

/// Generated code's constructor of [`Derivatives`].
#[inline(always)]
pub fn derivatives<const N: usize>(value: f64, gradient: [f64; N], hessian: [[f64; N]; N]) -> Derivatives<N> {
    Derivatives { value, gradient: gradient.into(), hessian: hessian.into() }
}

/// Generated code's constructor of [`Linearisation`], from the Jacobian's columns.
#[inline(always)]
pub fn linearisation<const S: usize, const N: usize>(
    value: [f64; S],
    columns: [[f64; S]; N],
) -> Linearisation<S, N> {
    Linearisation { value: value.into(), jacobian: columns.into() }
}
