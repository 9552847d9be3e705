//! Settings and an instance make a problem, and notes on the settings that cannot change its answer.

use immstart_core::internal::{command, machines_setting, mend_touches, setting};
use immstart_core::{
    Budget, EnergyIn, Inspection, Instance, Message, ModelError, Notice, Objective, PowerBuilder,
    PowerModel, Problem, message,
};
use immstart_io::PowerTable;

use super::value::{Limit, Machines};
use super::{Given, Settings};
use crate::{BudgetShare, Note};

/// An instance under its [`Settings`]: valid, though perhaps with no number of machines.
#[derive(Debug, Clone)]
pub struct Setup {
    /// On one machine, if no number is given.
    pub(crate) problem: Problem,
    pub(crate) machines: Option<usize>,
}

impl Setup {
    /// The jobs with all their settings, as a file would hold them.
    pub fn instance(&self) -> Instance {
        let mut instance = Instance::from(&self.problem);
        instance.machines = self.machines;
        instance
    }

    /// The problem.
    ///
    /// # Errors
    /// If no number of machines is given. The message says which are worth trying.
    pub fn problem(self) -> Result<Problem, ModelError> {
        if self.machines.is_some() {
            return Ok(self.problem);
        }
        let Inspection { least_machines, peak, .. } = Inspection::of_problem(&self.problem);
        let range = if least_machines < peak {
            format!(
                "try from {least_machines} (the fewest that fit) to {peak} (the peak at the recorded speed)"
            )
        } else {
            format!("{least_machines} is the fewest that fit")
        };
        let fault = message!(
            "give the number of machines with {}: {range}; {} compares sizes",
            machines_setting().to("N"),
            command("fleet")
        );
        Err(ModelError::conflict("machines", fault))
    }
}

impl Settings {
    /// Overrides the settings of `instance`, and adds to `notes` what is odd about the outcome. `table` is what the file
    /// [`power_table`](Self::power_table) holds, and signals from files must be in the instance.
    pub(crate) fn apply(
        &self,
        mut instance: Instance,
        table: Option<&PowerTable>,
        notes: &mut Vec<Notice>,
    ) -> Result<Setup, ModelError> {
        let power = self.power(&instance.power, table, notes)?;
        if power != instance.power {
            mend_touches(&mut instance.jobs, &power, 0.0);
        }
        instance.power = power;
        instance.horizon = self.horizon.or(instance.horizon);
        instance.objective = self.objective(instance.objective);
        instance.slots = self.slots.unwrap_or(instance.slots);
        instance.whole_machines |= self.whole_machines;
        if self.no_budget || !self.target.is_empty() {
            instance.targets.clone_from(&self.target);
        }
        self.set_supply(&mut instance, notes)?;
        let problem = instance.problem_on(1)?;
        let machines = match self.machines {
            Some(Machines::Count(count)) => Some(count),
            Some(Machines::Peak) => {
                Some(problem.machines_for(|index| Some(instance.jobs.works()[index])))
            }
            None => instance.machines,
        };
        let mut setup = Setup { problem: problem.with_machines(machines.unwrap_or(1))?, machines };
        // Last, since a share of the baseline depends on all else.
        if let Some(budget) = self.budget(&setup)? {
            setup.problem = setup.problem.with_objective(instance.objective.with_budget(budget))?;
        }
        notes.extend(self.unused(&setup.problem));
        notes.extend(Note::of_problem(&setup.problem).into_iter().map(Notice::from));
        Ok(setup)
    }

