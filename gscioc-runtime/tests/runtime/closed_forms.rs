//! Games small enough to solve on paper.

use gscioc_runtime::nalgebra::Matrix3;
use gscioc_runtime::prelude::*;

use crate::support::{alone, assert_near, both_ways, near, product, slide};

#[test]
fn a_linear_term_in_the_action_moves_the_mean() {
    let game = alone(|_, ann| [product::on(ann.push, 1.0, 3.0)]);
    for solution in both_ways(&game, &Scenario::new(&[0.0], 1)) {
        assert_near(solution.trajectory().actions()[0][0], 1.5, 1e-14);
        assert_near(solution.covariances()[1][(0, 0)], 0.5, 1e-14);
    }
}

#[test]
fn a_terminal_term_is_paid_once() {
    // With equal pushes u, the cost T u² + 2 (T u - 5)² is least at u = 10 / (1 + 2 T).
    let game = alone(|_, ann| [near::on(ann.at, 5.0, 2.0).at_end()]);
    for steps in [1, 7, 8, 9, 17] {
        for solution in both_ways(&game, &Scenario::new(&[0.0], steps)) {
            solution
                .trajectory()
                .actions()
                .iter()
                .for_each(|push| assert_near(push[0], 10.0 / (1 + 2 * steps) as f64, 1e-12));
        }
    }
}

#[test]
fn a_terminal_term_without_a_weight_is_paid_once_too() {
    // Its Hessian is a literal, which no kernel writes.
    #[reward]
    fn arrive(#[state] at: f64) -> f64 {
        -2.0 * (at - 5.0).powi(2)
    }
    let game = alone(|_, ann| [arrive::on(ann.at).at_end()]);
    for solution in both_ways(&game, &Scenario::new(&[0.0], 7)) {
        assert_near(solution.trajectory().actions()[0][0], 10.0 / 15.0, 1e-12);
        let at_mean = solution.precisions().iter().map(|p| 0.5 * (p[(0, 0)] / std::f64::consts::TAU).ln());
        let scored = game.log_likelihood(std::slice::from_ref(solution.trajectory()), Objective::Local);
        assert_near(scored.unwrap().mean, at_mean.sum(), 1e-12);
        // Six more pushes leave a cost of 2 / 13 times the squared distance.
        assert_near(solution.precisions()[0][(0, 0)], 2.0 + 4.0 / 13.0, 1e-12);
    }
}

#[test]
fn context_differs_by_step_and_moves_with_the_horizon() {
    let mut game = Game::builder();
    let (ann, goal) = (game.agent("ann", slide::with()), game.context("goal", 7.0));
    game.reward(ann, near::on(ann.at, goal, 1.0));
    let game = game.build().unwrap();
    // With no cost of moving, she is at each step's goal.
    let visits = |scenario: &Scenario, goals: &[f64]| {
        for solution in both_ways(&game, scenario) {
            let path = solution.trajectory().of(ann.at).unwrap();
            assert_eq!(path[1..].iter().map(|at| at.x.round()).collect::<Vec<_>>(), goals);
        }
    };
    let goals: Vec<_> = (1..=10).map(|step| f64::from(step * step)).collect();
    let scenario = Scenario::new(&[0.0], 10);
    visits(&scenario, &[7.0; 10]);
    visits(&scenario.clone().with(goal, 3.0), &[3.0; 10]);
    let scenario = scenario.with(goal, 3.0).with_each_step(goal, goals.clone());
    visits(&scenario, &goals);
    visits(&both_ways(&game, &scenario)[0].shifted(), &[&goals[1..], &[100.0]].concat());
}

#[test]
fn best_responses_that_need_pivoting() {
    // The conditions are [[-2, 2, 0], [2, -2, 1], [0, 1, -2]] u = -(1, 2, 3), whose second pivot in order is zero.
    let mut game = Game::builder();
    let agents = ["a", "b", "c"].map(|name| game.agent(name, slide::with()));
    for (own, gain) in agents.into_iter().zip([1.0, 2.0, 3.0]) {
        game.reward(own, product::on(own.push, own.push, -1.0));
        game.reward(own, product::on(own.push, 1.0, gain));
    }
    for (own, other, weight) in [(0, 1, 2.0), (1, 0, 2.0), (1, 2, 1.0), (2, 1, 1.0)] {
        game.reward(agents[own], product::on(agents[own].push, agents[other].push, weight));
    }
    for solution in both_ways(&game.build().unwrap(), &Scenario::new(&[0.0; 3], 1)) {
        let actions = solution.trajectory().actions()[0].to_vec();
        actions
            .into_iter()
            .zip([-8.5, -9.0, -3.0])
            .for_each(|(action, expected)| assert_near(action, expected, 1e-13));
    }
}

