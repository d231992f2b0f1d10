//! What can go wrong.

use crate::Unsolved;

/// Why a game could not be built, solved, sampled or fitted. Each message names the cause and the place.
#[derive(Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is wrong: a length, a name, a number that is not finite.
    #[error("{0}")]
    Invalid(String),
    /// The work is past a stated limit.
    #[error("{0}")]
    TooLarge(String),
    /// What was asked for does not exist at these weights and states.
    #[error("{0}")]
    Undefined(String),
    /// A solve ended without a solution. This holds its report and its best trajectory.
    #[error("{}", .0.report)]
    Unsolved(Box<Unsolved>),
}

/// The message alone, as `main` and `unwrap` print this. A failed solve's trajectory would fill pages.
impl std::fmt::Debug for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Returns [`Error::Invalid`] with a formatted message unless a condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Invalid(format!($($message)+)));
        }
    };
}
pub(crate) use ensure;

/// Checks that there are `expected` numbers, all finite. `what` names them.
pub(crate) fn check_numbers(what: impl std::fmt::Display, numbers: &[f64], expected: usize) -> Result<()> {
    ensure!(numbers.len() == expected, "{what} has {} numbers, but {expected} are needed", numbers.len());
    match numbers.iter().position(|number| !number.is_finite()) {
        Some(index) => Err(Error::Invalid(format!("{what} has {} at index {index}", numbers[index]))),
        None => Ok(()),
    }
}

impl Error {
    /// Says which of several inputs the error is about.
    pub(crate) fn about(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::Invalid(message) => Self::Invalid(format!("{place}: {message}")),
            other => other,
        }
    }
}
