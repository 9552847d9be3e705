//! Instances and power models.

use crate::FORMAT;
use crate::error::ReadErrorKind::Malformed;
use immstart_core::{Pool, Problem, Sharing};
use std::io::{self, Write};
use std::ops::Not;

use immstart_core::{Instance, Job, Jobs, Level, Objective, PowerModel, Supply, Target};
use serde::{Deserialize, Serialize};

use super::job_fields::write_jobs;
use super::parse::{KnownFormat, Whole, parse_document, parse_json, parse_ron, require_known};
use super::{Annotations, Content, Document, Outline, Streamed, tree};
use crate::error::{ReadError, Result, from_model};
use crate::input::Text;
use crate::table::output::{Cell, write_table};
use crate::{Date, Source};

/// An instance, with its jobs as `J`. Without its jobs, its size and its heading it is the `settings` of a result.
#[derive(Serialize, Deserialize, PartialEq)]
#[serde(rename = "Instance", deny_unknown_fields)]
pub(super) struct SavedInstance<J> {
    #[serde(skip_serializing_if = "Option::is_none")]
    format: Option<KnownFormat>,
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    machines: Option<Whole>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    classes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    boot_time: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    slots: Option<Whole>,
    #[serde(default, skip_serializing_if = "Not::not")]
    whole_machines: bool,
    #[serde(default, skip_serializing_if = "Not::not")]
    one_clock: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    busy_share: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    slot_slowdown: Option<f64>,
    /// Several pools stand here, each with the fields that describe machines, and in place of those.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pools: Vec<SavedSettings>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_power: Option<f64>,
    #[serde(default, skip_serializing_if = "Not::not")]
    pinned: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    objective: Option<Objective>,
    #[serde(default, skip_serializing_if = "Not::not")]
    default_question: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    power: Option<PowerModel>,
    #[serde(skip_serializing_if = "Option::is_none")]
    start: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    horizon: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    targets: Vec<Target>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub supply: Option<Supply>,
    #[serde(skip_serializing_if = "Option::is_none")]
    origin: Option<Date>,
    #[serde(default, skip_serializing_if = "Not::not")]
    unzoned: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    jobs: Option<J>,
}

/// All of a problem but its jobs and its number of machines.
pub(super) type SavedSettings = SavedInstance<()>;

impl SavedSettings {
    pub(super) fn of(problem: &Problem) -> Self {
        let instance = Instance { supply: problem.needed_supply(), ..problem.into() };
        let saved = Self::new(&instance, None);
        let power = saved.pools.is_empty().then_some(instance.power);
        Self { format: None, kind: None, machines: None, power, ..saved }
    }
}

impl<J> SavedInstance<J> {
    fn new(instance: &Instance, jobs: Option<J>) -> Self {
        let bare = || Instance::new(instance.jobs.clone());
        let mut pools = Vec::new();
        if !instance.further_pools.is_empty() {
            pools.push(SavedSettings::of_first_pool(instance));
            pools.extend(
                instance
                    .further_pools
                    .iter()
                    .map(|it| SavedSettings::of_first_pool(&bare().with_pools(it, &[]))),
            );
        }
        let machines = if pools.is_empty() {
            Self::of_first_pool(instance)
        } else {
            Self::of_first_pool(&bare())
        };
        Self {
            format: Some(KnownFormat(FORMAT)),
            kind: Some("instance".into()),
            pools,
            max_power: instance.max_power,
            pinned: instance.pinned,
            objective: Some(instance.objective),
            default_question: instance.default_question,
            start: instance.jobs.early_start(),
            horizon: instance.horizon,
            targets: instance.targets.clone(),
            supply: Some(instance.supply.clone()).filter(|supply| *supply != Supply::default()),
            origin: instance.jobs.origin().and_then(Date::of_unix_time),
            unzoned: instance.unzoned,
            jobs,
            ..machines
        }
    }

    /// Just the fields that describe machines.
    fn of_first_pool(instance: &Instance) -> Self {
        let (format, kind, pools, max_power, pinned, objective, default_question) =
            Default::default();
        let (start, horizon, targets, supply, origin, unzoned, jobs) = Default::default();
        Self {
            name: instance.name.clone(),
            machines: instance.machines.map(Whole),
            classes: instance.classes.clone(),
            boot_time: instance.boot_time,
            slots: Some(Whole(instance.slots)).filter(|slots| slots.0 > 1),
            whole_machines: instance.sharing == Sharing::WholeMachines,
            one_clock: instance.sharing == Sharing::OneClock,
            busy_share: instance.busy_share,
            slot_slowdown: Some(instance.slot_slowdown).filter(|&it| it != 0.0),
            power: Some(instance.power.clone()).filter(|power| *power != PowerModel::default()),
            format,
            kind,
            pools,
            max_power,
            pinned,
            objective,
            default_question,
            start,
            horizon,
            targets,
            supply,
            origin,
            unzoned,
            jobs,
        }
    }

