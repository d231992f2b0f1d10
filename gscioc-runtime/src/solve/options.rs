//! How hard, and in what way, a solve tries.

use super::regret::Measure;
use super::tuning::{NEAR, ROUNDINGS};
use crate::error::{Result, ensure};

const DEFAULT_TOLERANCE: f64 = 1e-9;

/// Options of a solve. The default needs no tuning: it adapts its steps, and falls back on
/// concave [curvature](crate::Curvature) where it finds no exact solution.
///
/// ```
/// use gscioc_runtime::SolveOptions;
///
/// let for_a_control_loop = SolveOptions::default().tolerance(1e-4).max_iterations(30);
/// let as_in_the_paper = SolveOptions::plain(0.5, 20);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct SolveOptions {
    tolerance: Option<f64>,
    pub(crate) max_iterations: usize,
    pub(crate) plain_rate: Option<f64>,
    pub(super) is_following: bool,
    /// A regret that counts as zero, whatever the offsets.
    negligible_regret: f64,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            tolerance: None,
            max_iterations: 3000,
            plain_rate: None,
            is_following: false,
            negligible_regret: 0.0,
        }
    }
}

impl SolveOptions {
    /// The paper's iteration: exactly this many steps, each with this share of the offsets, and no regulariser.
    /// Whether it converged is judged as for any solve.
    pub fn plain(rate: f64, iterations: usize) -> Self {
        Self { plain_rate: Some(rate), max_iterations: iterations, ..Self::default() }
    }

    /// The largest undamped offset that counts as zero, in the actions' units.
    /// By default it is 1e-9, or what rounding allows where the trajectory has numbers above 70,000.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// The most steps that the solver takes, over all its stages and restarts. The default is 3,000.
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        for (name, value) in [("tolerance", self.tolerance), ("rate", self.plain_rate)] {
            let value = value.unwrap_or(1.0);
            ensure!(
                value > 0.0 && value.is_finite(),
                "the solver's {name} must be a positive number, not {value}"
            );
        }
        Ok(())
    }

    pub(crate) fn chosen_tolerance(&self) -> Option<f64> {
        self.tolerance
    }

    /// The tolerance that holds around a path whose largest number is `size`.
    pub(super) fn tolerance_at(&self, size: f64) -> f64 {
        // The cap keeps an iteration that has run away from passing for a solution.
        self.tolerance.unwrap_or((ROUNDINGS * f64::EPSILON * size).clamp(DEFAULT_TOLERANCE, 1e-6))
    }

    /// Whether the offsets around such a path count as zero.
    pub(super) fn is_within_tolerance(&self, measure: Measure, size: f64) -> bool {
        // In tiny units every offset is under the default tolerance, but the regret tells.
        let is_small = self.tolerance.is_some()
            || measure.regret <= NEAR
            || measure.status.residual <= ROUNDINGS * f64::EPSILON * size;
        (is_small && measure.status.residual <= self.tolerance_at(size))
            || (measure.status.definite && measure.regret < self.negligible_regret)
    }

    /// For following a known solution while the weights change: from its guess alone, and with no test of stability.
    pub(crate) fn following(self) -> Self {
        Self { is_following: true, ..self }
    }

    /// Also ends a solve under a regret.
    pub(crate) fn down_to_regret(self, negligible_regret: f64) -> Self {
        Self { negligible_regret, ..self }
    }
}
