//! Rewards and dynamics that are not finite everywhere, and games with no solution.

use gscioc_runtime::prelude::*;
use gscioc_runtime::{Error, Stop};

use crate::support::{alone, assert_near, both_ways, near, product, slide};

#[reward]
fn wall(#[state] at: f64) -> f64 {
    0.01 * at.ln()
}

#[reward]
fn distance(#[state] me: Vector2<f64>, #[state] other: Vector2<f64>) -> f64 {
    (me - other).norm()
}

#[reward]
fn cusp(#[action] push: f64) -> f64 {
    -push.abs().powf(1.5)
}

#[reward]
fn friction(#[action] push: f64) -> f64 {
    -3.0 * push.abs()
}

#[reward]
fn gentle(#[state] at: f64) -> f64 {
    -0.1 * at.cosh()
}

#[dynamics]
fn drain(#[state] level: f64, #[action] flow: f64) -> f64 {
    level.sqrt() + flow - 2.0
}

fn stop(game: &Game, start: &[f64], steps: usize) -> Stop {
    let scenarios = vec![Scenario::new(start, steps); 3];
    let batched = game.solve_batch(&scenarios, &SolveOptions::default()).remove(0).unwrap_err();
    let Err(Error::Unsolved(unsolved)) = game.solve(start, steps) else { panic!("there is no solution") };
    assert_eq!(batched.to_string(), unsolved.report.to_string());
    assert!(unsolved.trajectory.states().iter().flatten().all(|number| number.is_finite()));
    unsolved.report.stop
}

#[test]
fn a_step_into_nan_is_shortened() {
    // The full step goes past the wall, where its value is NaN but its derivatives are finite.
    let game = alone(|_, ann| [wall::on(ann.at), near::on(ann.at, -5.0, 1.0)]);
    for solution in both_ways(&game, &Scenario::new(&[3.0], 1)) {
        // The condition 0.01 / x - 2 (x + 5) - 2 (x - 3) = 0 has one positive root.
        assert_near(solution.trajectory().states()[1][0], (1.01_f64.sqrt() - 1.0) / 2.0, 1e-8);
    }
    let plain = game.solve_with(&Scenario::new(&[3.0], 1), &SolveOptions::plain(1.0, 10)).unwrap_err();
    assert!(plain.to_string().contains("`wall` of agent `ann`"), "{plain}");
}

#[test]
fn a_term_without_a_derivative_is_named() {
    let mut game = Game::builder();
    let (ann, bob) = (game.agent("ann", slide::with()), game.agent("bob", slide::with()));
    let beacon = game.context("beacon", 1.0);
    for agent in [ann, bob] {
        game.reward(agent, product::on(agent.push, agent.push, -1.0));
    }
    game.reward(bob, distance::on([ann.at, 0.0.into()], [bob.at, beacon.into()]));
    let scenario =
        Scenario::new(&[2.0, 2.0], 12).with_each_step(beacon, (0..12).map(|step| f64::from(step - 9)));
    let error =
        game.build().unwrap().solve_with(&scenario, &SolveOptions::default()).unwrap_err().to_string();
    assert!(error.contains("`distance` of agent `bob`") && error.contains("step 9"), "{error}");
}

#[test]
fn an_infinite_precision_is_no_solution() {
    let game = alone(|_, ann| [cusp::on(ann.push)]);
    assert!(matches!(stop(&game, &[0.0], 2), Stop::NotFinite { term: "cusp", step: 0, .. }));
}

#[test]
fn a_terminal_term_need_be_finite_only_at_the_end() {
    let game = alone(|_, ann| [wall::on(ann.at).at_end(), near::on(ann.at, 4.0, 1.0).at_end()]);
    let scenario = Scenario::new(&[-4.0], 5).guess_actions([[1.0]; 5]);
    assert!(both_ways(&game, &scenario).iter().all(|solution| solution.trajectory().states()[1][0] < 0.0));
    assert!(matches!(stop(&game, &[-4.0], 5), Stop::NotFinite { term: "wall", step: 4, .. }));
}

#[test]
fn dynamics_that_fail_are_named() {
    let mut game = Game::builder();
    let tank = game.agent("tank", drain::with());
    game.reward(tank, near::on(tank.level, 0.5, 0.3));
    let game = game.build().unwrap();
    assert!(matches!(stop(&game, &[1.0], 4), Stop::NotFinite { term: "drain", step: 1, .. }));
    assert!(game.step(&[-1.0], &[0.0]).unwrap_err().to_string().contains("`drain`"));

    let solution = game
        .solve_with(&Scenario::new(&[1.0], 4).guess_actions([[2.0]; 4]), &SolveOptions::default())
        .unwrap();
    assert!(matches!(solution.sample(100, 1), Err(Error::Undefined(message)) if message.contains("rollout")));
}

#[test]
fn responses_that_chase_each_other_are_singular() {
    // Each wants to push one more than the other.
    let mut game = Game::builder();
    let agents = ["ann", "bob"].map(|name| game.agent(name, slide::with()));
    for (own, other) in [(agents[0], agents[1]), (agents[1], agents[0])] {
        for (factor, weight) in [(own.push, -1.0), (other.push, 2.0), (1.0.into(), 2.0)] {
            game.reward(own, product::on(own.push, factor, weight));
        }
    }
    assert!(matches!(stop(&game.build().unwrap(), &[0.0; 2], 3), Stop::Singular { step: 2, .. }));
}

#[test]
fn a_kink_that_holds_the_solution_is_named_in_a_few_lines() {
    // She should not move at all, but no quadratic model of her reward says so.
    let game = alone(|_, ann| [gentle::on(ann.at), friction::on(ann.push), near::on(ann.at, 1.0, 0.01)]);
    let error = game.solve(&[0.0], 60).unwrap_err();
    let Error::Unsolved(unsolved) = &error else { panic!("{error}") };
    let unsettled = unsolved.report.unsettled.as_ref().unwrap();
    assert_eq!(
        (&unsolved.report.stop, &*unsettled.agent, unsettled.term),
        (&Stop::NoProgress, "ann", "friction")
    );
    assert!(unsolved.report.iterations < 1000 && error.to_string().contains("rounding off"), "{error}");
    // This is what `fn main() -> Result` prints.
    assert!(format!("{error:?}").len() < 600, "{error:?}");
}

#[test]
fn an_agent_without_a_reward_has_no_maximum() {
    let mut game = Game::builder();
    game.agent("idle", slide::with());
    assert!(matches!(stop(&game.build().unwrap(), &[0.0], 3), Stop::NoMaximum { step: 2, .. }));
}
