//! Solving one problem: straight from the guess, and by other routes if that stalls.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::damping::{Damping, RATE};
use super::{Outcome, Report, Solution, SolveOptions, Stop, Unsolved};
use crate::data::Scenario;
use crate::game::Game;
use crate::pass::{Single, Verdict};

/// Full steps that a linear-quadratic game gets: one solves it, and the others clear up rounding.
pub const EXACT_STEPS: usize = 4;
/// Stages by which the hard terms are brought in, and the share of its first residual at which a stage ends.
const STAGES: u32 = 5;
const STAGE_RESIDUAL: f64 = 0.01;
/// Nudges, relative to the actions' size. Each round of routes takes the next.
const NUDGES: [f64; 4] = [0.1, 0.2, 0.4, 0.8];
/// The rate of the gentle and the plain route, and the steps of the latter.
const GENTLE_RATE: f64 = 0.2;
const PLAIN_STEPS: usize = 30;
/// How many times the guess's residual a path may have and still be kept as the best.
const WORST_KEPT: f64 = 100.0;

/// Solves a checked scenario.
pub fn solve(game: &Game, scenario: &Scenario, options: &SolveOptions) -> Outcome {
    let single = Single::at_guess(game, scenario);
    let best = Best { path: single.path.clone(), verdict: Verdict::default() };
    let mut search = Search { single, options, iterations: 0, best, worst_kept: None };
    let found = match options.plain_rate {
        Some(rate) => search.plain(rate),
        None if game.plan.linear_quadratic => search.exact(),
        None => search.adaptive(),
    };
    match found {
        Some(verdict) => {
            let report = search.report(Stop::Converged, verdict);
            Ok(Solution { policy: search.single.policy(&scenario.settings), report })
        }
        None => Err(Box::new(search.give_up(scenario))),
    }
}

impl Verdict {
    pub(super) fn is_solution(self, tolerance: f64) -> bool {
        self.finite && self.definite && self.residual <= tolerance
    }

    pub(super) fn is_better_than(self, other: Self) -> bool {
        self.finite && (true, self.definite, -self.residual) > (other.finite, other.definite, -other.residual)
    }
}

struct Best {
    path: Vec<f64>,
    verdict: Verdict,
}

struct Search<'a> {
    single: Single<'a>,
    options: &'a SolveOptions,
    iterations: usize,
    best: Best,
    worst_kept: Option<f64>,
}

/// A way to a solution after the straight one has stalled. They take turns.
#[derive(Clone, Copy, PartialEq)]
enum Route {
    /// From the guess, with the terms between agents brought in by stages.
    Staged,
    /// From the guess, by the paper's iteration at a low rate, which can pass where the regulariser leads astray.
    Plain,
    /// From the best path so far.
    Onward,
    /// From the guess, by short steps.
    Gentle,
}

/// The working memory of adaptive steps.
struct Walk {
    damping: Damping,
    direction: Vec<f64>,
    target: Vec<f64>,
}

