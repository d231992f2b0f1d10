//! The adaptive iteration under one curvature: a pass, an accelerated or a plain step, and a line search.

use std::array::from_fn;

use super::SolveOptions;
use super::anderson::Anderson;
use super::line_search::LineSearch;
use super::momentum::Momentum;
use super::regret::{Measure, Offsets};
use super::tuning::{FIRST_RATE, HASTY, PLAIN_STEPS, Patience, ROUGH_REGRET};
use super::vectors::{dot, largest};
use crate::pass::Engine;

/// Why a run of the iteration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The offsets are within the tolerance, and the precisions positive definite.
    Converged,
    /// The regret is under the run's goal.
    Reached,
    /// The regret has stopped falling, or no step gains enough.
    Stalled,
    /// A pass is not finite, or its precisions are not positive definite and a regulariser cannot or may not help.
    Failed,
    IterationLimit,
}

/// What a step follows.
#[derive(Clone, Copy, PartialEq)]
enum Direction {
    /// The offsets.
    Plain,
    /// Anderson's mix of secants, or the offsets with momentum.
    Accelerated,
    /// The offsets, while the secants point against them, at a saddle. Concave curvature hides how flat it is there,
    /// so these steps may grow past the full one.
    Escaping,
}

/// The state of the iteration in `W` lanes, which take their steps together but independently.
pub struct Iteration<'a, const W: usize> {
    options: &'a SolveOptions,
    /// Steps so far, over all runs.
    pub count: usize,
    offsets: Offsets<W>,
    residual: Vec<[f64; W]>,
    feedforward: Vec<[f64; W]>,
    anderson: Anderson<W>,
    momentum: Momentum<W>,
    line_search: LineSearch<W>,
    /// The share of the offsets that the last plain step took.
    rate: [f64; W],
    /// Plain steps still to be taken before any is accelerated.
    plain_steps: usize,
}

impl<'a, const W: usize> Iteration<'a, W> {
    pub fn new(engine: &impl Engine<W>, options: &'a SolveOptions) -> Self {
        let offsets = Offsets::new(engine);
        let mut iteration = Self {
            options,
            count: 0,
            residual: offsets.offsets.clone(),
            feedforward: offsets.offsets.clone(),
            offsets,
            anderson: Anderson::new(),
            momentum: Momentum::new(),
            line_search: LineSearch::new(),
            rate: [0.0; W],
            plain_steps: 0,
        };
        iteration.start_from_afar();
        iteration
    }

    /// Forgets the steps so far, as the path is now a guess.
    pub fn start_from_afar(&mut self) {
        self.start_nearby();
        // Each step first tries twice the last one's rate.
        (self.rate, self.plain_steps) = ([0.5 * FIRST_RATE; W], PLAIN_STEPS);
    }

    /// Forgets the steps so far, as the path or the curvature has changed a little.
    pub fn start_nearby(&mut self) {
        self.anderson.clear();
        self.momentum = Momentum::new();
        self.line_search.forget();
        (self.rate, self.plain_steps) = ([1.0; W], 0);
    }

    pub fn is_spent(&self) -> bool {
        self.count >= self.options.max_iterations
    }

    /// Runs a pass.
    pub fn measure(&mut self, engine: &mut impl Engine<W>) -> [Measure; W] {
        let statuses = engine.pass();
        self.offsets.measure(engine, statuses)
    }

    /// Iterates until each of the first `lanes` has ended, as it does under a regret of `goal` at the latest.
    /// `observe` sees every pass of such a lane, with the count of steps before it.
    pub fn run<E: Engine<W>>(
        &mut self,
        engine: &mut E,
        lanes: usize,
        (patience, goal): (Patience, f64),
        mut observe: impl FnMut(&E, usize, Measure, usize),
    ) -> [End; W] {
        let mut ends: [_; W] = from_fn(|lane| (lane >= lanes).then_some(End::Failed));
        // The regret that counts as progress, and when there last was any.
        let mut milestones = [(f64::INFINITY, self.count); W];
        while ends.contains(&None) {
            let (measures, sizes) = (self.measure(engine), largest(engine.path()));
            for (lane, end) in ends.iter_mut().enumerate().filter(|(_, end)| end.is_none()) {
                let (measure, (milestone, since)) = (measures[lane], &mut milestones[lane]);
                observe(engine, lane, measure, self.count);
                if measure.regret < *milestone {
                    (*milestone, *since) = (0.5 * measure.regret, self.count);
                }
                let is_stationary = self.options.is_within_tolerance(measure, sizes[lane]);
                *end = match measure.status {
                    status if !status.finite => Some(End::Failed),
                    status if !status.definite && (is_stationary || !patience.repairs) => Some(End::Failed),
                    _ if is_stationary => Some(End::Converged),
                    status if status.definite && measure.regret < goal => Some(End::Reached),
                    _ if self.is_spent() => Some(End::IterationLimit),
                    _ => (self.count - *since >= patience.iterations).then_some(End::Stalled),
                };
            }
            if ends.contains(&None) {
                // Secants of a repaired game would accelerate toward its saddle.
                let trusted = measures.map(|measure| measure.status.definite);
                let moved = self.step(engine, ends.map(|end| end.is_none()), trusted, patience.shortest);
                ends = from_fn(|lane| ends[lane].or((!moved[lane]).then_some(End::Stalled)));
            }
        }
        ends.map(|end| end.unwrap_or(End::Failed))
    }

