//! The command line of a user's own track model.

use std::path::{Path, PathBuf};

use clap::{CommandFactory, FromArgMatches, Parser};
use gscioc_tracks::TrackModel;

use super::fit_tracks::TrackFitFlags;
use super::{completions, evaluate, predict, tracks};
use crate::failure::Result;

#[derive(Parser)]
enum Command {
    Tracks(tracks::Args),
    Fit(FitArgs),
    Predict(predict::Args),
    Evaluate(evaluate::Args),
    Completions(completions::Args),
}

/// Learn the model's weights from recorded tracks
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gscioc fit recordings/ --out model.json")]
struct FitArgs {
    /// Track files or folders
    #[arg(required = true)]
    tracks: Vec<PathBuf>,

    /// Draw the fit's progress, as .png or .svg
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    flags: TrackFitFlags,
}

pub fn run(model: &dyn TrackModel) -> Result {
    let about = format!("Fit the track model '{}' to recordings, and predict with it", model.name());
    let definition = renamed(Command::command(), model.name()).about(about);
    match Command::from_arg_matches(&definition.clone().get_matches())? {
        Command::Tracks(args) => args.run(),
        Command::Fit(args) => args.flags.run(&args.tracks, args.plot.as_deref(), |_| model),
        Command::Predict(args) => args.run(&[model]),
        Command::Evaluate(args) => args.run(&[model]),
        Command::Completions(args) => args.run(definition),
    }
}

/// The commands under the name of the running program, in their examples too.
pub(super) fn renamed(commands: clap::Command, fallback: &str) -> clap::Command {
    let program = std::env::args_os().next().unwrap_or_default();
    let name =
        Path::new(&program).file_stem().map_or(fallback.into(), |stem| stem.to_string_lossy()).into_owned();
    let rename = |command: clap::Command| {
        let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        command.after_help(examples.replace("gscioc", &name))
    };
    commands.name(name.clone()).mut_subcommands(rename)
}
