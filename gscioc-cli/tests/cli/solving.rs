//! `solve` and `sample`.

use serde_json::Value;

use crate::desk::{Desk, rows};

pub fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

/// The numbers of nested lists, in order.
pub fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        number => vec![number.as_f64().unwrap()],
    }
}

/// What an independent program gives for a game.
pub fn golden(file: &str) -> Value {
    let path = format!("{}/../rewards/tests/golden/{file}.json", env!("CARGO_MANIFEST_DIR"));
    json(&std::fs::read_to_string(path).unwrap())
}

fn shape(value: &Value) -> Vec<usize> {
    value.as_array().map_or(Vec::new(), |items| [vec![items.len()], shape(&items[0])].concat())
}

#[track_caller]
fn assert_close(found: &Value, expected: &Value, tolerance: f64, what: &str) {
    assert_eq!(shape(found), shape(expected), "{what}");
    let (found, expected) = (numbers(found), numbers(expected));
    let largest = expected.iter().fold(0.0, |largest, number| number.abs().max(largest));
    let error = found.iter().zip(&expected).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    assert!(error <= tolerance * largest, "{what}: off by {error}");
}

#[test]
fn solutions_match_the_golden_ones() {
    for game in ["group", "group-unequal", "zebra", "zebra-social", "junction"] {
        let solved = json(&Desk::new().succeeds(&format!("solve {game} --json")));
        assert!(solved["converged"] == true && solved["residual"].as_f64().unwrap() < 1e-6);
        let expected = &golden(&game.replace('-', "_"))["solution"];
        for key in ["states", "actions", "gain", "precision"] {
            assert_close(&solved[key], &expected[key], 1e-6, &format!("{game}, {key}"));
        }
    }
}

#[test]
fn a_solve_says_which_curvature_it_has() {
    let desk = Desk::new();
    for (arguments, curvature) in
        [("junction", "exact"), ("junction --curvature concave", "concave"), ("swap-8", "concave")]
    {
        let solved = json(&desk.succeeds(&format!("solve {arguments} --json")));
        assert!(solved["converged"] == true && solved["curvature"] == curvature, "{arguments}");
        assert!((0.0..1e-12).contains(&solved["regret"].as_f64().unwrap()));
        let text = desk.succeeds(&format!("solve {arguments}"));
        assert_eq!(text.contains("with concave curvature"), curvature == "concave");
    }
    let exact = desk.run("solve swap-8 --curvature exact --json");
    assert!(!exact.succeeded && exact.err.contains("without --curvature exact"));
    assert!(json(&exact.out)["curvature"] == "exact" && json(&exact.out)["regret"].is_null());
}

#[test]
fn flags_set_the_weights_the_start_and_the_steps() {
    let desk = Desk::new();
    let social = json(&desk.succeeds("solve zebra --theta 1,2,0.05,4,0.01,12,1 --json"));
    assert_close(&social["states"], &golden("zebra_social")["solution"]["states"], 1e-6, "courtesy");

    // One step of −(x + u)² − 3u² gives u = −x / 4.
    let solved =
        json(&desk.succeeds("solve group-unequal --start -8,4,-2e1,0 --theta 1,3,0,1,3,0 --steps 1 --json"));
    assert_close(&solved["actions"], &json("[[2, -1, 5, 0]]"), 1e-12, "one step");
}

#[test]
fn the_plain_iteration_takes_its_share_of_each_offset() {
    // The game is linear-quadratic, so one step at half the rate from rest goes half of the way.
    let outcome = Desk::new().run("solve group --rate 0.5 --iterations 1 --json");
    let (solved, expected) = (json(&outcome.out), golden("group"));
    let halfway = 0.5 * numbers(&expected["solution"]["actions"])[0];
    assert!(!outcome.succeeded && solved["iterations"] == 1);
    assert!((numbers(&solved["actions"])[0] - halfway).abs() < 1e-9);
}

