//! Why a model could not be fitted, read or used.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;

/// Why a model could not be fitted, read or used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say what the fields are")]
pub enum ModelError {
    /// An option is outside its limits.
    #[error("{name} must lie between {least} and {most}, and is {value}")]
    Option { name: &'static str, value: String, least: String, most: String },
    /// No track is long enough to fit to, or to score.
    #[error(
        "no track lasts the {seconds:.2} s that this needs: check the frame rate, or ask for shorter windows"
    )]
    TooShort { seconds: f64 },
    /// Nobody has a row at the frame.
    #[error("nobody is in frame {frame} of {recording}{}", nearest_frame(*.nearest))]
    EmptyFrame { recording: String, frame: i64, nearest: Option<i64> },
    /// A model file could not be read or written.
    #[error("{}: {cause}", .path.display())]
    File { path: PathBuf, cause: std::io::Error },
    /// A model file is not what a fit writes.
    #[error("this is not a model file, or it is damaged ({0}): fit the model again")]
    Damaged(String),
    /// A model file comes from a later release.
    #[error("this model file has version {found}, and this release reads up to {known}: update gscioc")]
    Newer { found: u64, known: u64 },
    /// The fitted numbers belong to another track model.
    #[error("these weights were fitted for the model `{fitted}`, not for `{given}`")]
    OtherModel { fitted: String, given: String },
    /// A track model's game breaks the rules of [`TrackModel`](crate::TrackModel).
    #[error("the model `{0}` must make one agent for each kind, with a state that begins with its position")]
    Layout(String),
    /// A game could not be built, solved or fitted.
    #[error(transparent)]
    Game(#[from] gscioc_runtime::Error),
}

fn nearest_frame(nearest: Option<i64>) -> String {
    nearest.map(|frame| format!("; the nearest frame with someone in it is {frame}")).unwrap_or_default()
}

/// Checks an option against its limits.
pub(crate) fn within<T: PartialOrd + Display>(
    name: &'static str,
    value: T,
    limits: RangeInclusive<T>,
) -> Result<(), ModelError> {
    if limits.contains(&value) {
        return Ok(());
    }
    let [value, least, most] = [&value, limits.start(), limits.end()].map(T::to_string);
    Err(ModelError::Option { name, value, least, most })
}
