//! `fit --game` and `demo`.

use serde_json::Value;

use crate::desk::Desk;
use crate::solving::{golden, json, numbers};

const FIT: &str = "fit table.csv --game group-unequal --json";

fn sampled(arguments: &str) -> String {
    Desk::new().succeeds(&format!("sample {arguments} --seed 3 --out -"))
}

fn small_table() -> String {
    sampled("group-unequal --count 12 --steps 5")
}

fn fitted(table: impl AsRef<[u8]>) -> Value {
    json(&Desk::new().with("table.csv", table).succeeds(FIT))
}

#[track_caller]
pub fn assert_recovers(fit: &Value, truth: &[f64]) {
    let (theta, errors) = (numbers(&fit["theta"]), numbers(&fit["standard_error"]));
    for (index, truth) in truth.iter().enumerate() {
        assert!((theta[index] - truth).abs() < 3.0 * errors[index] && errors[index] < 0.15 * truth, "{fit}");
    }
}

#[test]
fn the_default_objective_finds_a_social_walker_and_the_local_one_does_not() {
    let desk = Desk::new().with("table.csv", sampled("zebra-social --count 1000"));
    let fit = json(&desk.succeeds("fit table.csv --game zebra --theta 0.5,1,0.025,2,0.005,6,0.5 --json"));
    assert!(fit["objective"] == "solved" && fit["converged"] == true && fit["trajectories"] == 1000);
    let (theta, errors) = (numbers(&fit["theta"]), numbers(&fit["standard_error"]));
    for (index, truth) in numbers(&golden("zebra_social")["theta"]).into_iter().enumerate() {
        assert!((theta[index] - truth).abs() < 3.0 * errors[index], "{theta:?} ± {errors:?}");
    }
    let local = json(&desk.run("fit table.csv --game zebra-social --objective local --json").out);
    assert!(local["objective"] == "local" && numbers(&local["theta"])[6] < 0.5, "{local}");
}

#[test]
fn the_log_likelihood_is_the_golden_mean() {
    let golden = golden("junction_noisy");
    let scored = golden["scored"].as_array().unwrap();
    let mut table = "trajectory,step,x0,x1,x2,x3,x4,x5,x6,x7,u0,u1,u2,u3,u4\n".to_owned();
    for (index, run) in scored.iter().enumerate() {
        for (step, state) in run["states"].as_array().unwrap().iter().enumerate() {
            let action = run["actions"].get(step).map(numbers).unwrap_or_default();
            let cells: Vec<_> = numbers(state).iter().chain(&action).map(f64::to_string).collect();
            table += &format!("{index},{step},{}\n", cells.join(","));
        }
    }
    let desk = Desk::new().with("table.csv", table);
    let outcome = desk.run("fit table.csv --game junction --objective local --max-iterations 0 --json");
    let (fit, expected) = (json(&outcome.out), scored.iter().map(|run| numbers(&run["log_likelihood"])[0]));
    assert!((numbers(&fit["log_likelihood"])[0] - expected.sum::<f64>() / 3.0).abs() < 1e-8);
    assert!(!outcome.succeeded && fit["converged"] == false && outcome.err.contains("--max-iterations"));
}

#[test]
fn a_wrong_game_draws_warnings_and_the_right_one_none() {
    let desk = Desk::new().with("table.csv", sampled("group-unequal --count 300"));
    let right = json(&desk.succeeds(FIT));
    assert!(
        right["warnings"] == json("[]") && right["curvature"] == "exact" && right["reason"] == "converged"
    );
    // That game gives both agents the same weights.
    let wrong = desk.run("fit table.csv --game group --json");
    let warning = json(&wrong.out)["warnings"][0].as_str().unwrap().to_owned();
    assert!(wrong.err.contains(&warning) && desk.run("fit table.csv --game group").out.contains(&warning));
}

#[test]
fn a_fit_takes_the_curvature_that_is_asked_for() {
    let desk = Desk::new().with("table.csv", sampled("junction --curvature concave --count 100"));
    let fit = json(&desk.succeeds("fit table.csv --game junction --curvature concave --json"));
    assert!(fit["curvature"] == "concave" && fit["warnings"] == json("[]"), "{fit}");
}

