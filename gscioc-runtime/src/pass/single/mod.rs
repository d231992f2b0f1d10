//! The engine for one problem.

mod backward;
mod definite;
mod expansions;
mod fault;
mod rows;
mod scatter;
mod step;
mod sums;

use nalgebra::DMatrix;

use self::backward::{Backward, Request};
use self::expansions::Expansions;
use self::rows::{Fixed, QUAD, Size};
pub(crate) use self::scatter::Scatter;
pub(crate) use self::sums::Sums;
use super::Verdict;
use crate::data::{Scenario, Settings, Trajectory};
use crate::game::Game;
use crate::lanes::LANES;

/// One problem's path and the policy around it. Nothing is allocated after [`Single::new`].
pub(crate) struct Single<'a> {
    pub game: &'a Game,
    pub steps: usize,
    pub path: Vec<f64>,
    /// The share of their strength that the staged terms have.
    pub strength: f64,
    previous: Vec<f64>,
    deviation: Vec<f64>,
    context: Vec<f64>,
    expansions: Expansions,
    backward: Backward,
}

impl<'a> Single<'a> {
    fn new(game: &'a Game, steps: usize, settings: &Settings, path: Vec<f64>) -> Self {
        let (plan, context) = (&*game.plan, game.context(settings, steps));
        Self {
            game,
            steps,
            previous: path.clone(),
            path,
            strength: 1.0,
            deviation: vec![0.0; plan.padded.one],
            expansions: Expansions::new(game, steps, &context),
            context,
            backward: Backward::new(plan, steps),
        }
    }

    /// At a checked scenario's guess.
    pub fn at_guess(game: &'a Game, scenario: &Scenario) -> Self {
        let mut path = vec![0.0; (scenario.steps + 1) * game.plan.stride()];
        game.write_guess(scenario, |index, value| path[index] = value);
        let mut single = Self::new(game, scenario.steps, &scenario.settings, path);
        single.simulate();
        single
    }

    /// At a checked trajectory, after a pass around it.
    pub fn around(game: &'a Game, trajectory: &Trajectory) -> (Self, Verdict) {
        let mut single = Self::new(game, trajectory.steps(), &trajectory.settings, trajectory.path.clone());
        let verdict = single.pass(Request { repair: false, defects: true });
        (single, verdict)
    }

    /// The backward pass around a path that obeys the dynamics.
    pub fn evaluate(&mut self, repair: bool) -> Verdict {
        self.pass(Request { repair, defects: false })
    }

    fn pass(&mut self, request: Request) -> Verdict {
        let (game, mut finite) = (self.game, true);
        self.backward.start();
        for block in (0..self.steps.div_ceil(LANES)).rev() {
            finite &= self.expansions.expand(game, &self.path, block, self.strength, request.defects);
            self.backward.run(game.instructions, &game.plan, &self.expansions.slots, block, request);
        }
        let verdict = self.backward.verdict();
        Verdict { finite: verdict.finite && finite, ..verdict }
    }

    /// Makes the states follow from the actions.
    pub fn simulate(&mut self) {
        (0..self.steps).for_each(|time| self.step(time));
    }

    #[inline(always)]
    fn step(&mut self, time: usize) {
        let plan = &*self.game.plan;
        let (now, next) = self.path[time * plan.stride()..].split_at_mut(plan.stride());
        self.game.step_point(now, &self.context[time * self.game.context_size()..], &mut next[..plan.states]);
    }

    /// The paper's step: rolls the policy out with a share of its offsets.
    pub fn advance(&mut self, rate: f64) {
        let previous = std::mem::replace(&mut self.path, std::mem::take(&mut self.previous));
        self.roll(&previous, rate);
        self.previous = previous;
    }

    /// Tracks a path that need not obey the dynamics, by the current gains.
    pub fn follow(&mut self, target: &[f64]) {
        self.roll(target, 0.0);
    }

    fn roll(&mut self, target: &[f64], rate: f64) {
        match self.game.plan.padded.one / QUAD {
            1 => self.roll_as(Fixed::<1>, target, rate),
            2 => self.roll_as(Fixed::<2>, target, rate),
            quads => self.roll_as(quads, target, rate),
        }
    }

