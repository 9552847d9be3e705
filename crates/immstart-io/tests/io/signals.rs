//! Tariffs and carbon, as they are published.

use immstart_core::{Job, Jobs};
use immstart_io::Date;
use rstest::rstest;

use crate::{assert_says, options, outside_crate, source};

/// Jobs from `start` until `hours` later.
fn jobs(start: &str, hours: f64) -> Jobs {
    let jobs = Jobs::new([Job::new(0.0, 1.0), Job::new(3600.0 * hours, 1.0)]).unwrap();
    start.parse::<Date>().unwrap().start(jobs)
}

/// The steps as `hour:value`, for jobs that start at `start`.
fn tariff(file: &str, flags: &str, start: &str) -> Result<String, String> {
    let file = options(flags).read_tariff(source(file)).map_err(|error| error.to_string())?;
    let signal = file
        .signal_for(&jobs(start, 1.5))
        .map_err(|error| error.message().spelt(immstart_core::Spelling::Flags).to_owned())?;
    Ok(signal
        .steps()
        .map(|(time, value)| format!("{}:{value}", time / 3600.0))
        .collect::<Vec<_>>()
        .join(" "))
}

#[rstest]
#[case("time,EUR/kWh\n2025-07-13 10:00,0.25\n2025-07-13 11:00,-0.01\n", "")]
#[case(
    "time,price\n2025-07-13T12:00+02:00,250\n2025-07-13T07:00-04:00,-10\n",
    "tariff-unit=per-MWh"
)]
#[case(
    "2025-07-13 12:00,25\n2025-07-13 13:00,-1\n",
    "tariff-unit=cents-per-kWh signal-zone=Europe/Berlin"
)]
#[case(
    "Datum;Anfang;Ende;Preis [ct/kWh]\n13.07.2025;11:00;12:00;25,0\n13.07.2025;12:00;13:00;-1,0\n",
    "signal-zone=+01:00"
)]
#[case(
    "MTU (EET/EEST),Price [EUR/MWh],Zone\n13.07.2025 13:00 - 13.07.2025 14:00,250,x\n13.07.2025 14:00 - 13.07.2025 15:00,-10,x\n",
    ""
)]
#[case(
    "Time (UTC+2),p/kWh\n13/07/2025 13:00:00 (CEST) - 14:00:00 (CEST),-1\n13/07/2025 12:00:00 (CEST) - 13:00:00 (CEST),25\n",
    ""
)]
#[case(
    "end_utc,start_local,start_utc,$/MWh,load\n2025-07-13 11:00,2025-07-13 06:00,2025-07-13 10:00,250,7\n2025-07-13 12:00,2025-07-13 07:00,2025-07-13 11:00,-10,7\n",
    ""
)]
#[case(
    "time,€/MWh\n2025-07-13 09:00-10:00,9\n2025-07-13 10:00-11:00,250\n2025-07-13 11:00-12:00,-10\n",
    ""
)]
#[case(
    "time,value,unit\n2025-07-13T10:00Z/2025-07-13T11:00Z,250,EUR/MWh\n2025-07-13T11:00Z/2025-07-13T12:00Z,-10,EUR/MWh\n",
    ""
)]
#[case("時刻（UTC+9）,¥/kWh\n2025-07-13 19:00,0.25\n2025-07-13 20:00,-0.01\nTotal,0.24\n", "")]
#[case("timestamp,EUR/kWh\n1752400800000,0.25\n1752404400000,-0.01\n", "")]
#[case("hour,EUR/kWh\n0,0.25\n0.5,n/e\n1,-0.01\n1,-0.01\n", "")]
#[case(
    "time,DE [EUR/MWh],FR [EUR/MWh]\n2025-07-13 10:00,1,250\n2025-07-13 11:00,1,-10\n",
    "tariff-column=3"
)]
fn every_spelling_gives_the_same_tariff(#[case] file: &str, #[case] flags: &str) {
    assert_eq!(tariff(file, flags, "2025-07-13 10:00").unwrap(), "0:0.25 1:-0.01");
}

