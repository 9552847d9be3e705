//! Optima of public traces, computed by another program (LEMON's network simplex).
//!
//! The traces are not part of the repository. They are looked for in ../shared/data.

use std::io::{self, Write};

use rstest::rstest;
use serde_json::Value;

use crate::support::{Desk, assert_close, root, words};

const KTH: &str = "swf/KTH-SP2-1996-2.1-cln.swf.gz";
const NASA: &str = "swf/NASA-iPSC-1993-3.1-cln.swf.gz";

/// The JSON of `command` on `file`, or nothing where that is absent. A solution must pass `verify`.
fn answer(command: &str, file: &str, flags: &str) -> Option<Value> {
    // The other programs took submit times and one machine a job, unless told otherwise.
    let serial = if flags.contains("--parallel") { "" } else { "--serial" };
    by_default(command, file, &format!("{serial} --release submit {flags}"))
}

/// The same, with no flag but `flags`.
fn by_default(command: &str, file: &str, flags: &str) -> Option<Value> {
    let data = root().join("../shared/data");
    if !data.join(file).exists() {
        // The harness captures `eprintln!`, but not this.
        let line =
            format!("SKIPPED: {command} {file} {flags}: no such file in {}\n", data.display());
        io::stderr().write_all(line.as_bytes()).unwrap();
        return None;
    }
    let located = |word: String| {
        if word.contains('/') && !word.starts_with("fixtures") {
            data.join(word).display().to_string()
        } else {
            word
        }
    };
    let arguments: Vec<_> =
        words(&format!("{command} {file} {flags} --json")).into_iter().map(located).collect();
    let desk = Desk::new();
    let outcome = desk.feed(&arguments, "").exits(0);
    if command == "solve" {
        desk.feed(&words("verify -"), &outcome.stdout).exits(0);
    }
    Some(outcome.json())
}

fn assert_optimum(file: &str, flags: &str, total: f64) {
    let Some(solution) = answer("solve", file, flags) else { return };
    assert_eq!(solution["status"], "optimal");
    assert_close(&solution["total"], total, 1e-8);
}

#[rstest]
#[case(KTH, "-m 16", 1225029710.37)]
#[case(KTH, "-m 32", 487002417.039)]
#[case(KTH, "-m 8", 39898127318.6)]
#[case(NASA, "-m 4", 141894775434.0)]
#[case(NASA, "-m 2", 921881117005.0)]
#[case(NASA, "-m 1 --max-speed 2 --reject-fee 5000", 31913479.8345)]
#[case(KTH, "-m 16 --alpha 2.5 --static-power 0.5", 823412738.596)]
#[case(KTH, "-m 16 --max-speed 2 --reject-fee 50000", 329330955.222)]
#[case(KTH, "-m 16 --qos tardiness --due-factor 1.5", 915226946.945)]
#[case(KTH, "-m 16 --qos none --deadline-factor 2", 897043456.06)]
#[case(
    KTH,
    "-m 16 --qos late-jobs --energy-weight 0.0001 --due-factor 1.2 --deadline-factor 3",
    93242.7401466
)]
#[case(KTH, "-m 16 --qos slowdown --energy-weight 0.0001", 111849.007663)]
#[case(
    KTH,
    "-m 24 --energy-weight 0.02 --power-table power/v100-matrixmul.csv --reject-fee 200000",
    949174651.909
)]
#[case(
    NASA,
    "-m 6 --energy-weight 5 --power-table power/snapdragon855-gold.csv --reject-fee 20000",
    43516804.9408
)]
#[case("swf/hpc2n-excerpt.swf", "-m 24 --min-speed 0.9", 50181898.1069)]
#[case("swf/wagap-2013-excerpt.swf", "-m 128 --max-speed 3 --reject-fee 500000", 116365622.618)]
fn weighted_sums(#[case] file: &str, #[case] flags: &str, #[case] total: f64) {
    assert_optimum(file, flags, total);
}

#[rstest]
#[case(
    NASA,
    "-m 12 --energy-weight 0.02 --power-table power/v100-matrixmul.csv --idle-power 40 --off-power 2 --wake-energy 20000",
    66349056.6225
)]
#[case(
    KTH,
    "-m 48 --energy-weight 0.02 --power-table power/v100-matrixmul.csv --idle-power 40 --off-power 2 --wake-energy 20000",
    1147824849.93
)]
#[case(
    KTH,
    "-m 24 --energy-weight 0.02 --power-table power/v100-matrixmul.csv --reject-fee 200000 --idle-power 40 --off-power 0 --wake-energy 100000",
    971619151.587
)]
#[case(
    KTH,
    "-m 64 --energy-weight 5 --power-table power/snapdragon855-gold.csv --idle-power 0.1 --off-power 0.01 --wake-energy 30",
    1146446947.6
)]
fn switching_off(#[case] file: &str, #[case] flags: &str, #[case] total: f64) {
    assert_optimum(file, flags, total);
}

