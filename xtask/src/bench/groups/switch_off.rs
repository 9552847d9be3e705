//! Machines that switch off: against LEMON on the two-lane network, and on ten times the jobs.

use anyhow::Result;
use immstart::Shape;

use super::growth::tenfold;
use crate::bench::Bench;
use crate::bench::cases::{Case, Change, KTH, NASA};
use crate::bench::network::two_lanes;
use crate::bench::peers::Peer;
use crate::bench::report::Table;

pub(super) const V100: &str =
    "--energy-weight 0.02 --power-table power/v100-matrixmul.csv --idle-power 40";

pub(super) fn logs() -> [Case; 4] {
    let phone = "--energy-weight 5 --power-table power/snapdragon855-gold.csv --idle-power 0.1";
    [
        ("NASA, V100, m = 12", NASA, V100, "-m 12 --off-power 2 --wake-energy 20000"),
        ("KTH, V100, m = 48", KTH, V100, "-m 48 --off-power 2 --wake-energy 20000"),
        (
            "KTH, V100, fees, m = 24",
            KTH,
            V100,
            "-m 24 --reject-fee 200000 --off-power 0 --wake-energy 100000",
        ),
        ("KTH, Snapdragon, m = 64", KTH, phone, "-m 64 --off-power 0.01 --wake-energy 30"),
    ]
    .map(|(name, file, machine, flags)| Case::trace(name, file, &format!("{machine} {flags}")))
}

pub(super) fn run(bench: &mut Bench<'_>) -> Result<()> {
    let mut cases = Vec::from(logs());
    if bench.args.smoke {
        // A smoke run has no logs.
        let flags = "-m 16 --static-power 1 --idle-power 1 --wake-energy 0.5";
        cases.push(Case::generated(Shape::Poisson, 0, 16, 0.9).with_flags(flags));
    }
    let table = Table::new(
        "Switching off, against LEMON on the two-lane network, one thread",
        &["Case", "Jobs", "Arcs", "immstart", "LEMON", "Totals differ by", "Peak MB, ours / LEMON"],
    );
    super::against_one_network(bench, table, &cases, Peer::Lemon("block"), two_lanes)?;

    let pairs: Vec<_> = cases
        .iter()
        .map(|case| [1, 10].map(|copies| case.clone().changed(Change::Repeat(copies))))
        .collect();
    tenfold(bench, "Switching off, on each log repeated ten times", &pairs)
}
