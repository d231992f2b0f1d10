//! A kernel as a game holds it, whether a macro unrolled its code or an interpreter runs it.

use std::any::TypeId;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::Signature;
use crate::geometry::Data;
use crate::lanes::{InstructionSet, Pack};

/// The buffer that an input is read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Region {
    /// What is the same at every step: the weights, literals, and what is prepared from those.
    Constants,
    /// The state before the step, then the action.
    Now,
    /// The state after the step.
    Next,
    /// What is given for each step: the contexts, and what is derived from them.
    Context,
}

/// Where an input stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub region: Region,
    pub offset: u32,
}

impl Place {
    /// The numbers of a point from here on.
    #[inline(always)]
    pub fn of<'a, T>(self, point: &Point<'a, T>) -> &'a [T] {
        &point[self.region as usize][self.offset as usize..]
    }
}

/// A step's numbers, by [`Region`].
pub(crate) type Point<'a, T> = [&'a [T]; 4];

/// One use of a kernel.
#[derive(Debug)]
pub(crate) struct Call {
    pub inputs: Vec<Place>,
    /// The first of its prepared numbers.
    pub prepared: Place,
    pub data: Vec<Data>,
}

/// What a kernel can compute on packs. Each is the method of [`Kernel`](super::Kernel) of that name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Routine {
    Values,
    Expand,
    PullParams,
    PullVariables,
    PullContext,
}

/// Kernels with the same identity compute the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Identity {
    Type(TypeId),
    #[cfg(feature = "dynamic")]
    Address(usize),
}

/// The code of a kernel.
pub(crate) trait Code: Debug + Send + Sync + RefUnwindSafe {
    fn identity(&self) -> Identity;

    /// Computes whatever the routines need of the parameters alone.
    fn prepare(&self, params: &[f64], prepared: &mut [f64]);

    /// Writes the values at a single point.
    fn scalar_values(&self, call: &Call, point: &Point<'_, f64>, values: &mut [f64]);

    /// Runs a call at a pack of points, given the adjoints of its outputs, and writes its results in order.
    fn run(
        &self,
        routine: Routine,
        set: InstructionSet,
        call: &Call,
        point: &Point<'_, Pack>,
        adjoints: &[Pack],
        results: &mut [Pack],
    );
}

/// A kernel with its type erased, so that one game can hold any mix of them.
#[derive(Clone, Debug)]
pub(crate) struct AnyKernel {
    pub signature: Signature,
    pub code: Arc<dyn Code>,
}
