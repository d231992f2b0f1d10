//! L-BFGS, with a line search for functions that are undefined in places.

use std::cell::RefCell;
use std::convert::Infallible;

use basin::line_search::{LineSearch, LineSearchContext, LineSearchResult};
use basin::{CostFunction, Executor, FirstOrderState, Gradient, Lbfgs, StepOutcome};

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
    /// The cost and its gradient. Where there is none, the cost is not finite.
    fn evaluate(&mut self, point: &[f64]) -> (f64, Vec<f64>);
    /// A change of the cost that is not worth an evaluation.
    fn resolution(&self) -> f64;
    /// Takes note of a step to a point that was evaluated, and says whether to go on.
    fn accept(&mut self, point: &[f64]) -> bool;
}

/// Descends until told to stop, or until no step lowers the cost.
pub fn minimise(function: &mut impl Differentiable, start: Vec<f64>) {
    let line_search = Bisection { resolution: function.resolution() };
    let function = RefCell::new(function);
    let solver = Lbfgs::with_line_search(line_search).with_m_capacity(MEMORY);
    let Ok(mut stepper) = Executor::new(Problem(&function), solver, FirstOrderState::new(start))
        .max_iter(u64::MAX)
        .into_stepper();
    let mut steps = 0;
    loop {
        let Ok(outcome) = stepper.step();
        let moved = std::mem::replace(&mut steps, stepper.iter()) < stepper.iter();
        let go_on = moved && function.borrow_mut().accept(basin::State::param(stepper.state()));
        if !go_on || !matches!(outcome, StepOutcome::Continue) {
            return;
        }
    }
}

struct Problem<'a, V>(&'a RefCell<&'a mut V>);

impl<V: Differentiable> CostFunction for Problem<'_, V> {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = Infallible;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, Infallible> {
        Ok(self.0.borrow_mut().evaluate(point).0)
    }
}

impl<V: Differentiable> Gradient for Problem<'_, V> {
    type Gradient = Vec<f64>;

    fn gradient(&self, point: &Vec<f64>) -> Result<Vec<f64>, Infallible> {
        Ok(self.0.borrow_mut().evaluate(point).1)
    }

    fn cost_and_gradient(&self, point: &Vec<f64>) -> Result<(f64, Vec<f64>), Infallible> {
        Ok(self.0.borrow_mut().evaluate(point))
    }
}

/// The library's searches interpolate, which jumps in the cost mislead, and cannot cap the length of a step.
struct Bisection {
    resolution: f64,
}

impl<'a, V: Differentiable> LineSearch<Problem<'a, V>, Vec<f64>> for Bisection {
    type Error = Infallible;

    fn search(
        &mut self,
        context: &mut LineSearchContext<'_, Problem<'a, V>, Vec<f64>>,
    ) -> Result<LineSearchResult<Vec<f64>>, Infallible> {
        let (direction, cost) = (context.direction(), context.cost());
        let along = |gradient: &[f64]| {
            gradient.iter().zip(direction).map(|(slope, direction)| slope * direction).sum::<f64>()
        };
        let slope = along(context.gradient());
        let longest =
            LONGEST_STEP / direction.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
        let (mut step, mut too_long, mut best) = (longest.min(1.0), false, LineSearchResult::Failed);
        for _ in 0..MOST_TRIALS {
            let Some(mut trial) = context.trial(step) else { break };
            let (new_cost, gradient) = trial.cost_and_gradient()?;
            if new_cost.is_finite() && new_cost < cost + DECREASE * step * slope {
                let still_steep = along(&gradient) < CURVATURE * slope;
                best = LineSearchResult::with_evaluation(step, trial.into_param(), new_cost, gradient);
                if !still_steep || too_long || step >= longest {
                    break;
                }
                step = longest.min(4.0 * step);
            } else if best.step().is_some() || -step * slope < self.resolution {
                break;
            } else {
                (step, too_long) = (step / 3.0, true);
            }
        }
        Ok(best)
    }
}
