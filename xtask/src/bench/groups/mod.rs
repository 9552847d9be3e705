//! The groups of cases, each with its tables.

mod budget;
mod growth;
mod overhead;
mod python;
mod release;
mod searches;
mod service;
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
    pub run: fn(&mut Bench<'_>) -> Result<()>,
}

pub(super) const GROUPS: &[Group] = &[
    Group { name: "sum", run: sum::on_the_timeline },
    Group { name: "network-h", run: sum::on_network_h },
    Group { name: "switch-off", run: switch_off::run },
    Group { name: "budget", run: budget::run },
    Group { name: "scaling", run: growth::with_jobs },
    Group { name: "threads", run: growth::with_threads },
    Group { name: "reading", run: overhead::against_reading },
    Group { name: "sweeps", run: overhead::against_cold_solves },
    Group { name: "large-fleets", run: release::on_large_fleets },
    Group { name: "release", run: release::on_the_other_cases },
    Group { name: "allocate", run: release::allocate },
    Group { name: "searches", run: searches::maxima_and_budgets },
    Group { name: "time-limit", run: searches::time_limits },
    Group { name: "highs", run: widths::against_highs },
    Group { name: "wide-logs", run: widths::on_whole_logs },
    Group { name: "wide-scaling", run: widths::growth },
    Group { name: "python", run: python::run },
    Group { name: "signals", run: service::classes_and_signals },
    Group { name: "targets", run: service::targets },
    Group { name: "replay", run: service::replays },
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
