//! Bounds and constraints, against constrained optima that are known in closed form.

use gscioc_runtime::prelude::*;
use gscioc_runtime::{Curvature, Error, GameBuilder, Report, Stop};

use crate::support::{Slider, assert_near, both_ways, near, product, slide};

/// `ann`, who pays `effort` times the square of her push.
fn slider(effort: f64, more: impl FnOnce(&mut GameBuilder, Slider)) -> Game {
    let mut game = Game::builder();
    let ann = game.agent("ann", slide::with());
    game.reward(ann, product::on(ann.push, ann.push, -effort));
    more(&mut game, ann);
    game.build().unwrap()
}

#[track_caller]
fn unmet(game: &Game, scenario: &Scenario) -> Vec<String> {
    let Err(Error::Unsolved(unsolved)) = game.solve_with(scenario, &SolveOptions::default()) else {
        panic!("it has no solution");
    };
    let Report { stop: Stop::Infeasible { constraints, .. }, .. } = unsolved.report.clone() else {
        panic!("{}", unsolved.report);
    };
    assert!(constraints.iter().all(|name| unsolved.report.to_string().contains(name)));
    constraints
}

#[reward]
fn pushed(#[action] push: f64, force: f64) -> f64 {
    force * push
}

#[constraint]
fn behind(#[state] me: f64, #[state] other: f64, gap: f64) -> f64 {
    other - me - gap
}

#[test]
fn a_narrow_margin_gives_the_classical_optimum() {
    // Bryson and Denham's problem: to turn around with the least effort, and no further out than a wall.
    // The optimum is a cubic up to the wall, rests there, and leaves it alike.
    const STEPS: usize = 200;
    const WALL: f64 = 0.1;

    #[dynamics]
    fn glide(#[state] at: f64, #[state] speed: f64, #[action] push: f64) -> (f64, f64) {
        let dt = 1.0 / STEPS as f64;
        (at + dt * speed + 0.5 * dt * dt * push, speed + dt * push)
    }

    let mut game = Game::builder();
    let ann = game.agent("ann", glide::with());
    game.reward(ann, product::on(ann.push, ann.push, -1e3));
    game.reward(ann, near::on(ann.at, 0.0, 1e11).at_end());
    game.reward(ann, near::on(ann.speed, -1.0, 1e11).at_end());
    game.bound(ann.at, f64::NEG_INFINITY, WALL).margin(1e-6);
    for solution in both_ways(&game.build().unwrap(), &Scenario::new(&[0.0, 1.0], STEPS)) {
        for (step, state) in solution.trajectory().states().iter().enumerate() {
            let time = step.min(STEPS - step) as f64 / STEPS as f64;
            assert!(state[0] < WALL);
            assert_near(state[0], WALL * (1.0 - (1.0 - time / (3.0 * WALL)).max(0.0).powi(3)), 5e-5);
        }
    }
}

#[test]
fn a_bounded_action_saturates() {
    // Unbounded, each push would be 10 / 5.1.
    let game = slider(0.1, |game, ann| {
        game.reward(ann, near::on(ann.at, 10.0, 1.0).at_end());
        game.bound(ann.push, -1.0, 1.0).margin(1e-6).during(..3);
    });
    for solution in both_ways(&game, &Scenario::new(&[0.0], 5)) {
        for (step, action) in solution.trajectory().actions().iter().enumerate() {
            assert_near(action[0], if step < 3 { 1.0 } else { 7.0 / 2.1 }, 1e-4);
        }
        let slacks = &solution.report().slacks;
        assert_eq!([&slacks[0].constraint, &slacks[1].constraint], ["ann.push > -1", "ann.push < 1"]);
        assert_eq!(slacks[1].least, 1.0 - solution.trajectory().actions()[slacks[1].step][0]);
        assert!(slacks[1].least > 0.0 && slacks[1].step < 3);
    }
}

#[test]
fn a_curved_constraint_bends_the_path_around_it() {
    #[dynamics]
    fn walk(#[state] at: Vector2<f64>, #[action] velocity: Vector2<f64>) -> Vector2<f64> {
        at + velocity
    }

    #[constraint]
    fn outside(#[state] at: Vector2<f64>) -> f64 {
        at.norm_squared() - 1.0
    }

    let mut game = Game::builder();
    let ann = game.agent("ann", walk::with());
    for (axis, goal) in [2.0, 0.0].into_iter().enumerate() {
        game.reward(ann, product::on(ann.velocity.get(axis), ann.velocity.get(axis), -1e3));
        game.reward(ann, near::on(ann.at.get(axis), goal, 1e8).at_end());
    }
    game.constrain(ann, outside::on(ann.at)).margin(1e-4);
    let game = game.build().unwrap();
    // The first goes straight through the disc, and the others pass through it on one side.
    for side in [0.0, 1.0, -1.0] {
        let guess = (0..60).map(|step| [4.0 / 60.0, side * if step < 30 { 0.02 } else { -0.02 }]);
        let [solution, _] = both_ways(&game, &Scenario::new(&[-2.0, 0.0], 60).guess_actions(guess));
        let length: f64 = solution.trajectory().actions().iter().map(|step| step[0].hypot(step[1])).sum();
        // Two tangents and the arc between them.
        assert_near(length, 2.0 * 3_f64.sqrt() + std::f64::consts::FRAC_PI_3, 5e-4);
        assert!(
            solution.report().slacks[0].least > 0.0 && side * solution.trajectory().states()[30][1] >= 0.0
        );
    }
}

