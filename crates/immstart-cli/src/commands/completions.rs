//! `immstart completions`

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use super::Command;
use crate::console::Console;
use crate::output::print_text;

const EXAMPLES: &str = "\
Examples:
  immstart completions bash > ~/.local/share/bash-completion/completions/immstart
  immstart completions fish > ~/.config/fish/completions/immstart.fish";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(super) fn run(&self, console: &Console) -> Result<()> {
        // The generator panics if its writer fails, so it gets one that cannot.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Command::command(), "immstart", &mut script);
        print_text(String::from_utf8_lossy(&script), console)
    }
}
