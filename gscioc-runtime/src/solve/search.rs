//! The stages of an adaptive solve.
//!
//! 1. Iterate with exact curvature, for as long as that goes well.
//! 2. Otherwise start again with concave curvature, and with damping that fades.
//! 3. Near a concave solution, try exact curvature once more.
//! 4. Otherwise finish the concave solution, and return it if a perturbation leads back to it.
//!
//! With constraints, the barriers are [relaxed](Relaxation) at first, and tightened between 2 and 3.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::failure::Evidence;
use super::iteration::{End, Iteration};
use super::perturbation::{Anchor, perturb};
use super::regret::Measure;
use super::relaxation::{Progress, Relaxation};
use super::tuning::{
    FIRST_DAMPING, HASTY, MEMORIES, NEAR, PATIENT, PERTURBATIONS, Patience, ROUGH_REGRET, STALLED_REGRET,
    STALLED_SHARE, SUFFICIENT_GAIN,
};
use super::{Outcome, Report, Solution, SolveOptions, Stop};
use crate::data::Scenario;
use crate::game::{Curvature, Game};
use crate::pass::{Engine, Single, Snapshot};

/// Solves a checked scenario.
pub fn solve(game: &Game, scenario: &Scenario, options: &SolveOptions) -> Outcome {
    let mut single = Single::at_guess(game, scenario, true);
    let mut search = Search {
        scenario,
        options,
        iteration: Iteration::new(&single, options),
        evidence: Evidence::new(&single),
        first: Measure::default(),
        random: ChaCha8Rng::seed_from_u64(0),
        relaxed: game.clone(),
        is_second_order: false,
    };
    if starts_directly(game, options)
        && let (End::Converged, measure) = search.run(&mut single, HASTY, 0.0)
    {
        return Ok(search.solution(&single, Found::converged(measure)));
    }
    let (solution, iterations) = (search.by_way_of_concave(game, &mut single), search.iteration.count);
    match solution {
        Some(Solution { policy, report }) => Ok(Solution { policy, report: Report { iterations, ..report } }),
        None => Err(Box::new(search.evidence.explain(&search.relaxed, scenario, options, iterations))),
    }
}

/// Whether a solve begins with plain runs under the game's own plan, which lanes can take too.
pub fn starts_directly(game: &Game, options: &SolveOptions) -> bool {
    game.plan.curvature == Curvature::Exact || options.is_following
}

struct Search<'a> {
    scenario: &'a Scenario,
    options: &'a SolveOptions,
    iteration: Iteration<'a, 1>,
    evidence: Evidence,
    /// The concave pass at the guess, or at actions of zero if that has more regret. Regrets are judged against it.
    first: Measure,
    random: ChaCha8Rng,
    /// The game with the barriers that passes take now.
    relaxed: Game,
    is_second_order: bool,
}

/// What an engine's path and policy are.
#[derive(Clone, Copy)]
struct Found {
    /// [`End::Stalled`] here means that it counts as solved.
    end: End,
    measure: Measure,
    /// The passes that its Hessians were averaged over.
    memory: f64,
}

impl Found {
    fn converged(measure: Measure) -> Self {
        Self { end: End::Converged, measure, memory: 1.0 }
    }
}

