//! Scoring groups in lanes, with gradients by the weights.

use std::array::from_fn;
use std::sync::Arc;

use super::{Group, Reference};
use crate::data::{Scenario, Trajectory};
use crate::game::{Curvature, Game};
use crate::lanes::{LANES, Pack};
use crate::pass::{Batch, Purpose, Reverse, Single};
use crate::solve::{Policy, Solution, SolveOptions, Stop};

/// A loss on a scenario's solved trajectory, which also writes its gradient by the states.
pub(crate) type Loss<'a> = Arc<dyn Fn(usize, &Trajectory, &mut [f64]) -> f64 + Send + Sync + 'a>;

/// What a score is.
#[derive(Clone)]
pub(crate) enum Criterion<'a> {
    /// The log density of the actions of the players that are marked.
    Likelihood(Vec<bool>),
    /// Minus a loss.
    Loss(Loss<'a>),
}

/// A game with one curvature, and what to score it by.
#[derive(Clone)]
pub(crate) struct Scorer<'a> {
    pub game: Game,
    pub criterion: Criterion<'a>,
    options: SolveOptions,
    /// Of the linear solve that takes a gradient through a solution.
    tolerance: f64,
}

/// The results of a pack of groups, by lane.
pub(crate) struct Scores {
    /// Summed over the lane's members.
    pub values: Pack,
    /// By the game's weights.
    pub gradient: Vec<Pack>,
    /// Elsewhere the gradient means nothing, nor does a likelihood.
    pub defined: [bool; LANES],
    /// Empty where nothing is solved.
    pub solutions: Vec<Trajectory>,
}

/// What one thread reuses from pack to pack.
#[derive(Default)]
pub(crate) struct Workspace {
    solver: Option<Batch>,
    batch: Option<Batch>,
    reverse: Option<Reverse>,
}

impl<'a> Scorer<'a> {
    /// With the game's curvature, which is the exact one unless another was asked for.
    pub fn new(game: &Game, criterion: Criterion<'a>, options: Option<&SolveOptions>) -> Self {
        let (default, tolerance) = match criterion {
            Criterion::Likelihood(_) => (SolveOptions::default().max_iterations(600), 1e-10),
            // A loss on paths is seldom wanted to many digits, and there are many paths.
            Criterion::Loss(_) => (SolveOptions::default().max_iterations(100).tolerance(1e-6), 1e-6),
        };
        let options = options.cloned().unwrap_or(default).following();
        Self {
            game: game.with_curvature(game.curvature().unwrap_or(Curvature::Exact)),
            criterion,
            // A gradient can be no more exact than the solution that it runs through.
            tolerance: options.chosen_tolerance().map_or(tolerance, |chosen| chosen.clamp(tolerance, 1e-3)),
            options,
        }
    }

    pub fn with_curvature(&self, curvature: Curvature) -> Self {
        Self { game: self.game.with_curvature(curvature), ..self.clone() }
    }

    /// With a likelihood's gradient to about four digits, which is quicker than ten.
    pub fn roughly(self) -> Self {
        const ERROR: f64 = 1e-4;
        if !self.is_likelihood() {
            return self;
        }
        Self {
            options: self.options.down_to_regret(ERROR * ERROR),
            tolerance: self.tolerance.max(ERROR),
            ..self
        }
    }

    pub fn is_likelihood(&self) -> bool {
        matches!(self.criterion, Criterion::Likelihood(_))
    }