#[test]
fn held_weights_stay_and_idle_ones_are_named() {
    let desk = Desk::new().with("table.csv", sampled("zebra --theta 1,2,0.05,4,0.01,0,0 --count 50"));
    let text =
        desk.succeeds("fit table.csv --game zebra --theta 1,2,0.05,4,0.01,0,0 --hold caution --plot fit.svg");
    assert!(
        text.contains("by the solved likelihood") && text.contains("say nothing about courtesy"),
        "{text}"
    );
    assert!(desk.read("fit.svg").contains("walker_speed"));
    desk.fails("fit table.csv --game zebra --hold cuation", "did you mean 'caution'");
    desk.fails("fit table.csv --game zebra --out model.json", "cannot be used with");
    desk.fails("fit table.csv --game zebra --fps 10", "cannot be used with");
    desk.fails("fit table.csv --theta 1", "--game");
}

#[test]
fn a_table_saved_another_way_gives_the_same_fit() {
    let table = small_table();
    let (header, rows) = table.split_once('\n').unwrap();
    let reversed = |line: &str| line.split(',').rev().collect::<Vec<_>>().join(",");
    let utf16 = format!("\u{feff}{table}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let spellings = [
        table.replace(',', ";").replace('.', ",").replace('\n', "\r\n"),
        table.replace(',', "  "),
        format!("Rollouts\n# of a pair\n{}\n\n{rows},,,\n", header.to_uppercase()),
        format!("{header}\n{}", rows.lines().rev().collect::<Vec<_>>().join("\n")),
        table.lines().map(|line| reversed(line) + "\n").collect(),
        table.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect(),
        format!("```csv\n{header}\n-,-,m,m,m,m,m,m,m,m\n{rows}```\n"),
        table.repeat(2),
    ];
    let clean = fitted(&table);
    for spelling in spellings.map(String::into_bytes).into_iter().chain([utf16]) {
        assert_eq!(fitted(&spelling), clean, "{}", String::from_utf8_lossy(&spelling));
    }
}

#[test]
fn a_damaged_table_is_refused_with_the_line() {
    let table = small_table();
    let lines: Vec<&str> = table.lines().collect();
    let with_line_4 = |text: &str| [&lines[..3], &[text], &lines[4..]].concat().join("\n");
    for (damaged, words) in [
        (with_line_4("0,2,1,1,abc,1,1,1,1,1"), "line 4: x2 is 'abc'"),
        (with_line_4("0,2,1,1,inf,1,1,1,1,1"), "line 4: x2 is 'inf'"),
        (with_line_4("0,2,1,1,1,1,1,,1,1"), "line 4: u1 has no value"),
        (with_line_4("0,2,1,1,1,1,1,1,1,1,1"), "line 4: expected 10 cells"),
        (with_line_4("0,2.5,1,1,1,1,1,1,1,1"), "line 4: the step is not a whole number"),
        (with_line_4("0,1,1,1,1,1,1,1,1,1"), "line 4: step 1 of this trajectory is also on line 3"),
        (with_line_4(""), "line 5: this trajectory has no step 2"),
        (lines[..5].join("\n"), "line 5: the last row"),
        (lines[1..].join("\n"), "line 1: there is no header"),
        (table.replacen("x1", "x0", 1), "two columns are named 'x0'"),
        (sampled("junction --count 1"), "no number x4"),
        (lines[0].to_owned(), "no rows"),
        (String::new(), "no header"),
    ] {
        Desk::new().with("table.csv", damaged).fails(FIT, words);
    }
}

#[test]
fn the_demo_recovers_its_weights_and_draws_in_an_empty_folder() {
    let desk = Desk::new();
    let text = desk.succeeds("demo");
    let weights = text.lines().filter_map(|line| {
        let cells: Result<Vec<f64>, _> = line.split_whitespace().skip(1).map(str::parse).collect();
        <[f64; 3]>::try_from(cells.ok()?).ok()
    });
    let weights: Vec<_> = weights.collect();
    assert_eq!(weights.len(), 6, "{text}");
    for [truth, fitted, error] in weights {
        assert!((fitted - truth).abs() < 4.0 * error && error < 0.2 * truth, "{text}");
    }
    assert_eq!(desk.files(), ["demo.png"]);
}
