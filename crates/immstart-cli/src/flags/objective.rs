//! What is minimised.

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use immstart::{Budget, BudgetShare, Instance, Objective, Qos};

use super::Given;
use super::value::{self, Limit};
use crate::console::Console;
use crate::exit::refuse;

#[derive(clap::Args)]
#[command(next_help_heading = "Objective")]
pub(crate) struct ObjectiveFlags {
    /// How delay is charged; the last three judge the worst job, the others a sum [default: flow]
    #[arg(long, value_name = "KIND", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(Qos::ALL.iter().map(|kind| kind.name())).try_map(Qos::try_from))]
    qos: Option<Qos>,

    /// The QoS units that one unit of energy is worth; not money [default: 1]
    #[arg(long, value_name = "X", value_parser = value::number)]
    pub energy_weight: Option<f64>,

    /// Least energy with QoS and fees at most P: a number, a time (2h), or a share of the baseline (110%)
    #[arg(long, value_name = "P", value_parser = value::qos_limit, conflicts_with = "max_energy")]
    max_qos: Option<Limit>,

    /// Least QoS with energy at most E: a number, an energy (1.07kWh, 3.85MJ), or a share of the baseline (90%)
    #[arg(long, value_name = "E", value_parser = value::energy_limit)]
    max_energy: Option<Limit>,

    /// Drop the file's budget, and minimise the weighted sum
    #[arg(long, conflicts_with_all = ["max_qos", "max_energy"])]
    no_budget: bool,

    /// Jobs without a due date are due T after their release
    #[arg(long, value_name = "T", value_parser = value::seconds)]
    due_after: Option<f64>,

    /// Jobs without a due date are due X times their work after their release; adds to --due-after
    #[arg(long, value_name = "X", value_parser = value::number)]
    due_factor: Option<f64>,

    /// Jobs without a deadline must finish within T
    #[arg(long, value_name = "T", value_parser = value::seconds)]
    deadline_after: Option<f64>,

    /// Jobs without a deadline must finish within X times their work; adds to --deadline-after
    #[arg(long, value_name = "X", value_parser = value::number)]
    deadline_factor: Option<f64>,

    /// Every job must finish by time T
    #[arg(long, value_name = "T", value_parser = value::seconds)]
    finish_by: Option<f64>,

    /// Jobs without a fee may be turned away at this cost, in QoS units [default: a job must run]
    #[arg(long, value_name = "X", value_parser = value::number)]
    reject_fee: Option<f64>,

    /// The money for a kWh; it is only reported
    #[arg(long, value_name = "X", value_parser = value::not_negative)]
    pub tariff: Option<f64>,
}

impl ObjectiveFlags {
    /// Overrides the objective of `instance`, whose machines and power must be final: a share depends on them.
    pub(crate) fn apply(&self, instance: &mut Instance, console: &mut Console) -> Result<()> {
        instance.objective = (instance.objective)
            .given(self.qos, Objective::with_qos)
            .given(self.energy_weight, Objective::with_energy_weight)
            .given(self.due_after, Objective::with_due_after)
            .given(self.due_factor, Objective::with_due_factor)
            .given(self.deadline_after, Objective::with_deadline_after)
            .given(self.deadline_factor, Objective::with_deadline_factor)
            .given(self.finish_by, Objective::with_finish_by)
            .given(self.reject_fee, Objective::with_reject_fee)
            .given(self.no_budget.then_some(None), Objective::with_budget);
        instance.objective =
            instance.objective.given(self.budget(instance)?, Objective::with_budget);

        if self.energy_weight.is_some() && instance.objective.budget().is_some() {
            console.note("--energy-weight plays no part under a budget, which sets the price of energy itself");
        }
        if !instance.power.has_real_watts() {
            let remedy = "give real watts with --power-table or --dynamic-power";
            if self.tariff.is_some() {
                console.note(format!(
                    "--tariff plays no part, since energy has no unit here; {remedy}"
                ));
            }
            if let Some(Limit::WithUnit(_)) = self.max_energy {
                console.note(format!(
                    "--max-energy takes a job at speed 1 to draw 1 W of dynamic power; {remedy}"
                ));
            }
        }
        Ok(())
    }

    /// Whether the budget is given as a share of the baseline.
    pub(crate) fn has_share(&self) -> bool {
        matches!(self.max_qos.or(self.max_energy), Some(Limit::Share(_)))
    }

    fn budget(&self, instance: &Instance) -> Result<Option<Budget>> {
        let qos = instance.objective.qos();
        let share_of =
            |share: BudgetShare| share.of(&instance.problem_on(instance.machines.unwrap_or(1))?);
        Ok(Some(match (self.max_qos, self.max_energy) {
            (None, None) => return Ok(None),
            (Some(Limit::WithUnit(_)), _) if !qos.is_time() => {
                refuse!(
                    "--max-qos is a time, but --qos {qos} is not; give a plain number or a share"
                )
            }
            (Some(Limit::Plain(limit) | Limit::WithUnit(limit)), _) => Budget::MaxQos(limit),
            (Some(Limit::Share(share)), _) => share_of(BudgetShare::Qos(share))?,
            (_, Some(Limit::Plain(limit) | Limit::WithUnit(limit))) => Budget::MaxEnergy(limit),
            (_, Some(Limit::Share(_)))
                if instance.machines.is_none() && instance.power.idle_power() > 0.0 =>
            {
                refuse!(
                    "with idle power the baseline's energy depends on the number of machines; give -m, or \
                     --max-energy as an amount"
                )
            }
            (_, Some(Limit::Share(share))) => share_of(BudgetShare::Energy(share))?,
        }))
    }
}
