//! The function that a fit maximises, with its rule for undefined likelihoods.
//!
//! An undefined trajectory scores a *floor* for each of its action numbers, and a defined one never scores less.
//! The floor is fixed while the optimiser runs, so making a trajectory undefined gains it nothing.

use std::collections::BTreeMap;

use super::Evidence;
use super::weights::Weights;
use crate::error::{Error, Result, ensure};
use crate::game::Game;
use crate::lanes::LANES;
use crate::likelihood::{self, Objective, Scores, Task, score_all};
use crate::pass::Batch;
use crate::solve::SolveOptions;

/// How far below the worst score the floor lies while every trajectory is defined, per action number.
const MARGIN: f64 = 1.0;
/// How many median deviations below the median it lies otherwise.
const FENCE: f64 = 10.0;

pub struct Landscape<'a> {
    pub weights: Weights,
    pub objective: Objective,
    /// How many trajectories and scenarios there are.
    pub count: usize,
    pub floor: f64,
    /// Each with the places of its weights.
    games: Vec<(Game, Vec<usize>)>,
    /// Each with its game.
    tasks: Vec<(usize, Task<'a>)>,
    options: Option<SolveOptions>,
}

/// Every task's scores at some weights.
pub struct Survey {
    pub weights: Vec<f64>,
    scores: Vec<Scores>,
}

/// One lane of a survey.
struct Item<'a> {
    scores: &'a Scores,
    lane: usize,
    places: &'a [usize],
    members: usize,
    /// Scored action numbers; `None` for a loss on paths.
    numbers: Option<f64>,
}

impl Item<'_> {
    fn value(&self) -> f64 {
        self.scores.values[self.lane]
    }

    fn is_defined(&self) -> bool {
        self.scores.defined[self.lane]
    }

    fn is_above(&self, floor: f64) -> bool {
        self.is_defined() && self.numbers.is_none_or(|numbers| self.value() > floor * numbers)
    }

    fn add_gradient(&self, sign: f64, gradient: &mut [f64]) {
        self.places
            .iter()
            .zip(&self.scores.gradient)
            .for_each(|(&place, pack)| gradient[place] += sign * pack[self.lane]);
    }
}

