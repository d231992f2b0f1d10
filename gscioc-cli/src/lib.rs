//! The gscioc command line.

mod commands;
mod failure;
#[allow(dead_code)]
mod names;
#[allow(dead_code)]
mod output;
mod picture;
#[allow(dead_code, unused_imports)]
mod plot;
#[allow(dead_code)]
mod progress;
mod reading;

use std::process::ExitCode;

use clap::Parser;

/// Runs the `gscioc` command line on the arguments of this process.
pub fn main() -> ExitCode {
    failure::report(commands::Cli::parse().run())
}
