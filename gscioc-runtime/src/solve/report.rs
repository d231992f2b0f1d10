//! How a solve ended.

use std::fmt;

use crate::data::Trajectory;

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
        /// The name of the reward or dynamics function.
        term: &'static str,
        /// The agent's name.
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
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Converged => write!(f, "converged"),
            Self::IterationLimit => write!(f, "the limit of iterations was reached"),
            Self::Rounding => {
                write!(f, "rounding keeps the offset above the tolerance; loosen it or rescale the game")
            }
            Self::NoMaximum { agent, step } => write!(
                f,
                "agent `{agent}` has no best action at step {step}, as its precision is not positive definite"
            ),
            Self::NotFinite { term, agent, step } => {
                write!(f, "`{term}` of agent `{agent}`, or a derivative of it, is not finite at step {step}")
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
}

impl Report {
    /// Whether it found a solution.
    pub fn converged(&self) -> bool {
        self.stop == Stop::Converged
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let iterations =
            format!("{} iteration{}", self.iterations, if self.iterations == 1 { "" } else { "s" });
        if self.converged() {
            return write!(f, "converged in {iterations}, with a residual of {:.1e}", self.residual);
        }
        write!(f, "no solution after {iterations}: {}", self.stop)?;
        if self.residual.is_finite() {
            write!(f, " (residual {:.1e}, tolerance {:.1e})", self.residual, self.tolerance)?;
        }
        Ok(())
    }
}

/// What a failed solve leaves.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unsolved {
    /// Why it stopped.
    pub report: Report,
    /// The best trajectory so far: that with the least residual, among those with positive definite precisions
    /// if any came near. Where the dynamics fail on the very first guess, the last finite state is held.
    pub trajectory: Trajectory,
}
