//! Declaring process noise.

use nalgebra::{DMatrix, SMatrix};

use super::GameBuilder;
use crate::error::{Error, Result, ensure};
use crate::handles::{Number, Param, Source, State};

/// States, each with a weight.
type NoiseWeights = Vec<(usize, usize)>;

/// Gaussian noise on some states.
#[derive(Clone, Debug)]
pub(super) struct Noise {
    states: Vec<Number>,
    size: Size,
}

#[derive(Clone, Debug)]
enum Size {
    Deviations(Vec<Number>),
    Covariance(DMatrix<f64>),
}

impl GameBuilder {
    /// Adds independent Gaussian noise with these standard deviations to some states, after each step.
    ///
    /// It shows in rollouts and in [covariances](crate::Solution::covariances). The mean and the policies do not
    /// depend on it. A deviation may be a weight, which only a fit to [observations](crate::Game::observed) can tell.
    pub fn noise<const N: usize>(&mut self, states: State<N>, deviations: impl Into<Param<N>>) {
        self.noises
            .push(Noise { states: states.0.into(), size: Size::Deviations(deviations.into().0.into()) });
    }

    /// As [`noise`](Self::noise), with a covariance, which may be singular.
    pub fn correlated_noise<const N: usize>(&mut self, states: State<N>, covariance: SMatrix<f64, N, N>) {
        self.add_correlated_noise(states.0.into(), DMatrix::from_column_slice(N, N, covariance.as_slice()));
    }

    pub(super) fn add_correlated_noise(&mut self, states: Vec<Number>, covariance: DMatrix<f64>) {
        self.noises.push(Noise { states, size: Size::Covariance(covariance) });
    }

    /// The matrix that turns standard normal draws into the joint state's noise of given size, and the states whose
    /// noise has a weight for its size, with that.
    pub(super) fn process_noise(&self) -> Result<(DMatrix<f64>, NoiseWeights)> {
        let (mut columns, mut weights) = (Vec::new(), Vec::new());
        for Noise { states, size } in self.noises.iter().filter(|noise| !noise.states.is_empty()) {
            self.check_numbers("the noise", states)?;
            let row = |number: &Number| match number.source {
                Source::State(row) => Ok(row),
                _ => {
                    Err(Error::Invalid("noise is added to states after the step, and to nothing else".into()))
                }
            };
            let rows = states.iter().map(row).collect::<Result<Vec<_>>>()?;
            if let Size::Deviations(deviations) = size {
                for (&row, deviation) in rows.iter().zip(deviations) {
                    if let Source::Param(weight) = deviation.source {
                        self.check_numbers("the noise", [deviation])?;
                        weights.push((row, weight));
                    }
                }
            }
            let root = size
                .root()
                .map_err(|error| error.about(format!("the noise of `{}`", self.states[rows[0]].name)))?;
            for own in root.column_iter().filter(|column| column.amax() > 0.0) {
                let first = columns.len();
                columns.resize(first + self.states.len(), 0.0);
                rows.iter().zip(own.iter()).for_each(|(row, entry)| columns[first + row] += entry);
            }
        }
        Ok((DMatrix::from_vec(self.states.len(), columns.len() / self.states.len(), columns), weights))
    }
}

impl Size {
    fn root(&self) -> Result<DMatrix<f64>> {
        match self {
            Self::Deviations(deviations) => {
                let given = |deviation: &Number| match deviation.source {
                    Source::Constant(value) => {
                        ensure!(
                            value >= 0.0 && value.is_finite(),
                            "a deviation must be finite and not negative, but one is {value}"
                        );
                        Ok(value)
                    }
                    Source::Param(_) => Ok(0.0),
                    _ => Err(Error::Invalid("a deviation must be a number or a weight".into())),
                };
                Ok(DMatrix::from_diagonal(&deviations.iter().map(given).collect::<Result<Vec<_>>>()?.into()))
            }
            Self::Covariance(covariance) => {
                ensure!(covariance.iter().all(|entry| entry.is_finite()), "the covariance is not finite");
                let rounding = 1e-12 * covariance.amax();
                ensure!(
                    (covariance - covariance.transpose()).amax() <= rounding,
                    "the covariance is not symmetric"
                );
                let eigen = covariance.clone().symmetric_eigen();
                let least = eigen.eigenvalues.min();
                ensure!(least >= -rounding, "the covariance has the negative eigenvalue {least:.3e}");
                Ok(eigen.eigenvectors
                    * DMatrix::from_diagonal(&eigen.eigenvalues.map(|value| value.max(0.0).sqrt())))
            }
        }
    }
}