#[rstest]
#[case(32, 212626432.168, 364540059.981)]
#[case(32, 450055160.12, 91246368.9459)]
#[case(24, 312284985.711, 209398015.217)]
#[case(16, 143887859.034, 1441520439.65)]
fn budgets_in_both_directions(#[case] machines: usize, #[case] qos: f64, #[case] energy: f64) {
    for (flag, limit, total) in [("--max-qos", qos, energy), ("--max-energy", energy, qos)] {
        let Some(solution) = answer("solve", KTH, &format!("-m {machines} {flag} {limit}")) else {
            return;
        };
        assert_close(&solution["total"], total, 1e-6);
        assert!(solution["gap"].as_f64().unwrap() <= 1e-6);
        assert!(solution["budget"]["used"].as_f64().unwrap() <= limit);
    }
}

#[test]
fn fleet_sizes() {
    let Some(sweep) = answer("fleet", KTH, "--sizes 20..40 --machine-cost 1000000") else { return };
    assert_eq!(sweep["best"]["machines"], 36);
    assert_close(&sweep["best"]["total_with_machines"], 517504925.322, 1e-8);
    for (machines, total) in [
        (20, 635275532.708),
        (24, 521683000.927),
        (28, 497192963.738),
        (32, 487002417.039),
        (36, 481504925.322),
        (40, 479121998.385),
    ] {
        assert_close(&sweep["sizes"][machines - 20]["total"], total, 1e-8);
    }
    let smallest = answer("fleet", KTH, "--sizes 4..5").unwrap();
    assert!(smallest["sizes"][0]["total"].is_null() && smallest["sizes"][1]["total"].is_number());
}

#[rstest]
#[case(
    "llm/AzureLLMInferenceTrace_code.csv",
    "--work-from 'ContextTokens*0.001+GeneratedTokens*0.02' -m 32",
    8819,
    22977.894,
    318686.522115
)]
#[case(
    "llm/mooncake-conversation-excerpt.jsonl",
    "--time-unit ms --work-from 'input_length*0.0001+output_length*0.02' -m 24",
    3000,
    25031.658,
    121144.025802
)]
#[case(
    "cloud/openb_pod_list_default.csv",
    "--column release=creation_time --column end=deletion_time -m 24",
    8151,
    210642503.0,
    5591625.58722
)]
#[case("batsim/batsim_paper_workload_seed1.json", "-m 8", 800, 121191.497, 241967.863049)]
#[case(
    "sacct/xdmod-phillips-noheader.txt",
    "--column release=11 --column work=15 -m 16",
    4024,
    1579753.0,
    684187.2067
)]
#[case("sacct/gcm-steps-4col.txt", "--release start -m 64", 294, 3578857.0, 104336.979887)]
fn readers(
    #[case] file: &str,
    #[case] flags: &str,
    #[case] jobs: usize,
    #[case] total_work: f64,
    #[case] total: f64,
) {
    let flags = format!("{flags} --max-speed 2 --reject-fee 1000");
    let Some(inspection) = answer("inspect", file, &flags) else { return };
    assert_eq!(inspection["jobs"], jobs);
    assert_close(&inspection["total_work"], total_work, 1e-8);
    assert_optimum(file, &flags, total);
}

/// The optima were proved by HiGHS.
#[rstest]
#[case(KTH, "-m 100 --release start --min-speed 0.5 --max-speed 1", 22558917.2614)]
#[case(KTH, "-m 100 --release start --power-table power/v100-matrixmul.csv", 6399560947.5925)]
#[case(KTH, "-m 100 --min-speed 0.5 --max-speed 1 --reject-fee-factor 2", 50920239.5001)]
#[case(KTH, "-m 100 --release start --min-speed 0.5", 22335514.4713)]
#[case(NASA, "-m 128 --release start --min-speed 0.5 --max-speed 1", 16437565.4526)]
fn wide_jobs(#[case] file: &str, #[case] flags: &str, #[case] optimum: f64) {
    let flags = format!("--first 1000 --parallel --qos none {flags}");
    let Some(solution) = answer("solve", file, &flags) else { return };
    let [total, bound] =
        ["total", "lower_bound"].map(|field| solution[field].as_f64().unwrap() / optimum);
    assert!(
        (1.0 - 1e-8..=1.003).contains(&total) && (0.995..=1.0 + 1e-8).contains(&bound),
        "{total}, {bound}"
    );
}

/// The figures come from a direct simulation.
#[test]
fn a_whole_cluster_switching_off() {
    let flags = "--parallel --release start --trim-to 100 -m 100 --qos none --min-speed 1 \
                 --power-table power/cluster_energy_128.xml --off-power 9.75 --wake-energy 18kJ";
    let Some(solution) = answer("solve", KTH, flags) else { return };
    assert_close(&solution["jobs"].as_array().unwrap().len().into(), 28_455.0, 1e-3);
    assert_close(&solution["baseline"]["energy"], 129_509.0 * 3.6e6, 1e-3);
    assert_close(&solution["energy"], 110_117.0 * 3.6e6, 1e-3);
    assert_close(&solution["switch_off_saving"], (129_509.0 - 110_117.0) * 3.6e6, 1e-2);
}

