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
fn iteration_counts() {
    // The scalar instructions round alike on every processor.
    let scalar = InstructionSet::available().pop().unwrap();
    let mut counts = String::new();
    for (name, spread) in [("group", 1.0), ("zebra", 1.0), ("zebra-social", 1.0), ("junction", 0.2)] {
        let named = named(name);
        let game = named.game.with_instruction_set(scalar);
        let usual = game.solve(&named.start, named.steps).unwrap();
        let others = game.solve_batch(&around(&named, spread, 40), &SolveOptions::default());
        let mean = others.iter().map(|solution| solution.as_ref().unwrap().report().iterations).sum::<usize>()
            as f64
            / 40.0;
        counts +=
            &format!("{name}: {} from the usual start, {mean:.0} from others\n", usual.report().iterations);
    }
    insta::assert_snapshot!(counts);
}
