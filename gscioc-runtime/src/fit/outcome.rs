//! What a fit reports.

use std::fmt;

use crate::error::Result;
use crate::game::Game;
use crate::likelihood::Objective;

/// Fitted weights, and how far to trust them. It displays as a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The weights' names, in order of first appearance in the games.
    pub names: Vec<String>,
    /// The weights, held ones too.
    pub weights: Vec<f64>,
    /// From the likelihood's curvature, for independent trajectories. There is none for a weight that is held or
    /// tied, nor for any where the fit did not end near a maximum.
    pub standard_errors: Vec<Option<f64>>,
    /// Groups of weights that the data cannot tell apart. A weight that changes nothing is a group of one.
    pub tied: Vec<Vec<String>>,
    /// The mean over the trajectories that have one, without the prior.
    pub log_likelihood: f64,
    /// Which likelihood that is.
    pub objective: Objective,
    /// How many trajectories or scenarios were given.
    pub trajectories: usize,
    /// How many of them have no likelihood at these weights. The optimiser scores each at a fixed floor, to which
    /// it also lifts any lower score, so it gains nothing by making a trajectory undefined.
    pub undefined: usize,
    /// Whether the weights are at a maximum.
    pub converged: bool,
    /// How many steps the optimiser took.
    pub iterations: usize,
    /// The start, and the state after every step.
    pub history: Vec<FitProgress>,
}

/// A fit after some steps.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitProgress {
    /// Steps taken so far.
    pub iteration: usize,
    /// As [`Fit::log_likelihood`].
    pub log_likelihood: f64,
    /// As [`Fit::weights`].
    pub weights: Vec<f64>,
}

impl Fit {
    /// The fitted weight of this name, if there is one.
    pub fn weight(&self, name: &str) -> Option<f64> {
        self.names.iter().position(|known| known == name).and_then(|index| self.weights.get(index).copied())
    }

    /// A game with the fitted weights in place of those of the same name.
    pub fn apply(&self, game: &Game) -> Result<Game> {
        let weights = game.weight_names().iter().zip(game.weights());
        game.with_weights(&weights.map(|(name, &own)| self.weight(name).unwrap_or(own)).collect::<Vec<_>>())
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        for ((name, weight), error) in self.names.iter().zip(&self.weights).zip(&self.standard_errors) {
            write!(f, "{name:width$}  {:>10}", digits(*weight, 5))?;
            if let Some(error) = error {
                write!(f, " ± {}", digits(*error, 2))?;
            }
            writeln!(f)?;
        }
        for group in &self.tied {
            match group.as_slice() {
                [name] => writeln!(f, "the data say nothing about {name}")?,
                names => writeln!(f, "the data cannot tell these apart: {}", names.join(", "))?,
            }
        }
        let end = if self.converged { "converged in" } else { "not converged after" };
        write!(
            f,
            "{end} {} iterations; mean {} log-likelihood {:.4}",
            self.iterations, self.objective, self.log_likelihood
        )?;
        if self.undefined > 0 {
            write!(f, "; undefined for {} of {} trajectories", self.undefined, self.trajectories)?;
        }
        Ok(())
    }
}

/// A number to some significant digits, with an exponent only where it would be long without.
fn digits(number: f64, count: usize) -> String {
    match number.abs() {
        0.0 => "0".into(),
        size @ 1e-4..1e6 => {
            format!("{number:.*}", (count as f64 - 1.0 - size.log10().floor()).max(0.0) as usize)
        }
        _ => format!("{number:.*e}", count - 1),
    }
}
