//! Jobs whose energy was measured, and a site's PUE.

use rstest::rstest;

use crate::support::{Desk, assert_close};

const KWH: f64 = 3.6e6;
const NODE: &str = "--power-table fixtures/power/node.csv --target p100=1x";

/// Jobs of an hour on 2, 1, 3 and 1 nodes of 8 cores, with a last column of these `cells`.
fn log(name: &str, cells: [&str; 4]) -> Desk {
    let jobs = ["1|2|16|a", "2|1|8|b", "3|3|24|a", "4|1|2|c"].iter().zip(cells);
    let rows = jobs.map(|(job, cell)| format!("{job}|2025-03-03T00:00:00|01:00:00|{cell}\n"));
    let desk = Desk::new();
    desk.write(
        "log.txt",
        format!("JobID|NNodes|NCPUS|Partition|Start|Elapsed|{name}\n{}", String::from_iter(rows)),
    );
    desk
}

#[rstest]
#[case("ConsumedEnergyRaw", ["1440000", "360000", "2160000", "720000"], NODE, 1.3)]
#[case::no_power_model("ConsumedEnergyRaw", ["1440000", "360000", "2160000", "720000"], "--idle-power 50", 1.3)]
#[case("ConsumedEnergy", ["1.44M", "360K", "2.16M", "720.00K"], NODE, 1.3)]
#[case("energy_kwh", ["0.4", "0.1", "0.6", "0.2"], "--column energy=energy_kwh", 1.3)]
#[case("use", ["400", "100", "600", "200"], "--column energy=use:Wh", 1.3)]
#[case("draw", ["0.4", "0.1", "0.6", "200 W"], "--column watts=draw:kW", 1.3)]
#[case::cut_by_a_window("watts", ["400", "100", "600", "200"], "--to 1800", 0.65)]
#[case::mean_of_all("ConsumedEnergyRaw", ["1440000", "360000", "0", "18446744073709551614"], NODE, 0.5 * 7.0 / 3.0)]
#[case::mean_of_class("ConsumedEnergyRaw", ["1440000", "360000", "0", ""], "--column class=Partition", 1.1 + 0.5 / 3.0)]
#[case::none_measured("ConsumedEnergyRaw", ["0"; 4], NODE, 7.0 * 0.35)]
#[case::shared_node("ConsumedEnergyRaw", ["1440000", "360000", "2160000", "720000"], "--slots 8 --own-clocks", 1.1 * 50.0 / 48.0)]
fn the_baseline_is_the_logs_own_energy(
    #[case] name: &str,
    #[case] cells: [&str; 4],
    #[case] flags: &str,
    #[case] kwh: f64,
) {
    let solution = log(name, cells).json(&format!("solve log.txt {flags}"));
    assert_close(&solution["baseline"]["energy"], kwh * KWH, 1e-9);
}

#[test]
fn the_share_is_said_and_the_solution_verifies() {
    let desk = log("ConsumedEnergyRaw", ["1440000", "360000", "0", "720000"]);
    let summary = desk.run(&format!("solve log.txt {NODE} -o best.json")).exits(0).stdout;
    assert!(summary.contains("3 of 4 jobs (75%)"), "{summary}");
    desk.run("verify best.json --instance log.txt").exits(0);
}

#[rstest]
#[case("")]
#[case("--energy-in carbon")]
fn a_pue_multiplies_energy_money_carbon_and_power(#[case] flags: &str) {
    let (desk, signals) = (Desk::new(), "--carbon fixtures/generated/carbon.csv --trace-zone UTC");
    let line = format!(
        "solve fixtures/generated/cluster.txt --site fixtures/site.ron --target p100=1x {signals} {flags}"
    );
    let (plain, with) = (desk.json(&line), desk.json(&format!("{line} --pue 1.5 -o best.json")));
    for part in ["", "/baseline", "/saving/switching_off"] {
        let peak = (!part.starts_with("/saving")).then_some("peak_power");
        for figure in ["energy", "money", "carbon_kg"].into_iter().chain(peak) {
            let pointer = format!("{part}/{figure}");
            let expected = 1.5 * plain.pointer(&pointer).unwrap().as_f64().unwrap();
            assert_close(with.pointer(&pointer).unwrap(), expected, 1e-6);
        }
    }
    desk.run("verify best.json").exits(0);
    desk.run(&format!("{line} --pue 0.9")).exits(2).says("--pue");
}