#[test]
fn the_mean_keeps_the_distance_at_which_the_barrier_meets_the_push() {
    for (margin, force) in [(1e3, 2.0), (0.1, 2.0), (1e-3, 50.0), (0.1, 1e5)] {
        let game = slider(1e-9, |game, ann| {
            game.reward(ann, pushed::on(ann.push, force));
            game.bound(ann.at, f64::NEG_INFINITY, 0.0).margin(margin);
        });
        for game in [game.with_curvature(Curvature::Concave), game] {
            let solution = game.solve(&[3.0], 1).unwrap();
            let distance = margin * (1.0 / (margin * force)).ln_1p();
            assert_near(solution.report().slacks[0].least / distance, 1.0, 1e-4);
            assert_near(solution.precisions()[0][(0, 0)], force * (force + 1.0 / margin), 1e-3);
        }
    }
}

#[test]
fn only_those_who_hold_a_constraint_give_way() {
    let ends = |is_shared: bool| {
        let game = slider(1.0, |game, ann| {
            let bob = game.agent("bob", slide::with());
            game.reward(bob, product::on(bob.push, bob.push, -3.0));
            let options = game.constrain(ann, behind::on(ann.at, bob.at, 4.0)).margin(1e-6);
            if is_shared {
                options.shared_with(bob);
            }
        });
        let solution = game.solve(&[0.0, 0.0], 1).unwrap();
        assert_eq!(solution.report().slacks[0].constraint, "behind(ann.at, bob.at)");
        solution.trajectory().states()[1].to_vec()
    };
    // With one barrier both meet the same force, which is the normalised equilibrium of Rosen.
    for (found, expected) in [ends(false), ends(true)].concat().into_iter().zip([-4.0, 0.0, -3.0, 1.0]) {
        assert_near(found, expected, 1e-4);
    }
}

#[test]
fn constraints_that_cannot_be_met_are_named() {
    let far = slider(1.0, |game, ann| {
        game.bound(ann.push, -1.0, 1.0);
        game.bound(ann.at, -50.0, 50.0);
        game.constrain(ann, behind::on(10.0, ann.at, 0.0)).at_end().named("arrive");
    });
    assert_eq!(unmet(&far, &Scenario::new(&[0.0], 9)), ["ann.push < 1", "arrive"]);
    assert!(far.solve(&[0.0], 11).unwrap().trajectory().states()[11][0] > 10.0);
    // Met on the boundary alone, and so not strictly.
    assert_eq!(unmet(&far, &Scenario::new(&[0.0], 10)), ["ann.push < 1", "arrive"]);

    let too_late = slider(1.0, |game, ann| _ = game.bound(ann.at.before(), 0.0, 1.0));
    assert_eq!(unmet(&too_late, &Scenario::new(&[2.0], 3)), ["ann.at < 1"]);
}

#[test]
fn a_constraint_on_a_larger_scale_than_the_others_is_named_too() {
    #[constraint]
    fn docked(#[state] at: f64) -> f64 {
        0.04 - (at - 60.0).powi(2)
    }

    let game = slider(0.01, |game, ann| {
        game.bound(ann.push, -1.0, 1.0);
        game.constrain(ann, docked::on(ann.at)).at_end();
    });
    assert_eq!(unmet(&game, &Scenario::new(&[0.0], 40)), ["ann.push < 1", "docked(ann.at)"]);
}

#[test]
fn bounds_far_closer_than_their_margin_are_met() {
    let game = slider(1.0, |game, ann| _ = game.bound(ann.push, 0.0, 1e-9));
    for scenario in [Scenario::new(&[0.0], 3), Scenario::new(&[0.0], 3).guess_actions([[1.0]; 3])] {
        let solution = game.solve_with(&scenario, &SolveOptions::default()).unwrap();
        assert!(solution.report().slacks.iter().all(|slack| slack.least > 0.0));
    }
}

#[test]
fn without_a_guess_actions_start_inside_their_bounds() {
    #[reward]
    fn utility(#[action] eaten: f64) -> f64 {
        8.0 * eaten.ln()
    }

    let game = slider(1.0, |game, ann| {
        game.reward(ann, utility::on(ann.push));
        game.bound(ann.push, 0.0, f64::INFINITY).margin(0.01);
    });
    for solution in both_ways(&game, &Scenario::new(&[0.0], 3)) {
        assert_near(solution.trajectory().actions()[0][0], 2.0, 1e-8);
    }
}

#[test]
fn rollouts_keep_to_the_bounds_of_actions_and_other_violations_are_counted() {
    let game = slider(0.5, |game, ann| {
        game.bound(ann.push, -0.8, 1.0);
        game.bound(ann.at, -1.5, f64::INFINITY);
    });
    let rollouts = game.solve(&[0.0], 6).unwrap().sample(500, 3).unwrap();
    let pushes: Vec<_> = rollouts.iter().flat_map(|rollout| rollout.actions().to_vec().concat()).collect();
    assert!(
        pushes.iter().all(|push| (-0.8..=1.0).contains(push))
            && pushes.contains(&-0.8)
            && pushes.contains(&1.0)
    );

    let low = rollouts.iter().filter(|rollout| rollout.states().iter().any(|state| state[0] < -1.5)).count();
    let violations = game.violations(&rollouts).unwrap();
    assert_eq!(violations.by_constraint.iter().map(|(_, count)| *count).collect::<Vec<_>>(), [0, 0, low]);
    assert!(violations.any == low && low > 0);
}
