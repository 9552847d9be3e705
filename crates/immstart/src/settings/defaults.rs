//! All that is decided where neither a setting nor a saved instance says. What a trace's columns mean is its reader's part.

use crate::setting;
use immstart_core::load::least_machines;
use immstart_core::{Instance, Job, Jobs, Message, ModelError, PowerModel, Problem, Qos, message};
use immstart_io::Note;
use immstart_io::{Skipped, TraceFormat, TraceKind, Trimmed, Zoning};
use immstart_report::human::counted;

use super::Settings;

/// The default question: the least energy with at most this share of the baseline's QoS.
pub(crate) const QOS_SHARE: f64 = 1.05;

/// A log with less than this share of its machine-hours beyond the fleet only overlaps by its clocks.
const SLIGHT_OVERLAP: f64 = 1e-3;

/// Trimming that cuts this share takes away real work, as of a job that is wider than the fleet.
const GREAT_CUT: f64 = 1e-2;

/// What a problem is set up for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// To show the jobs as they are.
    Inspecting,
    /// To be saved, or for a question that picks no one trade-off.
    Keeping,
    /// The best schedule on one fleet.
    Solving,
    /// The best schedule on each of many fleets.
    Sizing,
    /// To find the watts, so that those given play no part.
    Calibrating,
}

/// What was read, beside the jobs.
#[derive(Default)]
pub(crate) struct Origin {
    pub format: Option<TraceFormat>,
    pub zoning: Zoning,
    pub skipped: Skipped,
    /// `None` for a caller's own instance.
    pub kind: Option<TraceKind>,
    pub stated_size: Option<usize>,
    pub window_end: Option<f64>,
    pub other_columns: immstart_io::OtherColumns,
}

impl Origin {
    /// Whether the jobs came without settings.
    pub(super) fn is_trace(&self) -> bool {
        self.kind.is_some_and(|kind| kind != TraceKind::Instance)
    }
}

/// The defaults for one instance. They never change what a saved one says.
pub(super) struct Defaults<'a> {
    settings: &'a Settings,
    pub origin: &'a Origin,
    pub purpose: Purpose,
    /// Whether the instance had a power law in real watts, whose ceiling or lack of one then stands.
    had_real_law: bool,
    had_question: bool,
    pub notes: Vec<Note>,
    /// The settings that undo those defaults that were used.
    pub undone_by: Vec<Message>,
}

impl<'a> Defaults<'a> {
    /// For `own`, to which the settings are yet to be applied.
    pub(super) fn new(
        settings: &'a Settings,
        own: &Instance,
        origin: &'a Origin,
        purpose: Purpose,
    ) -> Self {
        let had_question = own.power.has_real_watts() && !own.default_question
            || own.objective.qos() != Qos::Flow
            || own.objective.energy_weight() != 1.0
            || own.objective.budget().is_some()
            || !own.targets.is_empty();
        let (notes, undone_by) = Default::default();
        let had_real_law = is_real_law(&own.power);
        Self { settings, origin, purpose, had_real_law, had_question, notes, undone_by }
    }

    /// The mean watts of a busy machine, if the jobs of `instance` were measured and nothing else gives any.
    pub(super) fn busy_power(&mut self, pool: &Settings, instance: &Instance) -> Option<f64> {
        let Settings { power_table, dynamic_power, static_power, busy_power, slots, .. } = pool;
        let is_given =
            power_table.is_some() || dynamic_power.or(*static_power).or(*busy_power).is_some();
        if is_given || instance.power.has_real_watts() || !instance.jobs.are_measured() {
            return None;
        }
        if matches!(self.purpose, Purpose::Solving | Purpose::Sizing) {
            let text = message!(
                "the trace says what jobs drew, but not what they would at another speed, so all above the idle power \
                 follows the formula; for savings to rely on, add {}",
                setting::power_table
            );
            self.notes.push(Note::new("power-law-assumed", text));
        }
        let slots = slots.unwrap_or(1);
        let machines = |job: &Job| match pool.whole_machines {
            true => job.width().div_ceil(slots) as f64,
            false => job.width() as f64 / slots as f64,
        };
        let measured = || instance.jobs.iter().filter_map(|job| Some((job.watts()?, job)));
        let joules: f64 = measured().map(|(watts, job)| watts * job.work()).sum();
        Some(joules / measured().map(|(_, job)| machines(&job) * job.work()).sum::<f64>())
    }

    /// `power`, with no speed above its reference level under targets or a law in real watts, or if its `pool` has a speed.
    pub(super) fn capped(
        &mut self,
        pool: &Settings,
        power: PowerModel,
    ) -> Result<PowerModel, ModelError> {
        let is_called_for = !pool.target.is_empty()
            || pool.speed.is_some()
            || is_real_law(&power) && !self.had_real_law;
        let is_open = pool.max_speed.or(power.ceiling()).is_none();
        if !is_called_for || !is_open || power.max_speed() <= power.reference_speed() {
            return Ok(power);
        }
        let lifted = setting::max_speed.to("none");
        if pool.min_speed > Some(1.0) {
            let fault = message!("by default no speed is above 1; add {}", lifted);
            return Err(ModelError::conflict(setting::min_speed, fault));
        }
        self.notes.push(Note::new("assumed", message!("no speed above 1 (else {})", lifted)));
        self.undone_by.extend((!self.undone_by.contains(&lifted)).then_some(lifted));
        power.to_builder().max_speed(1.0).build()
    }