    fn power(
        &self,
        own: &PowerModel,
        table: Option<&PowerTable>,
        notes: &mut Vec<Notice>,
    ) -> Result<PowerModel, ModelError> {
        let has_law = self.alpha.or(self.dynamic_power).or(self.static_power).is_some();
        let replaces_table = has_law && own.law().is_none();
        if replaces_table {
            let text = "the flags for a power formula replace the file's power table";
            notes.push(Notice::new("power-table-replaced", text));
        }
        let unlimited = (own.to_builder())
            .given(replaces_table.then_some([]), PowerBuilder::levels)
            .given(table, |power, table| table.apply(power))
            .given(self.alpha, PowerBuilder::alpha)
            .given(self.dynamic_power, PowerBuilder::dynamic_power)
            .given(self.static_power, PowerBuilder::static_power)
            .given(self.reference_level, PowerBuilder::reference_level);
        let power = (unlimited.clone())
            .given(self.min_speed, PowerBuilder::min_speed)
            .given(self.max_speed, PowerBuilder::max_speed)
            .given(self.idle_power, PowerBuilder::idle_power)
            .given(self.wake_energy, PowerBuilder::wake_energy)
            .given(self.off_power, PowerBuilder::off_power)
            .build()?;

        // A table's advice is no news to someone who has taken it.
        let is_news = |note: &&Notice| match note.kind() {
            "can-switch-off" => self.wake_energy.is_none(),
            "host-has-cores" => self.slots.is_none(),
            _ => true,
        };
        notes.extend(table.into_iter().flat_map(PowerTable::notices).filter(is_news).cloned());
        if let Ok(unlimited) = unlimited.build() {
            let slack = Note::of_speed_limits(&unlimited, self.min_speed, self.max_speed);
            notes.extend(slack.into_iter().map(Notice::from));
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

    fn budget(&self, setup: &Setup) -> Result<Option<Budget>, ModelError> {
        let (problem, qos) = (&setup.problem, setup.problem.objective().qos());
        let has_idle_power = problem.rest().idle.watts > 0.0;
        Ok(Some(match (self.max_qos, self.max_energy) {
            (None, None) => return Ok(None),
            (Some(Limit::WithUnit(_)), _) if !qos.is_time() => {
                let fault = message!(
                    "{} is a time, but {} is not; give a plain number or a share",
                    setting("max_qos"),
                    setting("qos").to(qos)
                );
                return Err(ModelError::conflict("max_qos", fault));
            }
            (_, Some(Limit::WithUnit(_))) if problem.is_metered() => {
                let unit = problem.fleet().supply().energy_in;
                let fault = message!(
                    "{} is an energy, but with {} it limits {}; give a plain number or a share",
                    setting("max_energy"),
                    setting("energy_in").to(unit),
                    if unit == EnergyIn::Money { "money" } else { "kilograms of CO₂" }
                );
                return Err(ModelError::conflict("max_energy", fault));
            }
            (Some(Limit::Plain(limit) | Limit::WithUnit(limit)), _) => Budget::MaxQos(limit),
            (Some(Limit::Share(share)), _) => BudgetShare::Qos(share).of(problem)?,
            (_, Some(Limit::Plain(limit) | Limit::WithUnit(limit))) => Budget::MaxEnergy(limit),
            (_, Some(Limit::Share(_))) if setup.machines.is_none() && has_idle_power => {
                let fault = message!(
                    "with idle power the baseline's energy depends on the number of machines; give {}, or {} as an amount",
                    machines_setting(),
                    setting("max_energy")
                );
                return Err(ModelError::conflict("max_energy", fault));
            }
            (_, Some(Limit::Share(share))) => BudgetShare::Energy(share).of(problem)?,
        }))
    }

    /// One set of settings may serve several questions, so one that does nothing is pointed out, and not refused.
    fn unused(&self, problem: &Problem) -> impl Iterator<Item = Notice> {
        let power = problem.fleet().power();
        let (is_idle_free, has_no_unit) = (power.idle_power() == 0.0, !power.has_real_watts());
        let at_rest = |name| -> Message {
            message!(
                "{} plays no part, since idle machines draw nothing; give {}",
                setting(name),
                setting("idle_power")
            )
        };
        let give_watts = message!(
            "give real watts with {} or {}",
            setting("power_table"),
            setting("dynamic_power")
        );
        let cases = [
            (
                self.energy_weight.is_some() && !problem.targets().is_empty(),
                "energy-weight-unused",
                message!(
                    "{} plays no part under targets, which ask for the least energy",
                    setting("energy_weight")
                ),
            ),
            (
                self.power_table.is_none()
                    && !(self.power_column.is_empty() && self.power_where.is_empty()),
                "power-column-unused",
                message!(
                    "{} and {} play no part without {}",
                    setting("power_column"),
                    setting("power_where"),
                    setting("power_table")
                ),
            ),
            (
                self.whole_machines && problem.fleet().slots() == 1,
                "whole-machines-unused",
                message!(
                    "{} plays no part without {}",
                    setting("whole_machines"),
                    setting("slots")
                ),
            ),
            (
                self.wake_energy.is_some() && is_idle_free,
                "wake-energy-unused",
                at_rest("wake_energy"),
            ),
            (self.horizon.is_some() && is_idle_free, "horizon-unused", at_rest("horizon")),
            (
                self.energy_weight.is_some() && problem.objective().budget().is_some(),
                "energy-weight-unused",
                message!(
                    "{} plays no part under a budget, which sets the price of energy itself",
                    setting("energy_weight")
                ),
            ),
            (
                matches!(self.max_energy, Some(Limit::WithUnit(_))) && has_no_unit,
                "watts-assumed",
                message!(
                    "{} takes a job at speed 1 to draw 1 W of dynamic power; {}",
                    setting("max_energy"),
                    give_watts
                ),
            ),
        ];
        cases.into_iter().filter(|case| case.0).map(|(_, kind, message)| Notice::new(kind, message))
    }
}
