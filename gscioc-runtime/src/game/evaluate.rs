//! Calling a game's kernels.

use std::ops::Range;

use super::{Game, Site};
use crate::data::Settings;
use crate::error::{Error, Result, check_numbers};
use crate::kernel::{Call, Points, Strided};
use crate::lanes::Pack;

impl Game {
    /// The state after one step, in the default context.
    pub fn step(&self, state: &[f64], action: &[f64]) -> Result<Vec<f64>> {
        let (now, context) = self.point(state, action)?;
        let mut next = vec![0.0; self.state_size()];
        self.step_point(&now, &context, &mut next);
        match self
            .dynamics()
            .iter()
            .zip(self.agents())
            .find(|(_, agent)| !next[agent.states.clone()].iter().all(|x| x.is_finite()))
        {
            Some((site, _)) => Err(self.not_finite(site)),
            None => Ok(next),
        }
    }

    /// Each agent's reward for an action and the state after it, in the default context and without terminal terms.
    pub fn rewards(&self, next_state: &[f64], action: &[f64]) -> Result<Vec<f64>> {
        let (now, context) = self.point(next_state, action)?;
        let mut rewards = vec![0.0; self.agents().len()];
        for site in self.terms().iter().filter(|site| !site.terminal) {
            self.add_reward(site, &now, next_state, &context, &mut rewards);
            if !rewards[site.agent].is_finite() {
                return Err(self.not_finite(site));
            }
        }
        Ok(rewards)
    }

    fn point(&self, state: &[f64], action: &[f64]) -> Result<(Vec<f64>, Vec<f64>)> {
        check_numbers("the state", state, self.state_size())?;
        check_numbers("the action", action, self.action_size())?;
        Ok(([state, action].concat(), self.context(&Settings::default(), 1)))
    }

    fn not_finite(&self, site: &Site) -> Error {
        let (kernel, agent) = (site.routines.signature.name, &self.agents()[site.agent].name);
        Error::Undefined(format!("`{kernel}` of agent `{agent}` is not finite at this state and action"))
    }

    /// The context numbers of each step.
    pub(crate) fn context(&self, settings: &Settings, steps: usize) -> Vec<f64> {
        let mut context = vec![0.0; steps * self.context_size()];
        settings.fill(&self.parts.contexts, steps, |index, value| context[index] = value);
        context
    }

    #[inline(always)]
    pub(crate) fn context_size(&self) -> usize {
        self.parts.contexts.len()
    }

    #[inline(always)]
    pub(crate) fn dynamics(&self) -> &[Site] {
        &self.plan.sites[..self.agents().len()]
    }

    pub(crate) fn terms(&self) -> &[Site] {
        &self.plan.sites[self.agents().len()..]
    }

    #[inline(always)]
    pub(crate) fn call<'a>(&'a self, site: &'a Site, targets: &'a [u32]) -> Call<'a> {
        let prepared = &self.prepared[site.prepared.clone()];
        Call { inputs: &site.inputs, prepared, slots: &site.slots, targets, scale: site.scale }
    }

    /// Writes the state after a step, given the state and action before it in `now`.
    #[inline(always)]
    pub(crate) fn step_point(&self, now: &[f64], context: &[f64], next: &mut [f64]) {
        let regions = [&self.plan.constants, now, &[], context];
        for (site, agent) in self.plan.sites.iter().zip(self.agents()) {
            (site.routines.values_at_point)(
                &site.inputs,
                &self.prepared[site.prepared.clone()],
                &regions,
                &mut next[agent.states.start..],
            );
        }
    }

    /// Adds a term to its agent's place in `rewards`. Only the action is read from `now`.
    pub(crate) fn add_reward(
        &self,
        site: &Site,
        now: &[f64],
        next: &[f64],
        context: &[f64],
        rewards: &mut [f64],
    ) {
        let (regions, mut value) = ([&self.plan.constants, now, next, context], [0.0]);
        (site.routines.values_at_point)(
            &site.inputs,
            &self.prepared[site.prepared.clone()],
            &regions,
            &mut value,
        );
        rewards[site.agent] += site.scale * value[0];
    }

    /// Fills the slots of some blocks of points, with the staged terms at a share of their strength.
    pub(crate) fn expand(
        &self,
        points: &Points<'_>,
        blocks: Range<usize>,
        strength: f64,
        expansions: &mut [Pack],
    ) {
        let slots = self.plan.slots;
        let is_end = blocks.end * slots == expansions.len();
        expansions[blocks.start * slots..blocks.end * slots].fill([0.0; _]);
        for site in self.plan.sites.iter().filter(|site| site.is_used() && (is_end || !site.terminal)) {
            let mut call = self.call(site, &site.slots);
            if site.staged {
                call.scale *= strength;
            }
            let blocks = if site.terminal { blocks.end - 1 } else { blocks.start }..blocks.end;
            let outputs = Strided { data: &mut *expansions, stride: slots };
            (site.routines.expand)(self.instructions, call, blocks, points, Strided::NONE, outputs);
        }
    }

    /// The sites that the passes need, each with the blocks that it applies to.
    pub(crate) fn sites_over(&self, blocks: usize) -> impl Iterator<Item = (&Site, Range<usize>)> {
        let used = self.plan.sites.iter().filter(|site| site.is_used());
        used.map(move |site| (site, if site.terminal { blocks - 1..blocks } else { 0..blocks }))
    }
}