    /// Energy is counted until a window closes.
    pub(super) fn horizon(&self, instance: &Instance) -> Option<f64> {
        let is_counted = instance.power.idle_power() > 0.0
            || !instance.further_pools.is_empty()
            || matches!(self.purpose, Purpose::Keeping | Purpose::Calibrating);
        self.origin.window_end.filter(|_| is_counted)
    }

    /// The number of machines that the log states.
    pub(super) fn stated_size(&self, problem: &Problem) -> Option<usize> {
        self.origin.stated_size.map(|processors| processors.div_ceil(problem.pool().slots()))
    }

    /// The number of machines, where none is given.
    pub(super) fn machines(&mut self, problem: &Problem) -> usize {
        let (machines, reason) = match self.stated_size(problem) {
            Some(stated) => (stated, "as the log states"),
            None => (peak(problem), "the peak"),
        };
        if self.purpose == Purpose::Solving {
            let text = format!("{}, {reason}", counted(machines, "machine"));
            self.notes.push(Note::new("assumed", text));
        }
        machines
    }

    /// The jobs of a log without the slight overlaps that would leave `problem` with no schedule.
    pub(super) fn trimmed(&mut self, problem: &Problem) -> Option<Jobs> {
        let machines = match self.purpose {
            Purpose::Inspecting | Purpose::Calibrating => return None,
            _ if problem.fleet().pools().len() > 1 => problem.pool().machines(),
            // Otherwise a size would pass by what was cut to fit it.
            Purpose::Sizing => self.stated_size(problem)?,
            Purpose::Keeping | Purpose::Solving => problem.fleet().machines(),
        };
        let fits = || match problem.fleet().pools() {
            [_] => least_machines(problem) <= machines,
            _ => immstart_pools::require_room(&problem.uncapped()).is_ok(),
        };
        if self.origin.kind != Some(TraceKind::Log) || fits() {
            return None;
        }
        slightly_trimmed(&problem.with_machines(machines).ok()?, &mut self.notes)
    }

    /// Whether energy is in joules, and nothing says what they are worth.
    pub(super) fn lacks_question(&self, power: &PowerModel) -> bool {
        let Settings { qos, energy_weight, max_qos, max_energy, .. } = self.settings;
        let is_asked = qos.is_some()
            || energy_weight.is_some()
            || max_qos.or(*max_energy).is_some()
            || !self.settings.target.is_empty()
            || self.settings.no_budget;
        power.has_real_watts() && !is_asked && !self.had_question
    }

    /// The share of the baseline's QoS that is the budget, if the default question is to be asked.
    pub(super) fn qos_share(&mut self, power: &PowerModel) -> Option<f64> {
        if !self.lacks_question(power)
            || !matches!(self.purpose, Purpose::Solving | Purpose::Sizing)
        {
            return None;
        }
        let weighted = setting::energy_weight.to(1);
        let text = message!("the question is {} (else {})", default_question(), weighted);
        self.notes.push(Note::new("assumed", text));
        self.undone_by.push(weighted);
        Some(QOS_SHARE)
    }
}

/// The setting that asks the default question.
pub(crate) fn default_question() -> Message {
    setting::max_qos.to(format!("{:.0}%", 100.0 * QOS_SHARE))
}

/// The machines that the jobs need at speed 1.
pub(crate) fn peak(problem: &Problem) -> usize {
    problem.machines_for(|index| Some(problem.reference_duration(index)))
}

/// The jobs of `problem`, trimmed to each pool that is all they have, if that cuts something and only little.
pub(crate) fn slightly_trimmed(problem: &Problem, notes: &mut Vec<Note>) -> Option<Jobs> {
    let (mut instance, mut jobs) = (Instance::from(problem), None);
    for nth in 0..problem.fleet().pools().len() {
        let pools = instance.problem().ok()?.by_pool();
        let pool = &pools[nth];
        let is_as_recorded = |index| {
            let is_elsewhere =
                |(other, pool): (usize, &Problem)| other != nth && pool.can_run(index);
            pool.admits(index)
                && pool.power_for(index).reference_speed() == 1.0
                && !pools.iter().enumerate().any(is_elsewhere)
        };
        let held = |index| if is_as_recorded(index) { pool.units_of(index) } else { 0 };
        let is_slight = |it: &Trimmed| it.overlap < SLIGHT_OVERLAP && it.share < GREAT_CUT;
        if let Some(trimmed) = Trimmed::of(pool.jobs(), pool.pool().units(), held).filter(is_slight)
        {
            notes.push(trimmed.note);
            instance.jobs = jobs.insert(trimmed.jobs?).clone();
        }
    }
    jobs
}

fn is_real_law(power: &PowerModel) -> bool {
    power.law().is_some() && power.has_real_watts()
}