#[test]
fn a_failed_solve_shows_its_best_trajectory_and_fails() {
    let desk = Desk::new();
    let outcome = desk.run("solve zebra --max-iterations 2 --json --plot best.svg");
    let solved = json(&outcome.out);
    assert!(!outcome.succeeded && outcome.err.contains("limit of iterations"), "{}", outcome.err);
    assert!(
        solved["converged"] == false
            && solved["iterations"] == 2
            && solved["residual"].as_f64().unwrap() > 1e-3
    );
    assert_eq!(shape(&solved["states"]), [13, 4]);
    assert!(desk.read("best.svg").contains("no solution"));

    let outcome = desk.run("solve group --theta 0.2,-5,3,0.2,-5,3");
    assert!(!outcome.succeeded && outcome.out.contains("best trajectory"));
    assert!(outcome.err.contains("agent 1") && outcome.err.contains("step"), "{}", outcome.err);
    desk.fails("sample zebra --max-iterations 2 --out rollouts.csv", "limit of iterations");
}

#[test]
fn a_loose_tolerance_stops_sooner() {
    let iterations = |flags: &str| {
        json(&Desk::new().succeeds(&format!("solve zebra --json {flags}")))["iterations"].as_u64()
    };
    assert!(iterations("--tolerance 0.01") < iterations(""));
}

#[test]
fn wrong_flags_are_named() {
    let desk = Desk::new();
    desk.fails("solve zebar", "did you mean 'zebra'");
    desk.fails("solve swap-1", "from 2 to");
    desk.fails("solve zebra --theta 1,2", "7 weights (lane, car_speed");
    desk.fails("solve zebra --start 1,2", "needs 4, as in 6,0,0,-6");
    desk.fails("solve zebra --start 1,2,nan,4", "not a finite number");
    desk.fails("solve zebra --steps 0", "at least one step");
    desk.fails("solve zebra --steps 99999999999", "limit");
    desk.fails("solve zebra --rate -1 --iterations 5", "positive");
    desk.fails("solve zebra --plot zebra.pdf", ".svg or .png");
    desk.fails("sample zebra --count 0 --out rollouts.csv", "--count");
    desk.fails("sample zebra --count 99999999999999 --out rollouts.csv", "limit");
    desk.fails("sample zebra --out same.svg --plot same.svg", "another name");
    desk.with("figures", "").fails("paper --out figures", "cannot make the folder figures");
}

#[test]
fn a_picture_takes_its_format_from_its_name() {
    let desk = Desk::new();
    desk.succeeds("solve junction --plot junction.svg");
    desk.succeeds("sample junction --out rollouts.csv --plot junction.png");
    assert!(["tram", "90% region", "x (m)"].iter().all(|text| desk.read("junction.svg").contains(text)));
    assert!(std::fs::read(desk.path("junction.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn rollouts_follow_the_dynamics_and_the_policy() {
    const COUNT: usize = 2000;
    let table = Desk::new().succeeds(&format!("sample group --count {COUNT} --seed 7 --out -"));
    assert!(table.starts_with("trajectory,step,x0,x1,x2,x3,u0,u1,u2,u3\n0,0,"));
    let rows = rows(&table);
    assert_eq!(rows.len(), 15 * COUNT);
    assert_eq!((&rows[29][..2], &rows[29][6..]), (&["1", "14"][..], &[""; 4][..]));

    let number = |row: usize, column: usize| rows[row][column].parse::<f64>().unwrap();
    assert!((0..14).all(|step| number(step, 2) + number(step, 6) == number(step + 1, 2)));
    let expected = &golden("group")["solution"];
    let (mean, precision) = (numbers(&expected["actions"])[0], numbers(&expected["precision"])[0]);
    let square: f64 = (0..COUNT).map(|run| precision * (number(15 * run, 6) - mean).powi(2)).sum();
    assert!((square / COUNT as f64 - 1.0).abs() < 0.1, "three standard errors");
}

#[test]
fn the_seed_alone_decides_the_rollouts() {
    let sample = |seed: u64, threads: &str| {
        let mut command = Desk::new().command(&format!("sample junction --count 40 --seed {seed} --out -"));
        let output = command.current_dir(".").env("RAYON_NUM_THREADS", threads).output().unwrap();
        assert!(output.status.success());
        output.stdout
    };
    assert!(sample(1, "1") == sample(1, "3") && sample(1, "1") != sample(2, "1"));
}
