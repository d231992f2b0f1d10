//! Solving many problems of one game, eight at a time.
//!
//! The lanes take the steps that a single solve would begin with. A problem that needs more is solved anew alone.

use std::collections::BTreeMap;

use super::iteration::{End, Iteration};
use super::plain::Plain;
use super::regret::Measure;
use super::search::starts_directly;
use super::tuning::HASTY;
use super::{Outcome, Report, Solution, SolveOptions, Stop};
use crate::data::Scenario;
use crate::error::{Error, Result};
use crate::game::Game;
use crate::lanes::LANES;
use crate::parallel;
use crate::pass::{Batch, Lanes, Purpose};

/// With fewer problems than this, lanes are slower than solving them in turn.
const FEWEST_IN_LANES: usize = 3;
/// With more states than this, eight problems overflow the cache that one fits in.
const MOST_STATES_IN_LANES: usize = 24;

impl Game {
    /// Solves many scenarios, in SIMD lanes and on all cores. Each has its own result, in the order given.
    pub fn solve_batch(&self, scenarios: &[Scenario], options: &SolveOptions) -> Vec<Result<Solution>> {
        let mut results = Vec::with_capacity(scenarios.len());
        let mut by_steps = BTreeMap::<_, Vec<_>>::new();
        for (index, scenario) in scenarios.iter().enumerate() {
            match options.check().and_then(|()| self.check_scenario(scenario)) {
                Ok(()) => by_steps.entry(scenario.steps).or_default().push(index),
                Err(error) => results.push((index, Err(error))),
            }
        }
        let width = if self.state_size() > MOST_STATES_IN_LANES { 1 } else { LANES };
        let packs: Vec<_> = by_steps.values().flat_map(|indices| indices.chunks(width)).collect();
        let solved = parallel::map(packs.clone(), |cache, indices| {
            let problems: Vec<_> = indices.iter().map(|&index| (self, &scenarios[index])).collect();
            solve_pack(cache, &problems, options)
        });
        results.extend(
            packs
                .into_iter()
                .flatten()
                .copied()
                .zip(solved.into_iter().flatten().map(|outcome| outcome.map_err(Error::Unsolved))),
        );
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

/// Solves up to eight checked scenarios with the same number of steps, each under one game at its own weights.
pub(crate) fn solve_pack(
    cache: &mut Option<Batch>,
    problems: &[(&Game, &Scenario)],
    options: &SolveOptions,
) -> Vec<Outcome> {
    let (game, steps) = (problems[0].0, problems[0].1.steps);
    let mut results: Vec<_> = problems.iter().map(|_| None).collect();
    let plain = Plain::of(game, options);
    if problems.len() >= FEWEST_IN_LANES
        && game.state_size() <= MOST_STATES_IN_LANES
        && (plain.is_some() || starts_directly(game, options))
        && Batch::check_size(game, steps).is_ok()
    {
        let batch = Batch::reuse(cache, game, steps, Purpose::Solving);
        batch.paths.load_guesses(problems);
        let (mut lanes, mut pack) =
            (Lanes { game, batch }, Pack { problems, options, results: &mut results });
        match plain {
            Some(plain) => pack.solve_plainly(&mut lanes, &plain),
            None => pack.solve_adaptively(&mut lanes),
        }
    }
    let finish = |(result, (game, scenario)): (Option<_>, &(&Game, &Scenario))| {
        result.unwrap_or_else(|| game.solve_alone(scenario, options))
    };
    results.into_iter().zip(problems).map(finish).collect()
}

struct Pack<'a> {
    problems: &'a [(&'a Game, &'a Scenario)],
    options: &'a SolveOptions,
    /// Those left at `None` are solved alone.
    results: &'a mut [Option<Outcome>],
}

impl Pack<'_> {
    /// Records a lane's solution, unless the lane is a spare one.
    fn finish(&mut self, lanes: &Lanes<'_>, lane: usize, measure: Measure, iterations: usize) {
        if let Some((game, scenario)) = self.problems.get(lane) {
            let report = Report::new(Stop::Converged, iterations, measure, lanes, lane, self.options);
            self.results[lane] =
                Some(Ok(Solution { policy: lanes.batch.policy(game, lane, &scenario.settings), report }));
        }
    }

    fn solve_plainly(&mut self, lanes: &mut Lanes<'_>, plain: &Plain<'_>) {
        let iterates = plain
            .run(lanes, |lanes, lane, measure, iterations| self.finish(lanes, lane, measure, iterations));
        for (lane, (result, (_, scenario))) in self.results.iter_mut().zip(self.problems).enumerate() {
            if result.is_none() {
                *result = iterates
                    .cut_short(lanes, lane, scenario, self.options)
                    .map(|unsolved| Err(Box::new(unsolved)));
            }
        }
    }

    fn solve_adaptively(&mut self, lanes: &mut Lanes<'_>) {
        lanes.batch.keep_slots();
        let mut last = [(Measure::default(), 0); LANES];
        let mut iteration = Iteration::new(lanes, self.options);
        let ends = iteration.run(lanes, self.problems.len(), (HASTY, 0.0), |_, lane, measure, count| {
            last[lane] = (measure, count)
        });
        // A lane that has ended keeps its path, and with it its policy.
        for lane in (0..LANES).filter(|&lane| ends[lane] == End::Converged) {
            self.finish(lanes, lane, last[lane].0, last[lane].1);
        }
    }
}
