//! The two ways to expand a reward to second order.

use std::fmt;
use std::sync::Arc;

use super::{Game, Plan};

/// Which Hessians the backward pass takes. The two agree wherever every term is concave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Curvature {
    /// The rewards' own, as in the paper. A penalty on distance is convex sideways, so a game with a strong one may
    /// have no solution with these.
    Exact,
    /// The negative semidefinite part of each term that is not quadratic, as in the Gauss-Newton method. Gradients
    /// are kept, so a solution is still stationary for every agent under the others' feedback.
    Concave,
}

impl fmt::Display for Curvature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Exact => "exact",
            Self::Concave => "concave",
        })
    }
}

impl Game {
    /// The same game with one curvature alone, in solves, passes, likelihoods and fits.
    ///
    /// Without this, a solve returns an exact solution where it finds one and otherwise a concave one, a fit chooses
    /// by the data, and [`policy`](Self::policy) and [`log_likelihood`](Self::log_likelihood) are exact.
    #[must_use]
    pub fn with_curvature(&self, curvature: Curvature) -> Self {
        let plan = match curvature {
            Curvature::Exact => &self.plans.exact,
            Curvature::Concave => self.plans.concave.get_or_init(|| {
                Arc::new(Plan::new(&self.parts, self.plan.players.clone(), Curvature::Concave))
            }),
        };
        Self { plan: Arc::clone(plan), curvature: Some(curvature), ..self.clone() }
    }

    /// The curvature that was [asked for](Self::with_curvature), if any.
    pub fn curvature(&self) -> Option<Curvature> {
        self.curvature
    }
}
