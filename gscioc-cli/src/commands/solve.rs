//! `solve`: a named game's solution.

use crate::failure::Result;
use crate::game::GameFlags;
use crate::picture::Picture;

/// Solve a named game: the mean trajectory, and each agent's policy around it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gscioc solve swap-4 --plot swap.png
  gscioc solve junction --start -6,0,0,3,0.5,-2.5,8,-2 --steps 30 --json
  gscioc solve zebra --rate 0.5 --iterations 200")]
pub struct Args {
    #[command(flatten)]
    game: GameFlags,
}

impl Args {
    pub fn run(self) -> Result {
        let picture = self.game.plot.as_deref().map(Picture::new).transpose()?;
        let solved = self.game.solve()?;
        if let Some(picture) = picture {
            picture.write(&solved.figure(&[]))?;
        }
        let printed = if self.game.json { solved.print_json() } else { solved.print() };
        // A failed solve fails the command, even if the reader has closed the pipe.
        solved.solution().and(printed)
    }
}
