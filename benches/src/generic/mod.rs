//! The solver as one would write it without the macros: rewards differentiated at run time by num-dual, at a size
//! fixed for each game, and the recursion on `DMatrix`.

mod backward;
mod games;

pub use backward::{Expansion, Policy, backward};
pub use games::{Junction, Swap, Zebra};
use nalgebra::{DMatrix, DVector, SVector};
use num_dual::DualNum;

/// A number, with or without derivatives.
pub trait Number: DualNum<Primitive = f64> + Copy {}

impl<D: DualNum<Primitive = f64> + Copy> Number for D {}

/// A game with `N` state numbers, and `W` state and action numbers together.
pub trait GenericGame<const N: usize, const W: usize> {
    /// Each agent's number of actions.
    fn action_sizes(&self) -> Vec<usize>;
    /// The next state, from the state and the action.
    fn step<D: Number>(&self, now: &[D; W]) -> [D; N];
    /// An agent's reward, from the next state and the action.
    fn reward<D: Number>(&self, agent: usize, after: &[D; W]) -> D;

    /// The derivatives along a trajectory.
    fn expand(&self, states: &[DVector<f64>], actions: &[DVector<f64>]) -> Vec<Expansion> {
        let agents = self.action_sizes().len();
        let expand = |(states, action): (&[DVector<f64>], _)| {
            let (_, jacobian) = num_dual::jacobian(
                |now| SVector::from(self.step(&now.data.0[0])),
                &join::<W>(&states[0], action),
            );
            let rewards = (0..agents).map(|agent| {
                let (_, gradient, hessian) = num_dual::hessian(
                    |after| self.reward(agent, &after.data.0[0]),
                    &join::<W>(&states[1], action),
                );
                (
                    DVector::from_column_slice(gradient.as_slice()),
                    DMatrix::from_column_slice(W, W, hessian.as_slice()),
                )
            });
            Expansion {
                jacobian: DMatrix::from_column_slice(N, W, jacobian.as_slice()),
                rewards: rewards.collect(),
            }
        };
        states.windows(2).zip(actions).map(expand).collect()
    }

    /// The states and actions after the paper's iteration from zero actions.
    fn solve(
        &self,
        start: &[f64],
        steps: usize,
        rate: f64,
        iterations: usize,
    ) -> (Vec<DVector<f64>>, Vec<DVector<f64>>) {
        let step = |state: &DVector<f64>, action: &DVector<f64>| {
            DVector::from_column_slice(&self.step(&join::<W>(state, action).into()))
        };
        let (mut states, mut actions) =
            (vec![DVector::from_column_slice(start)], vec![DVector::zeros(W - N); steps]);
        for action in &actions {
            states.push(step(&states[states.len() - 1], action));
        }
        for _ in 0..iterations {
            let policies = backward(&self.expand(&states, &actions), &self.action_sizes());
            let mut state = states[0].clone();
            for ((reference, action), policy) in states.iter_mut().zip(&mut actions).zip(&policies) {
                action.axpy(rate, &policy.offset, 1.0);
                action.gemv(1.0, &policy.gain, &(&state - &*reference), 1.0);
                let next = step(&state, action);
                *reference = std::mem::replace(&mut state, next);
            }
            states[steps] = state;
        }
        (states, actions)
    }
}

fn join<const W: usize>(state: &DVector<f64>, action: &DVector<f64>) -> SVector<f64, W> {
    SVector::from_iterator(state.iter().chain(action).copied())
}
