//! Fitting a track model, predicting with it and scoring it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use gscioc_rewards::built_in;
use gscioc_tracks::{
    EvaluateOptions, FitOptions, FittedModel, Forecast, PredictOptions, Prediction, Predictor, TrackModel,
};
use pyo3::prelude::*;
use rayon::prelude::*;

use super::Recordings;
use crate::array::Array;
use crate::errors::{Result, invalid};
use crate::work;

/// A track model with its fitted numbers.
#[pyclass(frozen, module = "gscioc._native")]
#[derive(Clone)]
pub struct Model {
    model: &'static dyn TrackModel,
    fitted: Arc<FittedModel>,
}

/// How many samples there are, their seed, and whether they are independent.
type Sampling = (usize, u64, bool);

/// The predictions from one frame. The best path stands before the samples.
#[derive(IntoPyObject)]
struct ForecastOutput {
    ids: Vec<String>,
    kinds: Vec<&'static str>,
    ahead: Array,
    /// By agent, path and step: x and y.
    paths: Array,
    /// By agent and step: the variance of x, the covariance, and the variance of y.
    covariances: Array,
    /// By agent and path: the number of its route and the probability of that, or NaN for an agent without one.
    routes: Array,
    unconverged: usize,
    warnings: Vec<String>,
}

#[pymethods]
impl Model {
    /// Also gives the warnings.
    #[staticmethod]
    fn fit(
        py: Python<'_>,
        recordings: Recordings,
        name: Option<&str>,
        windows: (f64, usize, usize, usize),
        observer: Option<Bound<'_, PyAny>>,
    ) -> Result<(Self, Vec<String>)> {
        let model = name.map_or_else(|| Ok(built_in::suited_to(&recordings.0)), named)?;
        let mut options = FitOptions::default();
        (options.period, options.observed, options.predicted, options.windows) = windows;
        work::with_progress(py, observer, move |progress| {
            let fit = gscioc_tracks::fit(model, &recordings.0, &options, |now| {
                progress(now.stage, now.done, Some(now.total))
            })?;
            let warnings = fit.warnings();
            Ok((Self { model, fitted: Arc::new(fit.model) }, warnings))
        })
    }

    #[staticmethod]
    fn load(path: PathBuf) -> Result<Self> {
        Self::new(FittedModel::load(path)?)
    }

    #[staticmethod]
    fn from_json(text: &str) -> Result<Self> {
        Self::new(FittedModel::from_json(text)?)
    }

    fn save(&self, path: PathBuf) -> Result<()> {
        Ok(self.fitted.save(path)?)
    }

    fn to_json(&self) -> String {
        self.fitted.to_json()
    }

    fn name(&self) -> &str {
        self.fitted.name()
    }

    fn period(&self) -> f64 {
        self.fitted.period()
    }

    fn weights(&self) -> &BTreeMap<String, f64> {
        self.fitted.weights()
    }

    fn kinds(&self) -> Vec<&'static str> {
        self.fitted.kinds().into_iter().map(gscioc_tracks::Kind::name).collect()
    }

    /// Each moment is the index of a recording, and a frame.
    fn predict(
        &self,
        py: Python<'_>,
        recordings: Recordings,
        moments: Vec<(usize, i64)>,
        horizon: f64,
        sampling: Sampling,
        observer: Option<Bound<'_, PyAny>>,
    ) -> Result<Vec<ForecastOutput>> {
        let (Self { model, fitted }, mut options) = (self.clone(), PredictOptions::default());
        (options.horizon, (options.samples, options.seed, options.independent)) = (horizon, sampling);
        work::with_progress(py, observer, move |progress| {
            let (predictor, done) = (Predictor::new(model, &fitted)?, AtomicUsize::new(0));
            let predict = |&(recording, frame): &(usize, i64)| {
                let forecast = predictor.predict(&recordings.0[recording], frame, &options)?;
                progress("predicting", done.fetch_add(1, Ordering::Relaxed) + 1, Some(moments.len()));
                Ok(output(forecast, options.samples))
            };
            // In order, so that which error comes first does not depend on the threads. The fuse lets an
            // interruption skip the frames that are left.
            moments.par_iter().panic_fuse().map(predict).collect::<Vec<_>>().into_iter().collect()
        })
    }

    /// As JSON, with the keys of the command line's.
    fn evaluate(
        &self,
        py: Python<'_>,
        recordings: Recordings,
        window: (usize, usize),
        sampling: Sampling,
        observer: Option<Bound<'_, PyAny>>,
    ) -> Result<String> {
        let (Self { model, fitted }, mut options) = (self.clone(), EvaluateOptions::default());
        (options.observed, options.predicted) = window;
        (options.samples, options.seed, options.independent) = sampling;
        work::with_progress(py, observer, move |progress| {
            let predictor = Predictor::new(model, &fitted)?;
            let scores = predictor
                .evaluate(&recordings.0, &options, |now| progress(now.stage, now.done, Some(now.total)))?;
            serde_json::to_string(&scores).map_err(invalid)
        })
    }
}

impl Model {
    fn new(fitted: FittedModel) -> Result<Self> {
        let model = named(fitted.name())?;
        Predictor::new(model, &fitted)?;
        Ok(Self { model, fitted: Arc::new(fitted) })
    }
}

fn named(name: &str) -> Result<&'static dyn TrackModel> {
    built_in::ALL.iter().copied().find(|model| model.name() == name).ok_or_else(|| {
        let known: Vec<_> = built_in::ALL.iter().map(|model| model.name()).collect();
        invalid(format_args!("there is no track model named {name:?}; the models are: {}", known.join(", ")))
    })
}

fn output(Forecast { ahead, predictions, warnings, .. }: Forecast, samples: usize) -> ForecastOutput {
    let (agents, paths, steps) = (predictions.len(), samples + 1, ahead.len());
    let positions =
        predictions.iter().flat_map(|agent| [&agent.path].into_iter().chain(&agent.samples)).flatten();
    let covariances = predictions.iter().flat_map(|agent| &agent.covariances);
    let routes = predictions.iter().flat_map(|agent| (0..paths).flat_map(|path| route(agent, path)));
    ForecastOutput {
        ids: predictions.iter().map(|agent| agent.id.clone()).collect(),
        kinds: predictions.iter().map(|agent| agent.kind.name()).collect(),
        ahead: Array::vector(ahead),
        paths: Array::new(&[agents, paths, steps, 2], positions.flatten().copied()),
        covariances: Array::new(
            &[agents, steps, 3],
            covariances.flat_map(|matrix| [matrix.m11, matrix.m12, matrix.m22]),
        ),
        routes: Array::new(&[agents, paths, 2], routes),
        unconverged: predictions.iter().map(|agent| agent.unconverged).sum(),
        warnings,
    }
}

/// The best path takes the first route.
fn route(agent: &Prediction, path: usize) -> [f64; 2] {
    let taken = (1..).zip(&agent.routes).find(|(_, route)| path == 0 || route.samples.contains(&(path - 1)));
    taken.map_or([f64::NAN; 2], |(number, route)| [f64::from(number), route.probability])
}
