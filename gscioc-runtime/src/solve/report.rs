//! How a solve ended.

use std::fmt;

use super::SolveOptions;
use super::regret::Measure;
use crate::data::Trajectory;
use crate::game::{Curvature, Slack, describe};
use crate::pass::Engine;

/// Why a solve stopped. Steps count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The undamped offset is within the tolerance and every precision is positive definite, with no regulariser.
    Converged,
    /// The iterations ran out first.
    IterationLimit,
    /// Rounding keeps the offset above the tolerance.
    Rounding,
    /// An agent's precision is not positive definite, so it has no best action.
    #[non_exhaustive]
    NoMaximum {
        /// The agent's name.
        agent: String,
        /// The latest step at which that is so.
        step: usize,
    },
    /// A function's value or one of its derivatives is NaN or infinite.
    #[non_exhaustive]
    NotFinite {
        /// The name of the reward, constraint or dynamics function.
        term: &'static str,
        /// The agent's name, which is empty for dynamics that belong to none.
        agent: String,
        /// The first step at which that is so.
        step: usize,
    },
    /// The agents' best responses have no single joint solution, or it overflows.
    #[non_exhaustive]
    Singular {
        /// The latest step at which that is so.
        step: usize,
    },
    /// A kink or a steep penalty keeps the offsets from vanishing, but it counts as solved: no agent's regret is
    /// above 0.01, or above a ten-thousandth of the first.
    Stalled,
    /// The regret has stopped falling too early, from every restart. [`Report::unsettled`] says where.
    NoProgress,
    /// No trajectory was found that is strictly inside all constraints. The search is local, so if they are not
    /// convex, another guess may find one.
    #[non_exhaustive]
    Infeasible {
        /// The names of those that stay unmet, alone or by conflicting with each other.
        constraints: Vec<String>,
    },
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Converged => write!(f, "converged"),
            Self::Stalled => write!(f, "a kink or a steep penalty keeps the offsets from vanishing"),
            Self::NoProgress => write!(f, "the regret has stopped falling"),
            Self::Infeasible { constraints } => match &constraints[..] {
                [one] => write!(f, "the constraint `{one}` cannot be met"),
                all => write!(f, "the constraints `{}` cannot all be met", all.join("`, `")),
            },
            Self::IterationLimit => write!(f, "the limit of iterations was reached"),
            Self::Rounding => {
                write!(f, "rounding keeps the offset above the tolerance; loosen it or rescale the game")
            }
            Self::NoMaximum { agent, step } => write!(
                f,
                "agent `{agent}` has no best action at step {step}, as its precision is not positive definite"
            ),
            Self::NotFinite { term, agent, step } => {
                write!(f, "{}, or a derivative of it, is not finite at step {step}", describe(term, agent))
            }
            Self::Singular { step } => {
                write!(f, "the agents' best responses at step {step} have no single finite solution")
            }
        }
    }
}

/// The end of every solve. It displays as a sentence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// Why it stopped.
    pub stop: Stop,
    /// How many steps it took.
    pub iterations: usize,
    /// The largest undamped offset around the trajectory that came with this report; infinite if there is none.
    pub residual: f64,
    /// What the residual was held against.
    pub tolerance: f64,
    /// The most that any one agent could still gain by following its offsets, in nats: `½ Σ kᵀ P k` over the steps.
    /// It is infinite unless the precisions are positive definite.
    pub regret: f64,
    /// That of the residual and the regret, and of a solution's gains and precisions.
    pub curvature: Curvature,
    /// What keeps moving, if an adaptive solve made no progress or ran out of iterations.
    pub unsettled: Option<Unsettled>,
    /// The least slack of each constraint along the trajectory, as from [`Game::slacks`](crate::Game::slacks).
    pub slacks: Vec<Slack>,
}

/// Where a solve is furthest from a solution. It displays as a sentence with advice.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unsettled {
    /// The agent who has most to gain at a single step.
    pub agent: String,
    /// That step.
    pub step: usize,
    /// The agent's term that is furthest from its quadratic model, or its dynamics if all its terms are quadratic.
    pub term: &'static str,
    /// The constraint's name, if that term is the barrier of one.
    pub constraint: Option<String>,
}

