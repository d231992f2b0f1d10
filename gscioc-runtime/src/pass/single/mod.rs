//! The engine for one problem.

mod backward;
mod definite;
mod engine;
mod expansions;
mod fault;
mod rows;
mod scatter;
mod second_order;
mod step;

use nalgebra::DMatrix;

use self::backward::{Backward, Request};
use self::expansions::Expansions;
use self::rows::QUAD;
pub(crate) use self::scatter::Scatter;
use self::second_order::SecondOrder;
use super::PassStatus;
use crate::data::{Scenario, Settings, Trajectory};
use crate::game::Game;
use crate::lanes::LANES;

/// One problem's path and the policy around it. Passes and rollouts allocate nothing.
pub(crate) struct Single {
    pub game: Game,
    pub steps: usize,
    pub path: Vec<f64>,
    /// The Levenberg-Marquardt parameter: passes charge each action this many times its
    /// [metric](Self::fix_metric) for leaving the reference.
    pub damping: f64,
    /// Passes repair precisions that are not positive definite, and keep what predicting a step needs.
    is_adaptive: bool,
    deviation: Vec<f64>,
    /// Of the path, by the last step predicted.
    change: Vec<f64>,
    context: Vec<f64>,
    expansions: Expansions,
    backward: Backward,
    second_order: SecondOrder,
}

/// A path with its policy, to come back to.
#[derive(Default)]
pub(crate) struct Snapshot {
    pub path: Vec<f64>,
    policy: Vec<f64>,
    precisions: Vec<f64>,
}

impl Single {
    fn new(game: &Game, steps: usize, settings: &Settings, path: Vec<f64>, is_adaptive: bool) -> Self {
        let (plan, context) = (&*game.plan, game.context(settings, steps));
        let kept = if is_adaptive { plan.slots.len() } else { plan.dynamics_slots() };
        Self {
            game: game.clone(),
            steps,
            path,
            damping: 0.0,
            is_adaptive,
            deviation: vec![0.0; plan.padded.one],
            change: Vec::new(),
            expansions: Expansions::new(game, steps, &context, kept),
            context,
            backward: Backward::new(plan, steps),
            second_order: SecondOrder::default(),
        }
    }

    /// At a checked scenario's guess. Only an adaptive one can predict its steps and average its Hessians.
    pub fn at_guess(game: &Game, scenario: &Scenario, is_adaptive: bool) -> Self {
        let mut path = vec![0.0; (scenario.steps + 1) * game.plan.stride()];
        game.write_guess(scenario, |index, value| path[index] = value);
        let mut single = Self::new(game, scenario.steps, &scenario.settings, path, is_adaptive);
        single.simulate();
        single
    }

    /// At a path that a solve of a checked scenario has reached, after a pass around it.
    pub fn at_path(game: &Game, scenario: &Scenario, path: Vec<f64>) -> (Self, PassStatus) {
        let mut single = Self::new(game, scenario.steps, &scenario.settings, path, false);
        let status = single.run_pass(Request { repair: false, damping: 0.0, defects: false });
        (single, status)
    }

    /// At a checked trajectory, after a pass around it.
    pub fn around(game: &Game, trajectory: &Trajectory) -> (Self, PassStatus) {
        let mut single =
            Self::new(game, trajectory.steps(), &trajectory.settings, trajectory.path.clone(), false);
        let status = single.run_pass(Request { repair: false, damping: 0.0, defects: true });
        (single, status)
    }

    fn run_pass(&mut self, request: Request) -> PassStatus {
        crate::interrupt::check();
        let (game, mut finite) = (&self.game, true);
        self.backward.start();
        for block in (0..self.steps.div_ceil(LANES)).rev() {
            finite &= self.expansions.expand(game, &self.path, block, request.defects);
            self.backward.run(game.instructions, &game.plan, &self.expansions.slots, block, request);
        }
        let status = self.backward.status();
        PassStatus { finite: status.finite && finite, ..status }
    }

    /// Makes passes average each Hessian over about this many of them, from the last one on. One is no averaging.
    pub fn average_over(&mut self, passes: f64) {
        self.expansions.novelty = 1.0 / passes;
    }

    /// Takes the diagonals of the last pass's precisions as the metric of [`damping`](Self::damping),
    /// which then does not depend on the actions' units.
    pub fn fix_metric(&mut self) {
        let plan = &*self.game.plan;
        let steps = self.backward.precisions.chunks(plan.precision_size());
        self.backward.metric =
            steps.flat_map(|step| plan.precision_diagonal().map(|index| step[index])).collect();
    }

    /// Makes passes take the barriers of a [relaxed](Game::relaxed) copy of the game. Policies keep the game itself.
    pub fn use_barriers_of(&mut self, relaxed: &Game) {
        self.expansions.load_constants(relaxed);
    }

    /// For each constraint, its slacks along the path.
    pub fn slack_table(&self) -> Vec<Vec<f64>> {
        let table = self.game.slack_table(&self.game.constants, &self.path, &self.context);
        table.map(|slacks| slacks.map(|(slack, _)| slack).collect()).collect()
    }

    /// For each constraint, the least of those, which is infinite if it holds at no step.
    pub fn least_slacks(&self) -> Vec<f64> {
        let all = self.game.least_slacks(&self.game.constants, &self.path, &self.context);
        all.map(|least| least.map_or(f64::INFINITY, |(slack, _)| slack)).collect()
    }

    /// The path's largest number.
    pub fn size(&self) -> f64 {
        self.path.iter().fold(0.0, |largest, number| largest.max(number.abs()))
    }

    /// Makes the path that of doing nothing: all actions are zero, but for pinned ones.
    pub fn rest(&mut self) {
        let plan = &*self.game.plan;
        for step in self.path.chunks_mut(plan.stride()) {
            for player in plan.players.iter().filter(|player| !player.pinned) {
                step[plan.states..][player.actions.clone()].fill(0.0);
            }
        }
        self.simulate();
    }

    /// Makes the states follow from the actions.
    fn simulate(&mut self) {
        (0..self.steps).for_each(|time| self.step(time));
    }

    #[inline(always)]
    fn step(&mut self, time: usize) {
        let plan = &*self.game.plan;
        let (now, next) = self.path[time * plan.stride()..].split_at_mut(plan.stride());
        self.game.step_point(now, &self.context[time * self.game.context_size()..], &mut next[..plan.states]);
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

    /// Saves the path, and the last pass's policy around it.
    pub fn save(&self, snapshot: &mut Snapshot) {
        self.path.clone_into(&mut snapshot.path);
        self.backward.policy.as_flattened().clone_into(&mut snapshot.policy);
        self.backward.precisions.clone_into(&mut snapshot.precisions);
    }

    /// Goes back to a path and its policy.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.path.copy_from_slice(&snapshot.path);
        self.backward.policy.as_flattened_mut().copy_from_slice(&snapshot.policy);
        self.backward.precisions.copy_from_slice(&snapshot.precisions);
    }
}

impl Backward {
    #[inline(always)]
    fn row(&self, game: &Game, time: usize, action: usize) -> &[f64] {
        let width = game.plan.padded.one + QUAD;
        &self.policy.as_flattened()[(time * game.action_size() + action) * width..][..width]
    }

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
