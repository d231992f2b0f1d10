//! `solve`: a game's solution.

use crate::failure::Result;
use crate::game::{GameFlags, GameName, Setup};
use crate::picture::Picture;

/// Solve a named game: the mean trajectory, and each agent's policy around it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gscioc solve swap-4 --plot swap.png
  gscioc solve merge --plot merge.png --over-time
  gscioc solve junction --start -6,0,0,3,0.5,-2.5,8,-2 --steps 30 --json
  gscioc solve zebra --rate 0.5 --iterations 200")]
pub struct Args {
    #[command(flatten)]
    game: GameName,

    #[command(flatten)]
    flags: GameFlags,
}

impl Args {
    pub fn run(self) -> Result {
        run(&self.flags, self.game.setup()?)
    }
}

pub fn run(flags: &GameFlags, setup: Setup) -> Result {
    let picture = flags.plot.as_deref().map(Picture::new).transpose()?;
    let solved = flags.solve(setup)?;
    if let Some(picture) = picture {
        picture.write(&solved.figure(&[], flags.over_time))?;
    }
    let printed = if flags.json { solved.print_json(None) } else { solved.print() };
    // A failed solve fails the command, even if the reader has closed the pipe.
    solved.solution().and(printed)
}
