//! Which format a document is written in: the first that can hold it, so that older versions read all that they can.

use immstart_core::{Certificate, EnergyIn, Instance, Jobs, PowerModel, Problem, Solution, Supply};

fn format_if(is_beyond_1: bool) -> u32 {
    1 + u32::from(is_beyond_1)
}

pub(super) fn of_power(power: &PowerModel) -> u32 {
    format_if(power.is_beyond_format_1())
}

fn of_jobs(jobs: &Jobs) -> u32 {
    format_if(jobs.widest() > 1 || !jobs.classes().is_empty())
}

/// Whether `supply` is more than numbers that a result only reports.
pub(super) fn has_signals(supply: &Supply) -> bool {
    let mut signals = [&supply.tariff, &supply.carbon].into_iter().flatten();
    supply.energy_in != EnergyIn::Joules || signals.any(|signal| signal.as_constant().is_none())
}

/// For a document with all of `instance` but its jobs.
fn of_settings(instance: &Instance) -> u32 {
    let has_slots = instance.slots > 1 || instance.whole_machines;
    let has_fee_factor = instance.objective.reject_fee_factor().is_some();
    format_if(
        has_signals(&instance.supply)
            || has_slots
            || has_fee_factor
            || !instance.targets.is_empty(),
    )
    .max(of_power(&instance.power))
}

pub(super) fn of_instance(instance: &Instance) -> u32 {
    let has_more = instance.supply != Supply::default() || instance.jobs.origin().is_some();
    of_settings(instance).max(of_jobs(&instance.jobs)).max(format_if(has_more))
}

/// For a result that lists no jobs.
pub(super) fn of_summary(problem: &Problem) -> u32 {
    of_settings(&problem.into())
}

/// For a result with figures for each class.
pub(super) fn of_summary_by_class(problem: &Problem) -> u32 {
    of_summary(problem).max(format_if(!problem.jobs().classes().is_empty()))
}

pub(super) fn of_solution(solution: &Solution) -> u32 {
    let has_knapsacks = matches!(solution.certificate(), Certificate::Knapsacks { .. });
    let has_groups = solution.schedule().off_periods().iter().any(|period| period.machines > 1);
    format_if(has_knapsacks || has_groups)
        .max(of_summary(solution.problem()))
        .max(of_jobs(solution.problem().jobs()))
}