    /// Steps from the last pass in the `wanted` lanes, and says in which of them a step gained enough.
    /// Only `trusted` lanes are accelerated.
    pub fn step(
        &mut self,
        engine: &mut impl Engine<W>,
        wanted: [bool; W],
        trusted: [bool; W],
        shortest: f64,
    ) -> [bool; W] {
        self.count += 1;
        self.line_search.start(engine, &self.offsets);
        let improvements = self.offsets.precondition(engine);
        let uses_momentum =
            improvements.is_some_and(|all| all.iter().all(|&improvement| improvement > ROUGH_REGRET));
        let directions = self.extrapolate(engine, trusted, uses_momentum);
        let mut accelerated = directions.map(|direction| direction == Direction::Accelerated);
        let longer: [_; W] = from_fn(|lane| {
            let is_tested = !self.line_search.is_blind[lane] || self.plain_steps > 0;
            let most = if directions[lane] == Direction::Escaping { f64::INFINITY } else { 1.0 };
            (self.rate[lane] * if is_tested { 2.0 } else { 1.0 }).min(most)
        });
        let mut share: [_; W] = from_fn(|lane| match (wanted[lane], accelerated[lane]) {
            (false, _) => 0.0,
            (true, true) => 1.0,
            (true, false) => longer[lane],
        });
        let mut is_aimed = false;
        loop {
            if !std::mem::replace(&mut is_aimed, true) {
                for (feedforward, offset) in self.feedforward.iter_mut().zip(&self.offsets.offsets) {
                    *feedforward =
                        from_fn(|lane| if accelerated[lane] { feedforward[lane] } else { offset[lane] });
                }
                self.line_search.aim(engine, &self.offsets, &self.feedforward);
            }
            let passed = self.line_search.trial(engine, &self.feedforward, share);
            let failed: [_; W] = from_fn(|lane| share[lane] > 0.0 && !passed[lane]);
            if !failed.contains(&true) {
                break;
            }
            for lane in (0..W).filter(|&lane| failed[lane]) {
                share[lane] *= 0.5;
                if accelerated[lane] && share[lane] <= HASTY.shortest {
                    self.anderson.forget(lane);
                    (accelerated[lane], share[lane], is_aimed) = (false, longer[lane], false);
                } else if share[lane] < shortest {
                    share[lane] = 0.0;
                }
            }
        }
        self.rate =
            from_fn(
                |lane| if accelerated[lane] || share[lane] == 0.0 { self.rate[lane] } else { share[lane] },
            );
        self.anderson.begin_secant(share, [&self.feedforward, &self.offsets.offsets, &self.residual]);
        if improvements.is_some() {
            self.momentum.note(share, &self.feedforward);
        }
        if !trusted.contains(&true) {
            self.anderson.clear();
        }
        self.plain_steps = self.plain_steps.saturating_sub(1);
        share.map(|share| share > 0.0)
    }

    /// Writes an accelerated feedforward, and says for each lane what to try.
    fn extrapolate(
        &mut self,
        engine: &impl Engine<W>,
        trusted: [bool; W],
        uses_momentum: bool,
    ) -> [Direction; W] {
        let (plan, Offsets { offsets, slopes }) = (&*engine.game().plan, &self.offsets);
        let steps = self.residual.chunks_mut(plan.actions).zip(offsets.chunks(plan.actions));
        for (time, (residual, offsets)) in steps.enumerate() {
            let precisions = engine.precisions(time);
            for ((residual, offset), diagonal) in
                residual.iter_mut().zip(offsets).zip(plan.precision_diagonal())
            {
                *residual = from_fn(|lane| offset[lane] * precisions[diagonal][lane].abs().sqrt());
            }
        }
        if self.plain_steps > 0 {
            self.anderson.clear();
            return [Direction::Plain; W];
        }
        if uses_momentum {
            self.anderson.clear();
            let ascends = self.momentum.extrapolate(&self.offsets, &mut self.feedforward);
            return ascends.map(|ascends| if ascends { Direction::Accelerated } else { Direction::Plain });
        }
        self.anderson.end_secant(offsets, &self.residual);
        let has_secants = self.anderson.extrapolate(
            self.rate.map(|rate| rate.min(1.0)),
            [offsets, &self.residual],
            &mut self.feedforward,
        );
        let slope = dot(&self.feedforward, slopes);
        from_fn(|lane| match slope[lane] > 0.0 {
            _ if !(trusted[lane] && has_secants[lane]) => Direction::Plain,
            true => Direction::Accelerated,
            false => {
                self.anderson.forget(lane);
                Direction::Escaping
            }
        })
    }
}
