//! Runs the code that a macro unrolled. These functions are compiled in the user's crate, around their kernel.

use std::any::TypeId;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use fearless_simd::Simd;

use super::{AnyKernel, Call, Code, Identity, Io, Kernel, Place, Point, Routine};
use crate::geometry::{Data, look_up};
use crate::lanes::{InstructionSet, LANES, Lane, Pack, Wide, dispatch};

struct Unrolled<K>(PhantomData<fn() -> K>);

impl AnyKernel {
    pub fn unrolled<K: Kernel>() -> Self {
        Self { signature: K::SIGNATURE.clone(), code: Arc::new(Unrolled::<K>(PhantomData)) }
    }
}

impl<K: Kernel> fmt::Debug for Unrolled<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(K::SIGNATURE.name)
    }
}

const VALUES: u8 = 0;
const EXPAND: u8 = 1;
const PULL_PARAMS: u8 = 2;
const PULL_VARIABLES: u8 = 3;
const PULL_CONTEXT: u8 = 4;

impl<K: Kernel> Code for Unrolled<K> {
    fn identity(&self) -> Identity {
        Identity::Type(TypeId::of::<K>())
    }

    fn prepare(&self, params: &[f64], prepared: &mut [f64]) {
        K::prepare(params, prepared);
    }

    fn scalar_values(&self, call: &Call, point: &Point<'_, f64>, values: &mut [f64]) {
        K::values(&mut Buffers::new::<K>(Scalar, call, point, &[], &mut values[..K::SIGNATURE.values]));
    }

    fn run(
        &self,
        routine: Routine,
        set: InstructionSet,
        call: &Call,
        point: &Point<'_, Pack>,
        adjoints: &[Pack],
        results: &mut [Pack],
    ) {
        let run = match routine {
            Routine::Values => run::<K, VALUES>,
            Routine::Expand => run::<K, EXPAND>,
            Routine::PullParams => run::<K, PULL_PARAMS>,
            Routine::PullVariables => run::<K, PULL_VARIABLES>,
            Routine::PullContext => run::<K, PULL_CONTEXT>,
        };
        run(set, call, point, adjoints, results);
    }
}

fn run<K: Kernel, const JOB: u8>(
    set: InstructionSet,
    call: &Call,
    point: &Point<'_, Pack>,
    adjoints: &[Pack],
    results: &mut [Pack],
) {
    macro_rules! run_on {
        ($lanes:expr) => {{
            let count = if JOB == EXPAND { K::SIGNATURE.outputs } else { results.len() };
            let io = &mut Buffers::new::<K>($lanes, call, point, adjoints, &mut results[..count]);
            match JOB {
                VALUES => K::values(io),
                EXPAND => K::expand(io),
                PULL_PARAMS => K::pull_params(io),
                PULL_VARIABLES => K::pull_variables(io),
                _ => K::pull_context(io),
            }
        }};
    }
    // Without vectors, one lane at a time is as fast as eight, and an eighth of the code to compile.
    dispatch!(set, simd => run_on!(AllLanes(simd)), else (0..LANES).for_each(|lane| run_on!(OneLane(lane))));
}

/// The part of a stored number that a kernel computes on at once.
pub(super) trait Lanes: Copy {
    type Stored;
    type Lane: Lane;
    fn splat(self, value: f64) -> Self::Lane;
    fn load(self, stored: &Self::Stored) -> Self::Lane;
    fn store(self, value: Self::Lane, stored: &mut Self::Stored);

    /// The search is a call into the runtime, so a kernel holds none of its code.
    fn look_up<const Q: usize, const N: usize>(
        self,
        data: &Data,
        quantities: [u8; Q],
        x: Self::Lane,
        y: Self::Lane,
    ) -> [[Self::Lane; N]; Q];
}

#[derive(Clone, Copy)]
pub(super) struct AllLanes<S>(pub S);

