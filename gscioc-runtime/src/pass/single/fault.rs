//! Finding the cause of a pass that failed. This is slow, and runs once for each failure.

use super::Single;
use crate::Stop;
use crate::game::Site;
use crate::kernel::Strided;
use crate::lanes::LANES;
use crate::pass::Verdict;

impl Single<'_> {
    /// What is wrong with the last pass, if anything.
    pub fn fault(&self, verdict: Verdict) -> Option<Stop> {
        let name = |agent: usize| self.game.agents()[agent].name.clone();
        let steps = self
            .game
            .sites_over(self.steps)
            .filter_map(|(site, _)| Some((self.first_not_finite(site)?, site)));
        // Ties go to the dynamics, which come first, as the terms only pass their NaN on.
        if !verdict.finite
            && let Some((step, site)) = steps.min_by_key(|(step, _)| *step)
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

    /// Expands one site alone.
    fn first_not_finite(&self, site: &Site) -> Option<usize> {
        let (entries, blocks) = (site.slots.len(), self.steps.div_ceil(LANES));
        let targets: Vec<_> = (0..)
            .zip(&site.slots)
            .map(|(entry, &slot)| if (slot as usize) < self.game.plan.slots { entry } else { slot })
            .collect();
        let mut outputs = vec![[0.0; LANES]; blocks * entries];
        (site.routines.expand)(
            self.game.instructions,
            self.game.call(site, &targets),
            0..blocks,
            &self.inputs.points(self.game),
            Strided::NONE,
            Strided { data: &mut outputs, stride: entries },
        );
        let first = if site.terminal { self.steps - 1 } else { 0 };
        (first..self.steps).find(|step| {
            outputs[step / LANES * entries..][..entries].iter().any(|pack| !pack[step % LANES].is_finite())
        })
    }
}
