//! What pedestrians care about when they meet.

use gscioc_rewards::explain::{Gain, MEANINGS, NOISE_MEANING, Options};
use pyo3::prelude::*;

use super::Recordings;
use crate::errors::Result;
use crate::work;

/// A name, its value and standard error, its unit, and what it means.
type Row = (&'static str, Option<f64>, Option<f64>, &'static str, &'static str);

#[derive(IntoPyObject)]
pub struct ExplanationOutput {
    rows: Vec<Row>,
    evidence: bool,
    encounters: usize,
    outliers: usize,
    unscored: usize,
    converged: bool,
    reason: String,
    warnings: Vec<String>,
}

#[pyfunction]
pub fn explain(
    py: Python<'_>,
    recordings: Recordings,
    period: f64,
    steps: usize,
    most: usize,
    seed: u64,
    observer: Option<Bound<'_, PyAny>>,
) -> Result<ExplanationOutput> {
    work::with_progress(py, observer, move |progress| {
        let options = Options { period, steps, most, seed };
        let explanation =
            gscioc_rewards::explain::explain(&recordings.0, &options, |stage| progress(stage, 0, None))?;
        let weights = MEANINGS.into_iter().chain([NOISE_MEANING]).map(|weight| {
            let (value, error) = explanation.weight(weight.name);
            (weight.name, Some(value), error, weight.unit, weight.text)
        });
        let gain = |name, gain: Option<Gain>, meaning| {
            (name, gain.map(|own| own.gain), gain.map(|own| own.standard_error), "nats", meaning)
        };
        let gains = [
            gain(
                "interaction",
                explanation.interaction,
                "what interaction gains on a collision course that was held out",
            ),
            gain("control", explanation.control, "the same for people from different times"),
        ];
        let (rows, evidence, fit) =
            (weights.chain(gains).collect(), explanation.is_evidence(), explanation.fit);
        Ok(ExplanationOutput {
            rows,
            evidence,
            encounters: fit.trajectories,
            outliers: fit.outliers.len(),
            unscored: fit.undefined,
            converged: fit.converged,
            reason: fit.stop.to_string(),
            warnings: fit.warnings,
        })
    })
}
