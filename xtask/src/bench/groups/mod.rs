//! The groups of cases, each with its tables.

mod budget;
mod growth;
mod overhead;
mod pools;
mod python;
mod questions;
mod release;
mod searches;
mod service;
mod shared;
mod sum;
mod switch_off;
mod widths;

use anyhow::Result;
use immstart::Problem;

use super::Bench;
use super::cases::Case;
use super::network::{Hints, Networks, TooLarge};
use super::peers::Peer;
use super::report::{Ratio, Table, both_memories, optional, peer_time, seconds};

/// Whole costs keep a flow solver within 1e-8 of the optimum, and our gap is at most 1e-9.
const FLOW_TOLERANCE: f64 = 2e-8;

pub(super) struct Group {
    pub name: &'static str,
    pub tables: &'static [fn(&mut Bench<'_>) -> Result<()>],
}

pub(super) const GROUPS: &[Group] = &[
    Group { name: "questions", tables: &[questions::in_reads] },
    Group { name: "questions-release", tables: &[questions::against_release] },
    Group { name: "widths", tables: &[widths::against_highs, widths::growth] },
    Group { name: "sum", tables: &[sum::on_the_timeline, sum::on_network_h] },
    Group { name: "switch-off", tables: &[switch_off::run] },
    Group { name: "budget", tables: &[budget::run] },
    Group { name: "scaling", tables: &[growth::with_jobs, growth::with_threads] },
    Group { name: "overhead", tables: &[overhead::against_reading, overhead::against_cold_solves] },
    Group { name: "release", tables: &[release::exact_engines, release::allocate] },
    Group { name: "searches", tables: &[searches::maxima_and_budgets, searches::time_limits] },
    Group {
        name: "service",
        tables: &[service::classes_and_signals, service::targets, service::replays],
    },
    Group { name: "pools", tables: &[pools::against_highs, pools::growth] },
    Group { name: "shared", tables: &[shared::in_reads] },
    Group { name: "python", tables: &[python::run] },
];

/// Prints `table` with a row for each case against `peer` on the network that `build` makes.
fn against_one_network(
    bench: &mut Bench<'_>,
    mut table: Table,
    cases: &[Case],
    peer: Peer,
    build: fn(&Problem, Hints) -> Result<Networks, TooLarge>,
) -> Result<()> {
    let mut ratios = Vec::new();
    for case in cases {
        let Some(input) = bench.input(case)? else { continue };
        let ours = bench.ours.solve("", &input, 1)?;
        let (problem, total) = (input.instance(&bench.ours)?.problem()?, ours.total()?);
        let network = build(&problem, bench.peers.hints(total));
        let theirs = bench.peers.solve(
            peer,
            &network,
            &bench.ours.scratch("network"),
            bench.peers.time_cap,
        )?;
        ratios.extend(Ratio::of_peer(&theirs, ours.solve_seconds));
        table.rows.push(vec![
            case.name.clone(),
            problem.jobs().len().to_string(),
            optional(network.ok().as_ref().map(Networks::arcs)),
            seconds(ours.solve_seconds),
            peer_time(&theirs, ours.solve_seconds),
            bench.report.agreement(&case.name, &[total], &[&theirs], FLOW_TOLERANCE),
            both_memories(ours.peak_bytes, &theirs),
        ]);
    }
    table.add_means(4, &[ratios]);
    Ok(table.print()?)
}
