//! Classes, signals and service targets: what they add to the time, and what a policy gets of the saving.

use std::time::Instant;

use anyhow::Result;
use immstart::online::{Decision, Simulator, WithTimeout};
use immstart::{Inquiry, Settings, Shape, Start, Yardstick};

use super::searches::against_plain_solves;
use crate::bench::Bench;
use crate::bench::cases::{Case, Change, KTH};
use crate::bench::report::{Ratio, Table, optional, seconds};

const V100: &str = "--power-table power/v100-matrixmul.csv";

/// A request trace on a fleet with room for about a third more than its peak, and a latency that 99% can keep.
fn requests() -> [(Case, &'static str); 2] {
    let azure = format!("--work-from ContextTokens*0.001+GeneratedTokens*0.02 {V100} -m 200");
    let mooncake =
        format!("--time-unit ms --work-from input_length*0.0001+output_length*0.02 {V100} -m 64");
    [
        (Case::trace("Azure", "llm/AzureLLMInferenceTrace_code.csv", &azure), "16s"),
        (Case::trace("Mooncake", "llm/mooncake-conversation-excerpt.jsonl", &mooncake), "45s"),
    ]
}

pub(super) fn classes_and_signals(bench: &mut Bench<'_>) -> Result<()> {
    const APPLICATIONS: &[&str] = &["BlackScholes", "matrixMul", "transpose", "vectorAdd"];
    let tables = "-m 24 --energy-weight 0.02 --reject-fee 200000 --power-table power/v100-20-apps.csv \
        --power-column level=core_frequency --power-column time=time --power-column watts=average_power";
    let classes = Case::trace("KTH, four tables against one", KTH, tables)
        .changed(Change::Classes(APPLICATIONS));
    let priced = |name, flags| {
        let case = Case::trace(name, KTH, &format!("{V100} {flags}"));
        let carbon = "--carbon grid/carbon-GB-2020.csv --carbon-unit g/kWh --trace-start 2020-01-01 --energy-in carbon";
        (case, "--energy-weight 0.02", format!("solve {carbon} --energy-weight 3e5"))
    };
    let cases = [
        (
            classes,
            "--power-where benchmark=matrixMul",
            "solve --power-column class=benchmark".into(),
        ),
        priced("KTH, a year of carbon", "-m 24 --reject-fee 200000"),
        priced(
            "KTH, a year of carbon, switching off",
            "-m 48 --idle-power 40 --off-power 2 --wake-energy 20000",
        ),
    ];
    against_plain_solves(bench, "With classes or a signal, against without, one thread", &cases)
}

pub(super) fn targets(bench: &mut Bench<'_>) -> Result<()> {
    let two = |latency| format!("--target p99={latency} --target rejected=0.1%");
    let questions = requests().into_iter().flat_map(|(case, latency)| {
        let questions = [
            ("one target", format!("solve --target p99={latency}")),
            ("two targets", format!("solve {}", two(latency))),
            ("three targets", format!("solve {} --target p100=3x", two(latency))),
            ("`fleet` under two", format!("fleet {}", two(latency))),
        ];
        // At this weight jobs slow down about as far as they do under the targets.
        questions.map(|(name, question)| {
            (
                case.clone().named(&format!("{}, {name}", case.name)),
                "--energy-weight 0.05",
                question,
            )
        })
    });
    against_plain_solves(
        bench,
        "Under targets, in plain solves of the same jobs, one thread",
        &Vec::from_iter(questions),
    )?;

    let header = &["Case", "Meets its targets", "Share of the optimum's saving"];
    let mut table =
        Table::new("The policy `on-time`, on the half that it was not fitted to", header);
    for (case, latency) in requests() {
        let Some(input) = bench.input(&case)? else { continue };
        let question = format!(
            "compare --json --policies on-time --estimate exact {} {}",
            two(latency),
            input.flags
        );
        let answer: serde_json::Value =
            serde_json::from_slice(&bench.ours.run(&question, &input.path)?.stdout)?;
        let policy = &answer["policies"][0];
        table.rows.push(vec![
            case.name,
            if policy["meets_targets"] == true { "yes" } else { "no" }.into(),
            optional(
                policy["share_of_saving"].as_f64().map(|share| format!("{:.0}%", 100.0 * share)),
            ),
        ]);
    }
    Ok(table.print()?)
}

/// In this process, since the command cannot replay without solving. Both sides are built alike.
pub(super) fn replays(bench: &mut Bench<'_>) -> Result<()> {
    let header = &["Case", "Replay and score", "Reading", "Ratio"];
    let mut table =
        Table::new("One replay with boots and a queue, against reading its file", header);
    let mut settings = Settings::default();
    for (name, value) in [("static_power", "120"), ("idle_power", "120"), ("wake_energy", "240")] {
        settings.set(name, value)?;
    }
    let generated = Case::generated(Shape::Poisson, 1_000_000, 64, 0.7).named("a million jobs");
    for case in [generated, Case::trace("KTH", KTH, "")] {
        let Some(input) = bench.input(&case)? else { continue };
        let started = Instant::now();
        let problem = Inquiry::new(&settings).setup(&*input.path)?.problem();
        let reading = started.elapsed().as_secs_f64();

        let (yardstick, started) = (Yardstick::new(&problem, None, || None), Instant::now());
        let simulator = Simulator::new(&problem, Start::Queued { boot_time: 1.0 });
        let replay = simulator.run(&mut WithTimeout::new(Decision::Speed(1.0), 2.0));
        let score = yardstick.score("timeout-2", &replay);
        let time = started.elapsed().as_secs_f64();
        anyhow::ensure!(score.reason.is_none(), "{}: {:?}", case.name, score.reason);
        let ratio = Ratio::of(time, reading).to_string();
        table.rows.push(vec![case.name, seconds(time), seconds(reading), ratio]);
    }
    Ok(table.print()?)
}
