//! Two people walk to the origin, drawn together by a cost on their joint step. It is linear-quadratic.

use gscioc_runtime::Error;
use gscioc_runtime::prelude::*;

use super::{NamedGame, displace, keep_pace, stay_near};

/// Whose position and effort an agent pays for.
#[derive(Clone, Copy, PartialEq)]
pub enum Pays {
    Own,
    Both,
}

#[reward]
fn joint_effort(
    #[action] first: Vector2<f64>,
    #[action] second: Vector2<f64>,
    #[param(positive)] weight: f64,
) -> f64 {
    -weight * (first + second).norm_squared()
}

/// Takes each agent's weights of position, effort and joint effort.
pub fn group(weights: [[f64; 3]; 2], pays: Pays) -> Result<NamedGame, Error> {
    let mut game = Game::builder();
    let agents = ["agent 1", "agent 2"].map(|name| game.agent(name, displace::with()));
    for (index, [position, effort, joint]) in weights.into_iter().enumerate() {
        let mut param = |name, value| game.param(&format!("{name}_{}", index + 1), value);
        let (position, effort, joint) =
            (param("position", position), param("effort", effort), param("joint_effort", joint));
        let me = agents[index];
        for paid in if pays == Pays::Both { &agents } else { &agents[index..=index] } {
            game.reward(me, stay_near::on(paid.at, [0.0, 0.0], position));
            game.reward(me, keep_pace::on(paid.step, [0.0, 0.0], effort));
        }
        game.reward(me, joint_effort::on(agents[0].step, agents[1].step, joint));
    }
    Ok(NamedGame::new(game.build()?, &[20.0, 20.0, 20.0, -20.0], 14))
}