    /// The instance that it makes of `jobs`.
    pub(super) fn with_jobs(mut self, jobs: Jobs) -> Result<Instance> {
        let sharing = match (self.whole_machines, self.one_clock) {
            (true, true) => {
                return Err(
                    Malformed.because("it has both `whole_machines` and `one_clock`; keep one")
                );
            }
            (true, false) => Sharing::WholeMachines,
            (false, true) => Sharing::OneClock,
            (false, false) => Sharing::OwnClocks,
        };
        let pools = std::mem::take(&mut self.pools).into_iter().map(|pool| pool.into_pool(&jobs));
        let pools = pools.collect::<Result<Vec<_>>>()?;
        let instance = Instance {
            jobs: jobs.with_origin(self.origin.map(Date::unix_time)).with_start(self.start),
            name: self.name,
            machines: self.machines.map(usize::from),
            classes: self.classes,
            boot_time: self.boot_time,
            slots: self.slots.map_or(1, usize::from),
            sharing,
            busy_share: self.busy_share,
            slot_slowdown: self.slot_slowdown.unwrap_or(0.0),
            further_pools: Vec::new(),
            max_power: self.max_power,
            pinned: self.pinned,
            objective: self.objective.unwrap_or_default(),
            default_question: self.default_question,
            unzoned: self.unzoned,
            power: self.power.unwrap_or_default(),
            horizon: self.horizon,
            targets: self.targets,
            supply: self.supply.unwrap_or_default(),
        };
        let Some((first, further)) = pools.split_first() else { return Ok(instance) };
        if SavedSettings::of_first_pool(&instance)
            != SavedSettings::of_first_pool(&Instance::new(instance.jobs.clone()))
        {
            return Err(Malformed.because(
                "it describes machines both under `pools` and outside; move all into a pool",
            ));
        }
        Ok(instance.with_pools(first, further))
    }

    /// The pool that it describes, as an item of `pools`.
    fn into_pool(self, jobs: &Jobs) -> Result<Pool> {
        let (is_nested, jobs) =
            (!self.pools.is_empty() || self.jobs.is_some(), jobs.clone().with_start(None));
        let own = self.with_jobs(jobs.clone())?;
        let pool = own
            .machines
            .map(|machines| own.first_pool(machines))
            .transpose()
            .map_err(from_model)?;
        let says_no_more = |pool: &Pool| {
            let Instance { horizon, objective, targets, supply, max_power, pinned, .. } =
                Instance::new(jobs.clone());
            let bare = Instance {
                jobs: jobs.clone(),
                horizon,
                objective,
                targets,
                supply,
                max_power,
                pinned,
                ..own.clone()
            };
            !is_nested && bare == own && !pool.name().is_empty()
        };
        pool.filter(says_no_more).ok_or_else(|| {
            Malformed.because("a pool needs `name` and `machines`, and has only the fields that describe machines")
        })
    }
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

fn checked(mut saved: SavedInstance<Jobs>) -> Result<Instance> {
    let jobs = saved
        .jobs
        .take()
        .ok_or_else(|| Malformed.because("the field `jobs` is missing; list them under it"))?;
    let instance = saved.with_jobs(jobs)?;
    instance.check_ranges().map_err(from_model)?;
    Ok(instance)
}

impl Document for Instance {}

impl Content for Instance {
    fn tree(&self, _: &Annotations) -> impl Serialize {
        SavedInstance::new(self, Some(&self.jobs))
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_jobs(out, || self.jobs.iter(), &[], |_| std::iter::empty())
    }

    fn has_custom_costs(&self) -> bool {
        self.jobs.has_custom_costs()
    }
}

/// The instance with these `machines` and default settings, whose `jobs` are made as they are written. They must be
/// valid.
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
        tree!("instance", { machines: self.machines, objective: Objective::default(), jobs: Streamed(&self.jobs) })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_jobs(out, &self.jobs, &[], |_| std::iter::empty())
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedPower {
    format: Option<KnownFormat>,
    kind: Option<String>,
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
        SavedPower {
            format: Some(KnownFormat(FORMAT)),
            kind: Some("power-model".into()),
            power: self.clone(),
        }
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let Some(law) = self.law() else {
            let row = |class: Option<_>, level: &Level| {
                let speed = self.has_own_speeds().then_some(("speed", level.speed.into()));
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
