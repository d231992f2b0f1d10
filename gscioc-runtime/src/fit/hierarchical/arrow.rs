//! Newton's system of a hierarchical fit, in time that is linear in the number of clusters.
//!
//! Clusters meet only in the shared weights, so the information is a block-arrow matrix: a block `A` for each cluster's
//! own numbers, its coupling `B` to the shared weights, and their block `D`. Eliminating each cluster leaves the Schur
//! complement `D − Σ Bᵀ A⁻¹ B`, which is the information of the marginal likelihood.

use nalgebra::{DMatrix, DVector};

use super::bound::Bound;
use super::cluster::State;
use super::posterior::Expansion;
use crate::fit::evaluation::{Evaluation, Score};
use crate::fit::information::{Hessian, Information};

/// Eigenvalues are raised to this, in a matrix with a unit diagonal.
const LEAST_EIGENVALUE: f64 = 1e-6;

/// One cluster's own Newton step, with the shared weights held.
pub struct Block {
    pub step: DVector<f64>,
    pub predicted_gain: f64,
    pub is_concave: bool,
    /// `A⁻¹`, with convex directions turned over.
    inverse: DMatrix<f64>,
}

impl Block {
    pub fn of(expansion: &Expansion, shared: usize) -> Self {
        let size = expansion.gradient.len() - shared;
        let (own, gradient) = (
            expansion.information.view((shared, shared), (size, size)),
            expansion.gradient.rows(shared, size),
        );
        let factor = own.clone_owned().cholesky();
        let is_concave = factor.is_some();
        let inverse = factor.map_or_else(|| absolute_inverse(own.into()), |factor| factor.inverse());
        let step = &inverse * gradient;
        Self { predicted_gain: 0.5 * step.dot(&gradient), step, is_concave, inverse }
    }
}

fn absolute_inverse(matrix: DMatrix<f64>) -> DMatrix<f64> {
    let units = matrix.diagonal().map(|entry| entry.abs().sqrt().max(f64::MIN_POSITIVE));
    let units = &units * units.transpose();
    let Some(mut eigen) = eigen(matrix.component_div(&units)) else { return matrix * 0.0 };
    eigen.eigenvalues.apply(|value| *value = 1.0 / value.abs().max(LEAST_EIGENVALUE));
    eigen.recompose().component_div(&units)
}

/// There is none of a matrix that is empty or not finite.
fn eigen(matrix: DMatrix<f64>) -> Option<nalgebra::SymmetricEigen<f64, nalgebra::Dyn>> {
    (!matrix.is_empty() && matrix.iter().all(|entry| entry.is_finite())).then(|| matrix.symmetric_eigen())
}

/// The system with every cluster eliminated.
pub struct Arrow {
    /// By cluster, unless it does not count: its block, and `−A⁻¹ B`, by which its maximum follows the shared weights.
    pub clusters: Vec<Option<(Block, DMatrix<f64>)>>,
    /// The marginal likelihood, with a score for each cluster.
    pub here: Evaluation,
    pub information: Information,
    complement: DMatrix<f64>,
    sizes: DVector<f64>,
}

impl Arrow {
    pub fn at(state: &State<'_>, bound: &Bound<'_>) -> Self {
        let hierarchy = &bound.hierarchy;
        let (shared, prior) = (hierarchy.weights.free.len(), state.hyperprior(hierarchy));
        let (mut complement, mut gradient) = (prior.information, prior.gradient.clone());
        let (mut clusters, mut scores) = (Vec::new(), Vec::new());
        for cluster in &state.clusters {
            clusters.push(cluster.counts().then(|| {
                let expansion = cluster.expansion(hierarchy, &state.shared);
                let block = Block::of(&expansion, shared);
                let coupling = expansion.information.view((shared, 0), (block.step.len(), shared));
                let response = -(&block.inverse * coupling);
                complement +=
                    expansion.information.view((0, 0), (shared, shared)) + coupling.tr_mul(&response);
                let marginal = expansion.gradient.rows(0, shared) - coupling.tr_mul(&block.step);
                gradient += &marginal;
                scores.push(Score::defined(expansion.value, marginal));
                (block, response)
            }));
        }
        let here = Evaluation {
            weights: state.shared.clone(),
            value: state.value(hierarchy),
            gradient,
            prior_gradient: prior.gradient,
            scores,
        };
        let sizes = hierarchy.sizes(&state.shared);
        let least = hierarchy.weights.free.iter().map(|&index| hierarchy.weights.least_size(index));
        let judged = sizes.sup(&DVector::from_iterator(shared, least));
        let hessian =
            Hessian::known(complement.clone(), judged, bound.function.difference_step(), state.recordings());
        let scatter = (here.gradient_scatter(), here.scores.len());
        let information = Information::of(&hierarchy.weights, &here, hessian, scatter);
        Self { clusters, here, information, complement, sizes }
    }

    /// Newton's step of the free shared weights, damped until none changes by more than `radius` times its size
    /// (Levenberg and Marquardt). Convex directions are turned over.
    pub fn step(&self, radius: f64) -> DVector<f64> {
        /// In nats. It keeps weights that the data say nothing of where they are.
        const LEAST_DAMPING: f64 = 1e-6;
        let scaled = self.complement.component_mul(&(&self.sizes * self.sizes.transpose()));
        let Some(eigen) = eigen(scaled) else { return &self.sizes * 0.0 };
        let gradient = eigen.eigenvectors.tr_mul(&self.here.gradient.component_mul(&self.sizes));
        let step = |damping: f64| {
            &eigen.eigenvectors * gradient.component_div(&eigen.eigenvalues.abs().add_scalar(damping))
        };
        let dampings = std::iter::successors(Some(LEAST_DAMPING), |damping| Some(1.2 * damping));
        let step =
            dampings.take_while(|damping| damping.is_finite()).map(step).find(|step| step.amax() <= radius);
        step.map_or_else(|| &self.sizes * 0.0, |step| step.component_mul(&self.sizes))
    }
}
