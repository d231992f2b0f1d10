//! The paper's experiments, for `gscioc paper`. Not a promised interface: it may change in any release.

mod finding;
mod group;
mod timing;
mod zebra;

use gscioc_runtime::Error;

pub use self::finding::{Claim, Finding, RUNS, Verdict};
pub use self::group::Group;
pub use self::timing::Timing;
pub use self::zebra::{Crossing, Zebra};

/// How large the experiments are.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    /// In each run of a random experiment.
    pub rollouts: usize,
    /// Of the zebra crossing's grid, in metres.
    pub spacing: f64,
}

impl Size {
    pub const FULL: Self = Self { rollouts: 2000, spacing: 0.2 };
}

/// A mean and a standard deviation for each step.
#[derive(Clone, Debug, Default)]
pub struct Band {
    pub mean: Vec<f64>,
    pub deviation: Vec<f64>,
}

impl FromIterator<(f64, f64)> for Band {
    fn from_iter<I: IntoIterator<Item = (f64, f64)>>(steps: I) -> Self {
        let (mean, deviation) = steps.into_iter().unzip();
        Self { mean, deviation }
    }
}

/// Every result, and what the figures show.
#[derive(Debug)]
pub struct Results {
    pub findings: Vec<Finding>,
    pub group: Group,
    pub zebra: Zebra,
}

/// Runs all but the timing experiment, telling `begin` of each stage.
pub fn run(size: Size, begin: impl Fn(&str)) -> Result<Results, Error> {
    let mut findings = Vec::new();
    begin("sampling and fitting the group");
    let group = Group::run(size.rollouts, &mut findings)?;
    begin("solving the zebra crossing on a grid");
    let zebra = Zebra::run(size.spacing, &mut findings)?;
    Ok(Results { findings, group, zebra })
}

/// The largest difference between two runs of numbers.
fn largest_gap<'a>(
    first: impl IntoIterator<Item = &'a f64>,
    second: impl IntoIterator<Item = &'a f64>,
) -> f64 {
    first.into_iter().zip(second).map(|(first, second)| (first - second).abs()).fold(0.0, f64::max)
}
