//! One measured number, its sampling error, and what the paper says of it.

use std::ops::RangeInclusive;

use gscioc_runtime::{Error, Trajectory};

/// Each random experiment is run this many times, and the scatter gives the sampling error. A fit's own standard
/// errors would not do: they assume that the model is right, which a baseline's is not.
pub const RUNS: usize = 20;

/// The 97.5th percentile of Student's t with `RUNS - 1` degrees of freedom.
const T_QUANTILE: f64 = 2.093;

#[derive(Clone, Debug)]
pub struct Finding {
    /// A stable name, such as `correlation.m_cioc`.
    pub key: String,
    pub experiment: &'static str,
    pub quantity: String,
    /// The mean over the runs, if it is random.
    pub value: f64,
    /// Half the width of the 95% confidence interval, where the value is random.
    pub margin: Option<f64>,
    pub paper: Option<Claim>,
}

impl Finding {
    /// How far from the value 95% of single runs fall. The paper's numbers are from single runs.
    pub fn scatter(&self) -> Option<f64> {
        self.margin.map(|margin| margin * (RUNS as f64 + 1.0).sqrt())
    }

    pub fn verdict(&self) -> Option<Verdict> {
        let Claim { stated, rounding, .. } = self.paper.as_ref()?;
        let gap = f64::max(stated.start() - self.value, self.value - stated.end());
        let (margin, scatter) = (self.margin.unwrap_or(0.0), self.scatter().unwrap_or(0.0));
        Some(match gap {
            _ if gap <= margin => Verdict::Agrees,
            _ if gap <= margin + rounding => Verdict::AgreesRounded,
            _ if gap <= scatter + rounding => Verdict::WithinScatter,
            _ => Verdict::Differs,
        })
    }
}

/// How the paper's result stands to ours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is within the confidence interval.
    Agrees,
    /// It is outside, but is what ours comes to with as few digits.
    AgreesRounded,
    /// It is further off, but a single run could give it.
    WithinScatter,
    Differs,
}

/// What the paper says, and the values that bear it out.
#[derive(Clone, Debug)]
pub struct Claim {
    pub text: String,
    stated: RangeInclusive<f64>,
    /// Half a unit of the last digit given.
    rounding: f64,
}

impl Claim {
    /// A number that the paper gives to one decimal.
    pub(super) fn rounded(value: f64) -> Self {
        Self { text: format!("{value:.1}"), stated: value..=value, rounding: 0.05 }
    }

    /// The range of the paper's three runs, to three decimals.
    pub(super) fn between([low, high]: [f64; 2]) -> Self {
        Self { text: format!("{low:.3} to {high:.3}"), stated: low..=high, rounding: 0.0005 }
    }

    /// A claim in words, with our reading of it.
    pub(super) fn words(text: &str, stated: RangeInclusive<f64>) -> Self {
        Self { text: text.to_owned(), stated, rounding: 0.0 }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Estimate {
    value: f64,
    margin: Option<f64>,
}

impl From<f64> for Estimate {
    fn from(value: f64) -> Self {
        Self { value, margin: None }
    }
}

impl Estimate {
    /// The numbers that `statistic` makes of a run's share of each set of rollouts.
    pub fn of<const SETS: usize>(
        sets: [&[Trajectory]; SETS],
        statistic: impl Fn([&[Trajectory]; SETS]) -> Result<Vec<f64>, Error>,
    ) -> Result<Vec<Self>, Error> {
        let size = sets[0].len() / RUNS;
        let runs = (0..RUNS).map(|run| statistic(sets.map(|set| &set[run * size..][..size])));
        let runs = runs.collect::<Result<Vec<_>, _>>()?;
        let estimate = |index: usize| {
            let (value, deviation) = mean_and_deviation(runs.iter().map(|run| run[index]));
            Self { value, margin: Some(T_QUANTILE * deviation / (RUNS as f64).sqrt()) }
        };
        Ok((0..runs[0].len()).map(estimate).collect())
    }
}

pub(super) fn mean_and_deviation(values: impl ExactSizeIterator<Item = f64> + Clone) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.clone().sum::<f64>() / count;
    (mean, (values.map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt())
}

/// Collects the findings of one experiment.
pub(super) struct Experiment<'a> {
    pub key: &'a str,
    pub title: &'static str,
    pub findings: &'a mut Vec<Finding>,
}

impl Experiment<'_> {
    pub fn found(
        &mut self,
        key: &str,
        quantity: &str,
        estimate: impl Into<Estimate>,
        paper: impl Into<Option<Claim>>,
    ) {
        let Estimate { value, margin } = estimate.into();
        self.findings.push(Finding {
            key: format!("{}.{key}", self.key),
            experiment: self.title,
            quantity: quantity.to_owned(),
            value,
            margin,
            paper: paper.into(),
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_verdict_allows_for_rounding_and_then_for_scatter() {
        let verdict = |value| {
            let (key, quantity, paper) = (String::new(), String::new(), Some(Claim::rounded(1.9)));
            Finding { key, experiment: "", quantity, value, margin: Some(0.01), paper }.verdict().unwrap()
        };
        assert_eq!([1.895, 1.905].map(verdict), [Verdict::Agrees; 2]);
        assert_eq!([1.845, 1.955].map(verdict), [Verdict::AgreesRounded; 2]);
        assert_eq!([1.81, 1.99].map(verdict), [Verdict::WithinScatter; 2]);
        assert_eq!([1.8, 2.0, f64::NAN].map(verdict), [Verdict::Differs; 3]);
    }
}
