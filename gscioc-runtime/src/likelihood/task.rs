//! One pack of scoring: up to eight trajectories, groups of them, or scenarios, of one game and one length.

use std::sync::Arc;

use crate::data::{Scenario, Trajectory};
use crate::game::Game;
use crate::lanes::{LANES, Pack};
use crate::parallel;
use crate::pass::{Batch, Moments, Purpose, Reverse, Single};
use crate::solve::{Outcome, SolveOptions};

/// A loss on a scenario's solved trajectory, which also writes its gradient by the states.
pub(crate) type Loss<'a> = Arc<dyn Fn(usize, &Trajectory, &mut [f64]) -> f64 + Send + Sync + 'a>;

pub(crate) struct Task<'a> {
    pub steps: usize,
    /// By player.
    pub scored: Vec<bool>,
    /// For each lane, the caller's indices of what it holds.
    pub members: Vec<Vec<usize>>,
    pub work: Work<'a>,
}

pub(crate) enum Work<'a> {
    /// A pass around each trajectory.
    Local(Vec<&'a Trajectory>),
    /// A linear-quadratic game: one pass serves a whole group.
    Pooled { means: Vec<Trajectory>, moments: Vec<Moments> },
    /// One solve serves a whole group.
    Solved { scenarios: Vec<Scenario>, moments: Vec<Moments> },
    /// Minus a loss on each solution.
    Paths { scenarios: Vec<Scenario>, loss: Loss<'a> },
}

/// A task's results, by lane.
pub(crate) struct Scores {
    /// Summed over the lane's members.
    pub values: Pack,
    /// By the game's weights.
    pub gradient: Vec<Pack>,
    /// Elsewhere the gradient means nothing, nor does a likelihood.
    pub defined: [bool; LANES],
    solutions: Vec<Option<Trajectory>>,
}

#[derive(Default)]
struct Workspace {
    solver: Option<Batch>,
    batch: Option<Batch>,
    reverse: Option<Reverse>,
}

/// Runs tasks on all cores.
pub(crate) fn score_all(
    tasks: Vec<(&Game, &Task<'_>)>,
    options: Option<&SolveOptions>,
    differentiate: bool,
) -> Vec<Scores> {
    parallel::map(tasks, |workspace, (game, task)| task.score(game, workspace, options, differentiate))
}

impl<'a> Task<'a> {
    /// Of checked scenarios with the same number of steps, each with its index.
    pub fn of_paths(scenarios: &[(usize, &Scenario)], loss: &Loss<'a>) -> Self {
        let members = scenarios.iter().map(|(index, _)| vec![*index]).collect();
        let work = Work::Paths {
            scenarios: scenarios.iter().map(|(_, scenario)| (*scenario).clone()).collect(),
            loss: Arc::clone(loss),
        };
        Self { steps: scenarios[0].1.steps, scored: Vec::new(), members, work }
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn members(&self, lane: usize) -> &[usize] {
        &self.members[lane]
    }

    pub fn is_likelihood(&self) -> bool {
        !matches!(self.work, Work::Paths { .. })
    }

    /// How many action numbers a lane scores.
    pub fn numbers(&self, game: &Game, lane: usize) -> usize {
        let scored = game.plan.players.iter().zip(&self.scored).filter(|(_, scored)| **scored);
        self.members[lane].len() * self.steps * scored.map(|(player, _)| player.actions.len()).sum::<usize>()
    }

    /// Makes later solves for a loss start from the solutions behind `scores`. Those for a likelihood always start
    /// from the data, or they would stay on a branch that only the first weights lead to.
    pub fn warm_start(&mut self, scores: &Scores) {
        if let Work::Paths { scenarios, .. } = &mut self.work {
            for (scenario, solution) in scenarios.iter_mut().zip(&scores.solutions) {
                if let Some(solution) = solution {
                    *scenario = solution.scenario();
                }
            }
        }
    }

    /// Why the first lane is undefined.
    pub fn explain(&self, game: &Game, options: &SolveOptions) -> String {
        let around = |trajectory| {
            let (mut single, status) = Single::around(game, trajectory);
            single.fault(status).map(|stop| stop.to_string())
        };
        let cause = match &self.work {
            Work::Local(trajectories) => around(trajectories[0]),
            Work::Pooled { means, .. } => around(&means[0]),
            Work::Solved { scenarios, .. } | Work::Paths { scenarios, .. } => {
                game.solve_with(&scenarios[0], options).err().map(|error| error.to_string())
            }
        };
        format!(
            "for number {}: {}",
            self.members[0][0],
            cause.as_deref().unwrap_or("its value or its gradient is not finite")
        )
    }

    fn score(
        &self,
        game: &Game,
        workspace: &mut Workspace,
        options: Option<&SolveOptions>,
        differentiate: bool,
    ) -> Scores {
        let mut defined: [bool; LANES] = std::array::from_fn(|lane| lane < self.len());
        // A loss on paths is seldom wanted to many digits, and there are many paths.
        let (tolerance, iterations) = if self.is_likelihood() { (1e-10, 600) } else { (1e-6, 100) };
        let solved = match &self.work {
            Work::Solved { scenarios, .. } | Work::Paths { scenarios, .. } => {
                let default = SolveOptions::default().max_iterations(iterations);
                let default = if self.is_likelihood() { default } else { default.tolerance(tolerance) };
                solve(
                    game,
                    &mut workspace.solver,
                    scenarios,
                    &options.unwrap_or(&default).clone().following(),
                    &mut defined,
                )
            }
            Work::Local(_) | Work::Pooled { .. } => Vec::new(),
        };
        let (references, moments): (Vec<&Trajectory>, Vec<&Moments>) = match &self.work {
            Work::Local(trajectories) => (trajectories.clone(), Vec::new()),
            Work::Pooled { means, moments } => (means.iter().collect(), moments.iter().collect()),
            Work::Solved { moments, .. } => (solved.iter().collect(), moments.iter().collect()),
            Work::Paths { .. } => (solved.iter().collect(), Vec::new()),
        };

        let purpose = match (differentiate, solved.is_empty()) {
            (false, false) => Purpose::Solving,
            (false, true) => Purpose::Scoring,
            (true, true) => Purpose::LocalGradient,
            (true, false) => Purpose::SolutionGradient,
        };
        let batch = Batch::reuse(&mut workspace.batch, game, self.steps, purpose);
        batch.paths.load(game, references.iter().map(|reference| (&*reference.path, &reference.settings)));
        let statuses = batch.evaluate(game);
        let mut reverse = differentiate.then(|| Reverse::reuse(&mut workspace.reverse, batch));
        let values = match &self.work {
            Work::Paths { loss, .. } => self.lose(game, loss, &solved, &defined, reverse.as_deref_mut()),
            _ => batch.score(game, &moments, &self.scored, reverse.as_deref_mut()),
        };

        let mut gradient = vec![[0.0; LANES]; if differentiate { game.weights().len() } else { 0 }];
        let mut settled = [true; LANES];
        match reverse {
            Some(reverse) if solved.is_empty() => {
                reverse.sweep(game, batch);
                reverse.pull_weights(game, batch, &mut gradient);
            }
            Some(reverse) if defined.contains(&true) => {
                // A gradient can be no more exact than the solution that it runs through.
                let chosen = options.and_then(SolveOptions::chosen_tolerance);
                let tolerance = chosen.map_or(tolerance, |chosen| chosen.clamp(tolerance, 1e-3));
                settled = reverse.through_solution(
                    game,
                    batch,
                    self.is_likelihood(),
                    tolerance,
                    defined,
                    &mut gradient,
                );
            }
            _ => {}
        }
        for (lane, defined) in defined.iter_mut().enumerate() {
            let finite = values[lane].is_finite() && gradient.iter().all(|pack| pack[lane].is_finite());
            *defined &= statuses[lane].finite && statuses[lane].definite && settled[lane] && finite;
        }
        let solutions =
            solved.into_iter().zip(defined).map(|(solution, defined)| defined.then_some(solution)).collect();
        Scores { values, gradient, defined, solutions }
    }

    /// Minus the loss in each lane, with its adjoint written where the lane is defined.
    fn lose(
        &self,
        game: &Game,
        loss: &Loss<'_>,
        solved: &[Trajectory],
        defined: &[bool],
        mut reverse: Option<&mut Reverse>,
    ) -> Pack {
        let mut values = [0.0; LANES];
        let mut gradient = vec![0.0; (self.steps + 1) * game.state_size()];
        for (lane, trajectory) in solved.iter().enumerate() {
            gradient.fill(0.0);
            values[lane] = -loss(self.members[lane][0], trajectory, &mut gradient);
            if let Some(reverse) = reverse.as_deref_mut().filter(|_| defined[lane]) {
                for (packs, by_state) in
                    reverse.path.chunks_mut(game.plan.stride()).zip(gradient.chunks(game.state_size()))
                {
                    packs.iter_mut().zip(by_state).for_each(|(pack, derivative)| pack[lane] = -derivative);
                }
            }
        }
        values
    }
}

/// Each scenario's solution, or else its best trajectory with its lane no longer `defined`.
fn solve(
    game: &Game,
    cache: &mut Option<Batch>,
    scenarios: &[Scenario],
    options: &SolveOptions,
    defined: &mut [bool],
) -> Vec<Trajectory> {
    let results = game.solve_pack(cache, &scenarios.iter().collect::<Vec<_>>(), options);
    let unwrap = |(result, defined): (Outcome, &mut bool)| {
        *defined = result.is_ok();
        result.map_or_else(|unsolved| unsolved.trajectory, |solution| solution.policy.into_trajectory())
    };
    results.into_iter().zip(defined).map(unwrap).collect()
}
