//! Settings and an instance make a problem.

use crate::setting;

use immstart_core::{
    Budget, EnergyIn, Instance, Message, ModelError, Objective, PowerBuilder, PowerModel, Problem,
    message,
};
use immstart_io::Note;
use immstart_io::PowerTable;

use super::defaults::{Defaults, Origin, Purpose, peak};
use super::value::{Limit, Machines};
use super::{Given, PoolSettings, Settings, doubts};
use crate::{BudgetShare, Error};

/// An instance under its [`Settings`] and the defaults.
#[derive(Debug, Clone)]
pub struct Setup {
    pub(crate) problem: Problem,
    /// The number of machines, unless it is the default.
    pub(crate) machines: Option<usize>,
    pub(crate) stated_size: Option<usize>,
    /// Whether its question is the default one, or is left to be.
    pub(crate) lacks_question: bool,
    /// See [`Instance::unzoned`].
    pub(crate) unzoned: bool,
    /// The settings that undo the defaults.
    pub(crate) undone_by: Vec<Message>,
}

impl Setup {
    /// The jobs with all their settings, as a file would hold them.
    pub fn instance(&self) -> Instance {
        let mut instance = Instance::from(&self.problem);
        instance.machines = self.machines.or(self.stated_size);
        instance.default_question = self.lacks_question;
        instance.unzoned = self.unzoned;
        instance
    }

    /// The problem.
    pub fn problem(self) -> Problem {
        self.problem
    }
}

impl Settings {
    /// Overrides the settings of `instance`, fills in the defaults, and adds to `notes` what is odd about the outcome.
    /// The `pools` are what these settings describe, and signals from files must be in the instance.
    pub(crate) fn apply(
        &self,
        mut instance: Instance,
        pools: &[PoolSettings],
        origin: &Origin,
        purpose: Purpose,
        notes: &mut Vec<Note>,
    ) -> Result<Setup, Error> {
        let mut defaults = Defaults::new(self, &instance, origin, purpose);
        match pools {
            [only] if instance.further_pools.is_empty() => {
                only.describe(&mut instance, &mut defaults).map_err(|it| self.blame(it))?
            }
            _ => self.set_pools(&mut instance, pools, &mut defaults)?,
        }
        for note in defaults.notes.drain(..) {
            notes.extend((!notes.contains(&note)).then_some(note));
        }
        instance.horizon = pools.iter().find_map(|pool| pool.settings.horizon).or(instance.horizon);
        self.ask_of(instance, defaults, notes).map_err(|error| self.blame(error))
    }

    /// The rest of that, once the machines are described.
    fn ask_of(
        &self,
        mut instance: Instance,
        mut defaults: Defaults<'_>,
        notes: &mut Vec<Note>,
    ) -> Result<Setup, ModelError> {
        let Defaults { origin, purpose, .. } = defaults;
        instance.horizon = instance.horizon.or(defaults.horizon(&instance));
        instance.objective = self.objective(instance.objective);
        instance.max_power = self.max_power.or(instance.max_power);
        instance.pinned |= self.pinned;
        if self.no_budget || !self.target.is_empty() {
            instance.targets.clone_from(&self.target);
        }
        self.set_supply(&mut instance, notes)?;

        let problem = instance.problem_on(1)?;
        let machines = match self.machines {
            Some(Machines::Count(count)) => Some(count),
            Some(Machines::Peak) => Some(peak(&problem)),
            None => instance.machines,
        };
        let size = machines.unwrap_or_else(|| defaults.machines(&problem));
        let mut problem = problem.with_machines(size)?;
        if let Some(jobs) = defaults.trimmed(&problem) {
            instance.jobs = jobs;
            problem = instance.problem_on(size)?;
        }
        // Last, since a share of the baseline depends on all else.
        let max_qos = self.max_qos.or(defaults.qos_share(&instance.power).map(Limit::Share));
        if let Some(budget) = self.budget(max_qos, &problem)? {
            problem = problem.with_objective(instance.objective.with_budget(budget))?;
        }
        if let Some(doubt) = doubts::due_dates(&problem) {
            // A saved instance and the paper's problem mean what they say.
            if origin.is_trace() && instance.power.has_real_watts() {
                return Err(ModelError::conflict(setting::qos, doubt.message().clone()));
            }
            notes.push(doubt);
        }
        notes.append(&mut defaults.notes);
        if purpose != Purpose::Calibrating {
            notes.extend(self.unused(&problem));
        }
        Ok(Setup {
            machines,
            stated_size: defaults.stated_size(&problem),
            lacks_question: defaults.lacks_question(&instance.power),
            unzoned: instance.unzoned,
            undone_by: defaults.undone_by,
            problem,
        })
    }

