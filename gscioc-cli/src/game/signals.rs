//! A game's trajectories number by number, over time.

use gscioc_runtime::nalgebra::DMatrix;
use gscioc_runtime::{Game, Solution, Trajectory};

use crate::plot::Signal;

/// Each number of the state, and then of the action.
pub fn of(game: &Game, trajectory: &Trajectory) -> Vec<Signal> {
    let names = game.state_names().iter().chain(game.action_names()).enumerate();
    let signal = |(number, name): (usize, &String)| Signal {
        name: name.clone(),
        owner: game.agents().iter().position(|agent| match number.checked_sub(game.state_size()) {
            Some(action) => agent.actions.contains(&action),
            None => agent.states.contains(&number),
        }),
        mean: values(trajectory, number),
        ..Signal::default()
    };
    names.map(signal).collect()
}

/// The same for a solution's mean, with its uncertainty and some rollouts.
pub fn solved(game: &Game, solution: &Solution, samples: &[Trajectory]) -> Vec<Signal> {
    let mut signals = of(game, solution.trajectory());
    let (states, actions) = signals.split_at_mut(game.state_size());
    for (step, covariance) in solution.covariances().iter().enumerate() {
        push_deviations(states, covariance);
        if let Some((gain, precision)) = solution.gains().get(step).zip(solution.precisions().get(step)) {
            push_deviations(actions, &(gain * covariance * gain.transpose() + action_noise(precision)));
        }
    }
    for (number, signal) in signals.iter_mut().enumerate() {
        signal.samples = samples.iter().map(|sample| values(sample, number)).collect();
    }
    signals
}

fn values(trajectory: &Trajectory, number: usize) -> Vec<f64> {
    match number.checked_sub(trajectory.states()[0].len()) {
        Some(action) => trajectory.actions().iter().map(|row| row[action]).collect(),
        None => trajectory.states().iter().map(|row| row[number]).collect(),
    }
}

fn push_deviations(signals: &mut [Signal], covariance: &DMatrix<f64>) {
    for (signal, variance) in signals.iter_mut().zip(&covariance.diagonal()) {
        signal.deviations.push(variance.max(0.0).sqrt());
    }
}

/// The inverse of a precision. The block of a pinned agent, which is certain, is zero in both.
fn action_noise(precision: &DMatrix<f64>) -> DMatrix<f64> {
    let pinned = DMatrix::from_diagonal(&precision.diagonal().map(|entry| f64::from(entry == 0.0)));
    (precision + &pinned).cholesky().map_or_else(|| 0.0 * precision, |factor| factor.inverse() - &pinned)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deviations_are_those_of_rollouts() {
        let group = gscioc_rewards::games::by_name("group-unequal").unwrap();
        for game in [group.game.pinned("agent 1", [[1.0, 0.0]; 4]).unwrap(), group.game] {
            let solution = game.solve(&group.start, 4).unwrap();
            for signal in solved(&game, &solution, &solution.sample(4000, 1).unwrap()) {
                assert_eq!(signal.deviations.len(), signal.mean.len());
                for (step, deviation) in signal.deviations.iter().enumerate() {
                    let squares =
                        signal.samples.iter().map(|sample| (sample[step] - signal.mean[step]).powi(2));
                    let found = (squares.sum::<f64>() / 4000.0).sqrt();
                    assert!(
                        (found - deviation).abs() <= 0.04 * deviation + 1e-9,
                        "{}, step {step}",
                        signal.name
                    );
                }
            }
        }
    }
}
