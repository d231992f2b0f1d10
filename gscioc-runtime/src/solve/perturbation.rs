//! Random changes of a path, in sizes that do not depend on the actions' units.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::pass::{Engine, Single};

/// Rolls the last pass's policy out with noise in place of its offsets, which is worth about this much regret.
pub fn perturb(single: &mut Single, regret: f64, random: &mut ChaCha8Rng) {
    let mut reference = single.path.clone();
    let free: Vec<_> = free_actions(single).collect();
    for &(index, precision) in &free {
        let deviation = (2.0 * regret / (free.len() as f64 * precision)).sqrt();
        reference[index] += deviation * random.sample::<f64, _>(StandardNormal);
    }
    single.roll_out(reference.as_chunks().0, 0.0);
}

/// A path to measure distances from, by the precisions that it had.
pub struct Anchor {
    path: Vec<f64>,
    free: Vec<(usize, f64)>,
}

impl Anchor {
    pub fn at(single: &Single) -> Self {
        Self { path: single.path.clone(), free: free_actions(single).collect() }
    }

    pub fn path(&self) -> &[f64] {
        &self.path
    }

    /// The sum of the actions' squared differences, in standard deviations.
    pub fn distance(&self, path: &[f64]) -> f64 {
        self.free.iter().map(|&(index, precision)| precision * (path[index] - self.path[index]).powi(2)).sum()
    }
}

/// Each action that is not pinned: its index in the path, and its diagonal entry in the last pass's precisions.
fn free_actions(single: &Single) -> impl Iterator<Item = (usize, f64)> {
    let plan = &*single.game.plan;
    (0..single.steps).flat_map(move |time| {
        let diagonal = plan.precision_diagonal().enumerate();
        let free = diagonal.filter(|(action, _)| plan.pinned_actions().all(|pinned| pinned != *action));
        free.map(move |(action, entry)| {
            (time * plan.stride() + plan.states + action, single.precisions(time)[entry][0])
        })
    })
}
