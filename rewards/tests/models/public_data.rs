//! Tests on public recordings, which are not part of the project. They are skipped where those are absent.

use std::path::Path;

use gscioc_rewards::{Crowd, Traffic};
use gscioc_tracks::{EvaluateOptions, Predictor, ReadOptions, Recording, fit, read};

use crate::simulation::quickly;

fn recordings(paths: &[&str]) -> Option<Vec<Recording>> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data");
    if !data.is_dir() {
        eprintln!("skipped: there are no public recordings in {}", data.display());
        return None;
    }
    Some(read(paths.iter().map(|path| data.join(path)), &ReadOptions::default()).unwrap().recordings)
}

#[test]
fn the_crowd_of_one_place_predicts_another_on_the_eth_ucy_protocol() {
    let Some(training) = recordings(&["ethucy/uni_examples.txt"]) else { return };
    let held_out = recordings(&["ethucy/crowds_zara01.txt"]).unwrap();
    let fitted = fit(&Crowd, &training, &quickly(2000), |_| {}).unwrap().model;
    let mut options = EvaluateOptions::default();
    options.samples = 1;
    let scores =
        Predictor::new(&Crowd, &fitted).unwrap().evaluate(&held_out, &options, |_| {}).unwrap().overall;
    // The protocol's known figures for this scene.
    let baseline = &scores.constant_velocity;
    assert_eq!(format!("{} {:.3} {:.3}", scores.windows, baseline.ade, baseline.fde), "2356 0.427 0.952");
    assert!(scores.model.ade < baseline.ade && scores.model.collisions < baseline.collisions, "{scores:#?}");
}

#[test]
fn traffic_beats_constant_velocity_for_both_kinds_on_a_citr_folder() {
    let Some(training) = recordings(&["citr/vci_back", "citr/vci_front", "citr/vci_lat_uni"]) else { return };
    let held_out = recordings(&["citr/vci_lat_bi"]).unwrap();
    let fitted = fit(&Traffic, &training, &quickly(800), |_| {}).unwrap().model;
    let mut options = EvaluateOptions::default();
    (options.observed, options.predicted, options.samples) = (5, 8, 1);
    let evaluation =
        Predictor::new(&Traffic, &fitted).unwrap().evaluate(&held_out, &options, |_| {}).unwrap();
    assert_eq!(evaluation.kinds.len(), 2);
    for scores in evaluation.kinds.values() {
        assert!(scores.model.ade < scores.constant_velocity.ade, "{scores:#?}");
    }
}
