//! Instances and power models.

use std::io::{self, Write};

use immstart_core::{Instance, Job, Jobs, Level, Objective, PowerModel, Supply, Target};
use serde::{Deserialize, Serialize};

use super::job_fields::write_jobs;
use super::parse::{KnownFormat, Whole, parse_document, parse_json, parse_ron, require_known};
use super::{Annotations, Content, Document, Outline, Streamed, format, tree};
use crate::error::{ReadError, Result, from_model};
use crate::input::Text;
use crate::table::output::{Cell, write_table};
use crate::{Date, Source};

#[derive(Deserialize)]
#[serde(rename = "Instance", deny_unknown_fields)]
struct SavedInstance {
    #[serde(default, rename = "format")]
    _format: KnownFormat,
    #[serde(default, rename = "kind")]
    _kind: String,
    machines: Option<Whole>,
    slots: Option<Whole>,
    #[serde(default)]
    whole_machines: bool,
    #[serde(default)]
    objective: Objective,
    #[serde(default)]
    default_question: bool,
    #[serde(default)]
    power: PowerModel,
    horizon: Option<f64>,
    #[serde(default)]
    targets: Vec<Target>,
    #[serde(default)]
    supply: Supply,
    origin: Option<Date>,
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
    let mut instance = Instance::new(saved.jobs.with_origin(saved.origin.map(Date::unix_time)));
    instance.supply = saved.supply;
    instance.machines = saved.machines.map(|count| count.0);
    instance.slots = saved.slots.map_or(1, |count| count.0);
    instance.whole_machines = saved.whole_machines;
    instance.objective = saved.objective;
    instance.default_question = saved.default_question;
    instance.power = saved.power;
    instance.horizon = saved.horizon;
    instance.targets = saved.targets;
    instance.check_ranges().map_err(from_model)?;
    Ok(instance)
}

impl Document for Instance {}

impl Content for Instance {
    fn tree(&self, _: &Annotations) -> impl Serialize {
        tree!("instance", format::of_instance(self), {
            machines[?]: self.machines,
            slots[?]: Some(self.slots).filter(|&slots| slots > 1),
            whole_machines[?]: self.whole_machines.then_some(true),
            objective: self.objective,
            default_question[?]: self.default_question.then_some(true),
            power[?]: Some(&self.power).filter(|&power| *power != PowerModel::default()),
            horizon[?]: self.horizon,
            targets[?]: Some(&self.targets).filter(|targets| !targets.is_empty()),
            supply[?]: Some(&self.supply).filter(|&supply| *supply != Supply::default()),
            origin[?]: self.jobs.origin().and_then(Date::of_unix_time),
            jobs: &self.jobs,
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_jobs(out, || self.jobs.iter(), &[], |_| std::iter::empty())
    }

    fn has_custom_costs(&self) -> bool {
        self.jobs.has_custom_costs()
    }
}

/// The instance with these `machines` and default settings, whose `jobs` are made as they are written. They must be
/// valid, and fit format 1.
pub fn streamed_instance<I: Iterator<Item = Job>>(
    machines: usize,
    jobs: impl Fn() -> I,
) -> impl Document {
    StreamedInstance { machines, jobs }
}

struct StreamedInstance<F> {
    machines: usize,
    jobs: F,
}

impl<F: Fn() -> I, I: Iterator<Item = Job>> Document for StreamedInstance<F> {}

impl<F: Fn() -> I, I: Iterator<Item = Job>> Content for StreamedInstance<F> {
    fn tree(&self, _: &Annotations) -> impl Serialize {
        tree!("instance", 1, { machines: self.machines, objective: Objective::default(), jobs: Streamed(&self.jobs) })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_jobs(out, &self.jobs, &[], |_| std::iter::empty())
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
        tree!("power-model", format::of_power(self), { power: self })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let Some(law) = self.law() else {
            let row = |class: Option<_>, level: &Level| {
                let speed = self.is_beyond_format_1().then_some(("speed", level.speed.into()));
                let class = class.map(|name| ("class", Cell::Text(name)));
                let cells = [
                    class,
                    Some(("level", level.level.into())),
                    speed,
                    Some(("watts", level.watts.into())),
                ];
                cells.into_iter().flatten().collect()
            };
            let tables = [(None, self)]
                .into_iter()
                .chain(self.classes().map(|(name, model)| (Some(name), model)));
            let rows = tables.flat_map(|(class, model)| {
                model.levels().iter().map(move |level| row(class, level))
            });
            return write_table(out, rows);
        };
        let row =
            [("static", law.static_power), ("dynamic", law.dynamic_power), ("alpha", law.alpha)];
        write_table(out, [row.map(|(name, value)| (name, value.into())).into()])
    }
}
