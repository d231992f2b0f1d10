//! How well a trajectory meets a game's constraints.

use std::fmt;

use super::{Game, Inequality, Site};
use crate::data::Trajectory;
use crate::error::Result;
use crate::handles::Source;

/// How near a trajectory comes to the boundary of one constraint. It displays as a phrase.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Slack {
    /// The constraint's name.
    pub constraint: String,
    /// Its least slack, which is negative if it is broken, or minus infinity if it is NaN there.
    pub least: f64,
    /// The first step with that slack.
    pub step: usize,
}

impl fmt::Display for Slack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` has a slack of {:.3e} at step {}", self.constraint, self.least, self.step)
    }
}

/// How many of some trajectories break constraints. Touching a boundary, as a clipped action does, breaks none.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violations {
    /// How many break any constraint.
    pub any: usize,
    /// Each constraint's name, and how many break it.
    pub by_constraint: Vec<(String, usize)>,
}

impl Game {
    /// The least slack of each constraint along a trajectory, in the order declared. Left out are those that only
    /// pinned agents hold, and those that hold at none of its steps.
    pub fn slacks(&self, trajectory: &Trajectory) -> Result<Vec<Slack>> {
        self.check_trajectory(trajectory).map_err(|error| error.about("the trajectory"))?;
        let context = self.context(&trajectory.settings, trajectory.steps());
        Ok(self.named_slacks(&self.constants, &trajectory.path, &context))
    }

    /// Counts the trajectories that break each constraint. Rollouts can, as their policies are Gaussian.
    pub fn violations(&self, trajectories: &[Trajectory]) -> Result<Violations> {
        let (mut any, mut counts) = (0, vec![0; self.plan.constraints.len()]);
        for (index, trajectory) in trajectories.iter().enumerate() {
            self.check_trajectory(trajectory)
                .map_err(|error| error.about(format_args!("trajectory {index}")))?;
            let context = self.context(&trajectory.settings, trajectory.steps());
            let mut breaks_any = false;
            for (count, least) in
                counts.iter_mut().zip(self.least_slacks(&self.constants, &trajectory.path, &context))
            {
                let breaks = least.is_some_and(|(least, _)| least < 0.0);
                (*count, breaks_any) = (*count + usize::from(breaks), breaks_any || breaks);
            }
            any += usize::from(breaks_any);
        }
        let names = self.constraints().map(|(constraint, _)| constraint.name.clone());
        Ok(Violations { any, by_constraint: names.zip(counts).collect() })
    }

    /// The constraints that some player holds, each with one of its sites.
    pub(crate) fn constraints(&self) -> impl Iterator<Item = (&Inequality, &Site)> {
        self.plan
            .constraints
            .iter()
            .map(|&(index, site)| (&self.parts.constraints[index], &self.plan.sites[site]))
    }

    pub(crate) fn has_constraints(&self) -> bool {
        !self.plan.constraints.is_empty()
    }

    pub(crate) fn named_slacks(&self, constants: &[f64], path: &[f64], context: &[f64]) -> Vec<Slack> {
        let slacks = self.constraints().zip(self.least_slacks(constants, path, context));
        let named = slacks.filter_map(|((constraint, _), least)| {
            least.map(|(least, step)| Slack { constraint: constraint.name.clone(), least, step })
        });
        named.collect()
    }

    /// For each of the [`constraints`](Self::constraints), its least slack along a path and the step, if it has any.
    pub(crate) fn least_slacks(
        &self,
        constants: &[f64],
        path: &[f64],
        context: &[f64],
    ) -> impl Iterator<Item = Option<(f64, usize)>> {
        self.slack_table(constants, path, context).map(|slacks| slacks.min_by(|a, b| a.0.total_cmp(&b.0)))
    }

    /// For each of the [`constraints`](Self::constraints), its slack at each step at which it holds, and that step.
    pub(crate) fn slack_table(
        &self,
        constants: &[f64],
        path: &[f64],
        context: &[f64],
    ) -> impl Iterator<Item = impl Iterator<Item = (f64, usize)>> {
        let steps = path.len() / self.plan.stride() - 1;
        self.constraints().map(move |(constraint, site)| {
            (0..steps).filter(move |&step| constraint.steps.contains(step, steps)).map(move |step| {
                let mut slack = [0.0];
                site.kernel_values(&self.plan.point(constants, path, context, step), &mut slack);
                (if slack[0].is_nan() { f64::NEG_INFINITY } else { slack[0] }, step)
            })
        })
    }

    /// The actions that are bounded at a step, each with one of its ranges.
    pub(crate) fn action_bounds(&self, step: usize, steps: usize) -> impl Iterator<Item = (usize, [f64; 2])> {
        self.action_bounds_with_margins(step, steps).map(|(action, range, _)| (action, range))
    }

    /// For each action whose bounds at a step exclude zero or touch it, a value a margin inside them, or halfway.
    pub(super) fn actions_inside_bounds(
        &self,
        step: usize,
        steps: usize,
    ) -> impl Iterator<Item = (usize, f64)> {
        let bounds = move || self.action_bounds_with_margins(step, steps);
        bounds().filter(|&(_, [low, high], _)| low >= 0.0 || high <= 0.0).map(move |(action, _, margin)| {
            let own = bounds().filter(|&(other, ..)| other == action);
            let [low, high] = own.fold([f64::NEG_INFINITY, f64::INFINITY], |[low, high], (_, range, _)| {
                [low.max(range[0]), high.min(range[1])]
            });
            let inset = margin.min(0.5 * (high - low));
            (action, if low >= 0.0 { low + inset } else { high - inset })
        })
    }

    fn action_bounds_with_margins(
        &self,
        step: usize,
        steps: usize,
    ) -> impl Iterator<Item = (usize, [f64; 2], f64)> {
        self.constraints().filter_map(move |(constraint, _)| {
            match (constraint.clip?, constraint.binding.variables[0].source) {
                (range, Source::Action(action)) if constraint.steps.contains(step, steps) => {
                    Some((action, range, constraint.margin))
                }
                _ => None,
            }
        })
    }

    /// The name of the constraint that a site is a barrier of, if it is one.
    pub(crate) fn constraint_of(&self, site: &Site) -> Option<&str> {
        self.constraints()
            .find(|(_, first)| first.shares_barrier_with(site))
            .map(|(constraint, _)| &*constraint.name)
    }

    /// The same game with other barriers: a margin and a threshold for each of the [`constraints`](Self::constraints).
    /// Below its threshold a barrier is continued as a parabola. New weights undo this.
    pub(crate) fn relaxed(&self, shapes: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let mut constants = self.constants.to_vec();
        for (barrier, shape) in self.constraints().filter_map(|(_, site)| site.barrier.as_ref()).zip(shapes) {
            constants[barrier.shape()..][..2].copy_from_slice(&shape);
        }
        Self { constants: constants.into(), ..self.clone() }
    }
}