impl<'a> Landscape<'a> {
    pub fn new(
        parts: &[(Game, Evidence<'a>)],
        weights: Weights,
        objective: Objective,
        options: Option<SolveOptions>,
    ) -> Result<Self> {
        let (mut games, mut tasks, several) = (Vec::new(), Vec::new(), parts.len() > 1);
        for (index, (game, evidence)) in parts.iter().enumerate() {
            let own = match evidence {
                Evidence::Recorded { trajectories, agents } => {
                    likelihood::tasks(game, trajectories, objective, agents.as_deref())
                }
                Evidence::Paths { scenarios, loss } => path_tasks(game, scenarios, loss),
            };
            let own =
                own.map_err(
                    |error| if several { error.about(format_args!("data set {index}")) } else { error },
                )?;
            tasks.extend(own.into_iter().map(|task| (index, task)));
            games.push((game.clone(), weights.places(game)));
        }
        let count = tasks.iter().flat_map(|(_, task)| &task.members).map(Vec::len).sum();
        Ok(Self { weights, objective, count, floor: f64::NEG_INFINITY, games, tasks, options })
    }

    pub fn is_likelihood(&self) -> bool {
        self.tasks.iter().all(|(_, task)| task.is_likelihood())
    }

    fn games_at(&self, weights: &[f64]) -> Result<Vec<Game>> {
        let at = |(game, places): &(Game, Vec<usize>)| {
            game.with_weights(&places.iter().map(|&place| weights[place]).collect::<Vec<_>>())
        };
        self.games.iter().map(at).collect()
    }

    /// Scores everything, unless a weight is not finite.
    pub fn survey(&self, weights: Vec<f64>) -> Option<Survey> {
        let games = self.games_at(&weights).ok()?;
        let scores = score_all(
            self.tasks.iter().map(|(game, task)| (&games[*game], task)).collect(),
            self.options.as_ref(),
            true,
        );
        Some(Survey { weights, scores })
    }

    /// Scores everything at the starting weights, where something must be defined.
    pub fn survey_start(&self) -> Result<Survey> {
        match self.survey(self.weights.start.clone()) {
            Some(survey) if self.undefined(&survey) < self.count => {
                let broken =
                    self.items(&survey).any(|item| item.numbers.is_none() && !item.value().is_finite());
                ensure!(!broken, "the loss is not finite at the starting weights");
                Ok(survey)
            }
            _ => {
                let (game, task) = &self.tasks[0];
                let cause = task.explain(
                    &self.games_at(&self.weights.start)?[*game],
                    &self.options.clone().unwrap_or_default(),
                );
                Err(Error::Undefined(format!(
                    "nothing can be scored at the starting weights, so start from others; {cause}"
                )))
            }
        }
    }

    fn items<'b>(&'b self, survey: &'b Survey) -> impl Iterator<Item = Item<'b>> {
        self.tasks.iter().zip(&survey.scores).flat_map(|((game, task), scores)| {
            let (game, places) = &self.games[*game];
            (0..task.len()).map(move |lane| {
                let numbers = task.is_likelihood().then(|| task.numbers(game, lane) as f64);
                Item { scores, lane, places, members: task.members(lane).len(), numbers }
            })
        })
    }

    /// The sum of the scores and the log prior, and its gradient by all weights.
    pub fn height(&self, survey: &Survey) -> (f64, Vec<f64>) {
        let mut gradient = vec![0.0; survey.weights.len()];
        let mut height = self.weights.log_prior(&survey.weights, &mut gradient);
        for item in self.items(survey) {
            let counts = item.is_above(self.floor);
            height += item.numbers.filter(|_| !counts).map_or(item.value(), |numbers| self.floor * numbers);
            if counts {
                item.add_gradient(1.0, &mut gradient);
            }
        }
        (height, gradient)
    }

    /// The change of the gradient between two surveys, over what is above the floor in both.
    pub fn gradient_change(&self, from: &Survey, to: &Survey) -> Vec<f64> {
        let mut change = vec![0.0; from.weights.len()];
        self.weights.log_prior(&from.weights, &mut change);
        change.iter_mut().for_each(|change| *change = -*change);
        self.weights.log_prior(&to.weights, &mut change);
        for (from, to) in self
            .items(from)
            .zip(self.items(to))
            .filter(|(from, to)| from.is_above(self.floor) && to.is_above(self.floor))
        {
            from.add_gradient(-1.0, &mut change);
            to.add_gradient(1.0, &mut change);
        }
        change
    }

    pub fn undefined(&self, survey: &Survey) -> usize {
        self.items(survey).filter(|item| !item.is_defined()).map(|item| item.members).sum()
    }

    /// Whether anything is scored at the floor.
    pub fn touches_floor(&self, survey: &Survey) -> bool {
        self.items(survey).any(|item| item.numbers.is_some() && !item.is_above(self.floor))
    }

    pub fn mean(&self, survey: &Survey) -> f64 {
        let scored = self.items(survey).filter(|item| item.is_defined() || item.numbers.is_none());
        let (sum, count) =
            scored.fold((0.0, 0), |(sum, count), item| (sum + item.value(), count + item.members));
        sum / count as f64
    }

    /// Sets the floor by the scores of a survey.
    pub fn lay_floor(&mut self, survey: &Survey) {
        let mut scores: Vec<_> = self
            .items(survey)
            .filter(Item::is_defined)
            .filter_map(|item| Some(item.value() / item.numbers?))
            .collect();
        if scores.is_empty() {
            return;
        }
        scores.sort_by(f64::total_cmp);
        self.floor = scores[0] - MARGIN;
        if self.undefined(survey) > 0 {
            // Beside undefined trajectories are nearly undefined ones, whose scores have no lower bound.
            let median = scores[scores.len() / 2];
            scores.iter_mut().for_each(|score| *score = (*score - median).abs());
            scores.sort_by(f64::total_cmp);
            self.floor = self.floor.max(median - (FENCE * scores[scores.len() / 2]).max(MARGIN));
        }
    }

    /// Makes later solves start from a survey's solutions.
    pub fn warm_start(&mut self, survey: &Survey) {
        self.tasks.iter_mut().zip(&survey.scores).for_each(|((_, task), scores)| task.warm_start(scores));
    }
}

fn path_tasks<'a>(
    game: &Game,
    scenarios: &[crate::Scenario],
    loss: &likelihood::Loss<'a>,
) -> Result<Vec<Task<'a>>> {
    ensure!(!scenarios.is_empty(), "there are no scenarios");
    let mut by_steps = BTreeMap::<_, Vec<_>>::new();
    for (index, scenario) in scenarios.iter().enumerate() {
        game.check_scenario(scenario).map_err(|error| error.about(format_args!("scenario {index}")))?;
        Batch::check_size(game, scenario.steps)?;
        by_steps.entry(scenario.steps).or_default().push((index, scenario));
    }
    Ok(by_steps
        .values()
        .flat_map(|scenarios| scenarios.chunks(LANES))
        .map(|pack| Task::of_paths(pack, loss))
        .collect())
}
