//! Money and carbon by the hour: from files and flags to saved solutions and timelines.

use std::io::Write;

use rstest::rstest;
use serde_json::json;

use crate::support::{Desk, assert_close, root, words};

const SOLVE: &str = "solve log.csv -m 1 --power-table levels.csv --qos none";

/// An hour's work at 1 kW, or two at 400 W, from 10:00.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("log.csv", "submit,duration\n2025-07-13T10:00Z,1h\n");
    desk.write("levels.csv", "mhz,watts\n500,400\n1000,1000\n");
    desk.write("carbon.csv", "time (UTC),g/kWh\n2025-07-13 09:00,7\n2025-07-13 10:00,100\n2025-07-13 11:00,500\n2025-07-13 15:00,9\n");
    desk.write(
        "prices.csv",
        "Time (CET/CEST),EUR/MWh\n13.07.2025 12:00,-50\n13.07.2025 13:00,250\n",
    );
    desk
}

#[test]
fn a_timeline_has_each_hours_money_and_carbon() {
    let desk = desk();
    desk.run(&format!("{SOLVE} --tariff prices.csv --carbon carbon.csv --timeline hours.csv"))
        .exits(0)
        .says("negative in 1 of");
    let csv = desk.read("hours.csv");
    let rows: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(
        (rows.len(), &rows[2][..5]),
        (3, &["2025-07-13T11:00:00Z", "2025-07-13T12:00:00Z", "1", "1", "1440000"][..])
    );
    for (cell, expected) in
        [(rows[1][5], -0.02), (rows[1][6], 0.04), (rows[2][5], 0.1), (rows[2][6], 0.2)]
    {
        assert_close(&cell.parse().unwrap(), expected, 1e-12);
    }
}

#[test]
fn a_solution_holds_the_steps_that_it_needs() {
    let desk = desk();
    let solve = format!("{SOLVE} --carbon carbon.csv --energy-in carbon");
    let mut solution = desk.json(&solve);
    assert_close(&solution["total"], 0.1, 1e-12);
    assert_eq!(
        (&solution["format"], &solution["settings"]["origin"]),
        (&json!(3), &json!("2025-07-13T10:00:00Z"))
    );
    assert_eq!(solution["settings"]["supply"]["carbon"], json!([[0.0, 100.0], [3600.0, 500.0]]));
    for syntax in ["json", "ron"] {
        desk.run(&format!("{solve} -o best.{syntax}")).exits(0);
        desk.run(&format!("verify best.{syntax} --instance log.csv")).exits(0);
        desk.run(&format!("{} -o all.{syntax}", solve.replace("solve", "convert"))).exits(0);
        assert_eq!(desk.json(&format!("solve all.{syntax}"))["total"], solution["total"]);
    }
    solution["settings"]["supply"]["carbon"][0][1] = json!(90.0);
    desk.feed(&words("verify -"), &solution.to_string()).exits(4);
}

#[rstest]
#[case(
    "solve jobs.csv -m 3 --power-table levels.csv --carbon carbon.csv",
    2,
    "--trace-start 2025-07-13T09:00:00Z"
)]
#[case(
    "solve log.csv -m 1 --dynamic-power 9 --carbon carbon.csv --energy-in carbon",
    2,
    "--power-table"
)]
#[case("solve log.csv -m 1 --energy-in money", 2, "needs --tariff")]
#[case("solve log.csv -m 1 --tariff 0,3", 2, "expected a finite number")]
#[case("solve log.csv -m 1 --carbon carbon.csv", 0, "--carbon plays no part")]
#[case("solve log.csv -m 1 --every day", 2, "add --timeline")]
#[case("solve jobs.csv -m 3 --every month --timeline t.csv", 2, "--trace-start")]
#[case("solve log.csv -m 1 --carbon carbon.csv --timeline carbon.csv", 2, "carbon.csv")]
#[case(
    "convert log.csv --from 2025-07-13 --to 2025-07-14 --syntax csv",
    0,
    "--trace-start 2025-07-13T10:00:00Z"
)]
fn messages_name_the_flag(#[case] line: &str, #[case] code: i32, #[case] message: &str) {
    desk().run(line).exits(code).says(message);
}

/// Both figures come from direct integration.
#[test]
fn the_carbon_of_a_real_log() {
    let data = root().join("../shared/data");
    if !data.exists() {
        return std::io::stderr().write_all(b"SKIPPED: the sample data is absent\n").unwrap();
    }
    let solution = Desk::new().json(&format!(
        "solve '{0}/swf/KTH-SP2-1996-2.1-cln.swf.gz' --serial --release submit -m 100 --power-table '{0}/power/v100-matrixmul.csv' \
         --carbon '{0}/grid/carbon-GB-2020.csv' --signal-zone UTC --carbon-unit g/kWh --trace-start 2020-01-01T00:00:00Z --energy-in carbon --energy-weight 3e5",
        data.display()
    ));
    assert_close(&solution["baseline"]["carbon_kg"], 2681.04276195, 1e-10);
    assert_close(&solution["total"], 987355323.436, 1e-10);
    assert_eq!(solution["status"], "optimal");
}

#[test]
fn a_converted_log_still_has_no_zone() {
    let desk = Desk::new();
    desk.write("log.csv", "start,duration\n2025-07-01 12:00:00,3600\n");
    desk.write("long.csv", "start,duration\n2025-07-01 12:00:00,3600\n2025-12-01 12:00:00,3600\n");
    desk.write("kw.csv", "mhz,watts\n1000,1000\n");
    desk.write(
        "price.csv",
        "time,EUR/kWh\n2025-07-01T10:00Z,3\n2025-07-01T11:00Z,5\n2025-07-01T12:00Z,7\n",
    );
    for name in ["log", "long"] {
        desk.run(&format!("convert {name}.csv --power-table kw.csv -o {name}.ron")).exits(0);
    }
    desk.run("solve log.ron --tariff price.csv").exits(2).says("--trace-zone");
    let solution = desk.json("solve log.ron --tariff price.csv --trace-zone Europe/Berlin");
    assert_close(&solution["money"], 3.0, 1e-9);
    let changing = desk.run("inspect long.ron --trace-zone Europe/Berlin");
    changing.exits(1).says("changes its clocks");
}
