use gscioc_rewards::{Crowd, Traffic};
use gscioc_tracks::{
    EvaluateOptions, FitOptions, FittedModel, Kind, ModelError, PredictOptions, Predictor, fit,
};

use crate::simulation::{CORRIDOR, corridor, fitted, quickly, recording, track};

#[test]
fn the_fitted_crowd_beats_both_baselines_on_other_people() {
    let predictor = Predictor::new(&Crowd, fitted()).unwrap();
    let scores = predictor
        .evaluate(&[corridor(2, 30, &[]), corridor(2, 50, &[])], &EvaluateOptions::default(), |_| {})
        .unwrap()
        .overall;
    for baseline in [&scores.without_interaction, &scores.constant_velocity] {
        assert!(scores.model.ade < baseline.ade, "{scores:#?}");
        assert!(scores.model.log_likelihood > baseline.log_likelihood, "{scores:#?}");
        assert!(scores.model.collisions < baseline.collisions, "{scores:#?}");
    }
    assert!(scores.model.best_fde < 0.5 * scores.model.fde, "{scores:#?}");
    assert!((0.85..0.95).contains(&scores.model.coverage_90), "{scores:#?}");
}

#[test]
fn fitting_the_game_lowers_the_error_and_keeps_the_unit() {
    assert!(CORRIDOR.errors[2] < CORRIDOR.errors[1], "{:?}", CORRIDOR.errors);
    assert_eq!(fitted().weights()["effort"], 1.0);
}

#[test]
fn the_threads_leave_no_trace() {
    let recordings = [corridor(3, 5, &[])];
    let with = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            let fitted = fit(&Crowd, &recordings, &quickly(200), |_| {}).unwrap().model;
            let scores = Predictor::new(&Crowd, &fitted).unwrap().evaluate(
                &recordings,
                &EvaluateOptions::default(),
                |_| {},
            );
            (scores.unwrap(), fitted)
        })
    };
    assert_eq!(with(1), with(3));
}

#[test]
fn traffic_learns_fast_cars_and_cyclists() {
    let others = [(Kind::Vehicle, 25.0), (Kind::Vehicle, 20.0), (Kind::Cyclist, 5.0)].repeat(5);
    let fitted = fit(&Traffic, &[corridor(4, 15, &others)], &quickly(400), |_| {}).unwrap().model;
    let predictor = Predictor::new(&Traffic, &fitted).unwrap();
    let mut options = EvaluateOptions::default();
    options.samples = 2;
    let evaluation = predictor.evaluate(&[corridor(5, 15, &others)], &options, |_| {}).unwrap();
    for kind in [Kind::Pedestrian, Kind::Cyclist, Kind::Vehicle] {
        let scores = &evaluation.kinds[&kind];
        assert!(scores.model.ade < scores.constant_velocity.ade, "{kind}: {scores:#?}");
        assert_eq!(scores.model.unconverged, 0);
    }
}

#[test]
fn the_barest_recordings_give_a_model_that_opens_and_predicts() {
    let still = track("still", Kind::Pedestrian, 0..100, |_| [3.0, 4.0]);
    let straight = track("straight", Kind::Vehicle, 0..100, |time| [10.0 * time, 0.0]);
    let brief = track("brief", Kind::Other, [0, 4, 8], |time| [time, 0.0]);
    let glitch =
        track("glitch", Kind::Pedestrian, 0..100, |time| [time + if time == 4.0 { 1e6 } else { 0.0 }, 0.0]);
    for track in [still, straight, brief, glitch] {
        let recording = recording([track]);
        let fitted =
            fit(&Traffic, std::slice::from_ref(&recording), &FitOptions::default(), |_| {}).unwrap().model;
        let fitted = FittedModel::from_json(&fitted.to_json()).unwrap();
        let forecast =
            Predictor::new(&Traffic, &fitted).unwrap().predict(&recording, 8, &PredictOptions::default());
        let prediction = &forecast.unwrap().predictions[0];
        let [before, now] = [4, 8].map(|frame| recording.tracks()[0].at(frame).unwrap());
        assert!((prediction.path[11] - (now + 12.0 * (now - before))).norm() < 1.0, "{prediction:?}");
        assert!(prediction.covariances.iter().all(|covariance| covariance.cholesky().is_some()));
    }
}

#[test]
fn too_little_data_and_wild_options_are_refused() {
    let glimpse = [recording([track("1", Kind::Pedestrian, 0..3, |time| [time, 0.0])])];
    for recordings in [&glimpse[..], &[]] {
        assert!(matches!(
            fit(&Crowd, recordings, &FitOptions::default(), |_| {}),
            Err(ModelError::TooShort { .. })
        ));
    }
    let mut options = FitOptions::default();
    options.period = f64::NAN;
    let error = fit(&Crowd, &glimpse, &options, |_| {}).unwrap_err();
    assert_eq!(error.to_string(), "the period in seconds must lie between 0.01 and 10, and is NaN");
}
