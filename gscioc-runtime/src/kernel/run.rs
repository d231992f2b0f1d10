//! Runs a kernel over blocks of points. These functions are compiled in the user's crate, around their kernel.

use std::ops::Range;

use fearless_simd::Simd;

use super::{Io, Kernel, Signature};
use crate::lanes::{InstructionSet, Pack, Wide, dispatch};

/// The buffer that an input is read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Region {
    Constants,
    /// The state before the step, then the action.
    Now,
    /// The state after the step.
    Next,
    Context,
}

/// Where an input stands within a block.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub region: Region,
    pub offset: u32,
}

/// Blocks that start `stride` apart.
pub(crate) struct Strided<T> {
    pub data: T,
    pub stride: usize,
}

/// A kernel's inputs, by [`Region`].
pub(crate) type Points<'a> = [Strided<&'a [Pack]>; 4];

/// One use of a kernel. A slot or target past the end of its buffer stands for a number that nobody needs.
#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub inputs: &'a [Place],
    pub prepared: &'a [f64],
    /// For each entry, where its adjoint is.
    pub slots: &'a [u32],
    /// For each output, where it is added.
    pub targets: &'a [u32],
    /// A factor on every output.
    pub scale: f64,
}

/// Runs a call on each of some blocks, given the points, the adjoints and the outputs.
pub(crate) type Routine =
    fn(InstructionSet, Call<'_>, Range<usize>, &Points<'_>, Strided<&[Pack]>, Strided<&mut [Pack]>);

/// Adds the values at a single point, given by [`Region`].
pub(crate) type PointRoutine = fn(Call<'_>, [&[f64]; 4], &mut [f64]);

/// A kernel with its type erased, so that one game can hold any mix of them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Routines {
    pub signature: &'static Signature,
    pub prepare: fn(&[f64], &mut [f64]),
    pub values_at_point: PointRoutine,
    pub values: Routine,
    pub expand: Routine,
    pub pull_params: Routine,
    pub pull_variables: Routine,
}

const VALUES: u8 = 0;
const EXPAND: u8 = 1;
const PULL_PARAMS: u8 = 2;
const PULL_VARIABLES: u8 = 3;

impl Routines {
    pub const fn of<K: Kernel>() -> Self {
        Self {
            signature: K::SIGNATURE,
            prepare: K::prepare,
            values_at_point: |call, regions, outputs| K::values(&mut PointIo { call, regions, outputs }),
            values: run::<K, VALUES>,
            expand: run::<K, EXPAND>,
            pull_params: run::<K, PULL_PARAMS>,
            pull_variables: run::<K, PULL_VARIABLES>,
        }
    }
}

fn run<K: Kernel, const JOB: u8>(
    set: InstructionSet,
    call: Call<'_>,
    blocks: Range<usize>,
    points: &Points<'_>,
    adjoints: Strided<&[Pack]>,
    outputs: Strided<&mut [Pack]>,
) {
    dispatch!(set, simd => for block in blocks {
        let io = &mut LaneIo {
            simd,
            call,
            regions: [points[0].block(block), points[1].block(block), points[2].block(block), points[3].block(block)],
            adjoints: adjoints.block(block),
            outputs: &mut outputs.data[block * outputs.stride..],
        };
        match JOB {
            VALUES => K::values(io),
            EXPAND => K::expand(io),
            PULL_PARAMS => K::pull_params(io),
            _ => K::pull_variables(io),
        }
    });
}

impl<'a> Strided<&'a [Pack]> {
    /// For a routine that reads no such buffer.
    pub const NONE: Self = Self { data: &[], stride: 0 };

    #[inline(always)]
    fn block(&self, block: usize) -> &'a [Pack] {
        &self.data[block * self.stride..]
    }
}

struct LaneIo<'a, S> {
    simd: S,
    call: Call<'a>,
    regions: [&'a [Pack]; 4],
    adjoints: &'a [Pack],
    outputs: &'a mut [Pack],
}

impl<S: Simd> Io for LaneIo<'_, S> {
    type Lane = Wide<S>;

    #[inline(always)]
    fn constant(&self, value: f64) -> Wide<S> {
        Wide::splat(self.simd, value)
    }
    #[inline(always)]
    fn input(&self, index: usize) -> Wide<S> {
        let Place { region, offset } = self.call.inputs[index];
        Wide::load(self.simd, &self.regions[region as usize][offset as usize])
    }
    #[inline(always)]
    fn prepared(&self, index: usize) -> Wide<S> {
        self.constant(self.call.prepared[index])
    }
    #[inline(always)]
    fn adjoint(&self, entry: usize) -> Wide<S> {
        Wide::load(self.simd, self.adjoints.get(self.call.slots[entry] as usize).unwrap_or(&[0.0; _]))
    }
    #[inline(always)]
    fn add(&mut self, index: usize, value: Wide<S>) {
        if let Some(output) = self.outputs.get_mut(self.call.targets[index] as usize) {
            value.add_product_to(value.like(self.call.scale), output);
        }
    }
}

struct PointIo<'a> {
    call: Call<'a>,
    regions: [&'a [f64]; 4],
    outputs: &'a mut [f64],
}

impl Io for PointIo<'_> {
    type Lane = f64;

    #[inline(always)]
    fn constant(&self, value: f64) -> f64 {
        value
    }
    #[inline(always)]
    fn input(&self, index: usize) -> f64 {
        let Place { region, offset } = self.call.inputs[index];
        self.regions[region as usize][offset as usize]
    }
    #[inline(always)]
    fn prepared(&self, index: usize) -> f64 {
        self.call.prepared[index]
    }
    #[inline(always)]
    fn adjoint(&self, _: usize) -> f64 {
        0.0
    }
    #[inline(always)]
    fn add(&mut self, index: usize, value: f64) {
        self.outputs[self.call.targets[index] as usize] += self.call.scale * value;
    }
}
