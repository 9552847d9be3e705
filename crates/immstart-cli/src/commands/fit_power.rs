//! `immstart fit-power`

use std::path::PathBuf;

use anyhow::{Context, Result};
use immstart::io::{DecimalMark, PowerFit, ReadOptions};

use crate::console::Console;
use crate::flags::{Given, value};
use crate::output::Output;
use crate::{load, summary};

const EXAMPLES: &str = "\
Examples:
  immstart fit-power gpu.csv
  immstart fit-power platform.xml --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct FitPower {
    /// Measurements: CSV with a speed or frequency and watts, or a SimGrid platform; - for standard input
    file: PathBuf,

    /// The level, in the table's unit, that is speed 1 [default: the fastest]
    #[arg(long, value_name = "X", value_parser = value::number)]
    reference_level: Option<f64>,

    /// How to read a number such as 1,234 [default: detected]
    #[arg(long, value_name = "point|comma")]
    decimal: Option<DecimalMark>,

    #[command(flatten)]
    output: Output,
}

impl FitPower {
    pub(super) fn run(&self, console: &mut Console) -> Result<()> {
        self.output.check([&*self.file], None)?;
        let options = ReadOptions::new().given(self.decimal, ReadOptions::with_decimal_mark);
        let table = options.read_measurements(load::source(&self.file, console))?;
        console.note_all(table.notes());
        let fit = PowerFit::of(table.levels(), self.reference_level)
            .with_context(|| load::name(&self.file))?;
        console.note_all(fit.advice());
        self.output.save(&fit, None, console)?;
        self.output.print(&fit, || summary::power_fit(&fit), console)
    }
}