    pub(super) fn power(
        &self,
        own: &PowerModel,
        table: Option<&PowerTable>,
        busy_power: Option<f64>,
        notes: &mut Vec<Note>,
    ) -> Result<PowerModel, ModelError> {
        let has_law = self.alpha.or(self.dynamic_power).or(self.static_power).is_some();
        let replaces_table = has_law && own.law().is_none();
        if replaces_table {
            let text = "the flags for a power formula replace the file's power table";
            notes.push(Note::new("power-table-replaced", text));
        }
        let unlimited = (own.to_builder())
            .given(replaces_table.then_some([]), PowerBuilder::levels)
            .given(table, |power, table| table.apply(power))
            .given(self.alpha, PowerBuilder::alpha)
            .given(self.dynamic_power, PowerBuilder::dynamic_power)
            .given(self.static_power, PowerBuilder::static_power)
            .given(self.reference_level, PowerBuilder::reference_level);
        let power = (unlimited.clone())
            .given(self.speed, PowerBuilder::speed)
            .given(self.min_speed, PowerBuilder::min_speed)
            .given(self.max_speed, |power, top| power.max_speed(top.is_finite().then_some(top)))
            .given(self.mix_levels.then_some(()), |power, ()| power.mix_levels())
            .given(self.idle_power, PowerBuilder::idle_power)
            .given(self.wake_energy, PowerBuilder::wake_energy)
            .given(self.off_power, PowerBuilder::off_power);
        let power = busy_power.into_iter().try_fold(power, PowerBuilder::scaled_to)?.build()?;

        // A table's advice is no news to someone who has taken it.
        let is_news = |note: &&Note| match note.kind() {
            "can-switch-off" => self.wake_energy.is_none(),
            "host-has-cores" => self.slots.is_none(),
            _ => true,
        };
        notes.extend(table.into_iter().flat_map(PowerTable::notes).filter(is_news).cloned());
        if let Ok(unlimited) = unlimited.speed(1.0).build() {
            notes.extend(self.slack_limits(&unlimited));
        }
        Ok(power)
    }

    fn objective(&self, own: Objective) -> Objective {
        own.given(self.qos, Objective::with_qos)
            .given(self.energy_weight, Objective::with_energy_weight)
            .given(self.due_after, Objective::with_due_after)
            .given(self.due_factor, Objective::with_due_factor)
            .given(self.deadline_after, Objective::with_deadline_after)
            .given(self.deadline_factor, Objective::with_deadline_factor)
            .given(self.finish_by, Objective::with_finish_by)
            .given(self.reject_fee, Objective::with_reject_fee)
            .given(self.reject_fee_factor, Objective::with_reject_fee_factor)
            .given(self.no_budget.then_some(None), Objective::with_budget)
    }

    fn budget(
        &self,
        max_qos: Option<Limit>,
        problem: &Problem,
    ) -> Result<Option<Budget>, ModelError> {
        let qos = problem.objective().qos();
        Ok(Some(match (max_qos, self.max_energy) {
            (None, None) => return Ok(None),
            (Some(Limit::WithUnit(_)), _) if !qos.is_time() => {
                let fault = message!(
                    "{} is a time, but {} is not; give a plain number or a share",
                    setting::max_qos,
                    setting::qos.to(qos)
                );
                return Err(ModelError::conflict(setting::max_qos, fault));
            }
            (_, Some(Limit::WithUnit(_))) if problem.is_metered() => {
                let unit = problem.fleet().supply().energy_in;
                let fault = message!(
                    "{} is an energy, but with {} it limits {}; give a plain number or a share",
                    setting::max_energy,
                    setting::energy_in.to(unit),
                    if unit == EnergyIn::Money { "money" } else { "kilograms of CO₂" }
                );
                return Err(ModelError::conflict(setting::max_energy, fault));
            }
            (Some(Limit::Plain(limit) | Limit::WithUnit(limit)), _) => {
                Budget::MaxQos(limit).checked()?
            }
            (Some(Limit::Share(share)), _) => {
                doubts::require_near_origin(problem)?;
                BudgetShare::Qos(share).of(problem)?
            }
            (_, Some(Limit::Plain(limit) | Limit::WithUnit(limit))) => {
                Budget::MaxEnergy(limit).checked()?
            }
            (_, Some(Limit::Share(share))) => BudgetShare::Energy(share).of(problem)?,
        }))
    }
}
