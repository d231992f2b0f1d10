//! The first spreads and posteriors of a hierarchical fit.

use super::bound::Bound;
use super::cluster::State;
use super::model::{Hierarchy, Varying};
use super::posterior::Posterior;
use crate::error::{Result, ensure};

/// The deviations at which the likelihood is first expanded, as a share of their weights' sizes.
const NARROW: f64 = 1e-3;

/// Starts every cluster at the games' weights. A spread starts as wide as the steps that the clusters would take
/// alone, which holds in any units.
pub fn start(mut bound: Bound<'_>) -> Result<(Bound<'_>, State<'_>)> {
    let Hierarchy { weights, varying, labels, .. } = bound.hierarchy.clone();
    let mut shared = weights.start.clone();
    let means: Vec<_> = varying.iter().map(|varying| varying.effect(shared[varying.median])).collect();
    let size = |one: &Varying| if one.is_logarithmic { 1.0 } else { weights.scale(one.median) };
    let narrow = Posterior::new(means.iter().zip(&varying).map(|(&mean, one)| (mean, NARROW * size(one))));
    let mut state = bound.state(shared.clone(), std::iter::repeat_n(narrow, labels.len()))?;
    bound.differentiate(&mut state);

    let likelihoods: Vec<_> = state.clusters.iter().map(|one| one.likelihood_expansion()).collect();
    let own = |row: usize| weights.free.len() + row;
    for (row, one) in varying.iter().enumerate().filter(|(_, one)| weights.free.contains(&one.spread)) {
        let (mut slope, mut curvature) = (0.0_f64, 0.0_f64);
        for likelihood in &likelihoods {
            slope = slope.hypot(likelihood.gradient[own(row)]);
            curvature = curvature.hypot(likelihood.information[(own(row), own(row))]);
        }
        ensure!(
            curvature > 0.0,
            "`{}` changes no likelihood at the starting weights, so its spread cannot be estimated",
            weights.names[one.median]
        );
        let spread = (slope / curvature).max(NARROW * size(one));
        shared[one.spread] = if one.is_logarithmic { spread.min(1.0) } else { spread };
    }
    bound.hierarchy.weights.start.clone_from(&shared);
    let posteriors = likelihoods.iter().map(|likelihood| {
        Posterior::new(varying.iter().enumerate().map(|(row, one)| {
            let precision = likelihood.information[(own(row), own(row))].abs() + shared[one.spread].powi(-2);
            (means[row], precision.sqrt().recip())
        }))
    });
    let state = bound.state(shared.clone(), posteriors)?;
    Ok((bound, state))
}
