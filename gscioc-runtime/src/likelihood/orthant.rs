//! The integral of `exp(−hᵀs − ½ sᵀA s)` over all `s ≥ 0`, and the truncated normal distribution that it normalises.
//!
//! With one number it has a closed form. With more it is taken by expectation propagation, which is exact where they
//! are independent and close otherwise. Either way the moments are the exact derivatives of the logarithm: `−E[s]` by
//! `h`, and `−½ E[s sᵀ]` by `A`.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

use nalgebra::{DMatrix, DVector};
use rand::{Rng, RngExt};
use rand_distr::{Exp1, StandardNormal};

/// Propagation ends when no mean moves by this many deviations. It gains a digit or more with each sweep.
const SETTLED: f64 = 1e-10;
const MOST_SWEEPS: usize = 50;
/// Of Gibbs sampling, from the mean.
const DRAWING_SWEEPS: usize = 10;
/// Past this many deviations the closed forms cancel, and a continued fraction of some depth is exact to rounding.
const TAIL: f64 = 5.0;
const DEPTH: u32 = 30;

pub(super) struct Orthant {
    /// `h`.
    pub slope: DVector<f64>,
    /// `A`, which is positive definite.
    pub precision: DMatrix<f64>,
}

pub(super) struct Integral {
    pub logarithm: f64,
    pub mean: DVector<f64>,
    pub covariance: DMatrix<f64>,
}

impl Orthant {
    /// There is none unless the precision is positive definite.
    pub fn integrate(&self) -> Option<Integral> {
        let size = self.slope.len();
        if size == 1 {
            let [logarithm, mean, variance] = HalfLine::new(self.slope[0], self.precision[0]).integrate();
            let covariance = DMatrix::from_element(1, 1, variance);
            return Some(Integral { logarithm, mean: DVector::from_element(1, mean), covariance });
        }
        let factor = self.precision.clone().cholesky()?;
        let (mut mean, mut covariance) = (-factor.solve(&self.slope), factor.inverse());
        // A Gaussian *site* stands in for each number's truncation. Its *cavity* is the marginal without it.
        let mut sites = vec![HalfLine::new(0.0, 0.0); size];
        let cavity = |mean: f64, variance: f64, site: &HalfLine| {
            HalfLine::new(-mean / variance - site.slope, 1.0 / variance - site.precision)
        };
        let (mut column, mut log_determinant) = (DVector::zeros(size), -factor.ln_determinant());
        for _ in 0..MOST_SWEEPS {
            let mut largest = 0.0_f64;
            for (index, site) in sites.iter_mut().enumerate() {
                let (before, variance) = (mean[index], covariance[(index, index)]);
                let cavity = cavity(before, variance, site);
                let [_, after, narrower] = cavity.integrate();
                *site = HalfLine::new(-after / narrower - cavity.slope, 1.0 / narrower - cavity.precision);
                column.axpy(1.0 / variance, &covariance.column(index), 0.0);
                mean.axpy(after - before, &column, 1.0);
                covariance.ger(narrower - variance, &column, &column, 1.0);
                log_determinant += (narrower / variance).ln();
                largest = largest.max((after - before).abs() / narrower.sqrt());
            }
            if largest < SETTLED {
                break;
            }
        }
        let mut logarithm = 0.5 * log_determinant;
        for (index, site) in sites.iter().enumerate() {
            let (mean, variance) = (mean[index], covariance[(index, index)]);
            let joint = -0.5 * mean * (self.slope[index] + site.slope);
            let marginal = 0.5 * (mean * mean / variance + variance.ln());
            logarithm += joint - marginal + cavity(mean, variance, site).integrate()[0];
        }
        Some(Integral { logarithm, mean, covariance })
    }

    /// Moves a point inside to a draw from the distribution.
    pub fn draw(&self, point: &mut DVector<f64>, random: &mut impl Rng) {
        let size = point.len();
        for index in (0..size).cycle().take(if size == 1 { 1 } else { size * DRAWING_SWEEPS }) {
            point[index] = 0.0;
            let slope = self.slope[index] + self.precision.column(index).dot(point);
            point[index] = HalfLine::new(slope, self.precision[(index, index)]).draw(random);
        }
    }

    /// The integrand's logarithm at a point.
    pub fn exponent(&self, point: &DVector<f64>) -> f64 {
        -point.dot(&(&self.slope + 0.5 * &self.precision * point))
    }
}

/// The same with one number.
#[derive(Clone, Copy)]
struct HalfLine {
    slope: f64,
    precision: f64,
}

impl HalfLine {
    fn new(slope: f64, precision: f64) -> Self {
        Self { slope, precision }
    }

    /// The normal's deviation, and by how many of those its mean is below zero.
    fn standardised(self) -> (f64, f64) {
        let deviation = self.precision.sqrt().recip();
        (deviation, self.slope * deviation)
    }

    /// The integral's logarithm, the mean and the variance, by Mills's ratio.
    fn integrate(self) -> [f64; 3] {
        let (deviation, z) = self.standardised();
        let [log_ratio, mean, variance] = if z > TAIL {
            let rest = (2..=DEPTH).rev().fold(0.0, |rest, order| f64::from(order) / (z + rest));
            let mean = 1.0 / (z + rest);
            [-(z + mean).ln(), mean, mean * (rest - mean)]
        } else {
            let log_ratio = 0.5 * z * z + (FRAC_PI_2.sqrt() * libm::erfc(z * FRAC_1_SQRT_2)).ln();
            let hazard = (-log_ratio).exp();
            [log_ratio, hazard - z, 1.0 - hazard * (hazard - z)]
        };
        [log_ratio + deviation.ln(), mean * deviation, variance * deviation * deviation]
    }

    /// By rejection: of normal draws, or in a tail of exponential ones. Either keeps at least half.
    fn draw(self, random: &mut impl Rng) -> f64 {
        const MOST_TRIALS: usize = 100;
        let (deviation, z) = self.standardised();
        let rate = 0.5 * (z + z.hypot(2.0));
        let trial = |_| {
            if z < 0.0 {
                return Some(random.sample::<f64, _>(StandardNormal) - z).filter(|&draw| draw >= 0.0);
            }
            let draw = random.sample::<f64, _>(Exp1) / rate;
            (random.sample::<f64, _>(Exp1) > 0.5 * (draw + z - rate).powi(2)).then_some(draw)
        };
        deviation * (0..MOST_TRIALS).find_map(trial).unwrap_or(0.0)
    }
}
