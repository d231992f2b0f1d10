//! The vector-Jacobian product of a solution, against central differences of games solved again.

use gscioc_runtime::nalgebra::DMatrix;
use gscioc_runtime::prelude::*;
use gscioc_runtime::{Cotangent, Curvature, Error, GameBuilder, Solution, Stop};

use crate::support::{alone, assert_near, near, product, slide};

const STEPS: usize = 5;
const CONTEXTS: [f64; 3] = [0.4, 0.8, 1.1];

#[dynamics]
fn cart(
    #[state] at: f64,
    #[state] speed: f64,
    #[action] push: f64,
    #[action] brake: f64,
    #[param(positive)] drag: f64,
    dt: f64,
) -> (f64, f64) {
    (at + dt * speed, speed + dt * (push - brake * (1.0 + 0.2 * at.cos()) - drag.sqrt() * speed.sin()))
}

#[reward]
fn bump(#[state] me: f64, #[state] you: f64, #[param] height: f64, #[param(positive)] width: f64) -> f64 {
    -height * (-((me - you) / width).powi(2)).exp()
}

#[reward]
fn toward(#[state] at: f64, goal: f64, #[param(positive)] pull: f64) -> f64 {
    -pull * (at - goal).powi(2)
}

#[constraint]
fn under(#[state] speed: f64, #[action] push: f64, limit: f64, #[param] bend: f64) -> f64 {
    limit - push - bend * speed * speed
}

#[constraint]
fn below(#[action] push: f64, limit: f64) -> f64 {
    limit - push
}

/// Ann and Bob share a cart, and Bob has a slider too.
struct Parts {
    game: GameBuilder,
    ann: gscioc_runtime::Player,
    bob: Agent<slide::Handles>,
    at: State<1>,
    speed: State<1>,
    push: Action<1>,
    brake: Action<1>,
    weights: Param<3>,
    contexts: Context<3>,
}

/// `dynamics` picks the cart's drag and period.
fn cart_game(
    dynamics: impl Fn(Param<3>, Context<3>) -> (Param<1>, Context<1>),
    more: impl FnOnce(&mut Parts),
) -> (Game, Context<3>) {
    let mut game = Game::builder();
    let (weights, contexts) = (game.param("weights", [0.3, 0.7, 1.2]), game.context("contexts", CONTEXTS));
    let (at, speed, ann) = (game.state("at"), game.state("speed"), game.player("ann"));
    let bob = game.agent("bob", slide::with());
    let (push, brake) = (game.action(ann, "push"), game.action(bob.player(), "brake"));
    let (drag, dt) = dynamics(weights, contexts);
    game.moves(cart::on(at, speed, push, brake, drag, dt));
    game.reward(ann, product::on(push, push, -1.0));
    game.reward(ann, toward::on(at, 2.0, weights.get(1)));
    game.reward(ann, bump::on(at, bob.at, weights.get(0), 1.3));
    game.reward(bob, product::on(bob.push, bob.push, -1.0));
    game.reward(bob, product::on(brake, brake, -2.0));
    game.reward(bob, product::on(brake, bob.push, 0.5));
    game.reward(bob, toward::on(speed, contexts.get(1), 0.5));
    game.reward(bob, near::on(bob.at, at, weights.get(2)));
    let mut parts = Parts { game, ann, bob, at, speed, push, brake, weights, contexts };
    more(&mut parts);
    (parts.game.build().unwrap(), contexts)
}

fn usual(more: impl FnOnce(&mut Parts)) -> (Game, Context<3>) {
    cart_game(|weights, contexts| (weights.get(0), contexts.get(0)), more)
}

/// The weights, the start, and the contexts step by step, in one list.
fn solve(game: &Game, contexts: Context<3>, inputs: &[f64], guess: Option<&Solution>) -> Solution {
    let (weights, rest) = inputs.split_at(game.weights().len());
    let (start, rows) = rest.split_at(game.state_size());
    let scenario = Scenario::new(start, STEPS).with_each_step(contexts, rows.as_chunks::<3>().0.to_vec());
    let scenario = guess.map_or(scenario.clone(), |guess| scenario.guess(guess.trajectory()));
    let options = SolveOptions::default().tolerance(1e-12);
    game.with_weights(weights).unwrap().solve_with(&scenario, &options).unwrap()
}

