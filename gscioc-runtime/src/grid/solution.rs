//! The values, found backward, and where they lead the agents, found forward.

use rayon::prelude::*;

use super::spread::{Moments, Spread};
use super::stage::{Problem, Stage};
use crate::error::{Error, Result, check_numbers, ensure};
use crate::solve::Stop;

/// Work is cut into this many shares whatever the number of threads, so that sums keep their order.
const SHARES: usize = 16;

/// A state less likely than this is not followed further.
const NEGLIGIBLE: f64 = 1e-15;

/// A step that keeps all constraints with less probability than this cannot keep them.
const INFEASIBLE: f64 = 1e-6;

/// A game solved on a [`Grid`](super::Grid). Its spreads are sums over every path, with no sampling error.
#[derive(Clone)]
pub struct GridSolution {
    problem: Problem,
    /// For each step, the players' values at each point after it.
    later: Vec<Vec<f64>>,
    states: Vec<Spread>,
    actions: Vec<Spread>,
    off_grid: f64,
    violations: Vec<(String, f64)>,
}

impl GridSolution {
    pub(super) fn new(problem: Problem, start: &[f64]) -> Result<Self> {
        let mut later = vec![vec![0.0; problem.states.len() * problem.players()]];
        for step in (1..problem.steps).rev() {
            later.push(values(&problem, step, &later[later.len() - 1])?);
        }
        later.reverse();

        let at_start = Spread { mean: start.to_vec(), deviation: vec![0.0; start.len()] };
        let violations =
            problem.game.constraints().map(|(constraint, _)| (constraint.name.clone(), 0.0)).collect();
        let mut solution =
            Self { problem, later, states: vec![at_start], actions: Vec::new(), off_grid: 0.0, violations };
        let mut likely = vec![(start.to_vec(), 1.0)];
        for step in 0..solution.problem.steps {
            let flow = solution.flow(step, &likely)?;
            solution.count_violations(step, &flow)?;
            solution.states.push(flow.states.spread());
            solution.actions.push(flow.actions.spread());
            solution.off_grid = solution.off_grid.max(flow.off_grid);
            let reached =
                flow.reached.into_iter().enumerate().filter(|&(_, probability)| probability > NEGLIGIBLE);
            likely = reached
                .map(|(point, probability)| (solution.problem.states.point(point), probability))
                .collect();
        }
        Ok(solution)
    }

    /// The joint state before each step, and after the last.
    pub fn states(&self) -> &[Spread] {
        &self.states
    }

    /// The joint action of each step.
    pub fn actions(&self) -> &[Spread] {
        &self.actions
    }

    /// The largest probability that any one step ends outside the grid, and is put back on its edge.
    /// Widen the states' ranges until this is small.
    pub fn off_grid(&self) -> f64 {
        self.off_grid
    }

    /// Each constraint's name, and the largest probability that any one step breaks it. Noise and the others' actions
    /// can leave a small one: see [`Grid::penalty`](super::Grid::penalty).
    pub fn violations(&self) -> &[(String, f64)] {
        &self.violations
    }

    /// The joint action that the agents take at a step from any state, on a point or not.
    pub fn policy(&self, step: usize, state: &[f64]) -> Result<Spread> {
        ensure!(
            step < self.problem.steps,
            "there are {} steps, counted from 0, so no step {step}",
            self.problem.steps
        );
        check_numbers("the state", state, self.problem.game.state_size())?;
        Ok(self.flow(step, &[(state.to_vec(), 1.0)])?.actions.spread())
    }

    fn count_violations(&mut self, step: usize, flow: &Flow) -> Result<()> {
        if flow.feasible < INFEASIBLE {
            let broken = self.violations.iter().zip(&flow.broken).filter(|(_, broken)| **broken > INFEASIBLE);
            let stop = Stop::Infeasible { constraints: broken.map(|((name, _), _)| name.clone()).collect() };
            return Err(Error::Undefined(format!(
                "at step {step} on the grid, {stop}. Try looser limits, wider or finer actions, or a larger penalty"
            )));
        }
        self.violations
            .iter_mut()
            .zip(&flow.broken)
            .for_each(|((_, most), broken)| *most = most.max(*broken));
        Ok(())
    }

    /// Follows the policies for one step, from states with their probabilities.
    fn flow(&self, step: usize, from: &[(Vec<f64>, f64)]) -> Result<Flow> {
        let flows: Vec<Result<Flow>> = from
            .par_chunks(from.len().div_ceil(SHARES).max(1))
            .map(|from| {
                let (mut stage, mut flow) = (Stage::new(&self.problem), Flow::new(&self.problem));
                for (state, probability) in from {
                    stage.solve(step, state, &self.later[step])?;
                    flow.add(&mut stage, *probability);
                }
                Ok(flow)
            })
            .collect();
        flows.into_iter().try_fold(Flow::new(&self.problem), |sum, flow| Ok(sum.merged(&flow?)))
    }
}

impl std::fmt::Debug for GridSolution {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("GridSolution");
        fields.field("states", &self.states).field("actions", &self.actions).finish_non_exhaustive()
    }
}

/// The players' values at each point before a step.
fn values(problem: &Problem, step: usize, later: &[f64]) -> Result<Vec<f64>> {
    let (mut values, share) = (vec![0.0; later.len()], problem.states.len().div_ceil(SHARES));
    let failure =
        values.par_chunks_mut(share * problem.players()).enumerate().find_map_first(|(index, values)| {
            let mut stage = Stage::new(problem);
            values.chunks_mut(problem.players()).zip(index * share..).find_map(|(values, point)| {
                stage
                    .solve(step, &problem.states.point(point), later)
                    .map(|found| values.copy_from_slice(found))
                    .err()
            })
        });
    failure.map_or(Ok(values), Err)
}

/// Where one step takes the probability.
struct Flow {
    /// By point.
    reached: Vec<f64>,
    states: Moments,
    actions: Moments,
    off_grid: f64,
    /// By constraint.
    broken: Vec<f64>,
    /// The probability of breaking none.
    feasible: f64,
}

impl Flow {
    fn new(problem: &Problem) -> Self {
        Self {
            reached: vec![0.0; problem.states.len()],
            states: Moments::default(),
            actions: Moments::default(),
            off_grid: 0.0,
            broken: vec![0.0; problem.game.constraints().count()],
            feasible: 0.0,
        }
    }

    fn add(&mut self, solved: &mut Stage<'_>, weight: f64) {
        solved.for_each_move(|taken| {
            let probability = weight * taken.probability;
            taken.corners.iter().for_each(|&(point, share)| self.reached[point] += probability * share);
            self.states.add(probability, taken.next);
            self.actions.add(probability, taken.action);
            self.off_grid += if taken.on_grid { 0.0 } else { probability };
            let broken = self.broken.iter_mut().zip(taken.barriers.broken());
            broken.for_each(|(sum, is_broken)| *sum += f64::from(is_broken) * probability);
            self.feasible += if taken.barriers.any_broken() { 0.0 } else { probability };
        });
    }

    fn merged(mut self, other: &Self) -> Self {
        self.reached.iter_mut().zip(&other.reached).for_each(|(own, other)| *own += other);
        self.states.merge(&other.states);
        self.actions.merge(&other.actions);
        self.off_grid += other.off_grid;
        self.broken.iter_mut().zip(&other.broken).for_each(|(own, other)| *own += other);
        self.feasible += other.feasible;
        self
    }
}
