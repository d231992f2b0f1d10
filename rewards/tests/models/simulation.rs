//! Recordings made by a simple force model, which shares nothing with the games under test.

use std::sync::LazyLock;

use gscioc_rewards::Crowd;
use gscioc_runtime::prelude::*;
use gscioc_tracks::{FitOptions, FittedModel, Kind, Recording, Track, TrackFit, fit};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub type Point = Vector2<f64>;

/// Frames a second.
pub const RATE: f64 = 10.0;

/// The crowd model, fitted to a simulated corridor.
pub static CORRIDOR: LazyLock<TrackFit> =
    LazyLock::new(|| fit(&Crowd, &[corridor(1, 50, &[])], &quickly(1600), |_| {}).unwrap());

pub fn quickly(windows: usize) -> FitOptions {
    let mut options = FitOptions::default();
    options.windows = windows;
    options
}

pub fn fitted() -> &'static FittedModel {
    &CORRIDOR.model
}

/// People who cross a corridor both ways and swerve round each other, seen with 3 cm of noise. After them come
/// agents of the `other` kinds at their own speeds.
pub fn corridor(seed: u64, people: usize, others: &[(Kind, f64)]) -> Recording {
    struct Mover {
        kind: Kind,
        enters: i64,
        at: Point,
        velocity: Point,
        wish: Point,
        rows: Vec<(i64, Point)>,
    }
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let last_entry = 12 * people as i64;
    let cast = std::iter::repeat_n((Kind::Pedestrian, 1.2), people).chain(others.iter().copied());
    let mut movers: Vec<Mover> = (cast.enumerate())
        .map(|(index, (kind, speed))| {
            let way = if index % 2 == 0 { speed } else { -speed };
            let wish = Point::new(way * random.random_range(0.8..1.2), 0.0);
            let lane = if kind == Kind::Pedestrian {
                random.random_range(-2.0..2.0)
            } else {
                6.0 + 2.0 * way.signum()
            };
            let enters = 4 * random.random_range(0..last_entry / 4);
            Mover { kind, enters, at: Point::new(-6.0 * way, lane), velocity: wish, wish, rows: Vec::new() }
        })
        .collect();
    for frame in 0..last_entry + 120 {
        let mut present: Vec<_> =
            movers.iter_mut().filter(|mover| (0..=120).contains(&(frame - mover.enters))).collect();
        let all: Vec<_> = present.iter().map(|mover| (mover.at, mover.velocity)).collect();
        let mut jolt = |size: f64| Point::from_fn(|_, _| random.random_range(-size..size));
        for mover in &mut present {
            mover.rows.push((frame, mover.at + jolt(0.05)));
            let push = |&(at, velocity): &(Point, Point)| {
                let gap = mover.at - at + 0.8 * (mover.velocity - velocity);
                4.0 * gap * (-gap.norm_squared() / 0.5).exp()
            };
            let force = (mover.wish - mover.velocity) / 2.0 + all.iter().map(push).sum::<Point>();
            mover.wish += jolt(0.02);
            mover.velocity += force / RATE;
            mover.at += mover.velocity / RATE;
        }
    }
    let tracks =
        movers.into_iter().enumerate().map(|(id, mover)| Track::new(id.to_string(), mover.kind, mover.rows));
    Recording::new("corridor", RATE, tracks.collect::<Result<_, _>>().unwrap()).unwrap()
}

/// An agent whose position is a formula of the time, seen in these frames.
pub fn track(
    id: &str,
    kind: Kind,
    frames: impl IntoIterator<Item = i64>,
    at: impl Fn(f64) -> [f64; 2],
) -> Track {
    Track::new(id, kind, frames.into_iter().map(|frame| (frame, at(frame as f64 / RATE)))).unwrap()
}

pub fn recording(tracks: impl IntoIterator<Item = Track>) -> Recording {
    Recording::new("made", RATE, tracks.into_iter().collect()).unwrap()
}

/// A recording with each row changed or dropped.
pub fn edited(original: &Recording, edit: impl Fn(i64, Point) -> Option<Point>) -> Recording {
    recording(original.tracks().iter().filter_map(|track| {
        let rows = track.frames().iter().zip(track.positions());
        Track::new(track.id(), track.kind(), rows.filter_map(|(&frame, &at)| Some((frame, edit(frame, at)?))))
            .ok()
    }))
}
