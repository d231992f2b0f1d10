//! Two people walk to the origin, drawn together by a cost on their joint step. It is linear-quadratic.

use gscioc_runtime::Error;
use gscioc_runtime::prelude::*;

use super::{NamedGame, displace, keep_pace, stay_near};

/// The paper's reward, in which an agent pays for both positions and both efforts.
#[reward]
fn together(
    #[state] first: Vector2<f64>,
    #[state] second: Vector2<f64>,
    #[action] first_step: Vector2<f64>,
    #[action] second_step: Vector2<f64>,
    #[param(positive)] weights: Vector3<f64>,
) -> f64 {
    let position = first.norm_squared() + second.norm_squared();
    let effort = first_step.norm_squared() + second_step.norm_squared();
    -weights.dot(&Vector3::new(position, effort, (first_step + second_step).norm_squared()))
}

#[reward]
fn joint_effort(
    #[action] first: Vector2<f64>,
    #[action] second: Vector2<f64>,
    #[param(positive)] weight: f64,
) -> f64 {
    -weight * (first + second).norm_squared()
}

/// Whose position and effort an agent pays for.
#[derive(Clone, Copy, PartialEq)]
pub enum Pays {
    Own,
    Both,
}

/// Takes each agent's weights of position, effort and joint effort.
pub fn group(weights: [[f64; 3]; 2], pays: Pays) -> Result<NamedGame, Error> {
    let mut game = Game::builder();
    let [first, second] = ["agent 1", "agent 2"].map(|name| game.agent(name, displace::with()));
    for (index, (me, [position, effort, joint])) in [first, second].into_iter().zip(weights).enumerate() {
        let weights = [("position", position), ("effort", effort), ("joint_effort", joint)];
        let weights = weights.map(|(name, value)| game.param(&format!("{name}_{}", index + 1), value));
        if pays == Pays::Both {
            game.reward(me, together::on(first.at, second.at, first.step, second.step, weights));
        } else {
            game.reward(me, stay_near::on(me.at, [0.0, 0.0], weights[0]));
            game.reward(me, keep_pace::on(me.step, [0.0, 0.0], weights[1]));
            game.reward(me, joint_effort::on(first.step, second.step, weights[2]));
        }
    }
    Ok(NamedGame::new(game.build()?, &[20.0, 20.0, 20.0, -20.0], 14))
}
