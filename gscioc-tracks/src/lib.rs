//! Read recorded tracks, fit games to them and predict what comes next.

mod atomic;
mod read;
mod recording;

pub use atomic::write_atomically;
pub use read::{Columns, LengthUnit, ReadError, ReadOptions, Reading, Source, TimeUnit, read};
pub use recording::{Kind, Recording, RecordingError, Track};
