//! Every file in `golden/`, which an independent JAX program wrote, on every instruction set.

use gscioc_runtime::nalgebra::DMatrix;
use gscioc_runtime::prelude::*;
use gscioc_runtime::{InstructionSet, Solution};
use serde_json::Value;

use crate::support::{assert_close, named};

fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        number => vec![number.as_f64().unwrap()],
    }
}

fn trajectory(value: &Value) -> Trajectory {
    let rows = |key: &str| value[key].as_array().unwrap().iter().map(numbers);
    Trajectory::new(rows("states"), rows("actions")).unwrap()
}

fn by_rows(matrices: &[DMatrix<f64>]) -> Vec<f64> {
    matrices.iter().flat_map(|matrix| matrix.transpose().as_slice().to_vec()).collect()
}

/// Each file's name with its instruction set, its game and its contents.
fn cases() -> impl Iterator<Item = (String, Game, Value)> {
    let files = [
        ("group", named("group").game),
        ("group_centralised", named("group").game.centralised("agent 1").unwrap()),
        ("group_unequal", named("group-unequal").game),
        ("zebra", named("zebra").game),
        ("zebra_social", named("zebra-social").game),
        ("junction", named("junction").game),
        ("junction_noisy", named("junction").game),
        ("tandem", named("tandem").game),
    ];
    files.into_iter().flat_map(|(file, game)| on_each_set(file, game))
}

fn on_each_set(file: &str, game: Game) -> impl Iterator<Item = (String, Game, Value)> {
    let text =
        std::fs::read_to_string(format!("{}/tests/golden/{file}.json", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let golden: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(game.weights(), numbers(&golden["theta"]), "{file}");
    let on = move |set| (format!("{file} on {set}"), game.with_instruction_set(set), golden.clone());
    InstructionSet::available().into_iter().map(on)
}

fn assert_solution(what: &str, solution: &Solution, golden: &Value) {
    let mean = solution.trajectory();
    for (key, actual) in [
        ("states", mean.states().to_vec().concat()),
        ("actions", mean.actions().to_vec().concat()),
        ("gain", by_rows(solution.gains())),
        ("precision", by_rows(solution.precisions())),
    ] {
        assert_close(&format!("{what}: {key}"), actual, numbers(&golden[key]), 1e-6);
    }
}

#[test]
fn first_pass() {
    for (name, game, golden) in cases() {
        let golden = &golden["first_pass"];
        let policy = game.policy(&trajectory(golden)).unwrap();
        assert_close(
            &format!("{name}: offset"),
            policy.offsets().iter().flatten().copied(),
            numbers(&golden["offset"]),
            1e-9,
        );
        assert_close(&format!("{name}: gain"), by_rows(policy.gains()), numbers(&golden["gain"]), 1e-9);
        assert_close(
            &format!("{name}: precision"),
            by_rows(policy.precisions()),
            numbers(&golden["precision"]),
            1e-9,
        );
    }
}

#[test]
fn solution() {
    for (name, game, golden) in cases() {
        let golden = &golden["solution"];
        let check =
            |how: &str, solution: &Solution| assert_solution(&format!("{name}, {how}"), solution, golden);
        let expected = trajectory(golden);
        let scenarios = vec![Scenario::new(&expected.states()[0], expected.steps()); 3];
        for (how, options) in
            [("adaptive", SolveOptions::default()), ("plain", SolveOptions::plain(0.2, 400))]
        {
            check(how, &game.solve_with(&scenarios[0], &options).unwrap());
            for solution in game.solve_batch(&scenarios, &options) {
                check(&format!("{how} in lanes"), &solution.unwrap());
            }
        }
    }
}

#[test]
fn solution_with_constraints() {
    for (name, game, golden) in on_each_set("merge", named("merge").game) {
        let (golden, options) = (&golden["solution"], SolveOptions::default());
        let expected = trajectory(golden);
        // The game has several solutions, so the guess is near this one.
        let rough =
            expected.actions().iter().map(|step| step.iter().map(|action| 0.99 * action).collect::<Vec<_>>());
        let scenario = Scenario::new(&expected.states()[0], expected.steps()).guess_actions(rough);
        let alone = game.solve_with(&scenario, &options);
        for solution in game.solve_batch(&vec![scenario; 3], &options).into_iter().chain([alone]) {
            let solution = solution.unwrap();
            assert_solution(&name, &solution, golden);

            // At each step, each car has eight slacks. The first two are ten times those of the bounds on its turn.
            let slacks = numbers(&golden["slacks"]);
            let least = |car: usize, index: usize| {
                slacks[8 * car + index..].iter().step_by(24).copied().fold(f64::MAX, f64::min)
            };
            let own = (0..3).flat_map(|car| {
                [1, 0, 3, 2, 4, 5].map(|index| least(car, index) / if index < 2 { 10.0 } else { 1.0 })
            });
            let expected = own.chain([least(1, 6), least(0, 6), least(2, 6)]);
            assert_close(&name, solution.report().slacks.iter().map(|slack| slack.least), expected, 1e-6);
        }
    }
}

#[test]
fn likelihood_and_gradient() {
    for (name, game, golden) in cases() {
        let scored = golden["scored"].as_array().unwrap();
        let trajectories: Vec<_> = scored.iter().map(trajectory).collect();
        for chosen in [0..1, 1..2, 2..3, 0..3] {
            let mean = |key: &str| {
                let each: Vec<_> =
                    scored[chosen.clone()].iter().map(|scored| numbers(&scored[key])).collect();
                (0..each[0].len())
                    .map(|index| each.iter().map(|one| one[index]).sum::<f64>() / each.len() as f64)
                    .collect::<Vec<_>>()
            };
            let plain = game.log_likelihood(&trajectories[chosen.clone()], Objective::Local).unwrap();
            let full = game.log_likelihood_gradient(&trajectories[chosen.clone()], Objective::Local).unwrap();
            assert_close(&format!("{name} {chosen:?}: alone"), [plain.mean], mean("log_likelihood"), 1e-9);
            assert_close(&format!("{name} {chosen:?}: value"), [full.mean], mean("log_likelihood"), 1e-9);
            assert_close(&format!("{name} {chosen:?}: gradient"), full.gradient, mean("gradient"), 1e-9);
        }
    }
}
