//! What input files hold.

use immstart::io::{PowerFit, TraceReport};
use immstart::report::human::{count, counted, duration, number, percent, significant};

use super::page;
use super::table::Facts;
use crate::console::printable;

pub(crate) fn inspection(name: &str, report: &TraceReport) -> String {
    let inspection = report.inspection();
    let format = report.trace_format().map(|format| format!(" ({format})")).unwrap_or_default();
    let headline =
        format!("{} holds {}{format}.", printable(name), counted(inspection.jobs, "job"));
    let reasons: Vec<_> = report
        .skipped()
        .reasons()
        .map(|(why, records)| format!("{} ({why})", counted(records, "record")))
        .collect();
    let [first, last] = report.releases().unwrap_or_default().map(super::in_full);

    let mut facts = Facts::default();
    facts.add("skipped", if reasons.is_empty() { "nothing".into() } else { reasons.join(", ") });
    facts.add(
        "span",
        format!("{}, with releases from {first} to {last}", duration(inspection.span)),
    );
    facts.add("total work", duration(inspection.total_work));
    facts.add(
        "ties",
        match inspection.tied {
            0 => "none".into(),
            tied => format!(
                "{} with an earlier job's release; at most {} at one instant",
                counted(tied, "job"),
                inspection.largest_tie
            ),
        },
    );
    let is_wide = inspection.widest > 1 || inspection.machine_seconds != inspection.total_work;
    if is_wide {
        facts.add("greatest width", count(inspection.widest));
        facts.add(
            "machine-hours",
            format!("{}, at speed 1", number(inspection.machine_seconds / 3600.0)),
        );
    }
    let at_once = if is_wide { "machines at once" } else { "at once" };
    if inspection.span > 0.0 {
        facts.add("mean load", format!("{} {at_once}, at speed 1", number(inspection.mean_load)));
    }
    facts.add("peak load", format!("{} {at_once}, at speed 1", count(inspection.peak)));
    let limit = report.top_speed().map_or("with no --max-speed".into(), |speed| {
        format!("at a top speed of {}", number(speed))
    });
    facts.add("least machines", format!("{}, {limit}", count(inspection.least_machines)));
    page([headline, facts.render()])
}

pub(crate) fn power_fit(fit: &PowerFit) -> String {
    let [fixed, dynamic, alpha] = [fit.static_power, fit.dynamic_power, fit.alpha]
        .map(|value| significant(value, 6).replace(',', ""));
    let mut facts = Facts::default();
    facts.add("speed 1", format!("level {}", number(fit.reference_level)));
    facts.add(
        "error",
        format!(
            "{} W rms over {}; {} at worst",
            number(fit.rms_error),
            counted(fit.levels, "level"),
            percent(fit.worst_relative_error)
        ),
    );
    facts.add(
        "as flags",
        format!("--static-power {fixed} --dynamic-power {dynamic} --alpha {alpha}"),
    );
    page([format!("Power is about {fixed} + {dynamic}·speed^{alpha} W."), facts.render()])
}
