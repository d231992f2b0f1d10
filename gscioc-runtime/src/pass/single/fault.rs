//! Finding the cause of a pass that failed. This is slow, and runs once for each failure.

use super::Single;
use crate::Stop;
use crate::game::Site;
use crate::pass::Verdict;

impl<'a> Single<'a> {
    /// What is wrong with the last pass, if anything.
    pub fn fault(&mut self, verdict: Verdict) -> Option<Stop> {
        let game = self.game;
        let name = |agent: usize| game.agents()[agent].name.clone();
        if !verdict.finite
            && let Some((step, site)) = self.first_not_finite()
        {
            return Some(Stop::NotFinite {
                term: site.routines.signature.name,
                agent: name(site.agent),
                step,
            });
        }
        let broken =
            |&step: &usize| self.backward.rows(self.game, step).flatten().any(|entry| !entry.is_finite());
        match (self.backward.indefinite, (0..self.steps).rev().find(broken)) {
            (Some((step, player)), singular) if singular.is_none_or(|singular| singular <= step) => {
                Some(Stop::NoMaximum { agent: name(self.game.plan.players[player].agent), step })
            }
            (_, Some(step)) => Some(Stop::Singular { step }),
            // Terms that are finite alone can overflow together.
            _ => (!verdict.finite).then_some(Stop::Singular { step: self.steps - 1 }),
        }
    }

    /// The first step at which a value, or a derivative that the game uses, is not finite, and whose it is.
    fn first_not_finite(&mut self) -> Option<(usize, &'a Site)> {
        let (game, plan) = (self.game, &*self.game.plan);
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
