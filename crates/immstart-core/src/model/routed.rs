//! What machines that share a clock, power or a switch ask of the rest of a problem.

use super::supply::Meter;
use crate::{Jobs, Message, ModelError, Pool, Setting, message, setting};

pub(super) fn validate(jobs: &Jobs, pool: &Pool, meter: &Meter) -> Result<(), ModelError> {
    let fault = if !pool.is_routed() {
        None
    } else if meter.signal.is_some() {
        let fault = message!(
            "{} with a signal that varies is not supported on machines that share a clock, power or a switch; \
             leave it out to have the bill reported and not minimised",
            setting::energy_in
        );
        Some((setting::energy_in, fault))
    } else if jobs.has_custom_costs() {
        let fault = "closures are not supported on machines that share a clock, power or a switch; drop them";
        Some((setting::slots, fault.into()))
    } else if pool.has_one_clock() {
        against_one_clock(jobs, pool).map(|fault| (setting::one_clock, fault))
    } else {
        None
    };
    fault.map_or(Ok(()), |(name, fault): (Setting, _)| Err(ModelError::conflict(name, fault)))
}

fn against_one_clock(jobs: &Jobs, pool: &Pool) -> Option<Message> {
    let (one_clock, columns) = (setting::one_clock, jobs.columns());
    if pool.power().law().is_some() {
        return Some(message!(
            "{} needs the clock's levels; give a {}",
            one_clock,
            setting::power_table
        ));
    }
    if pool.power().classes().len() > 0 {
        return Some(message!(
            "{} needs one table for all jobs; keep one with {}, or use {}",
            one_clock,
            setting::power_where,
            setting::own_clocks
        ));
    }
    let has_factor = |index| columns.power_factor.get(index).is_some_and(|factor| factor != 1.0);
    if jobs.are_measured() || (0..jobs.len()).any(has_factor) {
        return Some(message!(
            "with {} a machine draws the watts of its level, but the jobs have watts or power factors of their own; \
             leave those out, as by {}, or use {}",
            one_clock,
            setting::column.to("energy=none"),
            setting::own_clocks
        ));
    }
    let too_wide = jobs.by_release().find(|&index| jobs.width(index) > pool.slots())?;
    Some(message!(
        "job {} has a width of {}, but with {} a job fits within one machine; give {}, or {} for one slot a job",
        jobs.id(too_wide).escape_debug(),
        jobs.width(too_wide),
        one_clock,
        setting::slots.to(jobs.widest()),
        setting::serial
    ))
}
