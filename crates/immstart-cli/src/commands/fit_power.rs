//! `immstart fit-power`

use std::path::PathBuf;

use anyhow::Result;
use immstart::Settings;

use crate::console::Console;
use crate::output::Output;
use crate::{input, summary};

const EXAMPLES: &str = "\
Examples:
  immstart fit-power gpu.csv
  immstart fit-power platform.xml --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct FitPower {
    /// Measurements: CSV with a speed or frequency and watts, or a SimGrid platform; - for standard input
    file: PathBuf,

    #[command(flatten)]
    output: Output,
}

impl FitPower {
    pub(super) fn run(&self, settings: &Settings, console: &Console) -> Result<()> {
        self.output.check([&*self.file], None)?;
        input::announce([&*self.file], console);
        let fit = console.inquiry(settings).fit_power(&self.file)?;
        self.output.deliver(&fit.document(), None, || summary::power_fit(fit.result()), console)
    }
}
