//! Recorded tracks, and the models that are fitted to them.

mod explanation;
mod model;
mod recordings;

pub use self::explanation::explain;
pub use self::model::Model;
pub use self::recordings::Recordings;
