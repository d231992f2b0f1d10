//! The metrics, on constant velocity, whose errors have closed forms.

use std::f64::consts::TAU;

use gscioc_rewards::Crowd;
use gscioc_tracks::{EvaluateOptions, Evaluation, Kind, ModelError, PredictOptions, Predictor, Recording};

use crate::simulation::{corridor, fitted, recording, track};

fn evaluate(recording: Recording, observed: usize, predicted: usize) -> Result<Evaluation, ModelError> {
    let mut options = EvaluateOptions::default();
    (options.observed, options.predicted) = (observed, predicted);
    Predictor::new(&Crowd, fitted())?.evaluate(&[recording], &options, |_| {})
}

#[test]
fn errors_and_likelihood_under_steady_acceleration() {
    let scene = recording([
        track("1", Kind::Pedestrian, 0..=100, |time| [0.25 * time * time, 0.0]),
        track("2", Kind::Vehicle, 0..=80, |time| [time, 90.0]),
    ]);
    let evaluation = evaluate(scene, 8, 12).unwrap();
    // 26 and 21 samples, in windows of 20.
    assert_eq!((evaluation.overall.windows, evaluation.kinds[&Kind::Pedestrian].windows), (9, 7));
    assert!(evaluation.kinds[&Kind::Vehicle].constant_velocity.fde < 1e-9);

    let stored: serde_json::Value = serde_json::from_str(&fitted().to_json()).unwrap();
    let noise = |name: &str| stored["constant_velocity"]["pedestrian"][name].as_f64().unwrap();
    let deviation = |step: f64| noise("deviation") * (0.4 * step).powf(noise("growth"));
    let error = |step: f64| 0.25 * 0.16 * step * (step + 1.0);
    let mean = |of: &dyn Fn(f64) -> f64| (1..=12).map(|step| of(f64::from(step))).sum::<f64>() / 12.0;
    let scores = &evaluation.kinds[&Kind::Pedestrian].constant_velocity;
    let pairs = [
        (scores.ade, mean(&error)),
        (scores.fde, error(12.0)),
        (
            scores.log_likelihood,
            mean(&|k| -(TAU * deviation(k).powi(2)).ln() - 0.5 * (error(k) / deviation(k)).powi(2)),
        ),
        (scores.coverage_50, mean(&|k| f64::from(error(k) < 1.1774 * deviation(k)))),
        (scores.coverage_90, mean(&|k| f64::from(error(k) < 2.1460 * deviation(k)))),
    ];
    assert!(pairs.iter().all(|(found, expected)| (found - expected).abs() < 1e-9), "{pairs:?}");
}

#[test]
fn a_collision_between_two_steps_counts() {
    // The first two meet at 1.4 s, when they are 0.4 m apart at the steps on either side.
    let scene = recording([
        track("1", Kind::Pedestrian, 0..=24, |time| [time - 1.4, 0.0]),
        track("2", Kind::Pedestrian, 0..=24, |time| [1.4 - time, 0.15]),
        track("3", Kind::Pedestrian, 0..=24, |time| [1.4 - time, -0.25]),
    ]);
    let scores = evaluate(scene, 2, 5).unwrap().overall;
    assert_eq!(
        (scores.windows, scores.true_collisions, scores.constant_velocity.collisions),
        (3, 2.0 / 3.0, 2.0 / 3.0)
    );
}

#[test]
fn the_best_of_twenty_is_taken_of_what_predict_gives() {
    // Cut to one window.
    let scene = crate::simulation::edited(&corridor(8, 30, &[]), |frame, at| {
        (200..=276).contains(&frame).then_some(at)
    });
    let mut options = PredictOptions::default();
    options.samples = 20;
    let forecast = Predictor::new(&Crowd, fitted()).unwrap().predict(&scene, 228, &options).unwrap();
    let misses: Vec<Vec<f64>> = (forecast.predictions.iter().filter(|prediction| prediction.seen.len() == 8))
        .filter_map(|prediction| {
            let end = scene.tracks().iter().find(|track| track.id() == prediction.id)?.at(276)?;
            Some(prediction.samples.iter().map(|sample| (sample[11] - end).norm()).collect())
        })
        .collect();
    let count = misses.len() as f64;
    let each: f64 = misses.iter().map(|misses| misses.iter().copied().fold(f64::MAX, f64::min)).sum();
    let together =
        (0..20).map(|k| misses.iter().map(|misses| misses[k]).sum::<f64>()).fold(f64::MAX, f64::min);

    let scores = evaluate(scene, 8, 12).unwrap().overall;
    assert!(scores.windows == misses.len() && each < together);
    assert!((scores.model.best_fde - each / count).abs() < 1e-6);
    assert!((scores.model.scene_best_fde - together / count).abs() < 1e-6);
}

#[test]
fn tracks_shorter_than_a_window_are_refused() {
    let scene = recording([track("1", Kind::Pedestrian, 0..76, |time| [time, 0.0])]);
    assert!(evaluate(scene, 8, 12).unwrap_err().to_string().contains("no track lasts the 7.60 s"));
}
