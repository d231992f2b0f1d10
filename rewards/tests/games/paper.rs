//! The paper's experiments at a smaller size, against what an independent program gives at the full one.

use std::sync::LazyLock;

use gscioc_rewards::paper::{self, Finding, Size, Verdict};

const SMALL: Size = Size { rollouts: 200, spacing: 0.4 };

static FINDINGS: LazyLock<Vec<Finding>> = LazyLock::new(|| paper::run(SMALL, |_| ()).unwrap().findings);

fn experiment(key: &str) -> Vec<&'static Finding> {
    FINDINGS.iter().filter(|finding| finding.key.starts_with(key)).collect()
}

fn value(key: &str) -> f64 {
    FINDINGS.iter().find(|finding| finding.key == key).unwrap().value
}

#[test]
fn the_random_results_are_the_references_within_sampling_error() {
    for (key, reference) in [
        ("actions.correlation", &[-0.055, -0.710][..]),
        ("actions.variance_ratio", &[1.94]),
        ("fit_gs_cioc", &[0.200, 0.998, 2.999]),
        ("fit_m_cioc", &[0.107, 0.536, 1.612]),
        ("fit_unequal", &[0.402, 1.510, 2.511, 0.200, 0.998, 3.001]),
        ("fit_single_agent", &[0.251, 1.051, 1.978, 0.125, 0.723, 2.080]),
    ] {
        assert_eq!(experiment(key).len(), reference.len(), "{key}");
        for (finding, reference) in experiment(key).into_iter().zip(reference) {
            // The reference has half our rollouts, so three standard errors of the difference are 2.5 margins.
            let margin = finding.margin.unwrap();
            assert!((finding.value - reference).abs() < 2.5 * margin + 0.0005, "{finding:?}");
            assert!(margin < 0.02 * reference.abs().max(0.5), "{finding:?}");
        }
    }
}

#[test]
fn the_car_yields_and_a_social_walker_hurries() {
    // From the golden solutions: the walker passes between steps 5 and 6, or 4 and 5; the car one step apart too.
    assert!((value("zebra.walker_hurries") - (1.0 + 0.492 / 1.042 - 0.727 / 1.121)).abs() < 0.005);
    assert!((value("zebra.car_gains") - (1.0 + 0.185 / 1.326 - 0.252 / 1.345)).abs() < 0.005);
    assert!(value("zebra.car_waits") > 2.0 && value("zebra.walker_first") > 2.0);
}

#[test]
fn the_grid_agrees_on_the_walker_and_finds_the_cars_spread_too_small() {
    assert!(
        value("grid_selfish.walker_mean_gap") < 0.01 && value("grid_selfish.walker_deviation_gap") < 0.01
    );
    assert!((value("grid_selfish.car_deviation") - 0.99).abs() < 0.005);
    // The reference's grid is twice as fine.
    assert!((value("grid_selfish.car_deviation_on_grid") - 1.35).abs() < 0.1);
    assert!((0.9..1.4).contains(&value("grid_selfish.car_mean_gap")));
}

#[test]
fn nothing_contradicts_the_paper() {
    assert!(value("actions.mean_gap") < 1e-9);
    let differing: Vec<_> =
        FINDINGS.iter().filter(|finding| finding.verdict() == Some(Verdict::Differs)).collect();
    assert!(differing.is_empty(), "{differing:?}");
}
