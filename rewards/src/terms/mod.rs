//! Reward terms to build games from. The [`Crowd`](crate::Crowd) and [`Traffic`](crate::Traffic) models are made
//! of these. Units are metres, seconds and radians, and every term is smooth everywhere.
//!
//! ```
//! use gscioc_rewards::{dynamics::point_mass, terms};
//! use gscioc_runtime::prelude::*;
//!
//! // Ann wants to go east at 1 m/s, and a post stands almost in her way.
//! let mut game = Game::builder();
//! let ann = game.agent("ann", point_mass::with(0.4));
//! game.reward(ann, terms::effort::on(ann.acceleration, 1.0));
//! game.reward(ann, terms::keep_pace::on(ann.velocity, [1.0, 0.0], [1.0, 0.0], 0.5, 0.5));
//! game.reward(ann, terms::personal_space::on(ann.at, [2.0, 0.1], 0.5, 0.5));
//!
//! let solution = game.build()?.solve(&[0.0, 0.0, 1.0, 0.0], 10)?;
//! assert!(solution.trajectory().states()[5][1] < -0.1); // She passes it on the right.
//! # Ok::<(), gscioc_runtime::Error>(())
//! ```

mod driving;
mod walking;

pub use driving::{driving_effort, keep_course, safety_zone};
pub use walking::{collision_ahead, effort, keep_pace, personal_space, walk_together};
