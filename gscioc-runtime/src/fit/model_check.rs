//! Checking a fitted model against the data, by its whitened residuals.
//!
//! Under a right model they are independent and standard normal. Each statistic here is a sum of terms whose signs
//! would then be those of fair coins, over the root of the sum of their squares. That has a normal's tails or lighter
//! ones, however few the terms and whatever their distribution (Efron, 1969).

use super::outliers::NORMAL_MEDIAN;
use crate::game::Game;

/// A bound on the chance that one check speaks against a right model. There are four, and the bound is loose.
const FALSE_ALARMS: f64 = 0.01;
/// Differences of noisy positions are correlated over at most two steps. Beyond that, a correlation is *lasting*.
const LASTING_LAG: usize = 3;

/// Sentences on what the model does not explain. Each recording has a row of residuals for each step,
/// with a number for each action of the `scored` players.
pub fn check(game: &Game, scored: &[bool], recordings: &[&[f64]]) -> Vec<String> {
    let players = game.plan.players.iter().zip(scored).filter(|(_, scored)| **scored);
    let actions = players.flat_map(|(player, _)| player.actions.clone());
    let agent = |action| game.agents().iter().find(|agent| agent.actions.contains(&action));
    let agents = actions.filter_map(agent).map(|agent| agent.name.as_str()).collect();
    let residuals = Residuals { recordings, agents };
    [residuals.over_time(), residuals.mean(), residuals.between_actions(), residuals.size()]
        .into_iter()
        .flatten()
        .collect()
}

struct Residuals<'a> {
    recordings: &'a [&'a [f64]],
    /// Whose action each number of a row is.
    agents: Vec<&'a str>,
}

/// A self-normalised sum.
#[derive(Clone, Copy, Default)]
struct Statistic {
    sum: f64,
    squares: f64,
    count: usize,
}

impl Statistic {
    fn add(&mut self, term: f64) {
        *self = Self { sum: self.sum + term, squares: self.squares + term * term, count: self.count + 1 };
    }

    fn deviations(&self) -> f64 {
        if self.squares > 0.0 { self.sum.abs() / self.squares.sqrt() } else { 0.0 }
    }

    /// The terms' mean over their root mean square. For products of residuals that is their correlation.
    fn effect(&self) -> f64 {
        self.sum / (self.squares * self.count as f64).sqrt()
    }
}

/// The most extreme of some statistics, with its index, if it is too extreme for as many (by Bonferroni's bound).
fn significant(statistics: &[Statistic]) -> Option<(usize, Statistic)> {
    let threshold = (2.0 * (2.0 * statistics.len() as f64 / FALSE_ALARMS).ln()).sqrt();
    let most =
        statistics.iter().copied().enumerate().max_by(|a, b| a.1.deviations().total_cmp(&b.1.deviations()));
    most.filter(|(_, statistic)| statistic.deviations() > threshold)
}

impl Residuals<'_> {
    fn width(&self) -> usize {
        self.agents.len()
    }

    fn rows(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.recordings.iter().flat_map(|recording| recording.chunks(self.width()).enumerate())
    }

    /// Tests a function of single residuals: for each action number, and for each at each step.
    /// Returns the agent, words for the step, and the statistic.
    fn by_action_and_step(&self, term: impl Fn(f64) -> f64) -> Option<(&str, String, Statistic)> {
        let longest = self.recordings.iter().map(|recording| recording.len()).max()?;
        let mut statistics = vec![Statistic::default(); self.width() + longest];
        for recording in self.recordings {
            for (index, &residual) in recording.iter().enumerate() {
                statistics[index % self.width()].add(term(residual));
                statistics[self.width() + index].add(term(residual));
            }
        }
        let (index, statistic) = significant(&statistics)?;
        let step = (index / self.width()).checked_sub(1).map(|step| format!(" at step {step}"));
        Some((self.agents[index % self.width()], step.unwrap_or_default(), statistic))
    }

    fn mean(&self) -> Option<String> {
        let (agent, step, statistic) = self.by_action_and_step(|residual| residual)?;
        Some(format!(
            "The actions of `{agent}`{step} are off the model's mean by {:.2} standard deviations on average: \
             its reward probably lacks a term, or has a wrong goal or constant.",
            statistic.effect().abs()
        ))
    }

    fn size(&self) -> Option<String> {
        let (agent, step, statistic) =
            self.by_action_and_step(|residual| (residual.abs() - NORMAL_MEDIAN).signum())?;
        Some(format!(
            "The actions of `{agent}`{step} scatter {} than the model says: it probably needs weights of its own \
             for each action, or the model's horizon or final goal is not the agent's.",
            if statistic.sum > 0.0 { "more" } else { "less" }
        ))
    }

    fn between_actions(&self) -> Option<String> {
        let pairs: Vec<_> =
            (0..self.width()).flat_map(|second| (0..second).map(move |first| (first, second))).collect();
        let mut statistics = vec![Statistic::default(); pairs.len()];
        for (_, row) in self.rows() {
            statistics.iter_mut().zip(&pairs).for_each(|(statistic, &(a, b))| statistic.add(row[a] * row[b]));
        }
        let (index, statistic) = significant(&statistics)?;
        let (first, second, correlation) =
            (self.agents[pairs[index].0], self.agents[pairs[index].1], statistic.effect());
        Some(if first == second {
            format!(
                "The residuals of two actions of `{first}` are correlated ({correlation:+.2}): its reward probably \
                 lacks a term that ties them together."
            )
        } else {
            format!(
                "The residuals of `{first}` and `{second}` are correlated ({correlation:+.2}): they probably \
                 coordinate their actions, or respond to each other or to something else in a way that the model lacks."
            )
        })
    }

    fn over_time(&self) -> Option<String> {
        // From step to step, and lasting: of everyone together, and then for each action number.
        let mut statistics = vec![[Statistic::default(); 2]; 1 + self.width()];
        for recording in self.recordings {
            for action in 0..self.width() {
                let series: Vec<_> = recording[action..].iter().step_by(self.width()).collect();
                let mut earlier = 0.0;
                for step in 1..series.len() {
                    earlier += step.checked_sub(LASTING_LAG).map_or(0.0, |past| *series[past]);
                    for [next, lasting] in statistics.get_disjoint_mut([0, 1 + action]).ok()? {
                        next.add(series[step] * series[step - 1]);
                        lasting.add(series[step] * earlier);
                    }
                }
            }
        }
        let (index, statistic) = significant(statistics.as_flattened())?;
        let whose = (index / 2)
            .checked_sub(1)
            .map(|action| format!(" of `{}`", self.agents[action]))
            .unwrap_or_default();
        let (is_lasting, correlation) = (index % 2 == 1, statistic.effect());
        let when = if is_lasting { "with their own past" } else { "from step to step" };
        let cause = match (is_lasting, correlation > 0.0) {
            (false, false) => {
                "the states probably have measurement noise, which differences amplify into the actions"
            }
            (false, true) => {
                "the recordings were probably smoothed, or the model lacks a term or the agents' inertia"
            }
            (true, true) => {
                "each recording probably has a goal or another context that the model was not given, or a term is missing"
            }
            (true, false) => {
                "a goal was probably taken from where each recording ends, or the states are noisy"
            }
        };
        Some(format!("The residuals{whose} are correlated {when} ({correlation:+.2}): {cause}."))
    }
}
