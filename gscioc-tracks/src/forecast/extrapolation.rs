//! The first baseline: repeat the last step, with Gaussian noise.

use std::collections::BTreeMap;
use std::error::Error;

use serde::{Deserialize, Serialize};

use super::parameters::most_alike;
use crate::Kind;
use crate::model::within;

/// The noise around constant velocity, for each kind of agent.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Extrapolation(pub BTreeMap<Kind, Noise>);

/// A round Gaussian whose deviation is a power of time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Noise {
    /// In metres, after one second.
    pub deviation: f64,
    pub growth: f64,
}

impl Extrapolation {
    /// The deviation on each axis after so many seconds.
    pub fn deviation(&self, kind: Kind, seconds: f64) -> f64 {
        let noise = most_alike(&self.0, kind);
        noise.deviation * seconds.powf(noise.growth)
    }

    pub fn check(&self) -> Result<(), Box<dyn Error>> {
        within("the number of kinds", self.0.len(), 1..=4)?;
        for noise in self.0.values() {
            within("deviation", noise.deviation, 1e-12..=1e18)?;
            within("growth", noise.growth, 0.0..=3.0)?;
        }
        Ok(())
    }
}
