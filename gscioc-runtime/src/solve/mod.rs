//! Finding a game's solution: a trajectory around which every offset is zero and every precision positive definite.

mod anderson;
mod batch;
mod failure;
mod iteration;
mod line_search;
mod momentum;
mod options;
mod perturbation;
mod plain;
mod policy;
mod regret;
mod relaxation;
mod report;
mod sample;
mod search;
mod solution;
mod tuning;
mod vectors;

pub(crate) use batch::solve_pack;
pub use options::SolveOptions;
pub use policy::Policy;
pub(crate) use policy::{Origin, PlayerBlock};
pub use report::{Report, Stop, Unsettled, Unsolved};
pub use solution::Solution;

use crate::data::{Scenario, Trajectory};
use crate::error::{Error, Result};
use crate::game::Game;
use crate::pass::{Engine, Single};

/// What solving a checked scenario gives.
pub(crate) type Outcome = std::result::Result<Solution, Box<Unsolved>>;

impl Game {
    /// Solves the game from a joint state, for a number of steps.
    ///
    /// The solution is the paper's exact one where that is found, and otherwise a [concave](crate::Curvature) one.
    /// Its [report](Solution::report) says which.
    ///
    /// # Errors
    /// [`Error::Unsolved`] if no solution was found, with the reason and the best trajectory.
    pub fn solve(&self, start: &[f64], steps: usize) -> Result<Solution> {
        self.solve_with(&Scenario::new(start, steps), &SolveOptions::default())
    }

    /// As [`solve`](Self::solve), with context, a guess or other options.
    pub fn solve_with(&self, scenario: &Scenario, options: &SolveOptions) -> Result<Solution> {
        options.check()?;
        self.check_scenario(scenario)?;
        self.solve_alone(scenario, options).map_err(Error::Unsolved)
    }

    /// Solves a checked scenario.
    fn solve_alone(&self, scenario: &Scenario, options: &SolveOptions) -> Outcome {
        match plain::Plain::of(self, options) {
            Some(plain) => plain.solve(self, scenario),
            None => search::solve(self, scenario, options),
        }
    }

    /// The different solutions that several guesses lead to, such as passing left and right, in order of discovery.
    ///
    /// # Errors
    /// If a scenario is wrong, or else if none leads to a solution, the first such error.
    pub fn solve_distinct(&self, guesses: &[Scenario], options: &SolveOptions) -> Result<Vec<Solution>> {
        let (mut solutions, mut failure) = (Vec::<Solution>::new(), None);
        for (index, result) in self.solve_batch(guesses, options).into_iter().enumerate() {
            match result {
                Ok(solution) if solutions.iter().any(|known| known.is_same_as(&solution)) => {}
                Ok(solution) => solutions.push(solution),
                Err(unsolved @ Error::Unsolved(_)) => failure = failure.or(Some(unsolved)),
                Err(error) => return Err(error.about(format_args!("guess {index}"))),
            }
        }
        if solutions.is_empty() {
            return Err(
                failure.unwrap_or_else(|| Error::Invalid("there are no guesses to solve from".into()))
            );
        }
        Ok(solutions)
    }

    /// One backward pass around any trajectory. Its precisions need not be positive definite.
    pub fn policy(&self, reference: &Trajectory) -> Result<Policy> {
        self.check_trajectory(reference).map_err(|error| error.about("the trajectory"))?;
        let (mut single, status) = Single::around(self, reference);
        match (!status.finite).then(|| single.fault(status)).flatten() {
            Some(stop) => Err(Error::Undefined(format!("there is no policy around this trajectory: {stop}"))),
            None => Ok(single.policy(0, &reference.settings)),
        }
    }
}
