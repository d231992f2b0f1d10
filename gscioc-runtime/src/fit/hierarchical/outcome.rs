//! What a fit reports of the weights that vary.

use nalgebra::DVector;

use super::arrow::Arrow;
use super::newton::Newton;
use super::posterior::{Posterior, in_turn};
use crate::fit::conclusion::{self, Ending};
use crate::fit::optimiser::End;
use crate::fit::outcome::{Fit, listed};
use crate::fit::outliers::median;
use crate::likelihood::Objective;

/// A posterior with a larger deviation of a weight's logarithm is far from normal, as most weights stop mattering near zero.
const WIDE: f64 = 1.0;

/// A weight that [differs between groups](crate::Fitter::vary) of recordings, or one number of a vector that does.
///
/// Its prior's median and the standard error of that are in [`Fit::weights`] and [`Fit::standard_errors`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct VaryingWeight {
    /// As in [`Fit::names`].
    pub name: String,
    /// Whether the weight is positive, so that the prior is normal in its logarithm. Then the spread and the deviations
    /// are those of the logarithm: 0.1 is about 10%.
    pub logarithmic: bool,
    /// The prior's standard deviation.
    pub spread: f64,
    /// The standard error of that. There is none if it was given, or if the fit did not end near a maximum.
    pub spread_error: Option<f64>,
    /// For each of [`Fit::groups`], the median of its posterior. A group with no recording that counts has the prior's.
    pub values: Vec<f64>,
    /// The standard deviation of each posterior. It includes the uncertainty of the shared weights and the spreads.
    pub deviations: Vec<f64>,
}

pub fn conclude(mut newton: Newton<'_>, end: End, arrow: &Arrow, objective: Objective) -> Fit {
    let unsettled = newton.unsettled(arrow);
    newton.bound.keep_solutions(&newton.state);
    let Newton { bound, state, history } = newton;
    let (hierarchy, information) = (&bound.hierarchy, &arrow.information);
    // Residuals at a group's fitted weights are too small and too regular. At a draw from its posterior they are as the
    // model says, and the cubature points in turn stand in for draws.
    let point = |index: usize| &in_turn(&bound.cubature, index).matrix;
    let mut fit = conclusion::report(Ending {
        function: &bound.function,
        scorers: bound.scorers(&state, |index, posterior| point(index) * &posterior.numbers),
        defined: bound.function.data_sets.iter().flat_map(|set| set.groups.iter().map(|_| true)).collect(),
        weights: state.shared.clone(),
        log_likelihood: state.bound(hierarchy) / state.recordings() as f64,
        stop: conclusion::stop(&hierarchy.weights, &arrow.here, end, Some(information), |_, _| false),
        information: Some(information),
        objective,
        history,
    });

    let (covariance, prior) = (information.covariance(), Posterior::prior(hierarchy, &state.shared));
    for (row, varying) in hierarchy.varying.iter().enumerate() {
        // How an effect follows the shared weights if its cluster has no recordings.
        let is_median = hierarchy.weights.free.iter().map(|&index| f64::from(index == varying.median));
        let with_median = DVector::from_iterator(covariance.nrows(), is_median)
            / varying.derivative(state.shared[varying.median]);
        let (mut values, mut deviations) = (Vec::new(), Vec::new());
        for (cluster, eliminated) in state.clusters.iter().zip(&arrow.clusters) {
            let (posterior, response) = match eliminated.as_ref().filter(|_| cluster.counts()) {
                Some((_, response)) => (&cluster.posterior, response.row(row).transpose()),
                None => (&prior, with_median.clone()),
            };
            values.push(varying.weight(posterior.numbers[row]));
            deviations
                .push((posterior.deviation(row).powi(2) + response.dot(&(covariance * &response))).sqrt());
        }
        if varying.is_logarithmic && median(deviations.iter().copied()) > WIDE {
            fit.warnings.push(format!(
                "The recordings of most groups do not tell `{}` to within a factor of e, so its median and its spread \
                 may be far off: give it a smaller spread, use larger groups, or do not let it vary.",
                fit.names[varying.median]
            ));
        }
        fit.varying.push(VaryingWeight {
            name: fit.names[varying.median].clone(),
            logarithmic: varying.is_logarithmic,
            spread: state.shared[varying.spread],
            spread_error: fit.standard_errors[varying.spread],
            values,
            deviations,
        });
    }
    fit.names.truncate(hierarchy.game_weights());
    fit.weights.truncate(hierarchy.game_weights());
    fit.standard_errors.truncate(hierarchy.game_weights());
    fit.groups.clone_from(&hierarchy.labels);
    if !unsettled.is_empty() {
        fit.warnings.push(format!(
            "The weights of {} of {} groups have not reached a maximum, so they and their deviations are rough: \
             numbers {}.",
            unsettled.len(),
            fit.groups.len(),
            listed(&unsettled)
        ));
    }
    fit
}
