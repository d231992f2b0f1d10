//! A file that is damaged, of another kind or of a later version is refused with the cause.

use gscioc_runtime::{Fit, Fitter, Solution, Trajectory};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::support::{Pair, USUAL, assert_fails};

/// Each case is a JSON pointer, what is put there, and words of the error.
#[track_caller]
fn assert_refused<T: Serialize + DeserializeOwned>(saved: &T, cases: &[(&str, Value, &str)]) {
    for (pointer, damage, words) in cases {
        let mut file = serde_json::to_value(saved).unwrap();
        *file.pointer_mut(pointer).unwrap() = damage.clone();
        assert_fails(serde_json::from_str::<T>(&file.to_string()), words);
    }
}

#[test]
fn a_later_version_is_refused_whatever_it_holds() {
    let later = r#"{"format": "gscioc trajectory", "version": 2, "states": "compressed"}"#;
    assert_fails(
        serde_json::from_str::<Trajectory>(later),
        "version 2, but this release reads up to version 1",
    );
    let pair = Pair::new(USUAL);
    assert_refused(
        &pair.solution(),
        &[("/version", json!(7), "newer gscioc"), ("/version", json!(0), "no version 0")],
    );
    assert_refused(&pair.fit(), &[("/version", json!(7), "newer gscioc")]);
}

#[test]
fn another_kind_of_file_is_named() {
    let fit = serde_json::to_string(&Pair::new(USUAL).fit()).unwrap();
    assert_fails(
        serde_json::from_str::<Solution>(&fit),
        r#"not a gscioc solution: its format is "gscioc fit""#,
    );
    assert_fails(serde_json::from_str::<Fit>("3"), "expected a gscioc fit");
    assert_fails(serde_json::from_str::<Fit>("{}"), "missing field `format`");
}

#[test]
fn a_damaged_trajectory_is_refused() {
    let wide = vec![0.0; 513];
    assert_refused(
        Pair::new(USUAL).solution().trajectory(),
        &[
            ("/states/2", json!([1.0]), "the state at step 2 has 1 numbers"),
            ("/actions/1/0", json!("inf"), "the action at step 1 has inf at index 0"),
            ("/actions/1/0", json!("1.5"), "expected a number"),
            ("/actions/1/0", json!(null), "expected a number"),
            ("/actions", json!([]), "at least one step"),
            ("/actions", json!([[0, 0]]), "4 states and 1 actions"),
            ("/actions", json!([wide, wide, wide]), "limit of 512"),
            ("/contexts/0/value/steady", json!("NaN"), "context `goals` has NaN"),
            ("/contexts/1/value/each_step", json!([1, 2]), "context `goals` has 2 numbers, but 3"),
            ("/contexts/1/index", json!(0), "set twice"),
        ],
    );
}

#[test]
fn a_damaged_solution_is_refused() {
    assert_refused(
        &Pair::new(USUAL).solution(),
        &[
            ("/gains", json!([]), "`gains` has 0 matrices, but 3"),
            ("/gains/1/0", json!([1.0]), "`gains` at step 1 does not have 2 rows of 2"),
            ("/gains/2/0/0", json!("NaN"), "gain at step 2 is not finite"),
            ("/precisions/1/1/1", json!("inf"), "precision at step 1 is not finite"),
            ("/precisions/1/1/1", json!(-1.0), "positive definite"),
            ("/precisions/1/0/1", json!(0.1), "outside the blocks"),
            ("/covariances/3", json!([]), "`covariances` at step 3"),
            ("/game/players/1/actions/end", json!(u32::MAX), "action numbers"),
            ("/game/players/1/actions/start", json!(0), "player `bob`"),
            ("/game/weights/0", json!("inf"), "weight `pull` is inf"),
            ("/report/slacks", json!([{"constraint": "c", "least": 1, "step": 3}]), "at step 3 of 3"),
            ("/report/residual", json!(-1.0), "residual is -1"),
        ],
    );
}

#[test]
fn a_damaged_fit_is_refused() {
    let fit = Pair::new(USUAL).fit();
    assert_refused(
        &fit,
        &[
            ("/weights", json!([1.0]), "1 weights for 2 names"),
            ("/weights/1", json!("NaN"), "weight `fear` is NaN"),
            ("/names/1", json!("pull"), "two weights are named `pull`"),
            ("/standard_errors", json!([]), "0 standard errors"),
            ("/standard_errors/0", json!(-1.0), "`pull` is negative"),
            ("/tied", json!([["push"]]), "`push` is tied"),
            ("/outliers", json!([40]), "trajectory 40, but there are 40"),
            ("/undefined", json!(3), "`unscored` lists 0"),
            ("/converged", json!(!fit.converged), "`stop` says otherwise"),
            ("/history/0/weights", json!([]), "iteration 0 of the history"),
        ],
    );
}

#[test]
fn damaged_groups_are_refused() {
    let pair = Pair::new(USUAL);
    let rollouts = pair.solution().sample(3, 1).unwrap();
    assert_refused(
        &Fitter::new().data(&pair.game, &rollouts).vary("pull").run().unwrap(),
        &[
            ("/varying/0/name", json!("push"), "`push` varies, but is not among the weights"),
            ("/groups", json!(["ann"]), "3 values and 3 deviations for 1 groups"),
            ("/varying/0/values/2", json!("NaN"), "`pull` is NaN in group `2`"),
            ("/varying/0/spread", json!(-1.0), "is negative"),
        ],
    );
}

#[test]
fn no_changed_byte_brings_a_panic() {
    let pair = Pair::new(USUAL);
    let saved = postcard::to_stdvec(&pair.solution()).unwrap();
    for index in 0..saved.len() {
        assert!(postcard::from_bytes::<Solution>(&saved[..index]).is_err());
        for flip in [0x01, 0x40, 0xff] {
            let mut bytes = saved.clone();
            bytes[index] ^= flip;
            if let Ok(loaded) = postcard::from_bytes::<Solution>(&bytes) {
                let _ = (loaded.gains(), loaded.with_game(&pair.game).and_then(|own| own.sample(1, 0)));
            }
        }
    }
}
