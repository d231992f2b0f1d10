//! A built game: its layout, the games made from it, and its values along trajectories.

mod builder;
mod fit;
mod inputs;
mod observed;
mod solving;

use std::sync::Arc;

use gscioc_runtime::{Context, Curvature, Sensor};
use pyo3::prelude::*;

pub use self::builder::Builder;
pub use self::fit::{fit_games, likelihood};
pub use self::inputs::Runs;
use self::inputs::{PriorInput, QuantityInput, TrajectoriesInput};
pub use self::observed::{Estimator, simulate, smooth};
pub use self::solving::{Solution, policy, solve, solve_batch, solve_distinct};
use crate::array::Array;
use crate::errors::Result;
use crate::work;

/// A game with the handles of its contexts.
#[pyclass(frozen, from_py_object, module = "gscioc._native")]
#[derive(Clone)]
pub struct Game {
    game: gscioc_runtime::Game,
    contexts: Arc<[Context<1>]>,
}

impl Game {
    fn with(&self, game: gscioc_runtime::Game) -> Self {
        Self { game, contexts: Arc::clone(&self.contexts) }
    }
}

#[pymethods]
impl Game {
    fn state_names(&self) -> &[String] {
        self.game.state_names()
    }

    fn action_names(&self) -> &[String] {
        self.game.action_names()
    }

    fn weight_names(&self) -> &[String] {
        self.game.weight_names()
    }

    fn weights(&self) -> &[f64] {
        self.game.weights()
    }

    fn with_weights(&self, weights: Vec<f64>) -> Result<Self> {
        Ok(self.with(self.game.with_weights(&weights)?))
    }

    fn with_curvature(&self, curvature: &str) -> Self {
        self.with(self.game.with_curvature(if curvature == "exact" {
            Curvature::Exact
        } else {
            Curvature::Concave
        }))
    }

    fn centralised(&self, player: &str) -> Result<Self> {
        Ok(self.with(self.game.centralised(player)?))
    }

    fn single_agent(&self, player: &str) -> Result<Self> {
        Ok(self.with(self.game.single_agent(player)?))
    }

    fn pinned(&self, player: &str, plan: Array) -> Result<Self> {
        Ok(self.with(self.game.pinned(player, plan.rows())?))
    }

    fn observed(
        &self,
        readings: Vec<Vec<QuantityInput>>,
        angles: Vec<String>,
        prior: PriorInput,
    ) -> Result<Self> {
        let mut sensor = Sensor::new();
        for reading in readings {
            let numbers =
                reading.iter().map(|noise| Ok((self.game.state_named(&noise.0)?, noise.quantity())));
            sensor = sensor.sees_numbers(numbers.collect::<Result<Vec<_>>>()?);
        }
        for angle in angles {
            sensor = sensor.angle(self.game.state_named(&angle)?);
        }
        Ok(self.with(self.game.observed(&sensor, &self.prior(&prior)?)?))
    }

    fn runs(&self, py: Python<'_>, sets: Vec<TrajectoriesInput>) -> Result<Runs> {
        work::here(py, || Ok(Runs(self.trajectories(&sets)?.into())))
    }

    fn step(&self, state: Array, action: Array) -> Result<Array> {
        Ok(Array::vector(self.game.step(&state.numbers, &action.numbers)?))
    }

    fn rewards(&self, py: Python<'_>, trajectory: TrajectoriesInput) -> Result<Array> {
        let players = self.game.agents().len();
        work::here(py, || Ok(Array::table(players, self.game.rewards_along(&self.trajectory(&trajectory)?)?)))
    }

    fn slacks(&self, py: Python<'_>, trajectory: TrajectoriesInput) -> Result<Vec<solving::Slack>> {
        work::here(py, || {
            Ok(self.game.slacks(&self.trajectory(&trajectory)?)?.iter().map(solving::slack).collect())
        })
    }

    fn violations(&self, py: Python<'_>, runs: &Runs) -> Result<(usize, Vec<(String, usize)>)> {
        let violations = work::here(py, || Ok(self.game.violations(&runs.0)?))?;
        Ok((violations.any, violations.by_constraint))
    }
}
