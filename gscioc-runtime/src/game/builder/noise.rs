//! Declaring process noise.

use nalgebra::{DMatrix, SMatrix};

use super::GameBuilder;
use crate::error::{Error, Result, ensure};
use crate::handles::{Number, Source, State, Value};

/// Gaussian noise on some states.
#[derive(Clone, Debug)]
pub(super) struct Noise {
    states: Vec<Number>,
    size: Size,
}

#[derive(Clone, Debug)]
enum Size {
    Deviations(Vec<f64>),
    Covariance(DMatrix<f64>),
}

impl GameBuilder {
    /// Adds independent Gaussian noise with these standard deviations to some states, after each step.
    ///
    /// It shows in rollouts and in [covariances](crate::Solution::covariances). The mean and the policies do not
    /// depend on it.
    pub fn noise<const N: usize>(&mut self, states: State<N>, deviations: impl Value<N>) {
        self.noises
            .push(Noise { states: states.0.into(), size: Size::Deviations(deviations.numbers().into()) });
    }

    /// As [`noise`](Self::noise), with a covariance, which may be singular.
    pub fn correlated_noise<const N: usize>(&mut self, states: State<N>, covariance: SMatrix<f64, N, N>) {
        let size = Size::Covariance(DMatrix::from_column_slice(N, N, covariance.as_slice()));
        self.noises.push(Noise { states: states.0.into(), size });
    }

    /// The matrix that turns standard normal draws into the noise of the joint state.
    pub(super) fn noise_root(&self) -> Result<DMatrix<f64>> {
        let mut columns = Vec::new();
        for Noise { states, size } in self.noises.iter().filter(|noise| !noise.states.is_empty()) {
            self.check_numbers("the noise", states)?;
            let row = |number: &Number| match number.source {
                Source::State(row) => Ok(row),
                _ => {
                    Err(Error::Invalid("noise is added to states after the step, and to nothing else".into()))
                }
            };
            let rows = states.iter().map(row).collect::<Result<Vec<_>>>()?;
            let root = size
                .root()
                .map_err(|error| error.about(format!("the noise of `{}`", self.states[rows[0]].name)))?;
            for own in root.column_iter().filter(|column| column.amax() > 0.0) {
                let first = columns.len();
                columns.resize(first + self.states.len(), 0.0);
                rows.iter().zip(own.iter()).for_each(|(row, entry)| columns[first + row] += entry);
            }
        }
        Ok(DMatrix::from_vec(self.states.len(), columns.len() / self.states.len(), columns))
    }
}

impl Size {
    fn root(&self) -> Result<DMatrix<f64>> {
        match self {
            Self::Deviations(deviations) => {
                for deviation in deviations {
                    ensure!(
                        *deviation >= 0.0 && deviation.is_finite(),
                        "a deviation must be finite and not negative, but one is {deviation}"
                    );
                }
                Ok(DMatrix::from_diagonal(&deviations.clone().into()))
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