/// One for each part of a solution, with arbitrary entries.
fn cotangents(solution: &Solution) -> [Cotangent; 4] {
    let mut count = 0.0_f64;
    let mut fill = |entry: &mut f64| (count, *entry) = (count + 1.0, (count * count).cos());
    let (zeros, mut all) = (Cotangent::zeros(solution), [(); 4].map(|()| Cotangent::default()));
    (all[0].states, all[1].actions) = (zeros.states, zeros.actions);
    (all[2].gains, all[3].precisions) = (zeros.gains, zeros.precisions);
    for one in &mut all {
        one.states.iter_mut().chain(&mut one.actions).flatten().for_each(&mut fill);
        one.gains.iter_mut().chain(&mut one.precisions).flatten().for_each(&mut fill);
    }
    all
}

fn pairing(cotangent: &Cotangent, solution: &Solution) -> f64 {
    let mean = solution.trajectory();
    let rows = cotangent.states.iter().zip(mean.states().iter());
    let rows = rows.chain(cotangent.actions.iter().zip(mean.actions().iter()));
    let matrices = cotangent.gains.iter().zip(solution.gains());
    let matrices = matrices.chain(cotangent.precisions.iter().zip(solution.precisions()));
    rows.flat_map(|(a, b)| a.iter().zip(b)).map(|(a, b)| a * b).sum::<f64>()
        + matrices.map(|(a, b)| a.dot(b)).sum::<f64>()
}

/// Returns the exact solution.
#[track_caller]
fn check((game, contexts): (Game, Context<3>)) -> Solution {
    const STEP: f64 = 1e-5;
    let rows = (0..STEPS).flat_map(|step| CONTEXTS.map(|value| value * (1.0 + 0.03 * step as f64)));
    let inputs: Vec<_> = game.weights().iter().copied().chain([0.2, 0.5, -0.4]).chain(rows).collect();
    let [_, exact] = [Curvature::Concave, Curvature::Exact].map(|curvature| {
        let game = game.with_curvature(curvature);
        let solution = solve(&game, contexts, &inputs, None);
        let beside = |index: usize| {
            [STEP, -STEP].map(|change| {
                let mut inputs = inputs.clone();
                inputs[index] += change;
                solve(&game, contexts, &inputs, Some(&solution))
            })
        };
        let beside: Vec<_> = (0..inputs.len()).map(beside).collect();
        for (part, cotangent) in cotangents(&solution).iter().enumerate() {
            let gradient = solution.vjp(cotangent).unwrap();
            let found = [gradient.weights, gradient.start, gradient.contexts.concat()].concat();
            assert_eq!(found.len(), inputs.len());
            for (index, (found, [after, before])) in found.iter().zip(&beside).enumerate() {
                let expected = (pairing(cotangent, after) - pairing(cotangent, before)) / (2.0 * STEP);
                assert!(
                    (found - expected).abs() < 2e-6 * expected.abs().max(1.0),
                    "{curvature}, part {part} by input {index}: {found} is not {expected}"
                );
            }
        }
        solution
    });
    exact
}

#[test]
fn weights_and_contexts_may_stand_in_any_argument() {
    check(usual(|_| {}));
    check(cart_game(
        |weights, contexts| (contexts.get(2).into(), weights.get(0).into()),
        |Parts { game, ann, bob, at, push, weights, contexts, .. }| {
            game.reward(*ann, toward::on(*at, weights.get(2), contexts.get(0)));
            game.reward(*ann, product::on(*push, contexts.get(1), weights.get(1)));
            game.reward(*bob, bump::on(bob.at, weights.get(1), contexts.get(0), contexts.get(2)));
            game.reward(*bob, bump::on(*at, contexts.get(1), contexts.get(0), weights.get(2)));
        },
    ));
}

