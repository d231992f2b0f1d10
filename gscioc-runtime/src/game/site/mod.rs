//! One use of a kernel, and the stages that follow it.
//!
//! A constraint's slack passes through its [barrier](Barrier), then any factors multiply the outputs, and with
//! concave curvature their Hessian is [projected](concave). Each stage has a reverse. The engines see only the
//! outputs, so they need to know of none of this.

mod barrier;
mod concave;
mod factors;

use std::borrow::Cow;
use std::ops::Range;

pub(crate) use self::barrier::Barrier;
pub(crate) use self::concave::Block;
pub(super) use self::concave::Projected;
pub(super) use self::factors::Factors;
use crate::kernel::{AnyKernel, Call, Entry, Multiple, Point, Routine};
use crate::lanes::{InstructionSet, Pack};

#[derive(Debug)]
pub(crate) struct Site {
    pub kernel: AnyKernel,
    /// Whose it is. Shared dynamics are nobody's.
    pub agent: Option<usize>,
    pub call: Call,
    /// Its part of a step's outputs. The term of an agent who decides nothing has none.
    pub outputs: Range<usize>,
    /// Its value and exact derivatives, in terms of those.
    pub entries: Cow<'static, [(Entry, Multiple)]>,
    /// By variable: its offset in a path from the start of the step.
    pub variable_targets: Vec<Option<usize>>,
    /// By [`Destination`], the reverse routines that add to it.
    pub pulls: [Vec<Pull>; 3],
    pub scale: f64,
    pub terminal: bool,
    pub barrier: Option<Barrier>,
    pub factors: Option<Factors>,
    /// With concave curvature, the blocks of its Hessian, whose projections are its last outputs.
    pub blocks: Vec<Block>,
}

/// What adjoints are summed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Destination {
    Path,
    Weights,
    Context,
}

/// The derivatives by one kind of a site's arguments.
#[derive(Debug)]
pub(crate) struct Pull {
    /// The kernel's routine, or none for the factors.
    pub routine: Option<Routine>,
    /// For each number, its index in the destination.
    pub targets: Vec<Option<usize>>,
}

