//! Runs a kernel over blocks of points. These functions are compiled in the user's crate, around their kernel.

use std::ops::Range;

use fearless_simd::Simd;

use super::{Io, Kernel, Signature};
use crate::lanes::{InstructionSet, LANES, Lane, Pack, Wide, dispatch};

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

/// Writes the values at a single point, given the inputs' places, the prepared numbers and the regions; in order and unscaled.
pub(crate) type PointRoutine = fn(&[Place], &[f64], &[&[f64]; 4], &mut [f64]);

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
            values_at_point: |inputs, prepared, regions, outputs| {
                K::values(&mut PointIo { inputs, prepared, regions, outputs })
            },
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
    let regions = |block| {
        [points[0].block(block), points[1].block(block), points[2].block(block), points[3].block(block)]
    };
    macro_rules! run_blocks {
        ($lanes:expr) => {
            for block in blocks {
                let (regions, adjoints) = (regions(block), adjoints.block(block));
                for lanes in $lanes {
                    let io = &mut LaneIo {
                        lanes,
                        call,
                        regions,
                        adjoints,
                        outputs: &mut outputs.data[block * outputs.stride..],
                    };
                    match JOB {
                        VALUES => K::values(io),
                        EXPAND => K::expand(io),
                        PULL_PARAMS => K::pull_params(io),
                        _ => K::pull_variables(io),
                    }
                }
            }
        };
    }
    // Without vectors, one lane at a time is as fast as eight, and an eighth of the code to compile.
    dispatch!(set, simd => run_blocks!([AllLanes(simd)]), else run_blocks!((0..LANES).map(OneLane)));
}

impl<'a> Strided<&'a [Pack]> {
    /// For a routine that reads no such buffer.
    pub const NONE: Self = Self { data: &[], stride: 0 };

    #[inline(always)]
    fn block(&self, block: usize) -> &'a [Pack] {
        &self.data[block * self.stride..]
    }
}

/// The lanes of a pack that a kernel computes on at once.
trait Lanes: Copy {
    type Lane: Lane;
    fn splat(self, value: f64) -> Self::Lane;
    fn load(self, pack: &Pack) -> Self::Lane;
    fn store(self, value: Self::Lane, pack: &mut Pack);
}

#[derive(Clone, Copy)]
struct AllLanes<S>(S);

impl<S: Simd> Lanes for AllLanes<S> {
    type Lane = Wide<S>;

    #[inline(always)]
    fn splat(self, value: f64) -> Wide<S> {
        Wide::splat(self.0, value)
    }
    #[inline(always)]
    fn load(self, pack: &Pack) -> Wide<S> {
        Wide::load(self.0, pack)
    }
    #[inline(always)]
    fn store(self, value: Wide<S>, pack: &mut Pack) {
        *pack = value.pack();
    }
}

#[derive(Clone, Copy)]
struct OneLane(usize);

impl Lanes for OneLane {
    type Lane = f64;

    #[inline(always)]
    fn splat(self, value: f64) -> f64 {
        value
    }
    #[inline(always)]
    fn load(self, pack: &Pack) -> f64 {
        pack[self.0]
    }
    #[inline(always)]
    fn store(self, value: f64, pack: &mut Pack) {
        pack[self.0] = value;
    }
}

struct LaneIo<'a, L> {
    lanes: L,
    call: Call<'a>,
    regions: [&'a [Pack]; 4],
    adjoints: &'a [Pack],
    outputs: &'a mut [Pack],
}

impl<L: Lanes> Io for LaneIo<'_, L> {
    type Lane = L::Lane;

    #[inline(always)]
    fn constant(&self, value: f64) -> L::Lane {
        self.lanes.splat(value)
    }
    #[inline(always)]
    fn input(&self, index: usize) -> L::Lane {
        let Place { region, offset } = self.call.inputs[index];
        self.lanes.load(&self.regions[region as usize][offset as usize])
    }
    #[inline(always)]
    fn prepared(&self, index: usize) -> L::Lane {
        self.constant(self.call.prepared[index])
    }
    #[inline(always)]
    fn adjoint(&self, entry: usize) -> L::Lane {
        self.lanes.load(self.adjoints.get(self.call.slots[entry] as usize).unwrap_or(&[0.0; _]))
    }
    #[inline(always)]
    fn add(&mut self, index: usize, value: L::Lane) {
        if let Some(output) = self.outputs.get_mut(self.call.targets[index] as usize) {
            let sum = value.multiply_add(self.lanes.splat(self.call.scale), self.lanes.load(output));
            self.lanes.store(sum, output);
        }
    }
}

struct PointIo<'a> {
    inputs: &'a [Place],
    prepared: &'a [f64],
    regions: &'a [&'a [f64]; 4],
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
        let Place { region, offset } = self.inputs[index];
        self.regions[region as usize][offset as usize]
    }
    #[inline(always)]
    fn prepared(&self, index: usize) -> f64 {
        self.prepared[index]
    }
    #[inline(always)]
    fn adjoint(&self, _: usize) -> f64 {
        0.0
    }
    #[inline(always)]
    fn add(&mut self, index: usize, value: f64) {
        self.outputs[index] = value;
    }
}
