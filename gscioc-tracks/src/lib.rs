//! Read recorded tracks, fit games to them and predict what comes next.

mod atomic;
mod recording;

pub use atomic::write_atomically;
pub use recording::{Kind, Recording, RecordingError, Track};
