//! A game's dynamics and rewards at given states and actions.

use super::{Game, Site, describe};
use crate::data::{Settings, Trajectory};
use crate::error::{Error, Result, check_numbers, ensure};
use crate::handles::Source;
use crate::kernel::Point;
use crate::lanes::Pack;

impl Game {
    /// The state after one step, in the default context and without noise.
    pub fn step(&self, state: &[f64], action: &[f64]) -> Result<Vec<f64>> {
        let (now, context) = self.point(state, action)?;
        let mut next = vec![0.0; self.state_size()];
        self.step_point(&now, &context, &mut next);
        match self.failed_dynamics(|state| next[state].is_finite()) {
            Some(site) => Err(self.not_finite(site, "this state and action")),
            None => Ok(next),
        }
    }

    /// Each agent's reward for an action and the state after it, in the default context. Only the terms that are paid
    /// at every step count, times any rationality.
    ///
    /// # Errors
    /// If a term sees the state before the step, which [`rewards_along`](Self::rewards_along) knows.
    pub fn rewards(&self, next_state: &[f64], action: &[f64]) -> Result<Vec<f64>> {
        let (now, context) = self.point(next_state, action)?;
        let terms = || {
            self.parts.terms.iter().zip(self.rewarding()).filter(|(reward, _)| reward.term.steps.is_always())
        };
        for (reward, site) in terms() {
            ensure!(
                !reward
                    .term
                    .binding
                    .variables
                    .iter()
                    .any(|number| matches!(number.source, Source::StateBefore(_))),
                "{} sees the state before the step; use `rewards_along`",
                self.describe(site)
            );
        }
        self.sum_rewards(terms().map(|(_, site)| site), &[&self.constants, &now, next_state, &context])
            .map_err(|site| self.not_finite(site, "this state and action"))
    }

    /// For each step of a trajectory, each agent's reward, times any rationality. It has neither the discount nor the
    /// barriers of constraints.
    pub fn rewards_along(&self, trajectory: &Trajectory) -> Result<Vec<Vec<f64>>> {
        self.check_trajectory(trajectory).map_err(|error| error.about("the trajectory"))?;
        let (steps, context) = (trajectory.steps(), self.context(&trajectory.settings, trajectory.steps()));
        let rewards = (0..steps).map(|step| {
            let paid = self.rewarding().filter(|site| !site.terminal || step + 1 == steps);
            self.sum_rewards(paid, &self.plan.point(&self.constants, &trajectory.path, &context, step))
                .map_err(|site| self.not_finite(site, &format!("step {step}")))
        });
        rewards.collect()
    }

    /// The sites of the rewards' terms, in the order declared.
    fn rewarding(&self) -> impl Iterator<Item = &Site> {
        self.plan.rewards.iter().map(|&index| &self.plan.sites[index])
    }

    /// By agent, or else the term that is not finite.
    fn sum_rewards<'a>(
        &self,
        terms: impl Iterator<Item = &'a Site>,
        point: &Point<'_, f64>,
    ) -> std::result::Result<Vec<f64>, &'a Site> {
        let mut rewards = vec![0.0; self.agents().len()];
        for (site, agent) in terms.filter_map(|site| Some((site, site.agent?))) {
            rewards[agent] += site.reward(point);
            if !rewards[agent].is_finite() {
                return Err(site);
            }
        }
        Ok(rewards)
    }

    fn point(&self, state: &[f64], action: &[f64]) -> Result<(Vec<f64>, Vec<f64>)> {
        check_numbers("the state", state, self.state_size())?;
        check_numbers("the action", action, self.action_size())?;
        Ok(([state, action].concat(), self.context(&Settings::default(), 1)))
    }

    fn not_finite(&self, site: &Site, place: &str) -> Error {
        Error::Undefined(format!("{} is not finite at {place}", self.describe(site)))
    }

    /// The name of a site's agent, which is empty for shared dynamics.
    pub(crate) fn agent_name(&self, site: &Site) -> &str {
        site.agent.map_or("", |agent| &self.agents()[agent].name)
    }

    pub(crate) fn describe(&self, site: &Site) -> String {
        describe(site.name(), self.agent_name(site))
    }

    #[inline(always)]
    pub(crate) fn dynamics(&self) -> &[Site] {
        &self.plan.sites[..self.parts.dynamics.len()]
    }

    /// The rewards' terms and the constraints' barriers.
    pub(crate) fn terms(&self) -> &[Site] {
        &self.plan.sites[self.parts.dynamics.len()..]
    }

    /// The first dynamics that wrote a state that is not finite.
    pub(crate) fn failed_dynamics(&self, is_finite: impl Fn(usize) -> bool) -> Option<&Site> {
        Some(
            &self.dynamics()
                [self.parts.dynamics.iter().position(|motion| !motion.moved().all(&is_finite))?],
        )
    }

    /// Writes the state after a step, given the state and action before it in `now`.
    #[inline(always)]
    pub(crate) fn step_point(&self, now: &[f64], context: &[f64], next: &mut [f64]) {
        let point = [&self.constants, now, &[], context];
        self.step_with(next, |site, values| site.kernel_values(&point, values));
    }

    /// The same in each lane, at a point that has no next state.
    #[inline(always)]
    pub(crate) fn step_lanes(&self, point: &Point<'_, Pack>, next: &mut [Pack]) {
        self.step_with(next, |site, values| site.write_values(self.instructions, point, values));
    }

    #[inline(always)]
    fn step_with<T>(&self, next: &mut [T], write: impl Fn(&Site, &mut [T])) {
        let mut first = 0;
        for site in self.dynamics() {
            write(site, &mut next[first..]);
            first += site.kernel.signature.values;
        }
        self.plan.swaps.iter().for_each(|&[a, b]| next.swap(a, b));
    }
}
