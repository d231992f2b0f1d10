//! The format of a solution.

use std::marker::PhantomData;
use std::sync::Arc;

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::SavedCurvature;
use super::game::SavedGame;
use super::header::{Format, Name, Version};
use super::numbers::{Matrices, Real};
use super::trajectory::TrajectoryFile;
use crate::error::{Error, Result, ensure};
use crate::game::Slack;
use crate::solve::{Origin, PlayerBlock, Policy, Report, Solution, Stop};

/// How far a precision may be from its transpose, as a share of its largest entry.
const ASYMMETRY: f64 = 1e-6;

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a gscioc solution")]
pub(super) struct SolutionFile {
    format: Name<Self>,
    version: Version<Self>,
    game: SavedGame,
    report: SavedReport,
    trajectory: TrajectoryFile,
    gains: Matrices,
    precisions: Matrices,
    /// They take the game's dynamics to compute.
    covariances: Matrices,
}

impl Format for SolutionFile {
    const NAME: &str = "gscioc solution";
    const VERSION: u32 = 1;
}

/// What a loaded solution has in place of its game.
#[derive(Debug)]
pub(crate) struct Detached {
    pub game: SavedGame,
    pub covariances: Vec<DMatrix<f64>>,
}

#[derive(Serialize, Deserialize)]
struct SavedReport {
    stop: SavedStop,
    iterations: usize,
    residual: Real,
    tolerance: Real,
    regret: Real,
    curvature: SavedCurvature,
    slacks: Vec<SavedSlack>,
}

#[derive(Serialize, Deserialize)]
struct SavedSlack {
    constraint: String,
    least: Real,
    step: usize,
}

/// The stops that leave a solution.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedStop {
    Converged,
    Stalled,
}

impl SolutionFile {
    pub fn new(solution: &Solution) -> Result<Self> {
        Ok(Self {
            format: Name(PhantomData),
            version: Version(PhantomData),
            game: SavedGame::of(solution),
            report: SavedReport::new(solution.report()),
            trajectory: TrajectoryFile::new(solution.trajectory())?,
            gains: Matrices::new(solution.gains()),
            precisions: Matrices::new(solution.precisions()),
            covariances: Matrices::new(&solution.covariances()),
        })
    }

    pub fn open(self) -> Result<Solution> {
        let mean = self.trajectory.open()?;
        let (steps, states, actions) = (mean.steps(), mean.state_size, mean.action_size);
        self.game.check(actions)?;
        let rows = rows(&self.gains.open("gains", steps, (actions, states))?)?;
        let precisions = self.precisions.open("precisions", steps, (actions, actions))?;
        let blocks = blocks(precisions, &self.game.player_blocks())?;
        // They need not be finite, as they overflow where feedback does not hold the state for a long time.
        let covariances = self.covariances.open("covariances", steps + 1, (states, states))?;
        let origin = Origin::File(Arc::new(Detached { game: self.game, covariances }));
        Ok(Solution {
            report: self.report.open(steps)?,
            policy: Policy::from_origin(origin, mean, rows, blocks),
        })
    }
}

impl SavedGame {
    pub(super) fn of(solution: &Solution) -> Self {
        match &solution.policy.origin {
            Origin::Game(game) => Self::new(game),
            Origin::File(detached) => detached.game.clone(),
        }
    }
}

/// Gains as a [`Policy`] holds them. A solution has no offsets.
fn rows(gains: &[DMatrix<f64>]) -> Result<Vec<f64>> {
    let mut rows = Vec::new();
    for (step, gain) in gains.iter().enumerate() {
        ensure!(gain.iter().all(|entry| entry.is_finite()), "the gain at step {step} is not finite");
        gain.row_iter().for_each(|row| rows.extend(row.iter().chain([&0.0])));
    }
    Ok(rows)
}

/// Precisions as a [`Policy`] holds them, if they are ones that can be sampled from.
fn blocks(precisions: Vec<DMatrix<f64>>, players: &[PlayerBlock]) -> Result<Vec<f64>> {
    let mut blocks = Vec::new();
    for (step, mut precision) in precisions.into_iter().enumerate() {
        let refuse = |why: &str| Err(Error::Invalid(format!("the precision at step {step} {why}")));
        if !precision.iter().all(|entry| entry.is_finite()) {
            return refuse("is not finite");
        }
        for PlayerBlock { actions, pinned, .. } in players {
            let mut block = precision.view_range_mut(actions.clone(), actions.clone());
            blocks.extend(block.iter());
            if !pinned {
                let own = block.clone_owned();
                if (&own - own.transpose()).amax() > ASYMMETRY * own.amax() || own.cholesky().is_none() {
                    return refuse("is not symmetric and positive definite");
                }
                block.fill(0.0);
            }
        }
        if precision.amax() > 0.0 {
            return refuse("is not zero outside the blocks of the players who decide");
        }
    }
    Ok(blocks)
}

impl SavedReport {
    fn new(report: &Report) -> Self {
        let Report { stop, iterations, residual, tolerance, regret, curvature, slacks, unsettled: _ } =
            report;
        Self {
            stop: if *stop == Stop::Stalled { SavedStop::Stalled } else { SavedStop::Converged },
            iterations: *iterations,
            residual: Real(*residual),
            tolerance: Real(*tolerance),
            regret: Real(*regret),
            curvature: SavedCurvature::new(*curvature),
            slacks: slacks.iter().map(SavedSlack::new).collect(),
        }
    }

    fn open(self, steps: usize) -> Result<Report> {
        let size = |key: &str, Real(number): Real| {
            ensure!(number >= 0.0, "the report's {key} is {number}");
            Ok(number)
        };
        Ok(Report {
            stop: match self.stop {
                SavedStop::Converged => Stop::Converged,
                SavedStop::Stalled => Stop::Stalled,
            },
            iterations: self.iterations,
            residual: size("residual", self.residual)?,
            tolerance: size("tolerance", self.tolerance)?,
            regret: size("regret", self.regret)?,
            curvature: self.curvature.open(),
            unsettled: None,
            slacks: self.slacks.into_iter().map(|slack| slack.open(steps)).collect::<Result<_>>()?,
        })
    }
}

impl SavedSlack {
    fn new(Slack { constraint, least, step }: &Slack) -> Self {
        Self { constraint: constraint.clone(), least: Real(*least), step: *step }
    }

    fn open(self, steps: usize) -> Result<Slack> {
        let Self { constraint, least: Real(least), step } = self;
        ensure!(
            !least.is_nan() && step < steps,
            "`{constraint}` cannot have a slack of {least} at step {step} of {steps}"
        );
        Ok(Slack { constraint, least, step })
    }
}