#[test]
fn it_holds_with_discounts_factors_and_terms_of_some_steps() {
    check(usual(|Parts { game, ann, bob, at, speed, push, weights, contexts, .. }| {
        game.discount(0.8);
        game.rationality(*ann, weights.get(2));
        game.rationality(*bob, contexts.get(2));
        game.reward(*ann, bump::on(at.before(), *speed, 0.4, 1.5).scaled_by(weights.get(1)));
        game.reward(*ann, near::on(bob.at.before(), *at, 0.3).scaled_by(contexts.get(0)).during(1..3));
        game.reward(*bob, toward::on(speed.before(), contexts.get(2), weights.get(0)));
        game.reward(*bob, product::on(*push, bob.push, 0.2).scaled_by(weights.get(0)).at_end());
    }));
}

#[test]
fn it_holds_against_bounds_and_constraints() {
    let solution = check(usual(|Parts { game, ann, bob, speed, push, brake, weights, contexts, .. }| {
        game.discount(0.95);
        game.rationality(*ann, weights.get(2));
        game.bound(bob.push, -1.0, 0.3);
        game.bound(*speed, f64::NEG_INFINITY, 0.9).margin(0.2);
        game.constrain(*ann, under::on(*speed, *push, contexts.get(1), weights.get(0))).shared_with(*bob);
        game.constrain(*bob, under::on(speed.before(), *brake, weights.get(1), contexts.get(2))).during(1..);
        game.constrain(*bob, below::on(bob.push, weights.get(0)));
        game.constrain(*ann, below::on(*push, contexts.get(0))).at_end();
    }));
    let felt = solution.report().slacks.iter().filter(|slack| slack.least < 0.6);
    assert!(felt.count() >= 6, "{:?}", solution.report().slacks);
}

#[test]
fn it_holds_where_others_decide() {
    let (game, contexts) =
        usual(|Parts { game, bob, push, .. }| game.reward(*bob, product::on(*push, *push, -1.0)));
    check((game.pinned("bob", [[0.1, -0.2]; STEPS]).unwrap(), contexts));
    check((game.centralised("bob").unwrap(), contexts));
}

#[test]
fn it_holds_for_a_linear_quadratic_game() {
    let mut game = Game::builder();
    let (pull, contexts) = (game.param("pull", 0.6), game.context("contexts", CONTEXTS));
    let goal = game.constant_state::<1>("goal");
    let [ann, bob] = ["ann", "bob"].map(|name| game.agent(name, slide::with()));
    for (me, you) in [(ann, bob), (bob, ann)] {
        game.reward(me, product::on(me.push, me.push, -1.0));
        game.reward(me, near::on(me.at, you.at, contexts.get(0)));
    }
    game.reward(ann, near::on(ann.at, goal, pull));
    game.reward(bob, toward::on(bob.at, contexts.get(1), pull));
    check((game.build().unwrap(), contexts));
}

#[test]
fn it_is_linear_at_any_scale_and_sums_a_steady_context() {
    let (game, contexts) = usual(|_| {});
    let end = |goal: f64| {
        let scenario = Scenario::new(&[0.2, 0.5, -0.4], STEPS).with(contexts.get(1), goal);
        game.solve_with(&scenario, &SolveOptions::default().tolerance(1e-12)).unwrap()
    };
    let [after, before] = [0.5001, 0.4999].map(|goal| end(goal).trajectory().states()[STEPS][0]);
    let solution = end(0.5);
    let mut cotangent = Cotangent::zeros(&solution);
    for size in [1.0, 1e-250, -1e250] {
        cotangent.states[STEPS][0] = size;
        let gradient = solution.vjp(&cotangent).unwrap();
        assert_near(gradient.context(contexts).unwrap()[1] / size, (after - before) / 2e-4, 1e-7);
    }
    let nothing = solution.vjp(&Cotangent::default()).unwrap();
    assert_eq!((&nothing.weights[..], &nothing.start[..]), (&[0.0; 3][..], &[0.0; 3][..]));
    let foreign = nothing.context(Game::builder().context("other", 0.0)).unwrap_err();
    assert_eq!(foreign.to_string(), "the handle is not a context of the solution's game");
}

