//! The information's eigenvalues: its inverse, and the directions in which it is flat.

use nalgebra::DMatrix;

use super::hessian::Hessian;

/// An eigenvalue of the information, scaled to a unit diagonal, below which weights may be tied. It goes with the step.
const FLAT: f64 = 0.1;
/// How many times the asymmetry of the differences their error is taken to be.
const NOISE: f64 = 30.0;
/// A weight with more of its squared length than this in the flat directions is tied.
const INVOLVED: f64 = 1e-3;

/// Whether a matrix of several weights, scaled to a unit diagonal, is symmetric and far from singular.
pub fn is_well_conditioned(matrix: &DMatrix<f64>) -> bool {
    const LEAST_EIGENVALUE: f64 = 0.05;
    let (units, count) = (matrix.diagonal().map(f64::sqrt), matrix.nrows());
    let scaled = matrix.component_div(&(&units * units.transpose()));
    count > 1
        && NOISE * (scaled.transpose() - &scaled).amax() < LEAST_EIGENVALUE
        && (scaled - DMatrix::identity(count, count) * LEAST_EIGENVALUE).cholesky().is_some()
}

/// The information among some weights, taken apart.
pub struct Spectrum {
    /// By all free weights: zero outside the chosen ones and along flat directions, and with convex ones turned over.
    pub inverse: DMatrix<f64>,
    pub tied: Vec<Vec<usize>>,
    pub is_concave: bool,
}

impl Spectrum {
    pub fn of(hessian: &Hessian, chosen: &[usize]) -> Self {
        let (matrix, count) = (&hessian.negated, chosen.len());
        let mut spectrum = Self { inverse: matrix * 0.0, tied: Vec::new(), is_concave: true };
        if chosen.is_empty() {
            return spectrum;
        }
        let unit = |own: usize| matrix[(chosen[own], chosen[own])].abs().sqrt();
        let scaled = DMatrix::from_fn(count, count, |row, column| {
            matrix[(chosen[row], chosen[column])] / (unit(row) * unit(column))
        });
        let noise = (NOISE * (scaled.transpose() - &scaled).amax()).max(1e-10);
        let eigen = ((scaled.transpose() + scaled) * 0.5).symmetric_eigen();
        let (mut inverse, mut flat) = (DMatrix::zeros(count, count), DMatrix::zeros(count, count));
        for (&value, vector) in eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()) {
            // Very telling data make small eigenvalues too. So the error along one must also exceed a weight's size.
            let reach = (0..count)
                .map(|own| (vector[own] / (unit(own) * hessian.sizes[chosen[own]])).powi(2))
                .fold(0.0, f64::max);
            let is_flat = value.abs() <= noise.max(reach).min(FLAT * hessian.step);
            spectrum.is_concave &= is_flat || value > 0.0;
            let (sum, factor) = if is_flat { (&mut flat, 1.0) } else { (&mut inverse, 1.0 / value.abs()) };
            sum.ger(factor, &vector, &vector, 1.0);
        }
        for row in 0..count {
            for column in 0..count {
                spectrum.inverse[(chosen[row], chosen[column])] =
                    inverse[(row, column)] / (unit(row) * unit(column));
            }
            if flat[(row, row)] > INVOLVED {
                let linked = |group: &Vec<usize>| {
                    (0..row).any(|other| {
                        group.contains(&chosen[other]) && f64::abs(flat[(row, other)]) > INVOLVED
                    })
                };
                let (joined, mut apart): (Vec<_>, Vec<_>) = spectrum.tied.into_iter().partition(linked);
                apart.push(joined.into_iter().flatten().chain([chosen[row]]).collect());
                spectrum.tied = apart;
            }
        }
        spectrum
    }
}
