//! A saved solution takes its game back, however it was found and whichever instructions check it.

use gscioc_runtime::prelude::*;
use gscioc_runtime::{InstructionSet, Solution, Stop};
use hard_games::games::{self, Penalties};

#[test]
fn exact_concave_and_stalled_solutions_take_their_games_back() {
    let stiffest = games::ramp(Penalties { weights: [1e4; 3], width: 0.0 }, 0.02);
    let mut stalled = 0;
    for (name, case) in games::with_weights().into_iter().chain([("ramp", stiffest)]) {
        let scalar = case.game.with_instruction_set(InstructionSet::available().pop().unwrap());
        for solution in
            case.game.solve_batch(&case.scenarios(8, 1), &SolveOptions::default()).iter().flatten()
        {
            let loaded: Solution = serde_json::from_str(&serde_json::to_string(solution).unwrap()).unwrap();
            assert_eq!(loaded.report(), solution.report());
            assert_eq!(loaded.with_game(&scalar).err().map(|error| error.to_string()), None, "{name}");
            stalled += usize::from(loaded.report().stop == Stop::Stalled);
        }
    }
    assert!(stalled > 0);
}
