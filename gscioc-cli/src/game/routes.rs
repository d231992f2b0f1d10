//! A named game's trajectories as seen from above.

use gscioc_rewards::games::{NamedGame, Position};
use gscioc_runtime::nalgebra::DMatrix;
use gscioc_runtime::{Solution, Trajectory};

use crate::plot::{Covariance, Point, Route};

/// More rollouts than this would hide the mean.
const MOST_SAMPLES: usize = 30;

/// Each agent's path.
pub fn of(named: &NamedGame, trajectory: &Trajectory) -> Vec<Route> {
    let agents = named.game.agents().iter().zip(&named.positions);
    agents
        .map(|(agent, &position)| Route {
            name: agent.name.clone(),
            path: path(position, trajectory),
            ..Route::default()
        })
        .collect()
}

/// Each agent's mean path with its uncertainty, and its part in some rollouts.
pub fn solved(named: &NamedGame, solution: &Solution, samples: &[Trajectory]) -> Vec<Route> {
    let (mut routes, covariances) = (of(named, solution.trajectory()), solution.covariances());
    for (route, &position) in routes.iter_mut().zip(&named.positions) {
        route.covariances = covariances.iter().map(|joint| covariance(position, joint)).collect();
        route.samples = samples.iter().take(MOST_SAMPLES).map(|sample| path(position, sample)).collect();
    }
    routes
}

fn path(position: Position, trajectory: &Trajectory) -> Vec<Point> {
    trajectory.states().iter().map(|state| position.at(state)).collect()
}

fn covariance(position: Position, joint: &DMatrix<f64>) -> Covariance {
    let [x, y] = position.indices();
    [(x, x), (x, y), (y, y)].map(|(row, column)| row.zip(column).map_or(0.0, |entry| joint[entry]))
}
