//! How time and memory grow with the jobs, and time falls with threads.

use anyhow::Result;
use immstart::Shape;
use serde_json::{Map, Value};

use crate::bench::Bench;
use crate::bench::cases::{Case, KTH, LCG, RICC};
use crate::bench::ours::Answer;
use crate::bench::report::{Ratio, Table, megabytes, optional, seconds};

pub(super) fn with_jobs(bench: &mut Bench<'_>) -> Result<()> {
    let pair = |(exponent, machines, load): (u32, usize, f64)| {
        let name = format!("10^{exponent} jobs, m = {machines}, ρ = {load}");
        [exponent, exponent + 1].map(|it| {
            Case::generated(Shape::Poisson, 10_usize.pow(it), machines, load).named(&name)
        })
    };
    let pairs = [(5, 4, 1.2), (5, 64, 1.3), (6, 4, 1.2)].map(pair);
    tenfold(bench, "Ten times the jobs, one thread", &pairs)?;

    let mut table = Table::new(
        "Peak memory of a whole `solve` of a million jobs",
        &["Case", "MB", "Bytes a job"],
    );
    for (machines, load) in [(4, 1.2), (64, 1.3)] {
        let case = Case::generated(Shape::Poisson, 1_000_000, machines, load);
        let Some(input) = bench.input(&case)? else { continue };
        let peak = bench.ours.run(&format!("solve {}", input.flags), &input.path)?.peak_bytes;
        let for_each_job = peak.map(|bytes| Ratio::of(bytes, 1e6));
        table.rows.push(vec![case.name, megabytes(peak), optional(for_each_job)]);
    }
    Ok(table.print()?)
}

/// Compares each pair's second case, which is ten times as large, with its first.
pub(super) fn tenfold(
    bench: &mut Bench<'_>,
    title: &'static str,
    pairs: &[[Case; 2]],
) -> Result<()> {
    let mut table = Table::new(
        title,
        &["From", "Time", "Time, tenfold", "Ratio", "Peak MB", "Peak MB, tenfold", "Ratio"],
    );
    for [small, large] in pairs {
        let mut measure = |case: &Case| -> Result<_> {
            let Some(input) = bench.input(case)? else { return Ok(None) };
            let reply = bench.ours.ask_within_cap("solve", &input, 1)?;
            reply.answer().filter(|_| case.is_exact).map_or(Ok(()), Answer::require_optimal)?;
            Ok(Some(bench.ours.timing(&reply)))
        };
        let (Some(before), Some(after)) = (measure(small)?, measure(large)?) else { continue };
        let [less, more] = [&before, &after].map(|it| it.solved().and_then(|it| it.peak_bytes));
        table.rows.push(vec![
            small.name.clone(),
            before.to_string(),
            after.to_string(),
            optional(before.solved().and_then(|before| Ratio::of_peer(&after, before.seconds))),
            megabytes(less),
            megabytes(more),
            optional(more.zip(less).map(|(more, less)| Ratio::of(more, less))),
        ]);
    }
    Ok(table.print()?)
}

pub(super) fn with_threads(bench: &mut Bench<'_>) -> Result<()> {
    let mut table = Table::new(
        "Two threads against one",
        &["Case", "One thread", "Two", "Ratio", "Same result"],
    );
    let mut ratios = Vec::new();
    let generated = |shape, machines, load| Case::generated(shape, 100_000, machines, load);
    for case in [
        generated(Shape::Poisson, 4, 1.2),
        generated(Shape::Poisson, 64, 1.3),
        generated(Shape::Congested, 16, 1.3),
        Case::trace("KTH, heavy", KTH, "").congested(0.5),
        Case::trace("LCG, medium", LCG, "").congested(0.1),
        Case::trace("LCG, m = 1882", LCG, "-m 1882"),
        Case::trace("RICC, m = 1400", RICC, "-m 1400"),
    ] {
        let Some(input) = bench.input(&case)? else { continue };
        let (one, two) = (bench.ours.solve("", &input, 1)?, bench.ours.solve("", &input, 2)?);
        let is_same = untimed(&one)? == untimed(&two)?;
        if !is_same {
            bench.report.fault(format!("{}: two threads give another result than one", case.name));
        }
        let ratio = Ratio::of(one.solve_seconds, two.solve_seconds);
        ratios.push(ratio);
        let same = if is_same { "yes" } else { "**no**" }.into();
        table.rows.push(vec![
            case.name,
            seconds(one.solve_seconds),
            seconds(two.solve_seconds),
            ratio.to_string(),
            same,
        ]);
    }
    table.add_means(3, &[ratios]);
    Ok(table.print()?)
}

fn untimed(answer: &Answer) -> Result<Map<String, Value>> {
    let mut document: Map<String, Value> = serde_json::from_slice(&answer.json)?;
    document.remove("solve_seconds");
    Ok(document)
}