    /// Compiled for each small size, as the pass is.
    fn roll_as(&mut self, quads: impl Size, target: &[f64], rate: f64) {
        let (states, stride, one) = (self.game.state_size(), self.game.plan.stride(), quads.get() * QUAD);
        for time in 0..self.steps {
            let (now, target) =
                (&mut self.path[time * stride..][..stride], &target[time * stride..][..stride]);
            for (deviation, (state, wanted)) in
                self.deviation.iter_mut().zip(now.iter().zip(&target[..states]))
            {
                *deviation = state - wanted;
            }
            let (rows, deviation) =
                (self.backward.padded_rows(one, stride - states, time), &self.deviation[..one]);
            for ((action, wanted), row) in now[states..].iter_mut().zip(&target[states..]).zip(rows) {
                *action = wanted + react(row, deviation, rate);
            }
            self.step(time);
        }
    }

    /// Writes the change of the path that a full step would make, to first order.
    pub fn direction(&mut self, direction: &mut [f64]) {
        let plan = &*self.game.plan;
        direction.fill(0.0);
        for time in 0..self.steps {
            let (now, next) = direction[time * plan.stride()..].split_at_mut(plan.stride());
            let (state, action) = now.split_at_mut(plan.states);
            self.deviation[..plan.states].copy_from_slice(state);
            for (action, row) in action.iter_mut().zip(self.backward.rows(self.game, time)) {
                *action = react(row, &self.deviation, 1.0);
            }
            for (cells, source) in [(&plan.tight.drift, &*state), (&plan.tight.control, &*action)] {
                cells.iter().for_each(|cell| {
                    next[cell.row] += self.expansions.jacobian(time, cell.slot) * source[cell.column]
                });
            }
        }
    }

    /// `A` and `B` of a step.
    pub fn jacobians(&self, time: usize) -> [DMatrix<f64>; 2] {
        let plan = &*self.game.plan;
        [(&plan.tight.drift, plan.states), (&plan.tight.control, plan.actions)].map(|(cells, columns)| {
            let mut matrix = DMatrix::zeros(plan.states, columns);
            cells
                .iter()
                .for_each(|cell| matrix[(cell.row, cell.column)] = self.expansions.jacobian(time, cell.slot));
            matrix
        })
    }

    /// The last pass's policy.
    pub fn policy(&self, settings: &Settings) -> crate::Policy {
        let (states, one) = (self.game.state_size(), self.game.plan.padded.one);
        let mut rows = Vec::with_capacity(self.steps * self.game.action_size() * (states + 1));
        for row in self.backward.policy.as_flattened().chunks(one + QUAD) {
            rows.extend_from_slice(&row[..states]);
            rows.push(row[one]);
        }
        crate::Policy::new(
            self.game,
            self.game.trajectory(self.path.clone(), settings),
            rows,
            self.backward.precisions.clone(),
        )
    }
}

impl Backward {
    #[inline(always)]
    fn rows(&self, game: &Game, time: usize) -> impl Iterator<Item = &[f64]> {
        self.padded_rows(game.plan.padded.one, game.action_size(), time)
    }

    #[inline(always)]
    fn padded_rows(&self, one: usize, actions: usize, time: usize) -> impl Iterator<Item = &[f64]> {
        let width = one + QUAD;
        self.policy.as_flattened()[time * actions * width..][..actions * width].chunks_exact(width)
    }
}

/// A policy's row applied to a padded deviation, with a share of the offset.
#[inline(always)]
fn react(row: &[f64], deviation: &[f64], rate: f64) -> f64 {
    let mut sums = [0.0; QUAD];
    for (gains, deviations) in row.as_chunks::<QUAD>().0.iter().zip(deviation.as_chunks::<QUAD>().0) {
        sums = std::array::from_fn(|index| sums[index] + gains[index] * deviations[index]);
    }
    rate * row[deviation.len()] + ((sums[0] + sums[2]) + (sums[1] + sums[3]))
}
