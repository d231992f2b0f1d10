//! Preconditioned L-BFGS, with a line search for functions that are undefined in places.

use std::cell::RefCell;
use std::convert::Infallible;

use basin::line_search::{LineSearch, LineSearchContext, LineSearchResult};
use basin::{CostFunction, Executor, FirstOrderState, Gradient, Lbfgs, StepOutcome};
use nalgebra::{DMatrix, DVector};

/// Secant pairs kept: more than there are weights in most fits.
const MEMORY: usize = 40;
/// No trial moves a coordinate further, so none lands where solves are hopeless.
const LONGEST_STEP: f64 = 1.0;
const MOST_TRIALS: usize = 16;
/// The constants of the weak Wolfe conditions.
const DECREASE: f64 = 1e-4;
const CURVATURE: f64 = 0.9;

/// A function to minimise.
pub trait Differentiable {
    /// The cost and its gradient, if there are any.
    fn evaluate(&mut self, point: &DVector<f64>) -> Option<(f64, DVector<f64>)>;
    /// Takes note of a step to a point that was evaluated, and says whether to go on.
    fn accept(&mut self, point: &DVector<f64>) -> bool;
}

/// The least gains that a step must be predicted to make, to be tried.
#[derive(Clone, Copy)]
pub struct Tolerance {
    pub first_trial: f64,
    /// Backtracking for tiny gains only finds the noise in a rough function.
    pub later_trials: f64,
}

/// Descends until told to stop, until a step is predicted to gain too little, or until no step gains.
/// `hessian` is a first estimate, which must be positive definite.
pub fn minimise(
    function: &mut impl Differentiable,
    start: DVector<f64>,
    hessian: DMatrix<f64>,
    tolerance: Tolerance,
) {
    let Some(factor) = hessian.cholesky().and_then(|factor| factor.l().transpose().try_inverse()) else {
        return;
    };
    let whitened = Whitened { function: RefCell::new(function), start, factor };
    let solver =
        Lbfgs::with_line_search(Bisection { whitened: &whitened, tolerance }).with_m_capacity(MEMORY);
    let origin = FirstOrderState::new(vec![0.0; whitened.start.len()]);
    let Ok(mut stepper) = Executor::new(&whitened, solver, origin).max_iter(u64::MAX).into_stepper();
    let mut steps = 0;
    loop {
        let Ok(outcome) = stepper.step();
        let moved = std::mem::replace(&mut steps, stepper.iter()) < stepper.iter();
        let point = whitened.point(basin::State::param(stepper.state()));
        if !(moved
            && whitened.function.borrow_mut().accept(&point)
            && matches!(outcome, StepOutcome::Continue))
        {
            return;
        }
    }
}

/// The function in coordinates in which the estimated Hessian is the identity, and the start is zero.
struct Whitened<'a, F> {
    function: RefCell<&'a mut F>,
    start: DVector<f64>,
    /// Takes a step in these coordinates to one in the function's.
    factor: DMatrix<f64>,
}

impl<F: Differentiable> Whitened<'_, F> {
    fn step(&self, whitened: &[f64]) -> DVector<f64> {
        &self.factor * DVector::from_column_slice(whitened)
    }

    fn point(&self, whitened: &[f64]) -> DVector<f64> {
        &self.start + self.step(whitened)
    }

    fn evaluate(&self, whitened: &[f64]) -> (f64, Vec<f64>) {
        match self.function.borrow_mut().evaluate(&self.point(whitened)) {
            Some((cost, gradient)) => (cost, self.factor.tr_mul(&gradient).data.into()),
            None => (f64::INFINITY, vec![0.0; whitened.len()]),
        }
    }
}

impl<F: Differentiable> CostFunction for &Whitened<'_, F> {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = Infallible;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, Infallible> {
        Ok(self.evaluate(point).0)
    }
}

impl<F: Differentiable> Gradient for &Whitened<'_, F> {
    type Gradient = Vec<f64>;

    fn gradient(&self, point: &Vec<f64>) -> Result<Vec<f64>, Infallible> {
        Ok(self.evaluate(point).1)
    }

    fn cost_and_gradient(&self, point: &Vec<f64>) -> Result<(f64, Vec<f64>), Infallible> {
        Ok(self.evaluate(point))
    }
}

/// The library's searches interpolate, which jumps in the cost mislead, and cannot cap the length of a step.
struct Bisection<'a, 'b, F> {
    whitened: &'a Whitened<'b, F>,
    tolerance: Tolerance,
}

impl<'a, 'b, F: Differentiable> LineSearch<&'a Whitened<'b, F>, Vec<f64>> for Bisection<'a, 'b, F> {
    type Error = Infallible;

    fn search(
        &mut self,
        context: &mut LineSearchContext<'_, &'a Whitened<'b, F>, Vec<f64>>,
    ) -> Result<LineSearchResult<Vec<f64>>, Infallible> {
        let (direction, cost) = (context.direction(), context.cost());
        let along = |gradient: &[f64]| {
            gradient.iter().zip(direction).map(|(slope, direction)| slope * direction).sum::<f64>()
        };
        let slope = along(context.gradient());
        let longest = LONGEST_STEP / self.whitened.step(direction).amax();
        let (mut step, mut too_long, mut best) = (longest.min(1.0), false, LineSearchResult::Failed);
        for _ in 0..MOST_TRIALS {
            if -0.5 * step * slope
                < if too_long { self.tolerance.later_trials } else { self.tolerance.first_trial }
            {
                break;
            }
            let Some(mut trial) = context.trial(step) else { break };
            let (new_cost, gradient) = trial.cost_and_gradient()?;
            if new_cost.is_finite() && new_cost < cost + DECREASE * step * slope {
                let still_steep = along(&gradient) < CURVATURE * slope;
                best = LineSearchResult::with_evaluation(step, trial.into_param(), new_cost, gradient);
                if !still_steep || too_long || step >= longest {
                    break;
                }
                step = longest.min(4.0 * step);
            } else if best.step().is_some() {
                break;
            } else {
                (step, too_long) = (step / 3.0, true);
            }
        }
        Ok(best)
    }
}
