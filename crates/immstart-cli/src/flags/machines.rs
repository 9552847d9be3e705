//! The fleet and its power.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use immstart::io::PowerTable;
use immstart::{Instance, Note, PowerBuilder};

use super::{Given, value};
use crate::console::Console;

#[derive(clap::Args)]
#[command(next_help_heading = "Machines")]
pub(crate) struct MachineFlags {
    /// The number of machines; each runs one job at a time [default: the file's]
    #[arg(short, long, value_name = "N", value_parser = value::count)]
    pub machines: Option<usize>,

    /// The exponent in power = static + dynamic·speed^alpha [default: 3]
    #[arg(long, value_name = "X", value_parser = value::number)]
    alpha: Option<f64>,

    /// The watts above static at speed 1 [default: 1]
    #[arg(long, value_name = "X", value_parser = value::watts)]
    dynamic_power: Option<f64>,

    /// The watts that a running job draws at any speed [default: 0]
    #[arg(long, value_name = "X", value_parser = value::watts)]
    static_power: Option<f64>,

    /// Speed levels and their watts, in place of the formula: CSV or a SimGrid platform
    #[arg(long, value_name = "FILE", conflicts_with_all = ["alpha", "dynamic_power", "static_power"])]
    pub power_table: Option<PathBuf>,

    /// The level, in the table's unit, at which the trace was recorded [default: the fastest]
    #[arg(long, value_name = "X", value_parser = value::number)]
    reference_level: Option<f64>,

    /// A floor on the speed, where 1 is as recorded
    #[arg(long, value_name = "X", value_parser = value::number)]
    min_speed: Option<f64>,

    /// A ceiling on the speed, where 1 is as recorded
    #[arg(long, value_name = "X", value_parser = value::number)]
    max_speed: Option<f64>,

    /// The watts of a machine that runs nothing [default: the power file's, else 0]
    #[arg(long, value_name = "X", value_parser = value::watts)]
    idle_power: Option<f64>,

    /// Count idle power until time T; it constrains no job [default: the last release]
    #[arg(long, value_name = "T", value_parser = value::seconds)]
    horizon: Option<f64>,

    /// Let machines switch off, at this energy for each off period (20000, 20kJ) [default: never off]
    #[arg(long, value_name = "X", value_parser = value::joules)]
    wake_energy: Option<f64>,

    /// The watts of a machine that is off [default: 0]
    #[arg(long, value_name = "X", value_parser = value::watts)]
    off_power: Option<f64>,
}

impl MachineFlags {
    /// Overrides the machines and power of `instance`. `table` is what `--power-table` holds.
    pub(crate) fn apply(
        &self,
        instance: &mut Instance,
        table: Option<&PowerTable>,
        console: &mut Console,
    ) -> Result<()> {
        if let Some((table, file)) = table.zip(self.power_table.as_deref()) {
            // A fault of the table's own is bad input, where a fault after the flags is bad usage.
            let alone = PowerBuilder::default().levels(table.levels().iter().copied()).build();
            alone.map_err(|fault| anyhow!("{}: {fault}", file.display()))?;
        }
        let has_law = self.alpha.or(self.dynamic_power).or(self.static_power).is_some();
        let replaces_table = has_law && instance.power.law().is_none();
        if replaces_table {
            console.note("the flags for a power formula replace the file's power table");
        }
        let curve = (instance.power.to_builder())
            .given(replaces_table.then_some([]), PowerBuilder::levels)
            .given(table, |power, table| table.apply(power))
            .given(self.alpha, PowerBuilder::alpha)
            .given(self.dynamic_power, PowerBuilder::dynamic_power)
            .given(self.static_power, PowerBuilder::static_power)
            .given(self.reference_level, PowerBuilder::reference_level);
        instance.power = (curve.clone())
            .given(self.min_speed, PowerBuilder::min_speed)
            .given(self.max_speed, PowerBuilder::max_speed)
            .given(self.idle_power, PowerBuilder::idle_power)
            .given(self.wake_energy, PowerBuilder::wake_energy)
            .given(self.off_power, PowerBuilder::off_power)
            .build()?;
        instance.machines = self.machines.or(instance.machines);
        instance.horizon = self.horizon.or(instance.horizon);

        // A table may advise a wake energy, which is no news to someone who gave one.
        let is_news =
            |note: &&String| self.wake_energy.is_none() || !note.contains("--wake-energy");
        console.note_all(table.into_iter().flat_map(PowerTable::notes).filter(is_news));
        if let Ok(unlimited) = curve.build() {
            console.note_all(Note::of_speed_limits(&unlimited, self.min_speed, self.max_speed));
        }
        for (flag, value) in [("--wake-energy", self.wake_energy), ("--horizon", self.horizon)] {
            if value.is_some() && instance.power.idle_power() == 0.0 {
                console.note(format!(
                    "{flag} plays no part, since idle machines draw nothing; give --idle-power"
                ));
            }
        }
        Ok(())
    }
}
