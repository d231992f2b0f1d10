//! Giving a loaded solution its game back.

use nalgebra::DMatrix;

use super::game::SavedGame;
use crate::error::{Error, Result, ensure};
use crate::game::Game;
use crate::pass::Paths;
use crate::solve::{Origin, Solution, Stop};

/// How far a game's numbers may be from the saved ones, as a share of the largest. Processors round differently.
const AGREEMENT: f64 = 1e-6;

/// What rounding may leave of a matrix that should be zero.
const ROUNDING: f64 = 1e-13;

impl Solution {
    /// A loaded solution with its game again, which a file cannot hold and [`sample`](Self::sample) needs.
    /// The saved numbers are kept, so a seed gives the rollouts that it gave before.
    ///
    /// ```
    /// # use gscioc_runtime::{Solution, prelude::*};
    /// # #[dynamics]
    /// # fn slide(#[state] at: f64, #[action] push: f64) -> f64 { at + push }
    /// # #[reward]
    /// # fn home(#[state] at: f64, #[action] push: f64, #[param] pull: f64) -> f64 { -pull * at * at - push * push }
    /// # let mut game = Game::builder();
    /// # let (pull, ann) = (game.param("pull", 0.5), game.agent("ann", slide::with()));
    /// # game.reward(ann, home::on(ann.at, ann.push, pull));
    /// # let game = game.build()?;
    /// let solution = game.solve(&[3.0], 10)?;
    /// let loaded: Solution = serde_json::from_str(&serde_json::to_string(&solution)?)?;
    /// assert_eq!(loaded.gains(), solution.gains());
    ///
    /// assert_eq!(loaded.with_game(&game)?.sample(5, 7)?, solution.sample(5, 7)?);
    /// assert!(loaded.with_game(&game.with_weight("pull", 2.0)?).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the game has other players or weights, or does not give this solution's states, slacks, covariances, gains
    /// and precisions. The last two are not compared for a [stalled](Stop::Stalled) solution, in which they are averages.
    pub fn with_game(&self, game: &Game) -> Result<Self> {
        let mut attached = self.clone();
        let game = game.with_curvature(self.report.curvature);
        attached.policy.origin = Origin::Game(game.clone());
        let check = || {
            SavedGame::of(self).compare(&game)?;
            game.check_trajectory(self.trajectory()).map_err(|error| error.about("the solution"))?;
            self.check_dynamics(&game)?;
            self.check_constraints(&game)?;
            if self.report.stop != Stop::Stalled {
                self.check_policy(&game)?;
            }
            compare("covariance", &attached.covariances(), &self.covariances())
        };
        check().map_err(|error| Error::Invalid(format!("this is not the solution's game: {error}")))?;
        Ok(attached)
    }

    fn check_dynamics(&self, game: &Game) -> Result<()> {
        let mean = self.trajectory();
        let mut paths = Paths::new(game, mean.steps());
        paths.load(game, std::iter::once((&*mean.path, &mean.settings)));
        // Backwards, so that each step starts from the saved state and rounding does not grow.
        (0..mean.steps()).rev().for_each(|step| paths.step(game, step));
        let (stepped, bound) = (paths.lane(0), AGREEMENT * largest(&mean.path));
        match stepped.iter().zip(&mean.path).position(|(found, saved)| !is_within(found - saved, bound)) {
            Some(index) => Err(Error::Invalid(format!(
                "its dynamics lead to another state at step {}",
                index / game.plan.stride()
            ))),
            None => Ok(()),
        }
    }

    /// A bound that is far from the mean changes no gain, but it clips rollouts.
    fn check_constraints(&self, game: &Game) -> Result<()> {
        let (found, saved) = (game.slacks(self.trajectory())?, &self.report.slacks);
        ensure!(
            found.len() == saved.len(),
            "it has {} constraints, but the solution has {}",
            found.len(),
            saved.len()
        );
        let size = largest(&self.trajectory().path);
        for (found, saved) in found.iter().zip(saved) {
            let bound = AGREEMENT * size.max(saved.least.abs());
            ensure!(
                found.constraint == saved.constraint
                    && (found.least == saved.least || is_within(found.least - saved.least, bound)),
                "in it {found}, but in the solution {saved}"
            );
        }
        Ok(())
    }

    fn check_policy(&self, game: &Game) -> Result<()> {
        let policy = game.policy(self.trajectory())?;
        compare("precision", policy.precisions(), self.precisions())?;
        compare("gain", policy.gains(), self.gains())?;
        let bound =
            self.report.residual + AGREEMENT * largest(&self.trajectory().path) + self.report.tolerance;
        for (step, offset) in policy.offsets().iter().enumerate() {
            ensure!(offset.amax() <= bound, "its rewards lead to another action at step {step}");
        }
        Ok(())
    }
}

/// Saved matrices that overflowed agree with any.
fn compare(what: &str, found: &[DMatrix<f64>], saved: &[DMatrix<f64>]) -> Result<()> {
    for (step, (found, saved)) in found.iter().zip(saved).enumerate() {
        let bound = (AGREEMENT * largest(saved.as_slice())).max(ROUNDING);
        ensure!(
            saved.iter().any(|entry| !entry.is_finite())
                || (found - saved).iter().all(|&difference| is_within(difference, bound)),
            "it gives another {what} at step {step}"
        );
    }
    Ok(())
}

fn largest(numbers: &[f64]) -> f64 {
    numbers.iter().fold(0.0, |largest, number| number.abs().max(largest))
}

/// NaN is within no bound.
fn is_within(difference: f64, bound: f64) -> bool {
    difference.abs() <= bound
}
