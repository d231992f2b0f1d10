//! Checks every generated method of one function against finite differences of the step below it.

use std::fmt::Debug;

use gscioc_runtime::__private::{Data, Entry, Io, Kernel, Multiple, look_up};
use gscioc_runtime::nalgebra::SMatrix;
use gscioc_runtime::{Derivatives, Linearisation};

/// A function to check, given its marks and types.
macro_rules! subject {
    ($kind:ident $name:ident($($(#[$($role:tt)*])? $ty:ty),*)) => {{
        use crate::check::{Numbers, Role, Subject};
        Subject::new::<$name::Formula>(
            stringify!($kind),
            &[$((Role::of(stringify!($($($role)*)?)), <$ty as Numbers>::COUNT)),*],
            &|mut numbers| $name($(<$ty as Numbers>::take(&mut numbers)),*).list(),
            &|mut numbers| $name::derivatives($(<$ty as Numbers>::take(&mut numbers)),*).into(),
        )
    }};
}

/// Defines a reward, a constraint or dynamics inside a test, and checks it at a few points. After `snapshot:`, its
/// code is also compared with a snapshot.
macro_rules! checked {
    (snapshot: $($functions:tt)*) => { checked!(@each true $($functions)*); };
    (@each $snapshot:literal $(#[$kind:ident] fn $name:ident($($(#[$($role:tt)*])? $argument:ident: $ty:ty),* $(,)?) -> $result:ty $body:block)*) => {$(
        #[test]
        fn $name() {
            #[gscioc_runtime::$kind]
            fn formula($($(#[$($role)*])? $argument: $ty),*) -> $result $body

            subject!($kind formula($($(#[$($role)*])? $ty),*)).check();
            if $snapshot {
                insta::assert_snapshot!(stringify!($name), formula::SOURCE);
            }
        }
    )*};
    ($($functions:tt)*) => { checked!(@each false $($functions)*); };
}

/// A type made of numbers.
pub trait Numbers: Sized {
    const COUNT: usize;
    fn take(numbers: &mut &[f64]) -> Self;
    fn list(&self) -> Vec<f64>;
}

impl Numbers for f64 {
    const COUNT: usize = 1;
    fn take(numbers: &mut &[f64]) -> Self {
        *numbers.split_off_first().unwrap()
    }
    fn list(&self) -> Vec<f64> {
        vec![*self]
    }
}

impl<T: Numbers, const N: usize> Numbers for [T; N] {
    const COUNT: usize = T::COUNT * N;
    fn take(numbers: &mut &[f64]) -> Self {
        std::array::from_fn(|_| T::take(numbers))
    }
    fn list(&self) -> Vec<f64> {
        self.iter().flat_map(T::list).collect()
    }
}

impl<A: Numbers, B: Numbers> Numbers for (A, B) {
    const COUNT: usize = A::COUNT + B::COUNT;
    fn take(numbers: &mut &[f64]) -> Self {
        (A::take(numbers), B::take(numbers))
    }
    fn list(&self) -> Vec<f64> {
        [self.0.list(), self.1.list()].concat()
    }
}

impl<const R: usize, const C: usize> Numbers for SMatrix<f64, R, C> {
    const COUNT: usize = R * C;
    fn take(numbers: &mut &[f64]) -> Self {
        <[[f64; R]; C]>::take(numbers).into()
    }
    fn list(&self) -> Vec<f64> {
        self.as_slice().to_vec()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Variable,
    Param,
    Context,
}

impl Role {
    pub fn of(mark: &str) -> Self {
        match mark {
            "" => Self::Context,
            _ if mark.starts_with("param") => Self::Param,
            _ => Self::Variable,
        }
    }
}

/// Every entry that `derivatives` returns, zeros included.
pub struct Dense(Vec<(Entry, f64)>);

impl<const N: usize> From<Derivatives<N>> for Dense {
    fn from(all: Derivatives<N>) -> Self {
        let first = (0..N).map(|i| (Entry::First(0, i), all.gradient[i]));
        let second = (0..N * N).map(|i| (Entry::Second(i / N, i % N), all.hessian[(i / N, i % N)]));
        Self([(Entry::Value(0), all.value)].into_iter().chain(first).chain(second).collect())
    }
}

impl<const S: usize, const N: usize> From<Linearisation<S, N>> for Dense {
    fn from(all: Linearisation<S, N>) -> Self {
        let first = (0..S * N).map(|i| (Entry::First(i / N, i % N), all.jacobian[(i / N, i % N)]));
        Self((0..S).map(|row| (Entry::Value(row), all.value[row])).chain(first).collect())
    }
}

impl Dense {
    fn get(&self, wanted: Entry) -> f64 {
        self.0.iter().find(|(entry, _)| *entry == wanted).unwrap().1
    }
}

/// A kernel's buffers for one point.
struct Buffers {
    data: Vec<Data>,
    inputs: Vec<f64>,
    prepared: Vec<f64>,
    outputs: Vec<f64>,
}

/// The adjoint that kernels are given.
fn adjoint(output: usize) -> f64 {
    (1.0 + output as f64).sin()
}

/// Σ adjoint · output from the output `first` on, given each entry.
pub fn contract(entries: &[(Entry, Multiple)], first: usize, value: impl Fn(Entry) -> f64) -> f64 {
    let products = (first..).map_while(|output| {
        let (entry, multiple) = entries.iter().find(|(_, multiple)| multiple.output == Some(output))?;
        Some(adjoint(output) * value(*entry) / multiple.factor)
    });
    products.sum()
}

impl Io for Buffers {
    type Lane = f64;
    fn constant(&self, value: f64) -> f64 {
        value
    }
    fn input(&self, index: usize) -> f64 {
        self.inputs[index]
    }
    fn prepared(&self, index: usize) -> f64 {
        self.prepared[index]
    }
    fn adjoint(&self, output: usize) -> f64 {
        adjoint(output)
    }
    fn look_up<const Q: usize, const N: usize>(
        &self,
        data: usize,
        quantities: [u8; Q],
        x: f64,
        y: f64,
    ) -> [[f64; N]; Q] {
        look_up(&self.data[data], quantities, x, y)
    }
    fn write(&mut self, index: usize, value: f64) {
        self.outputs[index] = value;
    }
}

/// What a kernel's methods give at one point.
#[derive(Debug)]
pub struct Outputs {
    pub values: Vec<f64>,
    pub entries: Vec<f64>,
    pub by_params: Vec<f64>,
    pub by_variables: Vec<f64>,
    pub by_context: Vec<f64>,
}

pub fn run<K: Kernel>(variables: &[f64], params: &[f64], context: &[f64]) -> Outputs {
    run_on::<K>(&[], variables, params, context)
}

fn run_on<K: Kernel>(data: &[Data], variables: &[f64], params: &[f64], context: &[f64]) -> Outputs {
    let mut prepared = vec![f64::NAN; K::SIGNATURE.prepared];
    K::prepare(params, &mut prepared);
    let call = |method: fn(&mut Buffers), outputs: usize| {
        let inputs = [variables, context].concat();
        let mut buffers = Buffers {
            data: data.to_vec(),
            inputs,
            prepared: prepared.clone(),
            outputs: vec![f64::NAN; outputs],
        };
        method(&mut buffers);
        buffers.outputs
    };
    let outputs = call(K::expand, K::SIGNATURE.outputs);
    let entry =
        |(_, Multiple { factor, output }): &(_, _)| factor * output.map_or(1.0, |index| outputs[index]);
    Outputs {
        values: call(K::values, K::SIGNATURE.values),
        entries: K::SIGNATURE.entries.iter().map(entry).collect(),
        by_params: call(K::pull_params, params.len()),
        by_variables: call(K::pull_variables, variables.len()),
        by_context: call(K::pull_context, context.len()),
    }
}

type Run = fn(&[Data], &[f64], &[f64], &[f64]) -> Outputs;

/// A function and all that was generated from it. Each takes the arguments' numbers in the order written.
pub struct Subject<'a> {
    /// A reward's value has no adjoint.
    is_reward: bool,
    roles: Vec<Role>,
    function: &'a dyn Fn(&[f64]) -> Vec<f64>,
    derivatives: &'a dyn Fn(&[f64]) -> Dense,
    entries: &'static [(Entry, Multiple)],
    kernel: Run,
    data: Vec<Data>,
}

impl<'a> Subject<'a> {
    pub fn new<K: Kernel>(
        kind: &str,
        roles: &[(Role, usize)],
        function: &'a dyn Fn(&[f64]) -> Vec<f64>,
        derivatives: &'a dyn Fn(&[f64]) -> Dense,
    ) -> Self {
        let roles = roles.iter().flat_map(|&(role, count)| vec![role; count]).collect();
        Self {
            is_reward: kind == "reward",
            roles,
            function,
            derivatives,
            entries: &K::SIGNATURE.entries,
            kernel: run_on::<K>,
            data: Vec::new(),
        }
    }

    /// The function's data arguments, in order.
    pub fn on(self, data: Vec<Data>) -> Self {
        Self { data, ..self }
    }

    /// Parameters are drawn from 0.5 to 1.5, and the rest from -2 to 2.
    pub fn check(&self) {
        for seed in 0..24 {
            let draw = |(index, role): (usize, &Role)| {
                let unit = draw(seed, index);
                if *role == Role::Param { 1.0 + 0.5 * unit } else { 2.0 * unit }
            };
            self.check_at(&self.roles.iter().enumerate().map(draw).collect::<Vec<_>>());
        }
    }

    fn places(&self, role: Role) -> Vec<usize> {
        (0..self.roles.len()).filter(|&place| self.roles[place] == role).collect()
    }

    fn check_at(&self, point: &[f64]) {
        let (variables, dense) = (self.places(Role::Variable), (self.derivatives)(point));
        let numbers = |role| self.places(role).iter().map(|&place| point[place]).collect::<Vec<_>>();
        let kernel = (self.kernel)(
            &self.data,
            &numbers(Role::Variable),
            &numbers(Role::Param),
            &numbers(Role::Context),
        );

        for &(entry, found) in &dense.0 {
            let (expected, tolerance) = match entry {
                Entry::Value(row) => ((self.function)(point)[row], 1e-13),
                Entry::First(row, i) => (slope(point, variables[i], |at| (self.function)(at)[row]), 1e-6),
                Entry::Second(i, j) => {
                    (slope(point, variables[j], |at| (self.derivatives)(at).get(Entry::First(0, i))), 1e-6)
                }
            };
            assert_close(found, expected, tolerance, (entry, point));
            let sorted =
                if let Entry::Second(i, j) = entry { Entry::Second(i.min(j), i.max(j)) } else { entry };
            let position = self.entries.iter().position(|&(listed, _)| listed == sorted);
            assert_close(
                position.map_or(0.0, |at| kernel.entries[at]),
                found,
                1e-12,
                ("kernel", entry, point),
            );
        }
        assert_eq!(kernel.values, kernel.entries[..kernel.values.len()]);

        let contracted = |at: &[f64]| {
            let dense = (self.derivatives)(at);
            contract(self.entries, self.is_reward.into(), |entry| dense.get(entry))
        };
        for (role, pulled) in [
            (Role::Param, kernel.by_params),
            (Role::Variable, kernel.by_variables),
            (Role::Context, kernel.by_context),
        ] {
            for (place, found) in self.places(role).into_iter().zip(pulled) {
                assert_close(found, slope(point, place, contracted), 1e-6, ("pull", place, point));
            }
        }
    }
}

/// A number from -1 to 1 that looks random.
pub fn draw(seed: usize, index: usize) -> f64 {
    ((seed * 131 + index * 17 + 1) as f64).powi(2).sin()
}

/// A central difference of the fourth order.
fn slope(point: &[f64], place: usize, function: impl Fn(&[f64]) -> f64) -> f64 {
    const STEP: f64 = 1e-5;
    let at = |steps: f64| {
        let mut moved = point.to_vec();
        moved[place] += steps * STEP;
        function(&moved)
    };
    (8.0 * (at(1.0) - at(-1.0)) - (at(2.0) - at(-2.0))) / (12.0 * STEP)
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64, what: impl Debug) {
    assert!(
        (found - expected).abs() <= tolerance * (1.0 + expected.abs()),
        "{what:?}: {found} for {expected}"
    );
}
