//! The recorded positions of one agent.

use std::cmp::Ordering;

use nalgebra::Vector2;

use super::{Kind, RecordingError};

/// Frame numbers up to this size, and their differences, are exact as `f64`.
pub(crate) const LARGEST_FRAME: i64 = 1 << 52;

/// A million kilometres: far beyond any map's coordinates, and safe to square.
pub(crate) const LARGEST_COORDINATE: f64 = 1e9;

/// The recorded positions of one agent, in metres, in order of frame.
///
/// An agent is known by its id and its kind together: pedestrian 1 and vehicle 1 are two agents.
#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    id: String,
    kind: Kind,
    frames: Vec<i64>,
    positions: Vec<Vector2<f64>>,
    usual_step: i64,
}

impl Track {
    /// Makes a track from pairs of a frame number and a position, in any order.
    ///
    /// # Errors
    /// If there is no pair, a frame comes twice, or a position is not finite.
    pub fn new<P: Into<Vector2<f64>>>(
        id: impl Into<String>,
        kind: Kind,
        rows: impl IntoIterator<Item = (i64, P)>,
    ) -> Result<Self, RecordingError> {
        let id = id.into();
        let mut rows: Vec<(i64, Vector2<f64>)> = rows.into_iter().map(|(f, at)| (f, at.into())).collect();
        rows.sort_by_key(|row| row.0);
        if rows.is_empty() {
            return Err(RecordingError::EmptyTrack { id });
        }
        let in_range = |(frame, at): &(i64, Vector2<f64>)| {
            (-LARGEST_FRAME..=LARGEST_FRAME).contains(frame)
                && at.iter().all(|v| v.abs() <= LARGEST_COORDINATE)
        };
        if let Some(row) = rows.iter().find(|row| !in_range(row)) {
            return Err(RecordingError::OutOfRange { id, frame: row.0 });
        }
        if let Some(pair) = rows.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(RecordingError::RepeatedFrame { id, frame: pair[0].0 });
        }
        let (frames, positions): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let usual_step = median_step(&frames);
        Ok(Track { id, kind, frames, positions, usual_step })
    }

    /// The id that the file gives this agent. A whole number is spelled plainly: `1.0` becomes `1`.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// What sort of agent this is.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The frames in which the agent was seen, rising. Never empty.
    pub fn frames(&self) -> &[i64] {
        &self.frames
    }

    /// Where it was in each of those frames.
    pub fn positions(&self) -> &[Vector2<f64>] {
        &self.positions
    }

    /// Where it was in one frame, if it was seen then.
    pub fn at(&self, frame: i64) -> Option<Vector2<f64>> {
        self.frames.binary_search(&frame).ok().map(|row| self.positions[row])
    }

    /// The median number of frames from one row to the next. It depends on every row, so no
    /// prediction may use it.
    pub(crate) fn usual_step(&self) -> i64 {
        self.usual_step
    }

    /// Orders agents as people would: 2 before 10, P2 before P10, and then by kind.
    pub(crate) fn order(&self, other: &Track) -> Ordering {
        fn key(track: &Track) -> (&str, usize, &str, Kind) {
            let stem = track.id.trim_end_matches(|c: char| c.is_ascii_digit());
            (stem, track.id.len(), &track.id, track.kind)
        }
        key(self).cmp(&key(other))
    }
}

fn median_step(frames: &[i64]) -> i64 {
    let mut steps: Vec<i64> = frames.windows(2).map(|pair| pair[1] - pair[0]).collect();
    match steps.len() {
        0 => 0,
        count => *steps.select_nth_unstable((count - 1) / 2).1,
    }
}