impl Site {
    pub fn name(&self) -> &'static str {
        self.kernel.signature.name
    }

    /// Whether it depends on one of the game's weights.
    pub fn is_fitted(&self) -> bool {
        !self.pulls[Destination::Weights as usize].is_empty()
    }

    /// Whether both are barriers of one constraint. Each holder has a site of its own, and they share the shape.
    pub fn shares_barrier_with(&self, other: &Self) -> bool {
        self.barrier
            .as_ref()
            .zip(other.barrier.as_ref())
            .is_some_and(|(own, other)| own.shape() == other.shape())
    }

    pub fn is_used(&self) -> bool {
        !self.outputs.is_empty()
    }

    /// Whether a reward is quadratic, or dynamics are affine.
    pub fn is_exact(&self) -> bool {
        self.kernel.signature.exact && self.barrier.is_none()
    }

    /// Those of its outputs that are values rather than derivatives.
    #[inline(always)]
    pub fn values(&self) -> Range<usize> {
        self.outputs.start..self.outputs.start + self.kernel.signature.values
    }

    #[inline(always)]
    fn run(
        &self,
        routine: Routine,
        set: InstructionSet,
        point: &Point<'_, Pack>,
        adjoints: &[Pack],
        results: &mut [Pack],
    ) {
        self.kernel.code.run(routine, set, &self.call, point, adjoints, results);
    }

    /// Writes the kernel's own values at one point: of a constraint, the slack.
    #[inline(always)]
    pub fn kernel_values(&self, point: &Point<'_, f64>, values: &mut [f64]) {
        self.kernel.code.scalar_values(&self.call, point, values);
    }

    /// What a term that is no constraint pays at one point, with its scale.
    pub fn reward(&self, point: &Point<'_, f64>) -> f64 {
        let mut value = [0.0];
        self.kernel_values(point, &mut value);
        self.scale * self.factors.as_ref().map_or(value[0], |factors| factors.times(point, value[0]))
    }

    /// Writes its values in each lane, without its scale.
    #[inline(always)]
    pub fn write_values(&self, set: InstructionSet, point: &Point<'_, Pack>, values: &mut [Pack]) {
        self.run(Routine::Values, set, point, &[], values);
        if let Some(barrier) = &self.barrier {
            barrier.write_value(set, point, &mut values[0]);
        }
        if let Some(factors) = &self.factors {
            factors.multiply(set, point, &mut values[..1]);
        }
    }

    /// Writes its part of a step's outputs.
    #[inline(always)]
    pub fn expand(
        &self,
        set: InstructionSet,
        point: &Point<'_, Pack>,
        outputs: &mut [Pack],
        scratch: &mut [Pack],
    ) {
        let own = &mut outputs[self.outputs.clone()];
        self.run(Routine::Expand, set, point, &[], own);
        if let Some(barrier) = &self.barrier {
            barrier.expand(set, point, own);
        }
        if let Some(factors) = &self.factors {
            factors.expand(set, point, own);
        }
        if !self.blocks.is_empty() {
            Block::project_all(&self.blocks, set, own, scratch);
        }
    }

    /// Writes the derivatives by the kernel's variables, given the adjoints of the kernel's own outputs.
    pub fn pull_variables(
        &self,
        set: InstructionSet,
        point: &Point<'_, Pack>,
        adjoints: &[Pack],
        results: &mut [Pack],
    ) {
        self.run(Routine::PullVariables, set, point, adjoints, results);
    }

    /// The packs of scratch that it needs.
    pub fn scratch(&self) -> usize {
        3 * self.outputs.len() + self.blocks.iter().map(Block::scratch).max().unwrap_or(0)
    }

    /// Runs one of its reverse routines, given the adjoints of all of a step's outputs.
    #[inline(always)]
    pub fn pull(
        &self,
        set: InstructionSet,
        pull: &Pull,
        point: &Point<'_, Pack>,
        adjoints: &[Pack],
        results: &mut [Pack],
        scratch: &mut [Pack],
    ) {
        let adjoints = &adjoints[self.outputs.clone()];
        match (pull.routine, &self.barrier, &self.factors, &self.blocks[..]) {
            (Some(routine), None, None, []) => self.run(routine, set, point, adjoints, results),
            _ => self.pull_stages(set, pull, point, adjoints, results, scratch),
        }
    }

    fn pull_stages(
        &self,
        set: InstructionSet,
        pull: &Pull,
        point: &Point<'_, Pack>,
        given: &[Pack],
        results: &mut [Pack],
        scratch: &mut [Pack],
    ) {
        let (unscaled, rest) = scratch.split_at_mut(given.len());
        let (scaled, rest) = rest.split_at_mut(given.len());
        let (adjoints, scratch) = rest.split_at_mut(given.len());
        adjoints.copy_from_slice(given);
        self.run(Routine::Expand, set, point, &[], unscaled);
        let slack = unscaled[0];
        if let Some(barrier) = &self.barrier {
            barrier.expand(set, point, unscaled);
        }
        if !self.blocks.is_empty() {
            let outputs = match &self.factors {
                Some(factors) => {
                    scaled.copy_from_slice(unscaled);
                    factors.expand(set, point, scaled);
                    &*scaled
                }
                None => &*unscaled,
            };
            Block::pull_all(&self.blocks, set, outputs, adjoints, scratch);
        }
        if let Some(factors) = &self.factors {
            if pull.routine.is_none() {
                return factors.pull(set, point, unscaled, adjoints, results);
            }
            factors.multiply(set, point, adjoints);
        }
        if let Some(barrier) = &self.barrier {
            barrier.pull(set, point, &slack, unscaled, adjoints);
        }
        if let Some(routine) = pull.routine {
            self.run(routine, set, point, adjoints, results);
        }
        if let Some(factors) = &self.factors {
            factors.clear_where_zero(set, point, &mut results[..pull.targets.len()]);
        }
    }
}