    /// Scores a [pack](super::packs) of groups.
    pub fn score(&self, pack: &[Group<'_>], workspace: &mut Workspace, differentiate: bool) -> Scores {
        let game = &self.game;
        let mut defined: [bool; LANES] = from_fn(|lane| lane < pack.len());
        let scenarios: Vec<_> = pack.iter().filter_map(Group::scenario).collect();
        let solved = self.solve(&scenarios, workspace).into_iter().zip(&mut defined);
        let solutions: Vec<_> = solved
            .map(|(outcome, defined)| {
                *defined = outcome.is_ok();
                outcome.map_or_else(|best| best, |solution| solution.policy.into_trajectory())
            })
            .collect();

        let purpose = match (differentiate, solutions.is_empty()) {
            (false, false) => Purpose::Solving,
            (false, true) => Purpose::Scoring,
            (true, true) => Purpose::LocalGradient,
            (true, false) => Purpose::SolutionGradient,
        };
        let batch = Batch::reuse(&mut workspace.batch, game, pack[0].steps(), purpose);
        let references = given(pack).chain(&solutions);
        batch.paths.load(game, references.map(|reference| (&*reference.path, &reference.settings)));
        let statuses = batch.evaluate(game);
        let mut reverse = differentiate.then(|| Reverse::reuse(&mut workspace.reverse, batch));
        let values = match &self.criterion {
            Criterion::Loss(loss) => self.lose(loss, pack, &solutions, defined, reverse.as_deref_mut()),
            Criterion::Likelihood(scored) => {
                let moments: Vec<_> = pack.iter().flat_map(|group| &group.moments).collect();
                batch.score(game, &moments, scored, reverse.as_deref_mut())
            }
        };

        let mut gradient = vec![[0.0; LANES]; if differentiate { game.weights().len() } else { 0 }];
        match reverse {
            Some(reverse) if solutions.is_empty() => {
                reverse.sweep(game, batch);
                reverse.pull_weights(game, batch, &mut gradient);
            }
            Some(reverse) if defined.contains(&true) => {
                let on_policy = self.is_likelihood();
                defined =
                    reverse.through_solution(game, batch, on_policy, self.tolerance, defined, &mut gradient);
            }
            _ => {}
        }
        for (lane, defined) in defined.iter_mut().enumerate() {
            let finite = values[lane].is_finite() && gradient.iter().all(|pack| pack[lane].is_finite());
            *defined &= statuses[lane].is_sound() && finite;
        }
        Scores { values, gradient, defined, solutions }
    }

    /// The policy, if it is sound, around each reference of a pack that needs no solve.
    pub fn policies(&self, pack: &[Group<'_>], workspace: &mut Workspace) -> Vec<Option<Policy>> {
        let game = &self.game;
        let batch = Batch::reuse(&mut workspace.batch, game, pack[0].steps(), Purpose::Scoring);
        batch.paths.load(game, given(pack).map(|reference| (&*reference.path, &reference.settings)));
        let statuses = batch.evaluate(game);
        let policy = |(lane, reference): (usize, &Trajectory)| {
            statuses[lane].is_sound().then(|| batch.policy(game, lane, &reference.settings))
        };
        given(pack).enumerate().map(policy).collect()
    }

    /// Each scenario's solution, or else its best trajectory. They have the same number of steps.
    pub fn solve(
        &self,
        scenarios: &[&Scenario],
        workspace: &mut Workspace,
    ) -> Vec<Result<Solution, Trajectory>> {
        let packs = scenarios.chunks(LANES);
        let outcomes =
            packs.flat_map(|pack| self.game.solve_pack(&mut workspace.solver, pack, &self.options));
        let sorted = outcomes.map(|outcome| match outcome {
            // A stalled solve ends on a kink, where the solution has no derivative by the weights.
            Ok(solution) if solution.report.stop == Stop::Stalled => Err(solution.policy.into_trajectory()),
            Ok(solution) => Ok(solution),
            Err(unsolved) => Err(unsolved.trajectory),
        });
        sorted.collect()
    }

    /// Why a group is undefined.
    pub fn explain(&self, group: &Group<'_>) -> String {
        let cause = match &group.reference {
            Reference::Given(trajectory) => {
                let (mut single, status) = Single::around(&self.game, trajectory);
                single.fault(status).map(|stop| stop.to_string())
            }
            Reference::Solution(scenario) => match self.game.solve_with(scenario, &self.options) {
                Ok(solution) => {
                    (solution.report.stop == Stop::Stalled).then(|| solution.report.stop.to_string())
                }
                Err(error) => Some(error.to_string()),
            },
        };
        let cause = cause.as_deref().unwrap_or("its value or its gradient is not finite");
        format!("for number {}: {cause}", group.members[0])
    }

    /// Minus the loss in each lane, with its adjoint written where the lane is defined.
    fn lose(
        &self,
        loss: &Loss<'_>,
        pack: &[Group<'_>],
        solutions: &[Trajectory],
        defined: [bool; LANES],
        mut reverse: Option<&mut Reverse>,
    ) -> Pack {
        let (states, stride) = (self.game.state_size(), self.game.plan.stride());
        let mut values = [0.0; LANES];
        let mut gradient = vec![0.0; (pack[0].steps() + 1) * states];
        for (lane, (group, solution)) in pack.iter().zip(solutions).enumerate() {
            gradient.fill(0.0);
            values[lane] = -loss(group.members[0], solution, &mut gradient);
            if let Some(reverse) = reverse.as_deref_mut().filter(|_| defined[lane]) {
                for (packs, by_state) in reverse.path.chunks_mut(stride).zip(gradient.chunks(states)) {
                    packs.iter_mut().zip(by_state).for_each(|(pack, derivative)| pack[lane] = -derivative);
                }
            }
        }
        values
    }
}

fn given<'b>(pack: &'b [Group<'_>]) -> impl Iterator<Item = &'b Trajectory> + Clone {
    pack.iter().filter_map(|group| match &group.reference {
        Reference::Given(trajectory) => Some(&**trajectory),
        Reference::Solution(_) => None,
    })
}