impl fmt::Display for Unsettled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { agent, step, term, constraint } = self;
        if let Some(constraint) = constraint {
            return write!(
                f,
                "Agent `{agent}` keeps moving, most at step {step}, and the constraint `{constraint}` is the least smooth \
                 part of its problem. Try another margin, a shorter horizon, a larger cost on the action, or a nearer guess"
            );
        }
        write!(
            f,
            "Agent `{agent}` keeps moving, most at step {step}, and `{term}` is the least smooth part of its problem. \
             Try rounding off any kink in it, as with `(x * x + ε).sqrt()` for `x.abs()`, a smaller weight on it, \
             a larger cost on the action, or a nearer guess"
        )
    }
}

impl Report {
    /// On the path in a lane of an engine.
    pub(super) fn new<const W: usize>(
        stop: Stop,
        iterations: usize,
        measure: Measure,
        engine: &impl Engine<W>,
        lane: usize,
        options: &SolveOptions,
    ) -> Self {
        let size = engine.path().iter().fold(0.0, |largest: f64, entry| largest.max(entry[lane].abs()));
        Self {
            stop,
            iterations,
            residual: if measure.status.finite { measure.status.residual } else { f64::INFINITY },
            tolerance: options.tolerance_at(size),
            regret: if measure.status.is_sound() { measure.largest_regret } else { f64::INFINITY },
            curvature: engine.game().plan.curvature,
            unsettled: None,
            slacks: if engine.game().has_constraints() { engine.slacks(lane) } else { Vec::new() },
        }
    }

    /// Whether it found a solution, be it a [stalled](Stop::Stalled) one.
    pub fn converged(&self) -> bool {
        matches!(self.stop, Stop::Converged | Stop::Stalled)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let iterations =
            format!("{} iteration{}", self.iterations, if self.iterations == 1 { "" } else { "s" });
        let Self { stop, residual, tolerance, regret, .. } = self;
        let concave = if self.curvature == Curvature::Concave { " with concave curvature" } else { "" };
        match stop {
            Stop::Converged => {
                return write!(f, "converged{concave} in {iterations}, with a residual of {residual:.1e}");
            }
            Stop::Stalled => {
                return write!(
                    f,
                    "stalled{concave} after {iterations}, as {stop}; it counts as solved, with a regret of {regret:.1e}"
                );
            }
            _ => write!(f, "no solution after {iterations}: {stop}")?,
        }
        if residual.is_finite() {
            write!(f, " (residual {residual:.1e}, tolerance {tolerance:.1e})")?;
        }
        let broken = self.slacks.iter().filter(|slack| slack.least < 0.0);
        if let Some(worst) = broken.min_by(|a, b| a.least.total_cmp(&b.least)) {
            write!(f, "; along the best trajectory {worst}")?;
        }
        match (stop, &self.unsettled) {
            (Stop::Infeasible { .. }, _) => {
                write!(f, ". Try looser limits, another start, or a guess that meets them")
            }
            (_, Some(unsettled)) => write!(f, ". {unsettled}"),
            (Stop::NoMaximum { .. }, _) => {
                write!(f, ". Try a larger cost on its action, or a weaker convex term")
            }
            (Stop::NotFinite { .. }, _) => {
                write!(
                    f,
                    ". Try a guess that avoids the place (with none, actions start at or near zero), or make the term finite \
                     there: `(x * x + ε).sqrt()` for a norm, or a `#[constraint]` in place of a logarithm"
                )
            }
            (Stop::Singular { .. }, _) => write!(f, ". Try weaker products of two agents' actions"),
            _ => Ok(()),
        }
    }
}

/// What a failed solve leaves.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unsolved {
    /// Why it stopped.
    pub report: Report,
    /// The best trajectory so far: that with the least regret, or in a plain solve the least residual, among those with
    /// positive definite precisions if there were any. Where the dynamics fail on the very first guess, the last
    /// finite state is held.
    pub trajectory: Trajectory,
}
