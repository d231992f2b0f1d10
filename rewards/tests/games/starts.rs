//! The default solver from starts that nobody chose.

use gscioc_runtime::prelude::*;

use crate::support::{around, assert_close, assert_is_solution, named, solved, states};

fn share_solved(name: &str, spread: f64, count: usize) -> f64 {
    let named = named(name);
    let results = named.game.solve_batch(&around(&named, spread, count), &SolveOptions::default());
    let solutions = results.iter().flatten().inspect(|solution| assert_is_solution(&named.game, solution));
    solutions.count() as f64 / count as f64
}

#[test]
fn zebra_always_converges() {
    assert_eq!(share_solved("zebra-social", 1.0, 1000), 1.0);
}

#[test]
fn junction_converges_in_99_percent() {
    let share = share_solved("junction", 0.5, 1000);
    assert!(share >= 0.99, "{share}");
}

#[test]
fn four_walkers_converge_in_95_percent() {
    let share = share_solved("swap-4", 0.3, 100);
    assert!(share >= 0.95, "{share}");
}

#[test]
fn symmetric_starts_are_solved_reproducibly() {
    for name in ["swap-2", "swap-4"] {
        let (named, solution) = solved(name);
        assert_is_solution(&named.game, &solution);
        assert_eq!(solution.trajectory(), solved(name).1.trajectory());
    }
    // On the axis itself no rounding breaks the symmetry.
    let game = named("swap-2").game;
    assert_is_solution(&game, &game.solve(&[4.0, 0.0, 0.0, 0.0, -4.0, 0.0, 0.0, 0.0], 20).unwrap());
}

#[test]
fn walkers_pass_on_the_side_that_they_start_on() {
    // At first they are too far apart to matter to each other, which tempts a solver to a long step.
    let game = named("swap-2").game;
    // From ±0.8 even the plain iteration passes on either side, depending on its rate, so no side is the right one.
    for side in [-0.4, 0.4] {
        let scenario = Scenario::new(&[4.0, side, 0.0, 0.0, -4.0, -side, 0.0, 0.0], 20);
        let passing = |options| {
            let path = game.solve_with(&scenario, &options).unwrap().trajectory().states().to_vec();
            path.into_iter().find(|state| state[0] < state[4]).unwrap()[1]
        };
        assert!(passing(SolveOptions::default()) * side > 0.0, "from {side}");
    }
}

#[test]
fn a_batch_gives_what_single_solves_give() {
    let named = named("junction");
    let mut scenarios = around(&named, 0.2, 21);
    scenarios[4] = Scenario::new(&named.start, 7);
    scenarios[9] = Scenario::new(&[0.0], 20);
    let options = SolveOptions::default();
    for (index, (scenario, result)) in
        scenarios.iter().zip(named.game.solve_batch(&scenarios, &options)).enumerate()
    {
        match (named.game.solve_with(scenario, &options), result) {
            (Ok(alone), Ok(batched)) => {
                assert_close("states", states(batched.trajectory()), states(alone.trajectory()), 1e-7)
            }
            (alone, batched) => {
                assert_eq!((index, alone.unwrap_err().to_string()), (9, batched.unwrap_err().to_string()))
            }
        }
    }
}
