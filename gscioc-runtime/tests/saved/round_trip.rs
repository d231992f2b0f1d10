//! Nothing is lost.

use gscioc_runtime::prelude::*;
use gscioc_runtime::{Curvature, FitStop};
use rand::{RngExt, SeedableRng};

use crate::support::{Pair, USUAL, assert_fails, round_trips};

#[test]
fn any_finite_number_keeps_its_bits() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
    let mut numbers = vec![-0.0, 5e-324, f64::MIN_POSITIVE, f64::MAX, f64::MIN];
    numbers.extend((0..5000).map(|_| f64::from_bits(random.random())).filter(|number| number.is_finite()));
    let trajectory = Trajectory::new(numbers.chunks(1), numbers[1..].chunks(1)).unwrap();
    for loaded in round_trips(&trajectory) {
        assert!(
            loaded
                .states()
                .iter()
                .zip(&numbers)
                .all(|(state, number)| state[0].to_bits() == number.to_bits())
        );
        assert_eq!(loaded, trajectory);
    }
}

#[test]
fn a_trajectory_keeps_its_contexts_for_a_game_that_is_built_again() {
    let rollouts = Pair::new(USUAL).solution().sample(3, 0).unwrap();
    let game = Pair::new(USUAL).game;
    let likelihood = |rollouts: &[Trajectory]| game.log_likelihood(rollouts, Objective::Solved).unwrap();
    for loaded in round_trips(&rollouts) {
        assert_eq!(loaded, rollouts);
        assert_eq!(likelihood(&loaded), likelihood(&rollouts));
    }
}

#[test]
fn so_does_one_of_a_receding_horizon_that_has_none() {
    let game = Pair::new(USUAL).game;
    let next = game.solve(&[0.0, 1.0], 3).unwrap().shifted();
    let trajectory = game.solve_with(&next, &SolveOptions::default()).unwrap().trajectory().clone();
    assert!(round_trips(&trajectory).iter().all(|loaded| *loaded == trajectory));
}

#[test]
fn a_solution_comes_back_whole_and_samples_as_before() {
    let pair = Pair::new(USUAL);
    let (game, options) = (&pair.game, SolveOptions::default());
    for game in [
        game.clone(),
        game.with_curvature(Curvature::Concave),
        game.centralised("bob").unwrap(),
        game.pinned("ann", [[0.5], [0.0], [-0.5]]).unwrap(),
    ] {
        let batched = game.solve_batch(&vec![pair.scenario(); 3], &options).remove(2);
        for solution in [game.solve_with(&pair.scenario(), &options).unwrap(), batched.unwrap()] {
            for loaded in round_trips(&solution) {
                assert_eq!(
                    (loaded.trajectory(), loaded.report()),
                    (solution.trajectory(), solution.report())
                );
                assert_eq!((loaded.gains(), loaded.precisions()), (solution.gains(), solution.precisions()));
                assert_eq!(
                    (loaded.covariances(), loaded.shifted()),
                    (solution.covariances(), solution.shifted())
                );
                assert_eq!(postcard::to_stdvec(&loaded), postcard::to_stdvec(&solution));
                let attached = loaded.with_game(&game).unwrap();
                assert_eq!(attached.sample(9, 4).unwrap(), solution.sample(9, 4).unwrap());
            }
        }
    }
}

#[test]
fn a_fit_comes_back_whole() {
    let pair = Pair::new(USUAL);
    let rollouts = pair.solution().sample(20, 2).unwrap();
    let cut_short = Fitter::new().data(&pair.game, &rollouts).hold("pull").max_iterations(1).run().unwrap();
    assert_eq!(cut_short.stop, FitStop::IterationLimit);
    let varying = Fitter::new().data(&pair.game, &rollouts).vary("pull").run().unwrap();
    for fit in [pair.fit(), cut_short, varying] {
        assert!(round_trips(&fit).iter().all(|loaded| *loaded == fit));
    }
}

#[test]
fn numbers_that_are_not_finite_keep_their_bits() {
    let mut fit = Pair::new(USUAL).fit();
    fit.standard_errors = vec![Some(f64::INFINITY), None];
    for number in [f64::NEG_INFINITY, f64::NAN, -f64::NAN, f64::from_bits(0x7ff8_0000_0000_0123)] {
        fit.log_likelihood = number;
        for loaded in round_trips(&fit) {
            assert_eq!(loaded.standard_errors, [Some(f64::INFINITY), None]);
            assert_eq!(loaded.log_likelihood.to_bits(), number.to_bits());
        }
    }
}

#[test]
fn what_could_not_be_opened_is_not_saved() {
    let pair = Pair::new(USUAL);
    let walk = || Trajectory::new([[0.0], [1.0]], [[1.0]]).unwrap();
    assert_fails(serde_json::to_string(&walk().with(pair.goals, [0.0, f64::NAN])), "context `goals` has NaN");
    assert_fails(
        serde_json::to_string(&walk().with_each_step(pair.goals, [[0.0; 2]; 2])),
        "2 numbers, but 1",
    );
    assert_fails(serde_json::to_string(&walk().with(pair.goals.get(2), 1.0)), "no builder declared");
    let mut fit = pair.fit();
    fit.weights.pop();
    assert_fails(serde_json::to_string(&fit), "cannot be saved: there are 1 weights for 2 names");
}
