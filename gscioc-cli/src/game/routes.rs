//! A game's trajectories as seen from above.

use gscioc_rewards::games::NamedGame;
use gscioc_runtime::nalgebra::DMatrix;
use gscioc_runtime::{Solution, Trajectory};

use crate::plot::{Covariance, Point, Route};

/// Something with a position in the plane.
pub struct Marker {
    pub name: String,
    /// Of x and y in the joint state. What runs on rails lacks one.
    pub indices: [Option<usize>; 2],
    /// The coordinates that have no index.
    pub fixed: Point,
}

impl Marker {
    /// Agents who ride one vehicle share a marker.
    pub fn of_agents(named: &NamedGame) -> Vec<Self> {
        let agents: Vec<_> = named.game.agents().iter().zip(&named.positions).collect();
        let markers = agents.chunk_by(|one, next| one.1 == next.1).map(|riders| Self {
            name: riders.iter().map(|(agent, _)| agent.name.as_str()).collect::<Vec<_>>().join(", "),
            indices: riders[0].1.indices(),
            fixed: riders[0].1.at(&[]),
        });
        markers.collect()
    }

    fn path(&self, trajectory: &Trajectory) -> Vec<Point> {
        let at = |state: &[f64]| {
            [0, 1].map(|axis| self.indices[axis].map_or(self.fixed[axis], |index| state[index]))
        };
        trajectory.states().iter().map(at).collect()
    }

    fn covariance(&self, joint: &DMatrix<f64>) -> Covariance {
        let [x, y] = self.indices;
        [(x, x), (x, y), (y, y)].map(|(row, column)| row.zip(column).map_or(0.0, |entry| joint[entry]))
    }
}

/// Each marker's path.
pub fn of(markers: &[Marker], trajectory: &Trajectory) -> Vec<Route> {
    let route = |marker: &Marker| Route {
        name: marker.name.clone(),
        path: marker.path(trajectory),
        ..Route::default()
    };
    markers.iter().map(route).collect()
}

/// Each marker's mean path with its uncertainty, and its part in some rollouts.
pub fn solved(markers: &[Marker], solution: &Solution, samples: &[Trajectory]) -> Vec<Route> {
    let (mut routes, covariances) = (of(markers, solution.trajectory()), solution.covariances());
    for (route, marker) in routes.iter_mut().zip(markers) {
        route.covariances = covariances.iter().map(|joint| marker.covariance(joint)).collect();
        route.samples = samples.iter().map(|sample| marker.path(sample)).collect();
    }
    routes
}
