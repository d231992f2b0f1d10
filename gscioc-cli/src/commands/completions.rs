//! `completions`: a script that lets a shell complete commands and flags.

use crate::failure::Result;
use crate::output;

/// Print a script that lets your shell complete commands and flags
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  gscioc completions bash > ~/.local/share/bash-completion/completions/gscioc"
)]
pub struct Args {
    /// The shell to write for
    shell: clap_complete::Shell,
}

impl Args {
    pub fn run(self, mut command: clap::Command) -> Result {
        // Generating straight into a closed pipe would panic.
        let mut script = Vec::new();
        let name = command.get_name().to_owned();
        clap_complete::generate(self.shell, &mut command, name, &mut script);
        output::print(|out| out.write_all(&script))
    }
}
