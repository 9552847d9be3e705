//! Today's code against the released commit's.

use anyhow::Result;

use super::{FLOW_TOLERANCE, sum, switch_off};
use crate::bench::Bench;
use crate::bench::cases::{Case, LCG, METACENTRUM, RICC};
use crate::bench::peers::{Outcome, Peer};
use crate::bench::report::{Ratio, Table, both_memories, peer_time, seconds};

const HEADER: &[&str] =
    &["Case", "immstart", "The release", "Totals differ by", "Peak MB, now / released"];

pub(super) fn crowded_fleets() -> [Case; 4] {
    [
        ("RICC", RICC, 1400),
        ("RICC", RICC, 1118),
        ("METACENTRUM", METACENTRUM, 1186),
        ("LCG", LCG, 1882),
    ]
    .map(|(log, file, m)| Case::trace(&format!("{log}, m = {m}"), file, &format!("-m {m}")))
}

pub(super) fn exact_engines(bench: &mut Bench<'_>) -> Result<()> {
    let flags = format!("{} -m 3400 --off-power 2 --wake-energy 20000", switch_off::V100);
    let mut cases = [sum::cases(), switch_off::logs().into(), crowded_fleets().into()].concat();
    // That is LCG on 1,882 machines.
    cases.retain(|case| case.name != "LCG, heavy");
    cases.push(Case::trace("LCG, V100, m = 3400", LCG, &flags));
    let mut table = Table::new("The exact engines against the release, one thread", HEADER);
    let mut ratios = Vec::new();
    for case in &cases {
        let Some(input) = bench.input(case)? else { continue };
        let ours = bench.ours.solve("", &input, 1)?;
        let released = bench.ours.solve_as_released(&input)?;
        ratios.extend(Ratio::of_peer(&released, ours.solve_seconds));
        let figures = (ours.solve_seconds, ours.total()?, ours.peak_bytes);
        add_row(bench, &mut table, &case.name, figures, &released);
    }
    table.add_means(2, &[ratios]);
    Ok(table.print()?)
}

pub(super) fn allocate(bench: &mut Bench<'_>) -> Result<()> {
    let mut table = Table::new("`allocate`, against the release", HEADER);
    let run = |peer| bench.peers.run(peer, "".as_ref(), bench.args.own_cap);
    if let Outcome::Solved(ours) = run(Peer::Allocate)? {
        let figures = (ours.seconds, ours.totals[0], ours.peak_bytes);
        let released = run(Peer::ReleasedAllocate)?;
        add_row(bench, &mut table, "100,000 terms i/x", figures, &released);
    }
    Ok(table.print()?)
}

fn add_row(
    bench: &mut Bench<'_>,
    table: &mut Table,
    name: &str,
    (time, total, peak_bytes): (f64, f64, Option<f64>),
    released: &Outcome,
) {
    table.rows.push(vec![
        name.into(),
        seconds(time),
        peer_time(released, time),
        bench.report.agreement(name, &[total], &[released], FLOW_TOLERANCE),
        both_memories(peak_bytes, released),
    ]);
}