impl Search<'_> {
    /// `exact` is not used if the game is to be concave.
    fn by_way_of_concave(&mut self, game: &Game, exact: &mut Single) -> Option<Solution> {
        let mut concave = Single::at_guess(&game.with_curvature(Curvature::Concave), self.scenario, true);
        let (guess, soft) = (concave.path.clone(), Relaxation::soft(&mut concave, &mut self.random));
        let slacks = concave.least_slacks();
        self.evidence.note_slacks(&slacks);
        let near = (game.has_constraints() && self.scenario.guess.is_some())
            .then(|| soft.clone().around_guess(&slacks));
        let starts =
            near.iter().map(|near| (near, PERTURBATIONS[0])).chain(PERTURBATIONS.map(|share| (&soft, share)));
        let mut stalled = None;
        for (relaxation, share) in starts.take(if self.options.is_following { 1 } else { usize::MAX }) {
            concave.path.copy_from_slice(&guess);
            self.relax(relaxation, [&mut concave, exact]);
            let at_guess = self.measure_first(&mut concave)?;
            if self.is_over() {
                break;
            }
            concave.path.copy_from_slice(&guess);
            self.start(&mut concave, at_guess.regret, share);
            match self.by_stages(game.curvature(), relaxation.clone(), &mut concave, exact) {
                // Without a kink to blame, another start may well converge.
                Some(solution) if solution.report.stop == Stop::Stalled && !game.plan.has_kinks() => {
                    stalled = stalled.or(Some(solution));
                }
                Some(solution) => return Some(solution),
                None => {}
            }
        }
        stalled
    }

    /// Gives both engines a relaxation's barriers.
    fn relax(&mut self, relaxation: &Relaxation, engines: [&mut Single; 2]) {
        if self.relaxed.has_constraints() {
            self.relaxed = relaxation.of(&self.relaxed);
            self.evidence.restart(engines[0]);
            engines.into_iter().for_each(|single| single.use_barriers_of(&self.relaxed));
        }
    }

    /// [Converges](Self::converge) once the barriers are tight, and follows the concave solution roughly until then.
    fn by_stages(
        &mut self,
        asked: Option<Curvature>,
        mut relaxation: Relaxation,
        concave: &mut Single,
        exact: &mut Single,
    ) -> Option<Solution> {
        if !self.relaxed.has_constraints() {
            return self.converge(asked, concave, exact);
        }
        loop {
            let end = self.run_stage(concave, exact);
            if matches!(end, End::Failed | End::IterationLimit) {
                return None;
            }
            let slacks = concave.least_slacks();
            self.evidence.note_slacks(&slacks);
            let mut progress = relaxation.tighten(&slacks);
            if progress == Progress::Tight {
                let solution = self.converge(asked, concave, exact)?;
                concave.path.copy_from_slice(&solution.trajectory().path);
                progress = relaxation.tighten(&concave.least_slacks());
                if progress == Progress::Tight {
                    return Some(solution);
                }
            }
            if progress == Progress::Stuck {
                // A stage that has stalled just outside a boundary shows only that the solver is stuck.
                if end != End::Stalled || relaxation.is_far_outside() {
                    self.evidence.infeasible(concave, relaxation.unmet(concave));
                }
                return None;
            }
            self.relax(&relaxation, [concave, exact]);
            self.iteration.start_nearby();
        }
    }

    /// Finds the concave solution of one stage roughly. Once first-order steps have been slow, all are of second order.
    fn run_stage(&mut self, concave: &mut Single, exact: &mut Single) -> End {
        let goal = (NEAR.sqrt() * self.first.regret).min(ROUGH_REGRET);
        if !self.is_second_order {
            let (end, _) = self.run(concave, Patience { iterations: HASTY.iterations, ..PATIENT }, goal);
            if end != End::Stalled {
                return end;
            }
            self.is_second_order = true;
            concave.use_second_order_steps();
            exact.use_second_order_steps();
            self.iteration.start_nearby();
        }
        self.run(concave, self.patience(), goal).0
    }

    /// Where a path meets a boundary, that place moves by a step of the horizon at a time, and the regret stays.
    fn patience(&self) -> Patience {
        let steps = if self.relaxed.has_constraints() { self.scenario.steps } else { 0 };
        Patience { iterations: PATIENT.iterations.max(steps), ..PATIENT }
    }

    /// Sets [`first`](Self::first), and returns the pass at the guess. Where the game is not defined there,
    /// that is for the caller to mend.
    fn measure_first(&mut self, concave: &mut Single) -> Option<Measure> {
        let [at_guess] = self.iteration.measure(concave);
        self.first = at_guess;
        if self.scenario.guess.is_some() {
            concave.rest();
            let [at_rest] = self.iteration.measure(concave);
            if at_rest.status.finite && at_rest.regret > at_guess.regret {
                self.first = at_rest;
            }
        }
        if SolveOptions::default().is_within_tolerance(self.first, 0.0) {
            // A stationary guess gives no scale, which leaves the nat.
            (self.first.regret, self.first.largest_regret) = (1.0, 1.0);
        }
        at_guess.status.finite.then_some(at_guess)
    }

    /// Perturbs a guess that has this regret, and takes damped steps from there. A damped step is a proximal one,
    /// as in the Levenberg-Marquardt method: it changes first what matters most.
    fn start(&mut self, concave: &mut Single, regret: f64, perturbation: f64) {
        self.iteration.measure(concave);
        concave.fix_metric();
        let is_restart = perturbation > PERTURBATIONS[0];
        let regret = if is_restart { self.first.regret } else { regret };
        perturb(concave, perturbation * regret, &mut self.random);
        self.iteration.start_from_afar();
        concave.damping = FIRST_DAMPING * regret / self.first.regret;
        while concave.damping >= SUFFICIENT_GAIN
            && !self.is_over()
            && self.iteration.measure(concave)[0].status.finite
        {
            self.iteration.step(concave, [true], [false], PATIENT.shortest);
            concave.damping *= 0.25;
        }
        concave.damping = 0.0;
    }

    /// From the concave engine's path to a solution of the curvature that was `asked` for, if any was.
    fn converge(
        &mut self,
        asked: Option<Curvature>,
        concave: &mut Single,
        exact: &mut Single,
    ) -> Option<Solution> {
        // Each turn but the first goes on from where a perturbation has led.
        for _ in PERTURBATIONS {
            let mut found = self.settle(concave, NEAR * self.first.regret)?;
            if asked != Some(Curvature::Concave) {
                exact.path.copy_from_slice(&concave.path);
                self.iteration.start_nearby();
                let is_last_resort = asked.is_some() && !self.options.is_following;
                let patience =
                    if is_last_resort { PATIENT } else { Patience { shortest: PATIENT.shortest, ..HASTY } };
                if let (End::Converged, measure) = self.run(exact, patience, 0.0) {
                    return Some(self.solution(exact, Found::converged(measure)));
                } else if asked.is_some() {
                    return None;
                }
                self.iteration.start_nearby();
            }
            if found.end == End::Reached {
                found = self.settle(concave, 0.0)?;
            }
            if asked.is_none() {
                // With one player, or with concave terms alone, the two curvatures have the same solutions.
                exact.path.copy_from_slice(&concave.path);
                let [measure] = self.iteration.measure(exact);
                if measure.status.is_sound() && self.options.is_within_tolerance(measure, exact.size()) {
                    return Some(self.solution(exact, Found::converged(measure)));
                }
            }
            let solution = self.solution(concave, found);
            if self.options.is_following || self.leads_back(concave, found) {
                return Some(solution);
            }
        }
        None
    }

    /// Iterates to a solution, or to a regret of `goal`. Where Hessians jump, so does the fixed point, and the
    /// iteration can cycle for ever. So after a stall they are averaged over passes.
    fn settle(&mut self, single: &mut Single, goal: f64) -> Option<Found> {
        let (mut snapshot, mut memories, mut memory) = (Snapshot::default(), MEMORIES.into_iter(), 1.0);
        loop {
            let mut best = Found { end: End::Stalled, measure: Measure::default(), memory };
            let (end, measure) =
                self.run_observed(single, self.patience(), goal, memory, |single, measure| {
                    if measure.is_better_than(best.measure) {
                        best.measure = measure;
                        single.save(&mut snapshot);
                    }
                });
            memory = match end {
                // Only a pass without averaging shows whether this is a fixed point.
                End::Converged if memory > 1.0 => 1.0,
                End::Converged | End::Reached => return Some(Found { end, measure, memory }),
                End::Stalled if self.is_over() => return None,
                End::Stalled if memory > 1.0 && self.counts_as_solved(best.measure) => {
                    single.restore(&snapshot);
                    return Some(best);
                }
                End::Stalled => memories.next()?,
                End::Failed | End::IterationLimit => return None,
            };
            self.iteration.start_nearby();
        }
    }

    fn counts_as_solved(&self, stalled: Measure) -> bool {
        stalled.status.is_sound()
            && stalled.largest_regret < STALLED_REGRET.min(STALLED_SHARE * self.first.largest_regret)
    }

    /// Whether a small perturbation leads back to a concave solution. If not, the path is where it has led.
    /// Concave curvature makes every stationary path look like a maximum, that of walking straight through each other too.
    fn leads_back(&mut self, concave: &mut Single, found: Found) -> bool {
        let (anchor, is_stalled) = (Anchor::at(concave), found.end == End::Stalled);
        // The perturbation must stand out from the error that the solution has anyway.
        let share = if is_stalled { STALLED_SHARE } else { NEAR };
        let regret = (share * self.first.regret).max(found.measure.regret / STALLED_SHARE.sqrt());
        perturb(concave, regret, &mut self.random);
        let before = anchor.distance(&concave.path);
        self.iteration.start_nearby();
        let (end, _) = self.run_observed(
            concave,
            PATIENT,
            found.measure.regret.max(NEAR * regret),
            found.memory,
            |_, _| (),
        );
        let has_settled = matches!(end, End::Converged | End::Reached) || (is_stalled && end == End::Stalled);
        let leads_back = has_settled && anchor.distance(&concave.path) <= before;
        if !leads_back && end != End::IterationLimit {
            self.evidence.suspect(anchor.path());
        }
        leads_back
    }

    fn run(&mut self, single: &mut Single, patience: Patience, goal: f64) -> (End, Measure) {
        self.run_observed(single, patience, goal, 1.0, |_, _| ())
    }

    /// One run of the iteration, with Hessians averaged over `memory` passes. Returns its end and its last pass.
    fn run_observed(
        &mut self,
        single: &mut Single,
        patience: Patience,
        goal: f64,
        memory: f64,
        mut observe: impl FnMut(&Single, Measure),
    ) -> (End, Measure) {
        let (mut last, runaway) = (Measure::default(), self.first.regret / NEAR);
        single.average_over(memory);
        let [end] = self.iteration.run(single, 1, (patience, goal), |single, _, measure, _| {
            if memory == 1.0 {
                self.evidence.note(single, measure);
            }
            if measure.status.finite && measure.regret > runaway && last.regret <= runaway && runaway > 0.0 {
                self.evidence.suspect(&single.path);
            }
            observe(single, measure);
            last = measure;
        });
        single.average_over(1.0);
        (end, last)
    }

    /// Whether the iterations have run out, or only rounding keeps the best path from the tolerance.
    fn is_over(&self) -> bool {
        self.iteration.is_spent() || self.evidence.is_rounding(self.options)
    }

    fn solution(&self, single: &Single, found: Found) -> Solution {
        let stop = if found.end == End::Stalled { Stop::Stalled } else { Stop::Converged };
        let report = Report::new(stop, self.iteration.count, found.measure, single, 0, self.options);
        Solution { policy: single.policy(0, &self.scenario.settings), report }
    }
}
