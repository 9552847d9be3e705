//! Instances and power models.

use std::io::{self, Write};

use immstart_core::{Instance, Jobs, Objective, PowerModel};
use serde::{Deserialize, Serialize};

use super::job_fields::write_jobs;
use super::parse::{KnownFormat, parse_document, parse_json, parse_ron, require_known};
use super::{Annotations, Content, Document, Outline, tree};
use crate::Source;
use crate::error::{ReadError, Result, from_model};
use crate::input::Text;
use crate::table::output::write_table;

#[derive(Deserialize)]
#[serde(rename = "Instance", deny_unknown_fields)]
struct SavedInstance {
    #[serde(default, rename = "format")]
    _format: KnownFormat,
    #[serde(default, rename = "kind")]
    _kind: String,
    machines: Option<usize>,
    #[serde(default)]
    objective: Objective,
    #[serde(default)]
    power: PowerModel,
    horizon: Option<f64>,
    jobs: Jobs,
}

pub(crate) fn parse_ron_instance(text: &mut Text<'_>) -> Result<Instance> {
    Outline::of_ron(text.loaded()).map_or(Ok(()), |outline| require_known(&outline, "instance"))?;
    checked(parse_ron(text)?)
}

pub(crate) fn parse_json_instance(text: &mut Text<'_>) -> Result<Instance> {
    Outline::of_json(text.loaded())
        .map_or(Ok(()), |outline| require_known(&outline, "instance"))?;
    checked(parse_json(text)?)
}

fn checked(saved: SavedInstance) -> Result<Instance> {
    let mut instance = Instance::new(saved.jobs);
    instance.machines = saved.machines;
    instance.objective = saved.objective;
    instance.power = saved.power;
    instance.horizon = saved.horizon;
    instance.check_ranges().map_err(from_model)?;
    Ok(instance)
}

impl Document for Instance {}

impl Content for Instance {
    fn tree(&self, _: &Annotations) -> impl Serialize {
        tree!("instance", {
            machines[?]: self.machines,
            objective: self.objective,
            power[?]: Some(&self.power).filter(|&power| *power != PowerModel::default()),
            horizon[?]: self.horizon,
            jobs: &self.jobs,
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_jobs(out, &self.jobs, &[], |_| std::iter::empty())
    }

    fn has_custom_costs(&self) -> bool {
        self.jobs.has_custom_costs()
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedPower {
    #[serde(default, rename = "format")]
    _format: KnownFormat,
    #[serde(default, rename = "kind")]
    _kind: String,
    power: PowerModel,
}

/// Reads a power model that was saved as JSON or RON.
///
/// # Errors
/// If the file cannot be read, is another kind of document, or holds a model that is not valid.
pub fn read_power_model<'a>(source: impl Into<Source<'a>>) -> Result<PowerModel, ReadError> {
    source.into().read(parse_power_model)
}

pub(crate) fn parse_power_model(text: &mut Text<'_>) -> Result<PowerModel> {
    parse_document(text, "power-model").map(|saved: SavedPower| saved.power)
}

impl Document for PowerModel {}

impl Content for PowerModel {
    fn tree(&self, _: &Annotations) -> impl Serialize {
        tree!("power-model", { power: self })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let Some(law) = self.law() else {
            let rows = self.levels().iter();
            return write_table(
                out,
                rows.map(|row| vec![("level", row.level.into()), ("watts", row.watts.into())]),
            );
        };
        let row =
            [("static", law.static_power), ("dynamic", law.dynamic_power), ("alpha", law.alpha)];
        write_table(out, [row.map(|(name, value)| (name, value.into())).into()])
    }
}
