//! Finding the cause of a pass or a solve that failed. This is slow, and runs once for each failure.

use super::Single;
use crate::Stop;
use crate::game::{Game, Site};
use crate::kernel::Entry;
use crate::pass::PassStatus;

impl Single {
    /// What is wrong with the last pass, if anything.
    pub fn fault(&mut self, status: PassStatus) -> Option<Stop> {
        let game = &self.game.clone();
        let name = |agent: usize| game.agents()[agent].name.clone();
        if !status.finite
            && let Some((step, site)) = self.first_not_finite(game)
        {
            return Some(Stop::NotFinite {
                term: site.name(),
                agent: game.agent_name(site).to_owned(),
                step,
            });
        }
        let broken = |&step: &usize| self.backward.rows(game, step).flatten().any(|entry| !entry.is_finite());
        match (self.backward.indefinite, (0..self.steps).rev().find(broken)) {
            (Some((step, player)), singular) if singular.is_none_or(|singular| singular <= step) => {
                Some(Stop::NoMaximum { agent: name(self.game.plan.players[player].agent), step })
            }
            (_, Some(step)) => Some(Stop::Singular { step }),
            // Terms that are finite alone can overflow together.
            _ => (!status.finite).then_some(Stop::Singular { step: self.steps - 1 }),
        }
    }

    /// How far a term's change from the path `origin` to the present one is from its exact quadratic model,
    /// summed over the steps.
    pub fn model_error(&mut self, site: &Site, origin: &[f64]) -> f64 {
        let (game, stride) = (&self.game, self.game.plan.stride());
        let error = |step: usize| {
            let after = self.expansions.outputs_at(game, &self.path, site, step)[0];
            let outputs = self.expansions.outputs_at(game, origin, site, step);
            let change = |variable: usize| {
                site.variable_targets[variable]
                    .map_or(0.0, |at| self.path[step * stride + at] - origin[step * stride + at])
            };
            let model = site.entries.iter().map(|&(entry, multiple)| {
                let changes = match entry {
                    Entry::Value(_) => 1.0,
                    Entry::First(_, by) => change(by),
                    Entry::Second(a, b) => change(a) * change(b) * if a == b { 0.5 } else { 1.0 },
                };
                // A derivative by a known number need not be finite.
                if changes == 0.0 {
                    0.0
                } else {
                    changes * multiple.factor * multiple.output.map_or(1.0, |output| outputs[output])
                }
            });
            (site.scale * (after - model.sum::<f64>())).abs()
        };
        (if site.terminal { self.steps - 1 } else { 0 }..self.steps).map(error).sum()
    }

    /// The first step at which a value, or a derivative that the game uses, is not finite, and whose it is.
    fn first_not_finite<'a>(&mut self, game: &'a Game) -> Option<(usize, &'a Site)> {
        let plan = &*game.plan;
        let mut counts = vec![false; plan.outputs];
        plan.parts.iter().for_each(|part| counts[part.output] = true);
        plan.writers().for_each(|site| counts[site.values()].fill(true));
        let steps = plan.writers().filter_map(|site| {
            Some((self.expansions.first_not_finite(game, &self.path, site, &counts)?, site))
        });
        // Ties go to the dynamics, which come first, as the terms only pass their NaN on.
        steps.min_by_key(|(step, _)| *step)
    }
}
