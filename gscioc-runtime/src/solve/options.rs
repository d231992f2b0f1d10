//! How hard, and in what way, a solve tries.

use crate::error::{Result, ensure};

const DEFAULT_TOLERANCE: f64 = 1e-9;
/// How many roundings of the path's largest number the default tolerance allows for.
const ROUNDINGS: f64 = 64.0;

/// Options of a solve. The default needs no tuning: it adapts its steps, and tries other routes when one stalls.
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
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self { tolerance: None, max_iterations: 3000, plain_rate: None }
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

    /// The most steps that the solver takes, over all the routes it tries. The default is 3,000.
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

    /// The tolerance that holds around a path.
    pub(crate) fn tolerance_at(&self, path: impl IntoIterator<Item = f64>) -> f64 {
        self.tolerance.unwrap_or_else(|| {
            let largest = path
                .into_iter()
                .fold(0.0, |largest, value| if value.abs() > largest { value.abs() } else { largest });
            // The cap keeps an iteration that has run away from passing for a solution.
            (ROUNDINGS * f64::EPSILON * largest).clamp(DEFAULT_TOLERANCE, 1e-6)
        })
    }
}
