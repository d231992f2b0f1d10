//! Solving many problems of one game, eight at a time.
//!
//! The lanes take the steps that the single solver would. A problem that needs more, be it a regulariser, a retreat
//! or another route, leaves its lane for that solver.

use std::collections::BTreeMap;

use super::damping::Damping;
use super::search::{self, EXACT_STEPS};
use super::{Outcome, Report, Solution, SolveOptions, Stop, Unsolved};
use crate::data::Scenario;
use crate::error::{Error, Result};
use crate::game::Game;
use crate::lanes::{Buffer, LANES};
use crate::parallel;
use crate::pass::{Batch, Purpose, Verdict};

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
            let scenarios: Vec<_> = indices.iter().map(|&index| &scenarios[index]).collect();
            self.solve_pack(cache, &scenarios, options)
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

    /// Solves up to eight checked scenarios with the same number of steps.
    pub(crate) fn solve_pack(
        &self,
        cache: &mut Option<Batch>,
        scenarios: &[&Scenario],
        options: &SolveOptions,
    ) -> Vec<Outcome> {
        let steps = scenarios[0].steps;
        let mut results: Vec<_> = scenarios.iter().map(|_| None).collect();
        if scenarios.len() >= FEWEST_IN_LANES
            && self.state_size() <= MOST_STATES_IN_LANES
            && Batch::check_size(self, steps).is_ok()
        {
            let batch = Batch::reuse(cache, self, steps, Purpose::Solving);
            batch.paths.load_guesses(self, scenarios);
            let target = Buffer::zeros(batch.paths.path.len());
            let mut lanes = Lanes { game: self, scenarios, options, batch, target, results: &mut results };
            match options.plain_rate {
                Some(rate) => lanes.plain(rate),
                None => lanes.adaptive(),
            }
        }
        let finish = |(result, scenario): (Option<_>, &&Scenario)| {
            result.unwrap_or_else(|| search::solve(self, scenario, options))
        };
        results.into_iter().zip(scenarios).map(finish).collect()
    }
}

struct Lanes<'a> {
    game: &'a Game,
    scenarios: &'a [&'a Scenario],
    options: &'a SolveOptions,
    batch: &'a mut Batch,
    target: Buffer<LANES>,
    /// Those left at `None` go to the single solver.
    results: &'a mut [Option<Outcome>],
}

impl Lanes<'_> {
    fn tolerance(&self, lane: usize) -> f64 {
        self.options.tolerance_at(self.batch.paths.path.iter().map(|pack| pack[lane]))
    }

    /// Records a lane's solution, if it has one.
    fn finish(&mut self, lane: usize, verdict: Verdict, iterations: usize) -> bool {
        let tolerance = self.tolerance(lane);
        if verdict.is_solution(tolerance) {
            let report = Report { stop: Stop::Converged, iterations, residual: verdict.residual, tolerance };
            let policy = self.batch.policy(self.game, lane, &self.scenarios[lane].settings);
            self.results[lane] = Some(Ok(Solution { policy, report }));
        }
        self.results[lane].is_some()
    }

    fn advance(&mut self, rate: f64) {
        self.target.copy_from_slice(&self.batch.paths.path);
        self.batch.roll(self.game, &self.target, rate);
    }

    fn plain(&mut self, rate: f64) {
        let iterations = self.options.max_iterations;
        let mut best_paths = Buffer::<LANES>::zeros(self.target.len());
        let (mut best, mut last) = ([Verdict::default(); LANES], [Verdict::default(); LANES]);
        for iteration in 0..=iterations {
            last = self.batch.evaluate(self.game);
            let better: [bool; LANES] = std::array::from_fn(|lane| last[lane].is_better_than(best[lane]));
            best = std::array::from_fn(|lane| if better[lane] { last[lane] } else { best[lane] });
            self.batch.copy_lanes(self.game, better, &mut best_paths);
            if iteration == iterations || last.iter().all(|verdict| !verdict.finite) {
                break;
            }
            self.advance(rate);
        }
        for (lane, scenario) in self.scenarios.iter().enumerate() {
            if !self.finish(lane, last[lane], iterations) && last[lane].finite && best[lane].definite {
                let (residual, tolerance) = (best[lane].residual, self.tolerance(lane));
                let report = Report { stop: Stop::IterationLimit, iterations, residual, tolerance };
                let trajectory = self
                    .game
                    .trajectory(best_paths.iter().map(|pack| pack[lane]).collect(), &scenario.settings);
                self.results[lane] = Some(Err(Box::new(Unsolved { report, trajectory })));
            }
        }
    }

    fn adaptive(&mut self) {
        let (len, exact) = (self.target.len(), self.game.plan.linear_quadratic);
        let most =
            if exact { EXACT_STEPS.min(self.options.max_iterations) } else { self.options.max_iterations };
        let mut active: Vec<_> = (0..self.scenarios.len())
            .map(|lane| (lane, Damping::new(&self.game.plan, if exact { 0 } else { len })))
            .collect();
        let (mut directions, mut path, mut direction) =
            (Buffer::<LANES>::zeros(len), vec![0.0; len], vec![0.0; len]);
        for iteration in 0..=most {
            let verdicts = self.batch.evaluate(self.game);
            active.retain(|&(lane, ref damping)| {
                let verdict = verdicts[lane];
                !self.finish(lane, verdict, iteration)
                    && damping.accepts(verdict)
                    && verdict.definite
                    && !damping.is_stalled()
            });
            if active.is_empty() {
                break;
            }
            if exact {
                self.advance(1.0);
                continue;
            }
            self.batch.direction(self.game, &mut directions);
            self.target.copy_from_slice(&self.batch.paths.path);
            for (lane, damping) in &mut active {
                for (numbers, packs) in [(&mut path, &self.target), (&mut direction, &directions)] {
                    numbers.iter_mut().zip(packs.iter()).for_each(|(number, pack)| *number = pack[*lane]);
                }
                damping.advance(verdicts[*lane], &mut path, &direction);
                self.target.iter_mut().zip(&path).for_each(|(pack, &number)| pack[*lane] = number);
            }
            self.batch.roll(self.game, &self.target, 0.0);
        }
    }
}
