//! Putting together what a fit reports.

use std::sync::Arc;

use super::assignment::Assigned;
use super::information::Information;
use super::optimiser::{End, Optimiser, SETTLED};
use super::outcome::listed;
use super::{Fit, FitStop, model_check};
use crate::likelihood::{Objective, Recordings};

/// A weight that changes nothing where it ended has run off, if it came there by this factor…
const FAR: f64 = 10.0;
/// …and any other without a standard error has by this one, which units seldom account for.
const VERY_FAR: f64 = 1e6;

pub fn conclude(
    optimiser: Optimiser<'_>,
    end: End,
    information: Option<&Information>,
    objective: Objective,
) -> Fit {
    let stop = stop(&optimiser, end, information);
    let Optimiser { objective: function, here, history, .. } = optimiser;
    let (names, free) = (&function.weights.names, &function.weights.free);
    let mut fit = Fit {
        names: names.clone(),
        weights: here.weights.clone(),
        standard_errors: vec![None; names.len()],
        tied: Vec::new(),
        log_likelihood: here.mean(),
        objective,
        curvature: function.data_sets[0].scorer.game.plan.curvature,
        trajectories: function.count(),
        undefined: 0,
        unscored: Vec::new(),
        outliers: Vec::new(),
        other_solution: Vec::new(),
        warnings: Vec::new(),
        converged: stop == FitStop::Converged,
        stop,
        iterations: history.len() - 1,
        history,
    };
    if let Some(information) = information.filter(|_| function.is_likelihood()) {
        free.iter()
            .zip(information.standard_errors())
            .for_each(|(&index, error)| fit.standard_errors[index] = error);
        let named = |group: Vec<usize>| group.into_iter().map(|own| names[free[own]].clone()).collect();
        fit.tied = information.tied().into_iter().map(named).collect();
    }

    let (mut first, mut defined) = (0, here.defined_groups());
    let scorers = function.scorers(&here.weights).unwrap_or_default();
    for (number, (data_set, scorer)) in function.data_sets.iter().zip(&scorers).enumerate() {
        let mut has_score = vec![false; data_set.count];
        let groups = data_set.groups.iter().zip(&mut defined).filter(|(_, is_defined)| *is_defined);
        groups
            .flat_map(|(group, _)| &group.members)
            .chain(&data_set.outliers)
            .for_each(|&index| has_score[index] = true);
        fit.unscored
            .extend((0..data_set.count).filter(|&index| !has_score[index]).map(|index| first + index));
        fit.outliers.extend(data_set.outliers.iter().map(|index| first + index));
        if let Some(recordings) = &data_set.recordings {
            let assigned = data_set.inspect(scorer);
            fit.other_solution
                .extend(on_other_solutions(recordings, &assigned).into_iter().map(|index| first + index));
            // Short of a maximum, the residuals show the weights' error rather than the model's.
            if end != End::IterationLimit {
                let residuals: Vec<_> =
                    assigned.iter().flatten().map(|one| &one.residuals.whitened[..]).collect();
                let place = if scorers.len() > 1 { format!("Data set {number}: ") } else { String::new() };
                let warnings = model_check::check(&scorer.game, &recordings.scored, &residuals);
                fit.warnings.extend(warnings.into_iter().map(|warning| format!("{place}{warning}")));
            }
        }
        first += data_set.count;
    }
    fit.undefined = fit.unscored.len();
    if !fit.outliers.is_empty() {
        fit.warnings.push(format!(
            "The fit leaves out {} of {} trajectories as outliers, which are probably tracking errors or behaviour \
             that the model lacks: {}.",
            fit.outliers.len(),
            fit.trajectories,
            listed(&fit.outliers)
        ));
    }
    fit
}

fn stop(optimiser: &Optimiser<'_>, end: End, information: Option<&Information>) -> FitStop {
    let (to_zero, to_infinity) = runaways(optimiser, end, information);
    match end {
        End::IterationLimit => FitStop::IterationLimit,
        _ if !to_zero.is_empty() || !to_infinity.is_empty() => FitStop::Runaway { to_zero, to_infinity },
        End::Stationary if information.is_some_and(Information::is_concave) => FitStop::Converged,
        End::Stationary => FitStop::Saddle,
        End::LineSearchFailed => FitStop::LineSearchFailed,
        End::NoProgress => FitStop::NoProgress,
    }
}

/// The names of the weights that run off to zero, and to infinity.
fn runaways(
    optimiser: &Optimiser<'_>,
    end: End,
    information: Option<&Information>,
) -> (Vec<String>, Vec<String>) {
    let (weights, here) = (&optimiser.objective.weights, &optimiser.here);
    let errors = information.map(Information::standard_errors);
    let stationary = information.filter(|_| end == End::Stationary);
    let newton = stationary.map(|information| information.newton(weights, here));
    let (mut to_zero, mut to_infinity) = (Vec::new(), Vec::new());
    for (own, &index) in weights.free.iter().enumerate() {
        let value = here.weights[index];
        let growth = value.abs() / weights.scale(index);
        let has_gone = |factor: f64| growth > factor || (weights.positive[index] && growth < 1.0 / factor);
        let is_silent = information.is_some_and(|information| information.silent.contains(&own));
        let has_error = errors.as_ref().is_some_and(|errors| errors[own].is_some());
        // On the way to an asymptote Newton's step gains ever less, but it does not shrink.
        let goes_on = newton
            .as_ref()
            .is_some_and(|newton| newton.change[own] * value.signum() >= SETTLED && growth > FAR);
        if stationary.is_some_and(|information| information.at_zero.contains(&own)) {
            to_zero.push(weights.names[index].clone());
        } else if goes_on || (is_silent && has_gone(FAR)) || (!has_error && has_gone(VERY_FAR)) {
            if growth > 1.0 { &mut to_infinity } else { &mut to_zero }.push(weights.names[index].clone());
        }
    }
    (to_zero, to_infinity)
}

/// The recordings that are not on the solution that most of their pool is on.
fn on_other_solutions(recordings: &Recordings<'_>, assigned: &[Option<Assigned>]) -> Vec<usize> {
    let mut others = Vec::new();
    for pool in &recordings.pools {
        let solutions = pool.iter().filter_map(|&index| Some((index, &assigned[index].as_ref()?.reference)));
        let mut followers: Vec<(&Arc<_>, Vec<usize>)> = Vec::new();
        for (index, solution) in solutions {
            match followers.iter_mut().find(|(known, _)| Arc::ptr_eq(known, solution)) {
                Some((_, members)) => members.push(index),
                None => followers.push((solution, vec![index])),
            }
        }
        followers.sort_by_key(|(_, members)| std::cmp::Reverse(members.len()));
        others.extend(followers.into_iter().skip(1).flat_map(|(_, members)| members));
    }
    others.sort_unstable();
    others
}
