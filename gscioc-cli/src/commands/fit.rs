//! `fit`: one command for recorded tracks and for a table of a game's rollouts.

use std::path::PathBuf;

use super::fit_game::GameFitFlags;
use super::fit_tracks::TrackFitFlags;
use crate::failure::Result;
use crate::game::Setup;
use crate::models;

const GAME_HEADING: &str = "A game's rollouts";

/// Learn weights from recorded tracks, or from a table of a game's rollouts
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gscioc fit crowds_zara02.txt --out model.json
  gscioc fit citr/ --model traffic --out traffic.json --plot progress.png
  gscioc fit rollouts.csv --game group --theta 1,1,1,1,1,1 --json
  gscioc fit positions.csv --game errand --objective observed")]
#[command(mut_group("GameFitFlags", |flags| flags.requires("game")))]
pub struct Args {
    /// Track files or folders; with --game, one table as `sample` writes it, or some of its columns
    #[arg(required = true, value_name = "TRACKS")]
    inputs: Vec<PathBuf>,

    /// Draw the fit's progress, as .png or .svg
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    /// crowd or traffic [default: traffic if there are vehicles or cyclists]
    #[arg(long, value_name = "NAME")]
    model: Option<String>,

    #[command(flatten)]
    tracks: TrackFitFlags,

    /// The named game that the table is of
    #[arg(long, value_name = "GAME", help_heading = GAME_HEADING, conflicts_with_all = ["model", "out", "period", "observed", "predicted", "ReadFlags"])]
    game: Option<String>,

    #[command(flatten, next_help_heading = GAME_HEADING)]
    game_flags: GameFitFlags,
}

impl Args {
    pub fn run(self) -> Result {
        if let Some(name) = &self.game {
            let [table] = &self.inputs[..] else {
                let given = self.inputs.len();
                return Err(format!("--game fits one table of rollouts, but {given} files were given").into());
            };
            return self.game_flags.run(Setup::named(name)?, table, self.plot.as_deref());
        }
        let named = self.model.as_deref().map(models::named).transpose()?;
        let choose =
            |recordings: &[_]| named.unwrap_or_else(|| gscioc_rewards::built_in::suited_to(recordings));
        self.tracks.run(&self.inputs, self.plot.as_deref(), choose)
    }
}
