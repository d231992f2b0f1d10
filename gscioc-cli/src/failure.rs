//! How a command ends.

use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;

/// Any error, or a message: `Err(format!("…").into())`. It should say what to change.
pub type Failure = Box<dyn Error + Send + Sync>;

pub type Result<T = ()> = std::result::Result<T, Failure>;

/// Tells the user of a failure. A reader that has seen enough and closed the pipe is none.
pub fn report(outcome: Result) -> ExitCode {
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) if failure.downcast_ref().is_some_and(is_closed_pipe) => ExitCode::SUCCESS,
        Err(failure) => {
            let _ = writeln!(io::stderr(), "error: {failure}");
            ExitCode::FAILURE
        }
    }
}

pub fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}
