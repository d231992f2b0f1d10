//! Calling a game's kernels.

use super::concave::Block;
use super::{Game, Site};
use crate::data::Settings;
use crate::error::{Error, Result, check_numbers};
use crate::kernel::{Call, Point, Routine};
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
        let (point, mut value) = ([&self.plan.constants, &now, next_state, &context], [0.0]);
        let mut rewards = vec![0.0; self.agents().len()];
        for site in self.terms().iter().filter(|site| !site.terminal) {
            (site.routines.scalar_values)(self.call(site), &point, &mut value);
            rewards[site.agent] += site.scale * value[0];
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
    fn call<'a>(&'a self, site: &'a Site) -> Call<'a> {
        Call { inputs: &site.inputs, prepared: &self.prepared[site.prepared.clone()] }
    }

    /// Writes the state after a step, given the state and action before it in `now`.
    #[inline(always)]
    pub(crate) fn step_point(&self, now: &[f64], context: &[f64], next: &mut [f64]) {
        let point = [&self.plan.constants, now, &[], context];
        for (site, agent) in self.plan.sites.iter().zip(self.agents()) {
            (site.routines.scalar_values)(self.call(site), &point, &mut next[agent.states.start..]);
        }
    }

    /// Writes a site's values in each lane, unscaled.
    #[inline(always)]
    pub(crate) fn values(&self, site: &Site, point: &Point<'_, Pack>, values: &mut [Pack]) {
        (site.routines.values)(self.instructions, self.call(site), point, &[], values);
    }

    /// Writes a site's part of a step's outputs.
    #[inline(always)]
    pub(crate) fn expand(
        &self,
        site: &Site,
        point: &Point<'_, Pack>,
        outputs: &mut [Pack],
        scratch: &mut [Pack],
    ) {
        let own = &mut outputs[site.outputs.clone()];
        (site.routines.expand)(self.instructions, self.call(site), point, &[], own);
        if !site.blocks.is_empty() {
            Block::project_all(&site.blocks, self.instructions, own, scratch);
        }
    }

    /// Runs one of a site's reverse routines, given the adjoints of all of a step's outputs.
    /// `scratch` holds twice the site's outputs, and the plan's scratch.
    #[inline(always)]
    pub(crate) fn pull(
        &self,
        site: &Site,
        routine: Routine,
        point: &Point<'_, Pack>,
        adjoints: &[Pack],
        results: &mut [Pack],
        scratch: &mut [Pack],
    ) {
        let mut adjoints = &adjoints[site.outputs.clone()];
        if !site.blocks.is_empty() {
            let (outputs, rest) = scratch.split_at_mut(adjoints.len());
            let (through_blocks, scratch) = rest.split_at_mut(adjoints.len());
            (site.routines.expand)(self.instructions, self.call(site), point, &[], outputs);
            through_blocks.copy_from_slice(adjoints);
            Block::pull_all(&site.blocks, self.instructions, outputs, through_blocks, scratch);
            adjoints = through_blocks;
        }
        routine(self.instructions, self.call(site), point, adjoints, results);
    }
}
