//! The backward pass in plain `DMatrix` code. It forms only each agent's own rows, and updates values through the
//! closed loop.

use nalgebra::{DMatrix, DVector};

/// One step's derivatives, by the state and then the action.
pub struct Expansion {
    /// `[A B]`.
    pub jacobian: DMatrix<f64>,
    /// Each agent's gradient and Hessian.
    pub rewards: Vec<(DVector<f64>, DMatrix<f64>)>,
}

/// One step's policy.
pub struct Policy {
    /// `K`.
    pub gain: DMatrix<f64>,
    /// `k`.
    pub offset: DVector<f64>,
}

/// The policies of all steps.
///
/// # Panics
/// If there is no step, or if a step's system is singular.
pub fn backward(expansions: &[Expansion], action_sizes: &[usize]) -> Vec<Policy> {
    let (n, all) = expansions[0].jacobian.shape();
    let m = all - n;
    let mut values = vec![(DVector::zeros(n), DMatrix::zeros(n, n)); action_sizes.len()];
    let mut totals = expansions[0].rewards.clone();
    let (mut lift, mut rows, mut slopes) =
        (DMatrix::identity(all, all), DMatrix::zeros(m, all), DVector::zeros(m));
    let mut policies = Vec::with_capacity(expansions.len());
    for expansion in expansions.iter().rev() {
        lift.rows_mut(0, n).copy_from(&expansion.jacobian);
        let mut first = 0;
        for (agent, &size) in action_sizes.iter().enumerate() {
            let (gradient, hessian) = &mut totals[agent];
            gradient.copy_from(&expansion.rewards[agent].0);
            hessian.copy_from(&expansion.rewards[agent].1);
            gradient.rows_mut(0, n).axpy(1.0, &values[agent].0, 1.0);
            let mut corner = hessian.view_mut((0, 0), (n, n));
            corner += &values[agent].1;

            let own = lift.columns(n + first, size);
            own.tr_mul(hessian).mul_to(&lift, &mut rows.rows_mut(first, size));
            own.tr_mul_to(gradient, &mut slopes.rows_mut(first, size));
            first += size;
        }
        let system = (-rows.columns(n, m)).lu();
        let gain = system.solve(&rows.columns(0, n)).expect("a regular system");
        let offset = system.solve(&slopes).expect("a regular system");

        let (closed, shift) = (lift.columns(0, n) + lift.columns(n, m) * &gain, lift.columns(n, m) * &offset);
        let transposed = closed.transpose();
        for ((linear, quadratic), (gradient, hessian)) in values.iter_mut().zip(&mut totals) {
            gradient.gemv(1.0, hessian, &shift, 1.0);
            transposed.mul_to(gradient, linear);
            transposed.mul_to(&(&*hessian * &closed), quadratic);
        }
        policies.push(Policy { gain, offset });
    }
    policies.reverse();
    policies
}