#[test]
fn each_lane_pivots_for_itself() {
    #[reward]
    fn coupling(#[action] own: f64, #[action] other: f64, weight: f64) -> f64 {
        weight * own * other
    }
    let mut game = Game::builder();
    let (agents, weight) =
        (["a", "b", "c"].map(|name| game.agent(name, slide::with())), game.context("weight", 0.0));
    for (index, own) in agents.into_iter().enumerate() {
        game.reward(own, product::on(own.push, own.push, -1.0));
        game.reward(own, product::on(own.push, 1.0, index as f64 + 1.0));
        game.reward(own, coupling::on(own.push, agents[(index + 1) % 3].push, weight));
    }
    let weights = [0.0, 9.0, 0.5, -30.0, 1.0, 1e9, -2.0, 8.5];
    let scenarios = weights.map(|value| Scenario::new(&[0.0; 3], 1).with(weight, value));
    let solutions = game.build().unwrap().solve_batch(&scenarios, &SolveOptions::plain(1.0, 1));
    for (solution, w) in solutions.into_iter().zip(weights) {
        let conditions = Matrix3::new(-2.0, w, 0.0, 0.0, -2.0, w, w, 0.0, -2.0);
        let expected = conditions.lu().solve(&-Vector3::new(1.0, 2.0, 3.0)).unwrap();
        let found = Vector3::from_row_slice(&solution.unwrap().trajectory().actions()[0]);
        assert!((found - expected).norm() <= 1e-13 * expected.norm(), "{found} for {expected}");
    }
}

#[test]
fn a_shared_term_has_each_agents_own_scale() {
    // With the gap g = u - 4 - v, the conditions are u = -g and v = 3 g.
    let mut game = Game::builder();
    let [ann, bob] = ["ann", "bob"].map(|name| game.agent(name, slide::with()));
    for (agent, scale) in [(ann, 0.0), (bob, 3.0), (ann, 1.0)] {
        game.reward(agent, near::on(ann.at, bob.at, 1.0).scaled(scale));
    }
    [ann, bob].into_iter().for_each(|agent| game.reward(agent, product::on(agent.push, agent.push, -1.0)));
    for solution in both_ways(&game.build().unwrap(), &Scenario::new(&[0.0, 4.0], 1)) {
        assert_near(solution.trajectory().actions()[0][0], 0.8, 1e-14);
        assert_near(solution.trajectory().actions()[0][1], -2.4, 1e-14);
    }
}

#[test]
fn a_delayed_action_is_taken_only_while_it_can_still_pay() {
    #[dynamics]
    fn queue(#[state] due: Vector3<f64>, #[action] order: f64) -> Vector3<f64> {
        Vector3::new(due.y, due.z, order)
    }
    let mut game = Game::builder();
    let ann = game.agent("ann", queue::with());
    game.reward(ann, product::on(ann.order, ann.order, -1.0));
    game.reward(ann, near::on(ann.due.get(0), 5.0, 1.0));
    for solution in both_ways(&game.build().unwrap(), &Scenario::new(&[1.0, 2.0, 3.0], 6)) {
        for (order, expected) in solution.trajectory().actions().iter().zip([2.5, 2.5, 2.5, 2.5, 0.0, 0.0]) {
            assert_near(order[0], expected, 1e-14);
        }
    }
}

#[test]
fn points_are_evaluated_as_written() {
    let game = alone(|_, ann| [near::on(ann.at, 5.0, 2.0).scaled(0.5), near::on(ann.at, 0.0, 9.0).at_end()]);
    assert_eq!(game.step(&[1.0], &[2.0]).unwrap(), [3.0]);
    assert_eq!(game.rewards(&[3.0], &[2.0]).unwrap(), [-4.0 - 4.0]);
}
