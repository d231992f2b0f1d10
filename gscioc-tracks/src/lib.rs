//! Read recorded tracks, fit games to them and predict what comes next.

mod recording;

pub use recording::{Kind, Recording, RecordingError, Track};
