//! `sample`: rollouts of a named game's solution.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::failure::Result;
use crate::game::{GameFlags, rollouts};
use crate::output::{self, Destination};
use crate::picture::Picture;
use crate::progress::Progress;

/// Solve a named game, and draw rollouts from the agents' policies
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gscioc sample zebra-social --count 2000 --seed 7 --out rollouts.csv")]
pub struct Args {
    /// How many rollouts
    #[arg(long, value_name = "K", default_value = "100", allow_negative_numbers = true)]
    count: NonZeroUsize,

    /// The same seed gives the same rollouts
    #[arg(long, value_name = "S", default_value_t = 0, allow_negative_numbers = true)]
    seed: u64,

    /// The CSV file to write, or - for standard output: trajectory,step,x0,…,u0,…
    #[arg(long, value_name = "FILE")]
    out: PathBuf,

    #[command(flatten)]
    game: GameFlags,
}

impl Args {
    pub fn run(self) -> Result {
        let (table, picture) =
            (Destination::new(&self.out)?, self.game.plot.as_deref().map(Picture::new).transpose()?);
        table.apart_from(&self.game.plot)?;
        if self.game.json && table.is_standard_output() {
            return Err("--json and --out - both write to standard output; give --out a file".into());
        }

        let solved = self.game.solve()?;
        let written = solved.solution().and_then(|solution| {
            let _progress = (!table.is_standard_output()).then(|| Progress::spinner("sampling"));
            let samples = solution.sample(self.count.get(), self.seed)?;
            table.write(|out| rollouts::write(out, solved.game(), &samples))?;
            picture.iter().try_for_each(|picture| picture.write(&solved.figure(&samples)))
        });
        if self.game.json {
            return written.and(solved.print_json());
        }
        written?;
        let rollouts = output::count(self.count.get(), "rollout");
        table.summarise(|out| writeln!(out, "Wrote {rollouts} to {}.", self.out.display()))
    }
}