#[test]
fn summer_time_drops_an_hour_and_repeats_one() {
    let file = |day: &str, rows: &[(&str, &str)]| {
        let rows = rows.iter().map(|(time, price)| format!("{day} {time},{price}\n"));
        format!("Time (CET/CEST),EUR/kWh\n{}", rows.collect::<String>())
    };
    let spring = file("30.03.2025", &[("01:00", "1"), ("02:00", ""), ("03:00", "2")]);
    assert_eq!(tariff(&spring, "", "2025-03-30").unwrap(), "0:1 1:2");
    assert_says(
        tariff(&spring.replace(",\n", ",9\n"), "", "2025-03-30").unwrap_err(),
        "line 3: summer time skips … --signal-zone",
    );

    let mut rows = [("02:00", "1"), ("02:30", ""), ("02:00", "3"), ("02:30", "4"), ("03:00", "5")];
    assert_eq!(tariff(&file("26.10.2025", &rows), "", "2025-10-26").unwrap(), "0:1 1:3 1.5:4 2:5");
    assert_says(
        tariff(&file("26.10.2025", &rows), "signal-zone=UTC", "2025-10-26").unwrap_err(),
        "line 4 … line 2 … --signal-zone",
    );
    rows.reverse();
    assert_eq!(tariff(&file("26.10.2025", &rows), "", "2025-10-26").unwrap(), "0:1 1:3 1.5:4 2:5");
}

#[rstest]
#[case("time,price\n2025-07-13 10:00,1\n", "--tariff-unit per-kWh")]
#[case("time,gCO2/kWh\n2025-07-13 10:00,1\n", "--tariff-column")]
#[case("time,a/kWh,b/kWh\n2025-07-13 10:00,1,2\n", "--tariff-column")]
#[case("time (AEST),$/kWh\n2025-07-13 10:00,1\n", "which zone … --signal-zone")]
#[case(
    "time,$/kWh\n2025-07-13 10:00,1\n2025-07-13 11:00,dear\n",
    "line 3, column \"$/kWh\": \"dear\""
)]
#[case("time,$/kWh\n2025-07-13 10:00,1\nsoon,2\n", "line 3, column \"time\": \"soon\"")]
#[case(
    "time,$/kWh\n2025-07-13 10:01,1\n",
    "covers 2025-07-13T10:01:00Z … --trace-start 2025-07-13T10:01:00Z"
)]
#[case(
    "time,$/kWh\n2025-07-13 10:00,1\n2025-07-13 10:30,1\n2025-07-13 11:00,\n",
    "to 2025-07-13T11:00:00Z, but … 11:30:00Z"
)]
fn what_is_unclear_names_the_flag_that_settles_it(#[case] file: &str, #[case] message: &str) {
    assert_says(tariff(file, "", "2025-07-13 10:00").unwrap_err(), message);
}

#[rstest]
#[case("intensity", 500.0)]
#[case("Carbon Intensity gCO₂eq/kWh (direct)", 500.0)]
#[case("g/kWh", 500.0)]
#[case("kgCO2e/MWh", 500.0)]
#[case("CO2 [kg/kWh]", 5e5)]
#[case("tCO2/MWh", 5e5)]
#[case("moer_lbs_per_mwh", 226.796185)]
fn carbon_is_in_grams_for_a_kwh(#[case] name: &str, #[case] grams: f64) {
    let file = options("").read_carbon(source(&format!("time,{name}\n0,500\n"))).unwrap();
    immstart_testkit::assert_close(
        file.signal_for(&jobs("2025-01-01", 1.0)).unwrap().at(0.0),
        grams,
        1e-12,
        name,
    );
    assert_eq!(file.notices()[0].to_string().contains("names no unit"), name == "intensity");
}

#[test]
fn a_year_of_french_prices_has_every_hour_once() {
    let Some(path) = outside_crate("../shared/data/grid/entsoe-day-ahead-FR-2020.csv") else {
        return;
    };
    let file = options("").read_tariff(path).unwrap();
    let signal = file.signal_for(&jobs("2020-01-01T00:00+01:00", 8784.0)).unwrap();
    assert!(signal.steps().map(|step| step.0).eq((0..8784).map(|hour| 3600.0 * f64::from(hour))));
    assert_eq!(
        (signal.steps().filter(|step| step.1 < 0.0).count(), file.notices().len()),
        (102, 1)
    );
}