#[test]
fn a_wrong_cotangent_is_named() {
    let solution = usual(|_| {}).0.solve(&[0.2, 0.5, -0.4], STEPS).unwrap();
    type Spoil = fn(&mut Cotangent);
    let cases: [(Spoil, &str); 7] = [
        (|one| one.states.truncate(STEPS), "it has 5 states, but the solution has 6"),
        (|one| one.precisions.truncate(1), "it has 1 precisions, but the solution has 5"),
        (|one| one.actions[2].push(0.0), "the action at step 2 has 4 numbers, but 3 are needed"),
        (|one| one.states[1][2] = f64::NAN, "the state at step 1 has NaN at index 2"),
        (
            |one| one.gains[3] = DMatrix::zeros(1, 9),
            "the gain at step 3 is 1 × 9, but the solution's is 3 × 3",
        ),
        (|one| one.gains[0][(2, 1)] = f64::INFINITY, "row 2 of the gain at step 0 has inf at index 1"),
        (|one| one.states.iter_mut().for_each(|row| row.fill(f64::MAX)), "the product overflows"),
    ];
    for (spoil, expected) in cases {
        let mut cotangent = Cotangent::zeros(&solution);
        spoil(&mut cotangent);
        let error = solution.vjp(&cotangent).unwrap_err();
        assert!(matches!(error, Error::Invalid(_)) && error.to_string().ends_with(expected), "{error}");
    }
}

#[test]
fn a_loaded_solution_needs_its_game() {
    let game = usual(|_| {}).0.with_curvature(Curvature::Concave);
    let solution = game.solve(&[0.2, 0.5, -0.4], STEPS).unwrap();
    let loaded: Solution = serde_json::from_str(&serde_json::to_string(&solution).unwrap()).unwrap();
    let [.., cotangent] = cotangents(&loaded);
    assert!(loaded.vjp(&cotangent).unwrap_err().to_string().contains("with_game"));
    let attached = loaded.with_game(&usual(|_| {}).0).unwrap();
    assert_eq!(attached.vjp(&cotangent).unwrap(), solution.vjp(&cotangent).unwrap());
}

#[reward]
fn crease(#[state] at: f64, #[param] depth: f64) -> f64 {
    -depth * at.abs()
}

#[reward]
fn rooted(#[state] at: f64, #[param] weight: f64) -> f64 {
    weight.sqrt() * at
}

#[reward]
fn ridge(#[state] at: f64) -> f64 {
    at * at - at.powi(4)
}

#[test]
fn a_solution_without_a_derivative_says_why() {
    let message = |game: Game, start: f64, stop: Stop| {
        let solution = game.solve(&[start], 1).unwrap();
        assert_eq!(solution.report().stop, stop);
        let mut cotangent = Cotangent::zeros(&solution);
        cotangent.states[1][0] = 1.0;
        match solution.vjp(&cotangent) {
            Err(Error::Undefined(message)) => message,
            other => panic!("{other:?}"),
        }
    };
    let kinked =
        alone(|game, ann| [crease::on(ann.at, game.param("depth", 3.0)), near::on(ann.at, 0.0, 1e4)]);
    assert!(message(kinked, 1.0, Stop::Stalled).contains("it is stalled"));
    let steep = alone(|game, ann| [rooted::on(ann.at, game.param("weight", 0.0))]);
    assert!(message(steep, 1.0, Stop::Converged).contains("not finite"));
    // The ridge cancels the cost of the push to second order, so the end moves as the cube root of the start.
    let flat = alone(|_, ann| [ridge::on(ann.at)]).with_curvature(Curvature::Concave);
    assert!(message(flat, 0.0, Stop::Converged).contains("does not converge"));
}
