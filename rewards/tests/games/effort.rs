//! Counts that catch a slower solver without a clock.

use gscioc_runtime::InstructionSet;
use gscioc_runtime::prelude::*;

use crate::support::{around, named};

#[test]
fn an_iteration_allocates_nothing() {
    let named = named("junction");
    // One pack runs on this thread, where the counter is.
    let scenarios = around(&named, 0.1, 8);
    let unreachable = |iterations| SolveOptions::default().tolerance(1e-300).max_iterations(iterations);
    for options in [|iterations| SolveOptions::plain(0.01, iterations), unreachable] {
        for count in [1, 8] {
            let allocations = |iterations| {
                let solve = || {
                    assert!(
                        named
                            .game
                            .solve_batch(&scenarios[..count], &options(iterations))
                            .iter()
                            .all(Result::is_err)
                    )
                };
                allocation_counter::measure(solve).count_total
            };
            // The first batch unrolls the game.
            allocations(1);
            assert_eq!(allocations(100), allocations(300));
        }
    }
}

#[test]
fn the_named_games_take_few_iterations() {
    // The scalar instructions round alike on every processor.
    let scalar = InstructionSet::available().pop().unwrap();
    // The most from the usual start, and on average from others.
    for (name, spread, most) in [
        ("group", 1.0, [1, 1]),
        ("zebra", 1.0, [9, 11]),
        ("zebra-social", 1.0, [11, 17]),
        ("junction", 0.2, [9, 11]),
    ] {
        let named = named(name);
        let game = named.game.with_instruction_set(scalar);
        let usual = game.solve(&named.start, named.steps).unwrap().report().iterations;
        let others = game.solve_batch(&around(&named, spread, 40), &SolveOptions::default());
        let sum: usize = others.iter().map(|solution| solution.as_ref().unwrap().report().iterations).sum();
        assert!(usual <= most[0] && sum <= 40 * most[1], "{name}: {usual}, and {sum} for 40 others");
    }
}
