//! Every wrong argument gets an error that names it.

use gscioc_runtime::prelude::*;
use gscioc_runtime::{Error, GameBuilder};

use crate::support::{Slider, alone, near, slide};

#[track_caller]
fn refused<T>(result: Result<T, Error>, words: &str) {
    let message = result.err().expect("an error").to_string();
    assert!(message.contains(words), "`{message}` lacks `{words}`");
}

fn game() -> Game {
    alone(|game, ann| [near::on(ann.at, game.context("goal", 0.0), game.param("pull", 0.5))])
}

#[test]
fn building() {
    let with = |change: &dyn Fn(&mut GameBuilder, Slider)| {
        let mut game = Game::builder();
        let ann = game.agent("ann", slide::with());
        change(&mut game, ann);
        game.build()
    };
    let mut other = Game::builder();
    let (stranger, foreign) = (other.agent("eve", slide::with()), other.param("fear", 1.0));

    refused(Game::builder().build(), "at least one agent");
    refused(with(&|game, _| _ = game.agent("ann", slide::with())), "two agents are named `ann`");
    refused(with(&|game, _| _ = [game.param("a", 1.0), game.param("a", 2.0)]), "two weights are named `a`");
    refused(with(&|game, _| _ = game.param("a", [1.0, f64::NAN])), "`a[1]` is declared as NaN");
    refused(
        with(&|game, ann| game.reward(ann, near::on(ann.at, f64::INFINITY, 1.0))),
        "`near` of agent `ann` is given inf",
    );
    refused(with(&|game, ann| game.reward(ann, near::on(ann.at.get(3), 0.0, 1.0))), "index 3");
    refused(
        with(&|game, ann| game.reward(ann, near::on(ann.at, 0.0, 1.0).scaled(f64::NAN))),
        "scaled by NaN",
    );
    refused(with(&|game, ann| game.reward(ann, near::on(ann.at, stranger.at, 1.0))), "another game");
    refused(with(&|game, ann| game.reward(ann, near::on(ann.at, 0.0, foreign))), "another game");
    refused(with(&|game, ann| game.reward(stranger, near::on(ann.at, 0.0, 1.0))), "another game");
    refused(
        with(&|game, _| (0..200).for_each(|index| _ = game.agent(&index.to_string(), slide::with()))),
        "limit of 128",
    );
}

#[test]
fn modelling() {
    let refuses = |words: &str, change: &dyn Fn(&mut GameBuilder, Slider)| {
        let mut game = Game::builder();
        let ann = game.agent("ann", slide::with());
        change(&mut game, ann);
        refused(game.build(), words);
    };
    refuses("nothing moves the state `cart[0]`", &|game, _| _ = game.state::<2>("cart"));
    refuses("`ann.at` is moved by both `slide` of agent `ann` and `slide`", &|game, ann| {
        game.moves(slide::on(ann.at, ann.push));
    });
    refuses("other than a state to move", &|game, ann| game.moves(slide::on(1.0, ann.push)));
    refuses("player `bob` has no action", &|game, _| _ = game.player("bob"));
    refuses("two states are named `ann.at`", &|game, _| _ = game.constant_state::<1>("ann.at"));
    refuses("discount must be from 0 to 1, not 1.5", &|game, _| game.discount(1.5));
    refuses("discount must be from 0 to 1, not NaN", &|game, _| game.discount(f64::NAN));
    refuses("rationality of `ann` must be positive, not 0", &|game, ann| game.rationality(ann, 0.0));
    refuses("rationality of `ann` is given twice", &|game, ann| {
        (0..2).for_each(|_| game.rationality(ann, 2.0))
    });
    refuses("empty range of steps", &|game, ann| game.reward(ann, near::on(ann.at, 0.0, 1.0).during(3..3)));
    refuses("`ann.push` is bounded by 1 and 1", &|game, ann| _ = game.bound(ann.push, 1.0, 1.0));
    refuses("`ann.at` is bounded by NaN", &|game, ann| _ = game.bound(ann.at, f64::NAN, 1.0));
    refuses("only states and actions can be bounded", &|game, _| _ = game.bound(State::from(0.5), 0.0, 1.0));
    refuses("`ann.at > 0` needs a positive, finite margin", &|game, ann| {
        _ = game.bound(ann.at, 0.0, 1.0).margin(0.0)
    });
    refuses("the noise of `ann.at`", &|game, ann| game.noise(ann.at, -1.0));
    refuses("after the step", &|game, ann| game.noise(ann.at.before(), 1.0));
    refuses("negative eigenvalue", &|game, ann| {
        game.correlated_noise([ann.at; 2].into(), Matrix2::new(1.0, 2.0, 2.0, 1.0));
    });
}

