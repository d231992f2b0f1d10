//! `fit`: one command for recorded tracks and for a table of a game's rollouts.

use std::path::PathBuf;

use super::fit_game::GameFitFlags;
use super::fit_tracks::TrackFitFlags;
use crate::failure::Result;
use crate::models;

/// Learn weights from recorded tracks, or from a table of a game's rollouts
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gscioc fit crowds_zara02.txt --out model.json
  gscioc fit citr/ --model traffic --out traffic.json --plot progress.png
  gscioc fit rollouts.csv --game group --theta 1,1,1,1,1,1 --json")]
pub struct Args {
    /// Track files or folders; with --game, one table as `sample` writes it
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

    #[command(flatten)]
    game: GameFitFlags,
}

impl Args {
    pub fn run(self) -> Result {
        if let Some(name) = &self.game.game {
            return self.game.run(name, &self.inputs, self.plot.as_deref());
        }
        let named = self.model.as_deref().map(models::named).transpose()?;
        let choose = |recordings: &[_]| named.unwrap_or_else(|| models::suited_to(recordings));
        self.tracks.run(&self.inputs, self.plot.as_deref(), choose)
    }
}
