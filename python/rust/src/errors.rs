//! The libraries' errors as the package's exceptions.

use std::fmt::Display;

use gscioc_tracks::{ModelError, ReadError};
use pyo3::prelude::*;

pub mod exceptions {
    pyo3::import_exception!(gscioc._errors, Error);
    pyo3::import_exception!(gscioc._errors, InvalidInput);
    pyo3::import_exception!(gscioc._errors, ReadError);
    pyo3::import_exception!(gscioc._errors, TooLarge);
    pyo3::import_exception!(gscioc._errors, Undefined);
}

/// What Python will raise.
pub struct Failure(PyErr);

pub type Result<T> = std::result::Result<T, Failure>;

pub fn invalid(message: impl Display) -> Failure {
    Failure(exceptions::InvalidInput::new_err(message.to_string()))
}

pub fn too_large(message: impl Display) -> Failure {
    Failure(exceptions::TooLarge::new_err(message.to_string()))
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<gscioc_runtime::Error> for Failure {
    fn from(error: gscioc_runtime::Error) -> Self {
        match error {
            gscioc_runtime::Error::Invalid(message) => invalid(message),
            gscioc_runtime::Error::TooLarge(message) => too_large(message),
            other => Self(exceptions::Undefined::new_err(other.to_string())),
        }
    }
}

impl From<ModelError> for Failure {
    fn from(error: ModelError) -> Self {
        match error {
            ModelError::Game(error) => error.into(),
            ModelError::File { ref cause, .. } => {
                Self(std::io::Error::new(cause.kind(), error.to_string()).into())
            }
            other => invalid(other),
        }
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        let path = error.path().to_string_lossy().into_owned();
        Self(exceptions::ReadError::new_err((error.to_string(), path, error.line())))
    }
}
