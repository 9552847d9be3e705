//! Questions that take many solves, in plain solves of the same jobs; and how well a time limit ends them.

use anyhow::Result;
use immstart::Shape;

use super::growth::tenfold;
use super::widths;
use crate::bench::Bench;
use crate::bench::cases::{Case, HPC2N, METACENTRUM, RICC};
use crate::bench::report::{Ratio, Table, optional, seconds};

/// Each case comes with the further flags of its plain solve, and a question. Prints the ratio of their times.
pub(super) fn against_plain_solves(
    bench: &mut Bench<'_>,
    title: &'static str,
    cases: &[(Case, &str, String)],
) -> Result<()> {
    let mut table = Table::new(title, &["Case", "Time", "Plain solve", "Ratio", "Gap"]);
    for (case, plain, question) in cases {
        let Some(input) = bench.input(case)? else { continue };
        let plain = bench.ours.solve(plain, &input, 1)?.solve_seconds;
        let reply = bench.ours.ask_within_cap(question, &input, 1)?;
        let time = bench.ours.timing(&reply);
        table.rows.push(vec![
            case.name.clone(),
            time.to_string(),
            seconds(plain),
            optional(Ratio::of_peer(&time, plain)),
            reply.verdict(),
        ]);
    }
    Ok(table.print()?)
}

fn hard_searches() -> [(Case, &'static str); 3] {
    let poisson = Case::generated(Shape::Poisson, 100_000, 16, 1.3);
    [
        (Case::trace("HPC2N, m = 814, makespan", HPC2N, "-m 814"), "--qos makespan"),
        (poisson.named("10^5 Poisson jobs, m = 16, maximum flow time"), "--qos max-flow-time"),
        (
            Case::trace("METACENTRUM, m = 1185, 90% of the energy", METACENTRUM, "-m 1185"),
            "--max-energy 90%",
        ),
    ]
}

pub(super) fn maxima_and_budgets(bench: &mut Bench<'_>) -> Result<()> {
    let title = "A maximum or a budget, in plain solves of the same jobs, one thread";
    let cases = hard_searches().map(|(case, flags)| (case, "", format!("solve {flags}")));
    against_plain_solves(bench, title, &cases)?;
    let maximum = |jobs| {
        let case = Case::generated(Shape::Poisson, jobs, 16, 1.3).inexact();
        case.with_flags("-m 16 --qos max-flow-time").named("10^4 Poisson jobs, maximum flow time")
    };
    let nested =
        |jobs| Case::nested(jobs, "-m 64 --reject-fee 1e5 --max-speed 2").named("10^4 nested jobs");
    let pairs = [[10_000, 100_000].map(maximum), [10_000, 100_000].map(nested)];
    tenfold(bench, "Ten times the jobs, on hard shapes, one thread", &pairs)
}

pub(super) fn time_limits(bench: &mut Bench<'_>) -> Result<()> {
    const LIMIT: f64 = 1.0;
    let header = &["Case", "Time", "Past the limit", "Gap"];
    let mut table = Table::new("With a time limit of one second, one thread", header);
    let solves = [Case::trace("RICC, m = 1118", RICC, "-m 1118"), widths::largest_log()];
    for (case, flags) in solves.map(|case| (case, "")).into_iter().chain(hard_searches()) {
        let Some(input) = bench.input(&case)? else { continue };
        let question = format!("solve {flags} --time-limit {LIMIT}");
        let reply = bench.ours.ask_within_cap(&question, &input, 1)?;
        table.rows.push(vec![
            case.name,
            bench.ours.timing(&reply).to_string(),
            optional(reply.answer().map(|it| seconds((it.solve_seconds - LIMIT).max(0.0)))),
            reply.verdict(),
        ]);
    }
    Ok(table.print()?)
}
