use gscioc_rewards::Crowd;
use gscioc_runtime::Error;
use gscioc_runtime::nalgebra::Rotation2;
use gscioc_runtime::prelude::*;
use gscioc_tracks::{
    Forecast, Kind, ModelError, PredictOptions, Predictor, Recording, Track, TrackGame, TrackModel,
};

use crate::simulation::{Point, corridor, edited, fitted, recording, track};

fn predict(recording: &Recording, frame: i64, set: impl FnOnce(&mut PredictOptions)) -> Forecast {
    let mut options = PredictOptions::default();
    set(&mut options);
    Predictor::new(&Crowd, fitted()).unwrap().predict(recording, frame, &options).unwrap()
}

fn farthest(first: &[Point], second: &[Point]) -> f64 {
    first.iter().zip(second).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max)
}

#[test]
fn no_later_row_has_any_bearing() {
    let whole = corridor(6, 30, &[(Kind::Vehicle, 8.0)]);
    for frame in [97, 200, 301] {
        let cut = edited(&whole, |row, at| (row <= frame).then_some(at));
        assert!(cut.tracks().len() < whole.tracks().len());
        assert_eq!(predict(&cut, frame, |o| o.samples = 25), predict(&whole, frame, |o| o.samples = 25));
    }
}

#[test]
fn map_coordinates_and_turned_axes_change_nothing() {
    let original = corridor(6, 30, &[]);
    let place = |at: &Point| Rotation2::new(1.0) * at + Point::new(465_000.0, 5_247_000.0);
    let moved = predict(&edited(&original, |_, at| Some(place(&at))), 201, |o| o.samples = 3);
    let forecast = predict(&original, 201, |o| o.samples = 3);
    assert!(forecast.predictions.len() > 4);
    for (here, there) in forecast.predictions.iter().zip(&moved.predictions) {
        for (here, there) in [(&here.path, &there.path), (&here.samples[2], &there.samples[2])] {
            let apart = farthest(&here.iter().map(place).collect::<Vec<_>>(), there);

            // The solver's tolerance of 1e-4 m/s² comes to about a millimetre in 4.8 s.
            assert!(apart < 2e-3, "{apart}");
        }
        let turn = Rotation2::new(1.0).into_inner();
        assert!((turn * here.covariances[11] * turn.transpose() - there.covariances[11]).norm() < 1e-5);
    }
}

#[test]
fn the_frame_rate_changes_nothing() {
    let at_rate = |rate: f64| {
        let frames = (4.0 * rate) as i64;
        let rows =
            (0..=frames).map(|frame| (frame, [frame as f64 / rate, (frame as f64 / rate / 3.0).sin()]));
        let track = Track::new("1", Kind::Pedestrian, rows).unwrap();
        predict(&Recording::new("made", rate, vec![track]).unwrap(), frames, |_| {})
            .predictions
            .remove(0)
            .path
    };
    for rate in [12.0, 25.0, 120.0] {
        assert!(farthest(&at_rate(rate), &at_rate(2.5)) < 0.01);
    }
}

#[test]
fn everyone_present_is_predicted() {
    let scene = recording([
        track("gone", Kind::Pedestrian, 0..40, |time| [time, 0.0]),
        track("long", Kind::Pedestrian, 0..=40, |time| [time, 1.0]),
        track("point", Kind::Pedestrian, [40], |_| [0.0, 9.0]),
        track("same", Kind::Other, [40], |_| [0.0, 9.0]),
        track("unknown kind", Kind::Vehicle, 0..=40, |time| [30.0 * time, 50.0]),
    ]);
    let forecast = predict(&scene, 40, |o| o.samples = 2);
    let [long, point, _, car] = &forecast.predictions[..] else { panic!("{forecast:?}") };
    assert!((point.path[11] - Point::new(0.0, 9.0)).norm() < 1.0);
    assert!(point.covariances[11].trace() > long.covariances[11].trace());
    assert!((car.path[11] - Point::new(30.0 * 8.8, 50.0)).norm() < 1e-3);
}