impl<S: Simd> Lanes for AllLanes<S> {
    type Stored = Pack;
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
    #[inline(always)]
    fn look_up<const Q: usize, const N: usize>(
        self,
        data: &Data,
        quantities: [u8; Q],
        x: Wide<S>,
        y: Wide<S>,
    ) -> [[Wide<S>; N]; Q] {
        let (mut packs, mut partials) = ([[[0.0; LANES]; N]; Q], [[x; N]; Q]);
        data.look_up_pack(&quantities, &x.pack(), &y.pack(), packs.as_flattened_mut());
        for (partial, pack) in partials.as_flattened_mut().iter_mut().zip(packs.as_flattened()) {
            *partial = self.load(pack);
        }
        partials
    }
}

#[derive(Clone, Copy)]
struct OneLane(usize);

impl Lanes for OneLane {
    type Stored = Pack;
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
    #[inline(always)]
    fn look_up<const Q: usize, const N: usize>(
        self,
        data: &Data,
        quantities: [u8; Q],
        x: f64,
        y: f64,
    ) -> [[f64; N]; Q] {
        look_up(data, quantities, x, y)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Scalar;

impl Lanes for Scalar {
    type Stored = f64;
    type Lane = f64;

    #[inline(always)]
    fn splat(self, value: f64) -> f64 {
        value
    }
    #[inline(always)]
    fn load(self, number: &f64) -> f64 {
        *number
    }
    #[inline(always)]
    fn store(self, value: f64, number: &mut f64) {
        *number = value;
    }
    #[inline(always)]
    fn look_up<const Q: usize, const N: usize>(
        self,
        data: &Data,
        quantities: [u8; Q],
        x: f64,
        y: f64,
    ) -> [[f64; N]; Q] {
        look_up(data, quantities, x, y)
    }
}

struct Buffers<'a, L: Lanes> {
    lanes: L,
    inputs: &'a [Place],
    prepared: &'a [L::Stored],
    data: &'a [Data],
    point: &'a Point<'a, L::Stored>,
    adjoints: &'a [L::Stored],
    results: &'a mut [L::Stored],
}

impl<'a, L: Lanes> Buffers<'a, L> {
    #[inline(always)]
    fn new<K: Kernel>(
        lanes: L,
        call: &'a Call,
        point: &'a Point<'a, L::Stored>,
        adjoints: &'a [L::Stored],
        results: &'a mut [L::Stored],
    ) -> Self {
        // With a length known at compile time, one bounds check serves the whole kernel.
        let prepared = match K::SIGNATURE.prepared {
            0 => &[],
            count => &call.prepared.of(point)[..count],
        };
        Self { lanes, inputs: &call.inputs, prepared, data: &call.data, point, adjoints, results }
    }
}

impl<L: Lanes> Io for Buffers<'_, L> {
    type Lane = L::Lane;

    #[inline(always)]
    fn constant(&self, value: f64) -> L::Lane {
        self.lanes.splat(value)
    }
    #[inline(always)]
    fn input(&self, index: usize) -> L::Lane {
        let Place { region, offset } = self.inputs[index];
        self.lanes.load(&self.point[region as usize][offset as usize])
    }
    #[inline(always)]
    fn prepared(&self, index: usize) -> L::Lane {
        self.lanes.load(&self.prepared[index])
    }
    #[inline(always)]
    fn adjoint(&self, output: usize) -> L::Lane {
        self.lanes.load(&self.adjoints[output])
    }
    #[inline(always)]
    fn look_up<const Q: usize, const N: usize>(
        &self,
        data: usize,
        quantities: [u8; Q],
        x: L::Lane,
        y: L::Lane,
    ) -> [[L::Lane; N]; Q] {
        self.lanes.look_up(&self.data[data], quantities, x, y)
    }
    #[inline(always)]
    fn write(&mut self, index: usize, value: L::Lane) {
        self.lanes.store(value, &mut self.results[index]);
    }
}
