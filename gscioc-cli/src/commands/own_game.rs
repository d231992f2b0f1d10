//! The command line of a user's own game.

use std::path::PathBuf;

use clap::{CommandFactory, FromArgMatches, Parser};

use super::fit_game::GameFitFlags;
use super::sample::SampleFlags;
use super::{completions, own, solve};
use crate::failure::Result;
use crate::game::{GameFlags, Setup, finite};
use crate::{OwnGame, names};

#[derive(Parser)]
enum Command {
    /// Solve the game: the mean trajectory, and each agent's policy around it
    #[command(after_help = "Example:\n  gscioc solve --plot solution.png")]
    Solve {
        #[command(flatten)]
        contexts: ContextFlags,

        #[command(flatten)]
        flags: GameFlags,
    },

    /// Solve the game, and draw rollouts from the agents' policies
    #[command(after_help = "Example:\n  gscioc sample --count 2000 --seed 7 --out rollouts.csv")]
    Sample {
        #[command(flatten)]
        contexts: ContextFlags,

        #[command(flatten)]
        flags: SampleFlags,
    },

    /// Learn the game's weights from a table of its rollouts
    #[command(after_help = "Example:\n  gscioc fit rollouts.csv --plot progress.png")]
    Fit {
        /// A table as `sample` writes it
        table: PathBuf,

        /// Draw the fit's progress, as .png or .svg
        #[arg(long, value_name = "FILE")]
        plot: Option<PathBuf>,

        #[command(flatten)]
        contexts: ContextFlags,

        #[command(flatten)]
        flags: GameFitFlags,
    },

    Completions(completions::Args),
}

#[derive(clap::Args)]
struct ContextFlags {
    /// Give a context this value at every step, unless a table has its column; it can be repeated
    #[arg(long, value_name = "NAME=X", value_parser = assignment)]
    context: Vec<(String, f64)>,
}

impl ContextFlags {
    fn setup(&self, game: OwnGame) -> Result<Setup> {
        let mut setup = game.setup()?;
        for (name, value) in &self.context {
            let context =
                setup.game.context_named(name).map_err(|_| match &setup.game.context_names()[..] {
                    [] => format!("--context: {} has no contexts", setup.name),
                    known => names::unknown("context", name, known),
                })?;
            setup.scenario = setup.scenario.with(context, *value);
        }
        Ok(setup)
    }
}

fn assignment(text: &str) -> std::result::Result<(String, f64), &'static str> {
    let (name, value) = text.rsplit_once('=').ok_or("it needs the form NAME=X")?;
    Ok((name.to_owned(), finite(value)?))
}

pub fn run(game: OwnGame) -> Result {
    let about = format!("Solve, sample and fit the game '{}'", game.name());
    let definition = own::renamed(Command::command(), game.name()).about(about);
    match Command::from_arg_matches(&definition.clone().get_matches())? {
        Command::Solve { contexts, flags } => solve::run(&flags, contexts.setup(game)?),
        Command::Sample { contexts, flags } => flags.run(contexts.setup(game)?),
        Command::Fit { table, plot, contexts, flags } => {
            flags.run(contexts.setup(game)?, &table, plot.as_deref())
        }
        Command::Completions(args) => args.run(definition),
    }
}