const NODE: &str = "--power-table fixtures/power/node.csv --idle-power 120";
const KWH: f64 = 3.6e6;

/// The baselines are sums by awk over the logs: 350 W for each processor-second from the start times, and 120 W for the
/// others until the last start. They leave in the overlaps that are trimmed here.
#[rstest]
#[case(KTH, 100, 224_701.2)]
#[case(NASA, 128, 64_214.4)]
#[case("swf/hpc2n-excerpt.swf", 240, 48_337.1)]
#[case("swf/wagap-2013-excerpt.swf", 1311, 188_833.5)]
fn baselines_by_default(#[case] file: &str, #[case] machines: usize, #[case] kwh: f64) {
    let Some(solution) = by_default("solve", file, &format!("{NODE} --target p100=1x")) else {
        return;
    };
    assert_eq!(solution["machines"], machines);
    assert_close(&solution["baseline"]["energy"], kwh * KWH, 5e-4);
    assert!(
        solution["notes"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|it| it["kind"] != "mostly-idle")
            .count()
            <= 2
    );
}

#[rstest]
#[case("--off-power 8 --wake-energy 36kJ", 24_937.0, 7_397.0)]
#[case("", 0.0, 13_375.0)]
fn savings_by_default(#[case] flags: &str, #[case] switching_off: f64, #[case] slowing: f64) {
    let flags = format!("{NODE} {flags} --target p100=1.3x --gap 0.5%");
    let Some(solution) = by_default("solve", KTH, &flags) else { return };
    assert_close(&solution["baseline"]["energy"], 224_673.0 * KWH, 1e-5);
    assert_close(&solution["saving"]["switching_off"]["energy"], switching_off * KWH, 1e-4);
    assert_close(&solution["saving"]["slowing"]["energy"], slowing * KWH, 0.01);
}

#[test]
fn turning_jobs_away_saves_nothing() {
    let flags = format!("{NODE} --target p100=1x --target rejected=1% --gap 1%");
    let Some(solution) = by_default("solve", KTH, &flags) else { return };
    assert_close(&solution["rejected_share"], 0.3, 0.05);
    assert_eq!(solution["saving"]["slowing"]["energy"], 0.0);
}

/// From another simulator of the same rules.
#[test]
fn a_public_log_waits_for_its_boots() {
    let node = root().join("fixtures/power/node.csv");
    let flags = format!(
        "--power-table {} --idle-power 120 --off-power 8 --wake-energy 36kJ --boot-time 150 --timeout 600 \
         --policies none --qos none --min-speed 1 --gap 5%",
        node.display()
    );
    let Some(comparison) = by_default("compare", "swf/KTH-SP2-1996-2.1-cln.swf.gz", &flags) else {
        return;
    };
    assert_close(&comparison["policies"][0]["energy"], 201_883.0 * 3.6e6, 5e-3);
    assert_close(&comparison["policies"][0]["waiting"]["mean"], 73.45, 1e-3);
}

/// The baseline is another simulator's, and the limits are its best routing rule and its floor of separate slots.
#[test]
fn gpus_with_one_clock() {
    let flags = "--work-from ContextTokens*0.0002+GeneratedTokens*0.025 --power-table power/v100-matrixmul.csv \
        --idle-power 40 --min-speed 0.35 -m 5 --slots 16 --one-clock --qos none";
    let Some(mut instance) = by_default("convert", "llm/AzureLLMInferenceTrace_code.csv", flags)
    else {
        return;
    };
    for job in instance["jobs"].as_array_mut().unwrap() {
        let [release, work] = ["release", "work"].map(|name| job[name].as_f64().unwrap());
        job["deadline"] = (release + work.max(16.0)).next_up().into();
    }
    let desk = Desk::new();
    desk.write("requests.json", instance.to_string());
    let solution = desk.json("solve requests.json -o best.json");
    desk.run("verify best.json").exits(0);
    assert_close(&solution["baseline"]["energy"], 1_384_800.0, 1e-4);
    let [floor, energy] = ["lower_bound", "energy"].map(|name| solution[name].as_f64().unwrap());
    assert!(724e3 <= floor && energy <= 818e3, "{floor} to {energy}");
}

#[test]
fn shared_nodes_come_near_the_optimum_with_migration() {
    let flags = "--power-table fixtures/power/node.csv --idle-power 120 --off-power 8 --wake-energy 36kJ \
        --slots 4 --own-clocks --target p100=1x";
    let Some(solution) = by_default("solve", KTH, flags) else { return };
    assert_close(&solution["energy"], solution["energy_with_migration"].as_f64().unwrap(), 0.007);
}
