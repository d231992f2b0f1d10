//! The iteration with a fixed rate: the paper's, and all that a linear-quadratic game needs.

use std::array::from_fn;

use super::failure::Failure;
use super::regret::{Measure, Offsets};
use super::vectors::largest;
use super::{Outcome, Report, Solution, SolveOptions, Stop, Unsolved};
use crate::data::Scenario;
use crate::game::Game;
use crate::pass::{Engine, PassStatus, Single};

/// Full steps that a linear-quadratic game gets: one solves it, and the others clear up rounding.
const FULL_STEPS: usize = 4;

pub struct Plain<'a> {
    options: &'a SolveOptions,
    rate: f64,
    iterations: usize,
    /// Whether it stops at the first solution, or at the first pass that shows that there is none.
    stops_early: bool,
}

/// What the iteration leaves, by lane.
pub struct Iterates<const W: usize> {
    pub iterations: usize,
    pub last: [PassStatus; W],
    /// The paths with the least residual, among those with positive definite precisions if there were any.
    pub best: Vec<[f64; W]>,
    /// Of those paths.
    pub measures: [Measure; W],
}

impl<'a> Plain<'a> {
    /// `None` if the solve is to be adaptive.
    pub fn of(game: &Game, options: &'a SolveOptions) -> Option<Self> {
        let most = options.max_iterations;
        match options.plain_rate {
            Some(rate) => Some(Self { options, rate, iterations: most, stops_early: false }),
            None => game.plan.linear_quadratic.then(|| Self {
                options,
                rate: 1.0,
                iterations: FULL_STEPS.min(most),
                stops_early: true,
            }),
        }
    }

    /// `solved` gets each lane that ends at a solution, with the count of steps.
    pub fn run<const W: usize, E: Engine<W>>(
        &self,
        engine: &mut E,
        mut solved: impl FnMut(&E, usize, Measure, usize),
    ) -> Iterates<W> {
        let (mut reference, mut offsets) = (engine.path().to_vec(), Offsets::new(engine));
        let mut iterates = Iterates {
            iterations: 0,
            last: [PassStatus::default(); W],
            best: reference.clone(),
            measures: [Measure::default(); W],
        };
        let mut running = [true; W];
        loop {
            iterates.last = engine.pass();
            let is_best = iterates.keep_best(engine.path());
            running = from_fn(|lane| running[lane] && iterates.last[lane].finite);

            let is_last = iterates.iterations == self.iterations;
            // Regrets would add a tenth to every iteration, so only those that a report may need are measured.
            if self.stops_early || is_last {
                let measures = offsets.measure(engine, iterates.last);
                iterates.measures =
                    from_fn(|lane| if is_best[lane] { measures[lane] } else { iterates.measures[lane] });
                for (lane, size) in largest(engine.path()).into_iter().enumerate() {
                    running[lane] &= measures[lane].status.definite;
                    if running[lane] && self.options.is_within_tolerance(measures[lane], size) {
                        solved(engine, lane, measures[lane], iterates.iterations);
                        running[lane] = false;
                    }
                }
            }
            if is_last && !self.stops_early && (0..W).any(|lane| iterates.last[lane].finite && !is_best[lane])
            {
                engine.roll_out(&iterates.best, 0.0);
                let statuses = engine.pass();
                iterates.measures = offsets.measure(engine, statuses);
            }
            if is_last || !running.contains(&true) {
                return iterates;
            }
            reference.copy_from_slice(engine.path());
            engine.roll_out(&reference, self.rate);
            iterates.iterations += 1;
        }
    }
}

impl<const W: usize> Iterates<W> {
    /// Says in which lanes the last pass's path is now the best.
    fn keep_best(&mut self, paths: &[[f64; W]]) -> [bool; W] {
        // The residual stands in for the regret.
        let rank = |status: PassStatus| Measure { status, regret: status.residual, largest_regret: 0.0 };
        let better: [_; W] =
            from_fn(|lane| rank(self.last[lane]).is_better_than(rank(self.measures[lane].status)));
        for lane in (0..W).filter(|&lane| better[lane]) {
            self.measures[lane].status = self.last[lane];
        }
        for (best, path) in self.best.iter_mut().zip(paths) {
            *best = from_fn(|lane| if better[lane] { path[lane] } else { best[lane] });
        }
        better
    }

    /// The failure of a lane that only ran out of iterations, which needs no search for a cause.
    pub fn cut_short(
        &self,
        engine: &impl Engine<W>,
        lane: usize,
        scenario: &Scenario,
        options: &SolveOptions,
    ) -> Option<Unsolved> {
        let measure = self.measures[lane];
        (options.plain_rate.is_some() && self.last[lane].finite && measure.status.definite).then(|| {
            Unsolved {
                report: Report::new(Stop::IterationLimit, self.iterations, measure, engine, lane, options),
                trajectory: engine
                    .game()
                    .trajectory(self.best.iter().map(|entry| entry[lane]).collect(), &scenario.settings),
            }
        })
    }
}

impl Plain<'_> {
    /// Solves one checked scenario.
    pub fn solve(&self, game: &Game, scenario: &Scenario) -> Outcome {
        let (mut single, mut solution, options) =
            (Single::at_guess(game, scenario, false), None, self.options);
        let iterates = self.run(&mut single, |single, _, measure, iterations| {
            let report = Report::new(Stop::Converged, iterations, measure, single, 0, options);
            solution = Some(Solution { policy: single.policy(0, &scenario.settings), report });
        });
        solution.ok_or_else(|| {
            Box::new(iterates.cut_short(&single, 0, scenario, options).unwrap_or_else(|| {
                let Iterates { iterations, last: [last], best, .. } = &iterates;
                let stop =
                    if *iterations == options.max_iterations { Stop::IterationLimit } else { Stop::Rounding };
                let mut unsolved = Failure { scenario, options, iterations: *iterations }.at(
                    game,
                    best.as_flattened(),
                    stop,
                );
                // The path that the iteration cannot get past says more than the best one does.
                if let Some(fault) = single.fault(*last).filter(|_| !last.finite) {
                    unsolved.report.stop = fault;
                }
                unsolved
            }))
        })
    }
}