#[test]
fn transforming() {
    let game = game();
    refused(game.with_weights(&[]), "1 weights (pull), but 0");
    refused(game.with_weights(&[f64::NAN]), "`pull` is NaN");
    refused(game.with_weight("pul", 1.0), "no weight named `pul`; the weights are: pull");
    refused(game.centralised("bob"), "no agent named `bob`");
    refused(game.single_agent(""), "no agent named");
    refused(game.pinned("ann", [[0.0, 1.0]]), "step 0 of the plan for `ann` has 2 numbers");
    refused(game.pinned("ann", std::iter::repeat([0.0])), "limit");
    refused(game.pinned("ann", [[0.0]]).unwrap().solve(&[0.0], 2), "pinned for 1 steps");
    refused(game.step(&[], &[0.0]), "the state has 0 numbers");
    refused(game.rewards(&[0.0], &[f64::NAN]), "the action has NaN");
}

#[test]
fn solving() {
    let (game, options, scenario) = (game(), SolveOptions::default(), || Scenario::new(&[0.0], 3));
    let (goal, foreign) = (Game::builder().context("goal", 0.0), Game::builder().context("other", 0.0));
    refused(game.solve(&[0.0, 1.0], 3), "the start has 2 numbers, but 1");
    refused(game.solve(&[f64::NAN], 3), "the start has NaN at index 0");
    refused(game.solve(&[0.0], 0), "at least one step");
    refused(game.solve(&[0.0], usize::MAX), "limit");
    refused(game.solve(&[f64::MAX], 3), "not finite");
    for (scenario, words) in [
        (scenario().guess_actions([[0.0]]), "the guess has 1 actions for 3 steps"),
        (scenario().guess_actions([vec![0.0], vec![], vec![0.0; 2]]), "step 1 of the guess has 0 numbers"),
        (scenario().with(goal, f64::NAN), "context `goal` is set to NaN"),
        (scenario().with_each_step(goal, [1.0]), "context `goal` has 1 values for 3 steps"),
        (scenario().with(foreign, 1.0), "did not declare"),
    ] {
        refused(game.solve_with(&scenario, &options), words);
        refused(game.solve_distinct(&[scenario], &options), words);
    }
    refused(game.solve_with(&scenario(), &SolveOptions::plain(f64::NAN, 3)), "rate");
    refused(game.solve_with(&scenario(), &options.clone().tolerance(-1.0)), "tolerance");
    refused(game.solve_distinct(&[], &options), "no guesses");
    assert!(game.solve_batch(&[], &options).is_empty());

    let solution = game.solve(&[0.0], 3).unwrap();
    refused(solution.sample(usize::MAX, 0), "GiB");
    assert!(solution.sample(0, 0).unwrap().is_empty());
    refused(solution.trajectory().of(State::from(1.0)), "not a part");
    assert_eq!(solution.trajectory().actions().get(3), None);
}

#[test]
fn recording() {
    let none: [[f64; 1]; 0] = [];
    refused(Trajectory::new([[0.0]], none), "at least one step");
    refused(Trajectory::new([[0.0]], [[0.0]]), "1 states and 1 actions");
    refused(Trajectory::new([vec![0.0], vec![]], [[0.0]]), "the state at step 1 has 0 numbers");
    refused(Trajectory::new([[0.0], [1.0]], [[f64::INFINITY]]), "the action at step 0 has inf");
}

#[test]
fn fitting() {
    let game = game();
    let data = game.solve(&[0.0], 3).unwrap().sample(5, 0).unwrap();
    let wrong = [data[0].clone(), Trajectory::new([[0.0; 2]; 2], [[0.0]]).unwrap()];
    let fitter = || Fitter::new().data(&game, &data);
    refused(Fitter::new().run(), "needs data");
    refused(game.fit(&[]), "no trajectories");
    refused(game.log_likelihood(&[], Objective::Local), "no trajectories");
    refused(game.fit(&wrong), "trajectory 1: its states have 2 numbers");
    refused(game.policy(&wrong[1]), "its states have 2 numbers");
    refused(game.with_weights(&[0.0]).unwrap().fit(&data), "`pull` is declared positive");
    refused(
        game.with_weights(&[-9.0]).unwrap().log_likelihood(&data, Objective::Solved),
        "agent `ann` has no best action",
    );
    refused(fitter().hold("pull").run(), "no weight to fit");
    refused(fitter().hold("push").run(), "no weight named `push`");
    refused(fitter().prior("pull", 1.0, 0.0).run(), "positive deviation");
    refused(fitter().gradient_ascent(0.0).run(), "rate");
    refused(fitter().data_of(&game, &data, &[]).run(), "data set 1: there is no agent to score");
    refused(fitter().paths(&game, &[], |_, _, _| 0.0).run(), "no scenarios");
    refused(
        fitter().paths(&game, &[Scenario::new(&[0.0], 2)], |_, _, _| f64::NAN).run(),
        "loss is not finite",
    );
    assert!(!fitter().gradient_ascent(1e300).run().unwrap().converged);
}
