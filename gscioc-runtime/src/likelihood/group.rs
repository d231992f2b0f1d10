//! Sorting trajectories into packs of work, and pooling those that share a policy.

use std::collections::{BTreeMap, HashMap};

use super::Objective;
use super::task::{Task, Work};
use crate::data::Trajectory;
use crate::error::{Result, ensure};
use crate::game::Game;
use crate::lanes::LANES;
use crate::pass::{Batch, Moments};

/// Checks trajectories and divides their scoring into tasks. `agents` are the ones to score, by default all.
pub fn tasks<'a>(
    game: &Game,
    trajectories: &'a [Trajectory],
    objective: Objective,
    agents: Option<&[String]>,
) -> Result<Vec<Task<'a>>> {
    ensure!(!trajectories.is_empty(), "there are no trajectories");
    let scored = scored_players(game, agents)?;
    let mut by_steps = BTreeMap::<_, Vec<_>>::new();
    for (index, trajectory) in trajectories.iter().enumerate() {
        game.check_trajectory(trajectory).map_err(|error| error.about(format_args!("trajectory {index}")))?;
        by_steps.entry(trajectory.steps()).or_default().push(index);
    }

    let exact = game.plan.linear_quadratic;
    let mut tasks = Vec::new();
    for (steps, indices) in by_steps {
        Batch::check_size(game, steps)?;
        let task = |members, work| Task { steps, scored: scored.clone(), members, work };
        if objective == Objective::Local && !exact {
            tasks.extend(indices.chunks(LANES).map(|chunk| {
                let members = chunk.iter().map(|&index| vec![index]).collect();
                task(members, Work::Local(chunk.iter().map(|&index| &trajectories[index]).collect()))
            }));
            continue;
        }
        for groups in pool(game, trajectories, &indices).chunks(LANES) {
            let members =
                |group: &Vec<usize>| group.iter().map(|&index| &trajectories[index]).collect::<Vec<_>>();
            let moments: Vec<_> = groups.iter().map(|group| Moments::of(game, &members(group))).collect();
            let means = groups.iter().zip(&moments);
            let means = means.map(|(group, moments)| {
                game.trajectory(moments.mean.clone(), &trajectories[group[0]].settings)
            });
            let work = if exact {
                Work::Pooled { means: means.collect(), moments }
            } else {
                // Starting from what the agents did finds the solution that they took.
                Work::Solved { scenarios: means.map(|mean| mean.scenario()).collect(), moments }
            };
            tasks.push(task(groups.to_vec(), work));
        }
    }
    Ok(tasks)
}

fn scored_players(game: &Game, agents: Option<&[String]>) -> Result<Vec<bool>> {
    let players = &game.plan.players;
    let mut scored: Vec<_> = players.iter().map(|player| agents.is_none() && !player.pinned).collect();
    for name in agents.unwrap_or_default() {
        let agent = game.agent_index(name)?;
        ensure!(
            players.len() == game.agents().len(),
            "a centralised game cannot score `{name}` apart from the others"
        );
        ensure!(!players[agent].pinned, "agent `{name}` is pinned, so there is no policy to score it by");
        scored[agent] = true;
    }
    ensure!(scored.contains(&true), "there is no agent to score");
    Ok(scored)
}

/// Groups trajectories of one length that have the same policy, in order of first appearance.
fn pool(game: &Game, trajectories: &[Trajectory], indices: &[usize]) -> Vec<Vec<usize>> {
    let (mut groups, mut known) = (Vec::<Vec<usize>>::new(), HashMap::new());
    let (mut key, mut last_key, mut group) = (Vec::new(), Vec::new(), 0);
    for &index in indices {
        let trajectory = &trajectories[index];
        key.clear();
        // The policy of a linear-quadratic game holds at every state, so there the start does not matter.
        if !game.plan.linear_quadratic {
            key.extend(trajectory.states()[0].iter().map(|number| number.to_bits()));
        }
        for player in game.plan.players.iter().filter(|player| player.pinned) {
            key.extend(
                trajectory
                    .actions()
                    .iter()
                    .flat_map(|action| &action[player.actions.clone()])
                    .map(|number| number.to_bits()),
            );
        }
        trajectory.settings.extend_key(&mut key);
        if groups.is_empty() || key != last_key {
            group = *known.entry(key.clone()).or_insert(groups.len());
            groups.resize(groups.len().max(group + 1), Vec::new());
            std::mem::swap(&mut key, &mut last_key);
        }
        groups[group].push(index);
    }
    groups
}
