//! `fit`: one command for a table of rollouts (`--game`) and for recorded tracks.

use std::path::PathBuf;

use crate::failure::Result;

/// Learn weights from recorded tracks, or from a table of a game's rollouts
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gscioc fit recordings/ --model crowd --out model.json
  gscioc fit rollouts.csv --game zebra --json")]
pub struct Args {
    /// Track files or folders; with --game, one table as `sample` writes it
    #[arg(required = true, value_name = "TRACKS")]
    inputs: Vec<PathBuf>,
    // The flags of the --game half are flattened in here, from their own file.
}

impl Args {
    pub fn run(self) -> Result {
        Err(format!("cannot fit {} yet", self.inputs[0].display()).into())
    }
}
