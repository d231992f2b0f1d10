//! The gscioc command line, as a library, so that a track model of your own gets the same commands.
//!
//! See [`main_with`], and `examples/own_model.rs` for a whole program.

mod commands;
mod failure;
mod game;
mod models;
mod names;
mod output;
mod picture;
mod plot;
mod progress;
mod reading;

use std::process::ExitCode;

use clap::Parser;
use gscioc_tracks::TrackModel;

/// Runs the `gscioc` command line on the arguments of this process.
pub fn main() -> ExitCode {
    failure::report(commands::Cli::parse().run())
}

/// Runs the commands `tracks`, `fit`, `predict`, `evaluate` and `completions` for `model`, on the arguments of
/// this process. It exits the process after `--help` or a mistake in the arguments.
///
/// ```no_run
/// # use gscioc_rewards::Crowd as MyModel;
/// fn main() -> std::process::ExitCode {
///     gscioc_cli::main_with(&MyModel)
/// }
/// ```
pub fn main_with(model: &dyn TrackModel) -> ExitCode {
    failure::report(commands::own::run(model))
}