impl Search<'_> {
    fn evaluate(&mut self, repair: bool) -> Verdict {
        let verdict = self.single.evaluate(repair);
        let kept = verdict.residual <= *self.worst_kept.get_or_insert(WORST_KEPT * verdict.residual);
        if kept && self.single.strength == 1.0 && verdict.is_better_than(self.best.verdict) {
            self.best.path.copy_from_slice(&self.single.path);
            self.best.verdict = verdict;
        }
        verdict
    }

    fn tolerance(&self) -> f64 {
        self.options.tolerance_at(self.single.path.iter().copied())
    }

    fn is_spent(&self) -> bool {
        self.iterations >= self.options.max_iterations
    }

    fn plain(&mut self, rate: f64) -> Option<Verdict> {
        let mut verdict = self.evaluate(false);
        while verdict.finite && !self.is_spent() {
            self.single.advance(rate);
            self.iterations += 1;
            verdict = self.evaluate(false);
        }
        verdict.is_solution(self.tolerance()).then_some(verdict)
    }

    fn exact(&mut self) -> Option<Verdict> {
        loop {
            let verdict = self.evaluate(false);
            if verdict.is_solution(self.tolerance()) {
                return Some(verdict);
            }
            if !verdict.finite || !verdict.definite || self.is_spent() || self.iterations == EXACT_STEPS {
                return None;
            }
            self.single.advance(1.0);
            self.iterations += 1;
        }
    }

    fn adaptive(&mut self) -> Option<Verdict> {
        let guess = self.single.path.clone();
        let mut walk = Walk {
            damping: Damping::new(&self.single.game.plan, guess.len()),
            direction: guess.clone(),
            target: guess.clone(),
        };
        let mut found = self.descend(&mut walk, RATE, 0.0);
        let staged = self.single.game.terms().iter().any(|term| term.staged);
        let routes = [Route::Staged, Route::Plain, Route::Onward, Route::Gentle]
            .into_iter()
            .skip(usize::from(!staged));
        let mut routes =
            NUDGES.into_iter().cycle().flat_map(|nudge| routes.clone().map(move |route| (route, nudge)));
        let mut random = ChaCha8Rng::seed_from_u64(0);
        // A guess at which the game is not defined is for the caller to mend.
        while found.is_none() && self.best.verdict.finite && !self.is_spent() {
            let (route, nudge) = routes.next()?;
            self.iterations += 1;
            self.single.path.copy_from_slice(if route == Route::Onward { &self.best.path } else { &guess });
            if route == Route::Staged {
                self.raise_by_stages(&mut walk, nudge, &mut random);
            } else {
                self.nudge(nudge, &mut random);
            }
            if route == Route::Plain {
                self.advance_plainly();
            }
            found = self.descend(&mut walk, if route == Route::Gentle { GENTLE_RATE } else { RATE }, 0.0);
        }
        found
    }

    /// Follows the solution while the staged terms grow to just under their strength.
    fn raise_by_stages(&mut self, walk: &mut Walk, nudge: f64, random: &mut ChaCha8Rng) {
        for stage in 1..=STAGES {
            self.single.strength = (f64::from(stage) / f64::from(STAGES + 1)).powi(2);
            self.nudge(nudge, random);
            self.descend(walk, RATE, STAGE_RESIDUAL);
        }
        self.single.strength = 1.0;
    }

    fn advance_plainly(&mut self) {
        for _ in 0..PLAIN_STEPS {
            if self.is_spent() || !self.evaluate(false).finite {
                return;
            }
            self.single.advance(GENTLE_RATE);
            self.iterations += 1;
        }
    }

    /// Adds noise to the free actions, in proportion to their size. This breaks any symmetry.
    fn nudge(&mut self, share: f64, random: &mut ChaCha8Rng) {
        let (plan, steps) = (&*self.single.game.plan, self.single.steps);
        for player in plan.players.iter().filter(|player| !player.pinned) {
            let places = || {
                (0..steps).flat_map(|step| {
                    player.actions.clone().map(move |action| step * plan.stride() + plan.states + action)
                })
            };
            let mean_square =
                places().map(|place| self.best.path[place].powi(2)).sum::<f64>() / places().count() as f64;
            let size = share * if mean_square > 0.0 { mean_square.sqrt() } else { 1.0 };
            places()
                .for_each(|place| self.single.path[place] += size * random.sample::<f64, _>(StandardNormal));
        }
        self.single.simulate();
    }

    /// Steps until there is a solution, or until the residual has fallen to a `share` of the first.
    fn descend(&mut self, walk: &mut Walk, rate: f64, share: f64) -> Option<Verdict> {
        walk.damping.restart(rate);
        let mut enough = None;
        loop {
            let verdict = self.evaluate(true);
            if verdict.finite {
                let enough = *enough.get_or_insert(share * verdict.residual);
                if verdict.residual <= self.tolerance().max(enough) {
                    // Without definite precisions this is a saddle, which only a nudge leaves.
                    return verdict.definite.then_some(verdict);
                }
            }
            if self.is_spent() || walk.damping.is_stalled() || !(verdict.finite || walk.damping.has_stepped())
            {
                return None;
            }
            self.iterations += 1;
            if walk.damping.accepts(verdict) {
                self.single.direction(&mut walk.direction);
                walk.target.copy_from_slice(&self.single.path);
                walk.damping.advance(verdict, &mut walk.target, &walk.direction);
                self.single.follow(&walk.target);
            } else {
                walk.damping.retreat(&mut self.single.path);
                self.single.simulate();
            }
        }
    }

    fn report(&self, stop: Stop, verdict: Verdict) -> Report {
        let residual = if verdict.finite { verdict.residual } else { f64::INFINITY };
        Report { stop, iterations: self.iterations, residual, tolerance: self.tolerance() }
    }

    fn give_up(mut self, scenario: &Scenario) -> Unsolved {
        // The plain iteration stops at the path that it cannot get past, which says more than the best one does.
        let mut stop = None;
        if self.options.plain_rate.is_some() && !self.is_spent() {
            let verdict = self.single.evaluate(false);
            stop = self.single.fault(verdict);
        }
        self.single.strength = 1.0;
        self.single.path.copy_from_slice(&self.best.path);
        let mut verdict = self.best.verdict;
        if !(verdict.finite && verdict.definite) {
            verdict = self.single.evaluate(false);
            stop = stop.or(self.single.fault(verdict));
        }
        let stop = stop.unwrap_or(if self.is_spent() { Stop::IterationLimit } else { Stop::Rounding });
        let report = self.report(stop, verdict);

        let (game, mut path) = (self.single.game, self.best.path);
        let stride = game.plan.stride();
        for index in stride..path.len() {
            if !path[index].is_finite() {
                path[index] = path[index - stride];
            }
        }
        Unsolved { report, trajectory: game.trajectory(path, &scenario.settings) }
    }
}
