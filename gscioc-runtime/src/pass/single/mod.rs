//! The engine for one problem.

mod backward;
mod definite;
mod fault;
mod rows;
mod scatter;
mod step;

use nalgebra::DMatrix;

use self::backward::{Backward, Request};
use self::rows::QUAD;
pub(crate) use self::scatter::Scatter;
use super::Verdict;
use crate::data::{Scenario, Settings, Trajectory};
use crate::game::Game;
use crate::kernel::{Points, Strided};
use crate::lanes::{Buffer, LANES, Pack};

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
    inputs: Inputs,
    expansions: Buffer<LANES>,
    backward: Backward,
}

/// The kernels' inputs, with eight steps in the lanes of each block. Spare lanes repeat the last step.
struct Inputs {
    constants: Vec<Pack>,
    /// A block holds the state, the action and the next state.
    path: Buffer<LANES>,
    context: Buffer<LANES>,
}

impl Inputs {
    fn points(&self, game: &Game) -> Points<'_> {
        let stride = game.plan.stride() + game.state_size();
        [
            Strided { data: &self.constants, stride: 0 },
            Strided { data: &self.path, stride },
            Strided { data: &self.path[game.plan.stride()..], stride },
            Strided { data: &self.context, stride: game.context_size() },
        ]
    }
}

/// Moves the first `width` numbers of rows that start `stride` apart into lanes.
fn transpose(rows: &[f64], stride: usize, steps: usize, width: usize, packs: &mut [Pack]) {
    for (block, packs) in packs.chunks_exact_mut(width.max(1)).enumerate() {
        let lanes: [&[f64]; LANES] = std::array::from_fn(|lane| {
            &rows[(block * LANES + lane).min(steps - 1) * stride..][..packs.len()]
        });
        for (index, pack) in packs.iter_mut().enumerate() {
            *pack = std::array::from_fn(|lane| lanes[lane][index]);
        }
    }
}

impl<'a> Single<'a> {
    fn new(game: &'a Game, steps: usize, settings: &Settings, path: Vec<f64>) -> Self {
        let (plan, blocks) = (&*game.plan, steps.div_ceil(LANES));
        let context = game.context(settings, steps);
        let mut inputs = Inputs {
            constants: plan.constants.iter().map(|&constant| [constant; LANES]).collect(),
            path: Buffer::zeros(blocks * (plan.stride() + plan.states)),
            context: Buffer::zeros(blocks * game.context_size()),
        };
        transpose(&context, game.context_size(), steps, game.context_size(), &mut inputs.context);
        Self {
            game,
            steps,
            previous: path.clone(),
            path,
            strength: 1.0,
            deviation: vec![0.0; plan.padded.one],
            context,
            inputs,
            expansions: Buffer::zeros(blocks * plan.slots),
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
        let (game, plan) = (self.game, &*self.game.plan);
        let width = plan.stride() + plan.states;
        transpose(&self.path, plan.stride(), self.steps, width, &mut self.inputs.path);
        game.expand(
            &self.inputs.points(game),
            0..self.steps.div_ceil(LANES),
            self.strength,
            &mut self.expansions,
        );
        if request.defects {
            for (slots, block) in self.expansions.chunks_mut(plan.slots).zip(self.inputs.path.chunks(width)) {
                let recorded = block[plan.stride()..].as_flattened();
                slots
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(recorded)
                    .for_each(|(slot, recorded)| *slot -= recorded);
            }
        }
        let verdict = self.backward.run(game.instructions, plan, &self.expansions, request);
        Verdict { finite: verdict.finite && self.values_are_finite(), ..verdict }
    }

    /// A reward can be NaN while its derivatives are finite, as `ln` of a negative number is.
    /// A derivative that is not finite shows in the policy.
    fn values_are_finite(&self) -> bool {
        let plan = &*self.game.plan;
        let is_finite = |pack: &Pack| pack.iter().fold(true, |all, value| all & value.is_finite());
        let last = &self.expansions[self.expansions.len() - plan.slots..];
        plan.value_slots[1].iter().all(|&slot| last[slot][LANES - 1].is_finite())
            && self
                .expansions
                .chunks(plan.slots)
                .all(|slots| plan.value_slots[0].iter().all(|&slot| is_finite(&slots[slot])))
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
        let (states, stride) = (self.game.state_size(), self.game.plan.stride());
        for time in 0..self.steps {
            let (now, target) =
                (&mut self.path[time * stride..][..stride], &target[time * stride..][..stride]);
            for (deviation, (state, wanted)) in
                self.deviation.iter_mut().zip(now.iter().zip(&target[..states]))
            {
                *deviation = state - wanted;
            }
            for ((action, wanted), row) in
                now[states..].iter_mut().zip(&target[states..]).zip(self.backward.rows(self.game, time))
            {
                *action = wanted + react(row, &self.deviation, rate);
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
                cells
                    .iter()
                    .for_each(|cell| next[cell.row] += self.slot(time, cell.slot) * source[cell.column]);
            }
        }
    }

    fn slot(&self, time: usize, slot: usize) -> f64 {
        self.expansions[time / LANES * self.game.plan.slots + slot][time % LANES]
    }

    /// `A` and `B` of a step.
    pub fn jacobians(&self, time: usize) -> [DMatrix<f64>; 2] {
        let plan = &*self.game.plan;
        [(&plan.tight.drift, plan.states), (&plan.tight.control, plan.actions)].map(|(cells, columns)| {
            let mut matrix = DMatrix::zeros(plan.states, columns);
            cells.iter().for_each(|cell| matrix[(cell.row, cell.column)] = self.slot(time, cell.slot));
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
        let width = game.plan.padded.one + QUAD;
        let rows = &self.policy.as_flattened()[time * game.action_size() * width..];
        (0..game.action_size()).map(move |action| &rows[action * width..][..width])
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
