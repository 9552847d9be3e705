//! Π+ against min-cost flow solvers.

use std::time::Instant;

use anyhow::Result;
use immstart::Shape;

use super::FLOW_TOLERANCE;
use crate::bench::cases::{Case, KTH, LCG, NASA};
use crate::bench::network::{Networks, network_h, timeline};
use crate::bench::peers::{Outcome, Peer};
use crate::bench::report::{Ratio, Table, both_memories, optional, peer_time, seconds};
use crate::bench::{Bench, process};

const LEMON: Peer = Peer::Lemon("candidates");

pub(super) fn cases() -> Vec<Case> {
    let generated = |shape, machines, load| Case::generated(shape, 10_000, machines, load);
    let poisson = [(4, 1.2), (16, 0.9), (16, 1.3), (64, 1.3), (256, 1.3)];
    let mut cases =
        Vec::from(poisson.map(|(machines, load)| generated(Shape::Poisson, machines, load)));
    for (log, file) in [("NASA", NASA), ("KTH", KTH), ("LCG", LCG)] {
        for (congestion, share) in [("light", 0.01), ("medium", 0.1), ("heavy", 0.5)] {
            cases.push(Case::trace(&format!("{log}, {congestion}"), file, "").congested(share));
        }
    }
    let azure = "--work-from ContextTokens*0.001+GeneratedTokens*0.02 -m 32";
    let levels =
        "-m 24 --energy-weight 0.02 --power-table power/v100-matrixmul.csv --reject-fee 200000";
    cases.extend([
        Case::trace("Azure, work from tokens", "llm/AzureLLMInferenceTrace_code.csv", azure),
        Case::trace("KTH, V100 levels", KTH, levels),
        Case::trace("KTH, ceiling and fees", KTH, "-m 16 --max-speed 2 --reject-fee 50000"),
        Case::trace("KTH, tardiness", KTH, "-m 16 --qos tardiness --due-factor 1.5"),
        Case::trace("KTH, α = 2.5", KTH, "-m 16 --alpha 2.5 --static-power 0.5"),
    ]);
    let hurting = [Shape::Bursts, Shape::Spanning, Shape::Equal, Shape::Congested];
    cases.extend(hurting.map(|shape| generated(shape, 16, 1.3)));
    cases
}

pub(super) fn on_the_timeline(bench: &mut Bench<'_>) -> Result<()> {
    let mut table = Table::new(
        "Π+ on the presolved timeline network, one thread",
        &[
            "Case",
            "Jobs",
            "m",
            "Arcs",
            "immstart",
            "LEMON",
            "LEMON by stretches",
            "The same, with building",
            "OR-Tools by stretches",
            "Totals differ by",
            "Peak MB, ours / LEMON",
        ],
    );
    let mut ratios = [const { Vec::new() }; 4];
    for case in cases() {
        let Some(input) = bench.input(&case)? else { continue };
        let ours = bench.ours.solve("", &input, 1)?;
        let (problem, total) = (input.instance(&bench.ours)?.problem()?, ours.total()?);
        let (peers, path, cap) =
            (&bench.peers, bench.ours.scratch("network"), bench.peers.time_cap);

        let build = || {
            let start = Instant::now();
            Ok((timeline(&problem, peers.hints(total), true), start.elapsed().as_secs_f64()))
        };
        let (stretches, building) = process::best_of(bench.args.runs, build, |it| Some(it.1))?;
        let by_stretches = peers.solve(LEMON, &stretches, &path, cap)?;
        let mut with_building = by_stretches.clone();
        if let Outcome::Solved(lemon) = &mut with_building {
            lemon.seconds += building + lemon.building_seconds;
        }
        // OR-Tools is far slower than LEMON, so it gets only the time that shows as much.
        let or_tools = match &by_stretches {
            Outcome::Solved(lemon) => peers.solve(
                Peer::OrTools,
                &stretches,
                &path,
                cap.min((5.0 * lemon.seconds).ceil().max(1.0) as u32),
            )?,
            Outcome::Missing | Outcome::Failed => {
                peers.solve(Peer::OrTools, &stretches, &path, cap)?
            }
            _ => Outcome::NotRun,
        };
        let arcs = stretches.as_ref().ok().map(Networks::arcs);
        let whole = if stretches.is_ok_and(|stretches| !stretches.is_one_part()) {
            peers.solve(LEMON, &timeline(&problem, peers.hints(total), false), &path, cap)?
        } else {
            by_stretches.clone()
        };

        let outcomes = [&whole, &by_stretches, &with_building, &or_tools];
        let agreement = bench.report.agreement(&case.name, &[total], &outcomes, FLOW_TOLERANCE);
        let size =
            [problem.jobs().len(), problem.fleet().machines()].map(|count| count.to_string());
        let mut row =
            [&[case.name][..], &size, &[optional(arcs), seconds(ours.solve_seconds)]].concat();
        for (outcome, ratios) in outcomes.into_iter().zip(&mut ratios) {
            row.push(peer_time(outcome, ours.solve_seconds));
            ratios.extend(Ratio::of_peer(outcome, ours.solve_seconds));
        }
        row.extend([agreement, both_memories(ours.peak_bytes, &whole)]);
        table.rows.push(row);
    }
    table.add_means(5, &ratios);
    Ok(table.print()?)
}

pub(super) fn on_network_h(bench: &mut Bench<'_>) -> Result<()> {
    let table = Table::new(
        "Π+ against OR-Tools on network H",
        &[
            "Case",
            "Jobs",
            "Arcs",
            "immstart",
            "OR-Tools",
            "Totals differ by",
            "Peak MB, ours / OR-Tools",
        ],
    );
    let poisson = |(machines, load)| Case::generated(Shape::Poisson, 2000, machines, load);
    let cases = [(4, 1.2), (16, 0.9), (16, 1.3)].map(poisson);
    super::against_one_network(bench, table, &cases, Peer::OrTools, network_h)
}