#[test]
fn people_on_a_collision_course_make_way() {
    let ann = || track("ann", Kind::Pedestrian, 0..=30, |time| [1.2 * time - 6.0, 0.05]);
    let bob = track("bob", Kind::Pedestrian, 0..=30, |time| [6.0 - 1.2 * time, -0.05]);
    let met = predict(&recording([ann(), bob]), 30, |_| {}).predictions;
    let alone = predict(&recording([ann()]), 30, |_| {}).predictions;
    // They draw level after five steps.
    assert!(met[0].path[4].y > alone[0].path[4].y + 0.05 && met[1].path[4].y < -0.1, "{met:?}");
}

#[test]
fn any_horizon_is_reached_and_a_shorter_one_is_a_part_of_the_usual() {
    let scene = corridor(6, 30, &[]);
    let (usual, short) = (predict(&scene, 200, |_| {}), predict(&scene, 200, |o| o.horizon = 1.0));
    assert_eq!(short.ahead, [0.4, 0.8, 1.0]);
    let path = &usual.predictions[0].path;
    assert!(farthest(&short.predictions[0].path, &[path[0], path[1], (path[1] + path[2]) / 2.0]) < 1e-9);
    assert_eq!(predict(&scene, 200, |o| o.horizon = 30.0).predictions[0].covariances.len(), 75);
}

#[test]
fn independent_samples_have_the_stated_covariance_and_follow_their_seed() {
    let scene = corridor(7, 1, &[]);
    let sampled = |seed| predict(&scene, 60, |o| (o.samples, o.seed, o.independent) = (1000, seed, true));
    let prediction = &sampled(1).predictions[0];
    let precision = prediction.covariances[11].try_inverse().unwrap();
    let errors = prediction.samples.iter().map(|sample| sample[11] - prediction.path[11]);
    // A Gaussian's 90% ellipse holds 90.8% of a Student distribution with four degrees of freedom.
    let inside = errors.filter(|error| error.dot(&(precision * error)) < 4.605).count();
    assert!((870..940).contains(&inside), "{inside}");
    assert_ne!(sampled(2).predictions[0].samples, prediction.samples);
}

/// The crowd's weights in a game without a maximum, or with one agent too many.
struct Broken {
    extra_agents: usize,
}

#[reward]
fn restless(#[action] velocity: Vector2<f64>) -> f64 {
    velocity.norm_squared()
}

impl TrackModel for Broken {
    fn name(&self) -> &str {
        "crowd"
    }

    fn game(&self, kinds: &[Kind], period: f64) -> Result<TrackGame, Error> {
        let mut game = Game::builder();
        for index in 0..kinds.len() + self.extra_agents {
            let agent = game.agent(&index.to_string(), gscioc_rewards::dynamics::walk::with(period));
            game.reward(agent, restless::on(agent.velocity));
        }
        Ok(TrackGame::new(game.build()?, |players, steps| {
            Scenario::new(&vec![0.0; 2 * players.len()], steps)
        }))
    }
}

#[test]
fn a_game_that_does_not_converge_is_counted_and_a_misshapen_one_refused() {
    let scene = corridor(7, 1, &[]);
    let mut options = PredictOptions::default();
    options.samples = 2;
    let with =
        |extra_agents| Predictor::new(&Broken { extra_agents }, fitted())?.predict(&scene, 60, &options);
    assert_eq!(with(0).unwrap().predictions[0].unconverged, 3);
    assert!(matches!(with(1), Err(ModelError::Layout(_))));
}

#[test]
fn an_empty_frame_and_a_wild_horizon_are_refused() {
    let scene = recording([track("1", Kind::Pedestrian, [0, 4, 8], |time| [time, 0.0])]);
    let predictor = Predictor::new(&Crowd, fitted()).unwrap();
    let mut options = PredictOptions::default();
    let error = predictor.predict(&scene, 5, &options).unwrap_err().to_string();
    assert_eq!(error, "nobody is in frame 5 of made; the nearest frame with someone in it is 4");
    for horizon in [0.0, -1.0, f64::NAN, 1e9] {
        options.horizon = horizon;
        assert!(matches!(predictor.predict(&scene, 4, &options), Err(ModelError::Option { .. })));
    }
}
