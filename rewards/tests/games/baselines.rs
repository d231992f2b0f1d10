//! M-CIOC and single-agent CIOC on the tandem and the merge.

use gscioc_runtime::prelude::*;

use crate::support::{assert_close, named, solved, states};

#[test]
fn the_riders_of_the_tandem_have_neither_one_reward_nor_paths_of_their_own() {
    let game = named("tandem").game;
    for (refused, words) in [
        (game.centralised("captain"), "does not depend on the action `pedal` of `stoker` at the last step"),
        (game.centralised("stoker"), "does not depend on the action `steer` of `captain`;"),
        (game.single_agent("captain"), "both `captain` and `stoker` move the state `at[0]`"),
        (named("merge").game.centralised("merger"), "the action `leader.turn` of `leader`;"),
    ] {
        let message = refused.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

/// The stoker's speed does not depend on the steering, so the captain has nothing to gain by reacting.
#[test]
fn the_captain_answers_a_pinned_stoker_as_a_live_one() {
    let (named, solution) = solved("tandem");
    let pedalling = solution.trajectory().actions().iter().map(|action| [action[1]]);
    let alone = named.game.pinned("stoker", pedalling).unwrap().solve(&named.start, named.steps).unwrap();
    assert_close("states", states(alone.trajectory()), states(solution.trajectory()), 1e-7);
}

#[test]
fn a_car_alone_in_the_merge_keeps_its_constraints_around_replayed_ones() {
    let (named, solution) = solved("merge");
    let scenario = Scenario::new(&named.start, named.steps).guess(solution.trajectory());
    for agent in named.game.agents() {
        let game = named.game.single_agent(&agent.name).unwrap();
        let alone = game.solve_with(&scenario, &SolveOptions::default()).unwrap();
        let slacks = &alone.report().slacks;
        assert!(slacks.len() == 8 && slacks.iter().all(|slack| slack.least > 0.0), "{slacks:?}");
        for (found, replayed) in alone.trajectory().states().iter().zip(solution.trajectory().states().iter())
        {
            let mut others = (0..found.len()).filter(|number| !agent.states.contains(number));
            assert!(others.all(|number| (found[number] - replayed[number]).abs() < 1e-9));
        }
    }
}
