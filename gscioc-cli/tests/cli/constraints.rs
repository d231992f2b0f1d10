//! The named games with a shared state and with constraints.

use serde_json::{Value, json};

use crate::desk::{Desk, rows};
use crate::fitting_games::assert_recovers;
use crate::solving::{json, numbers};

/// The entry of a constraint in a list.
fn entry<'a>(list: &'a Value, constraint: &str) -> &'a Value {
    list.as_array().unwrap().iter().find(|entry| entry["constraint"] == constraint).unwrap()
}

#[test]
fn riders_without_a_state_are_described_drawn_and_fitted() {
    let desk = Desk::new();
    let text = desk.succeeds("solve tandem --plot above.svg");
    assert!(
        text.contains("shared state: x0 at[0], x1 at[1], x2 heading, x3 speed\ncaptain: action u0 steer\n")
    );
    assert!(!text.contains("slack") && desk.read("above.svg").contains(">captain, stoker<"));

    let summary = desk.succeeds("sample tandem --count 200 --out rides.csv --plot time.svg --over-time");
    assert_eq!(summary, "Wrote 200 rollouts to rides.csv.\n");
    assert!(
        [">heading<", ">pedal<", ">shared state<"].iter().all(|text| desk.read("time.svg").contains(text))
    );
    let fit = json(&desk.succeeds("fit rides.csv --game tandem --theta 1,1,1,1 --json"));
    assert_recovers(&fit, &[2.0, 0.3, 1.0, 2.0]);
}

#[test]
fn a_solve_gives_each_constraint_s_least_slack() {
    let desk = Desk::new();
    let solved = json(&desk.succeeds("solve merge --json"));
    assert!(solved["slacks"].as_array().unwrap().len() == 21 && solved["infeasible"] == json!([]));
    assert!(solved["state_names"][1] == "leader.at[1]" && solved.get("violations").is_none());

    let slacks = numbers(&solved["states"]).into_iter().skip(12 + 1).step_by(12).map(|y| 1.0 - y);
    let (step, least) = slacks.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    let expected = json!({"constraint": "leader.at[1] < 1", "least": least, "step": step});
    assert!(least > 0.0 && *entry(&solved["slacks"], "leader.at[1] < 1") == expected);
    let text = desk.succeeds("solve merge --plot merge.svg");
    assert!(text.contains(&format!("{least:.4}  {step:4}  leader.at[1] < 1\n")), "{text}");
    assert!(desk.read("merge.svg").contains("y (m), stretched"));
}

#[test]
fn a_constraint_that_cannot_be_met_is_named() {
    // The leader starts 2 m beyond the road's edge.
    let (desk, flags) = (Desk::new(), "merge --start 8,3,0,10,-8,0,0,6,0,-3.5,0,11 --steps 4");
    let outcome = desk.run(&format!("solve {flags} --json --plot best.svg --over-time"));
    let solved = json(&outcome.out);
    assert!(
        !outcome.succeeded && solved["infeasible"].as_array().unwrap().contains(&json!("leader.at[1] < 1"))
    );
    assert!(desk.read("best.svg").contains("no solution"));
    assert!(desk.run(&format!("solve {flags}")).out.contains("leader.at[1] < 1  (broken)"));
    desk.fails(&format!("sample {flags} --out rollouts.csv"), "`leader.at[1] < 1`");
}

#[test]
fn rollouts_that_break_a_constraint_are_counted() {
    let desk = Desk::new();
    let violations = &json(&desk.succeeds("sample merge --out cars.csv --json"))["violations"];
    let table = desk.read("cars.csv");
    let rows = rows(&table);
    let beyond = |column: usize, limit: f64| {
        let is_beyond = |row: &Vec<&str>| row[column].parse().is_ok_and(|number: f64| number > limit);
        rows.chunks(25).filter(|rollout| rollout.iter().any(is_beyond)).count()
    };
    let off_road = beyond(3, 1.0);
    assert!(off_road > 0 && entry(&violations["by_constraint"], "leader.at[1] < 1")["count"] == off_road);
    assert!(beyond(17, 1.499) > 0 && beyond(17, 1.5) == 0, "the follower's throttle is clipped");
    assert!(entry(&violations["by_constraint"], "follower.throttle < 1.5")["count"] == 0);

    let summary = desk.run("sample merge --out -").err;
    assert!(summary.contains(&format!("break a constraint: {} of 100:", violations["any"])), "{summary}");
    assert!(summary.contains(&format!(" {off_road}  leader.at[1] < 1\n")) && !summary.contains("throttle"));
}

#[test]
fn cars_are_fitted_though_some_rollouts_break_constraints() {
    let desk = Desk::new();
    desk.succeeds("sample merge --count 64 --out cars.csv");
    let fit = json(&desk.succeeds("fit cars.csv --game merge --theta 50,1,1,2 --curvature exact --json"));
    assert_recovers(&fit, &[100.0, 2.0, 0.5, 1.0]);
    assert!(fit["undefined"] == 0, "{fit}");
}
