//! Tariffs and carbon, as they are published.

use immstart_core::{Job, Jobs};
use immstart_io::{Date, Zoning};
use immstart_io::{Spelling, Spelt};
use rstest::rstest;

use crate::{assert_says, options, outside_crate, read, source, try_read};

/// Jobs from `start` until `hours` later.
fn jobs(start: &str, hours: f64) -> Jobs {
    let jobs = Jobs::new([Job::new(0.0, 1.0), Job::new(3600.0 * hours, 1.0)]).unwrap();
    start.parse::<Date>().unwrap().start(jobs)
}

/// The steps as `hour:value`, for jobs that start at `start`.
fn tariff(file: &str, flags: &str, start: &str) -> Result<String, String> {
    let file = options(flags).read_tariff(source(file)).map_err(|error| error.to_string())?;
    let signal = file
        .signal_for(&jobs(start, 1.5), start.parse::<Date>().unwrap().zoning())
        .map_err(|error| error.message().spelt(Spelling::Flags).to_owned())?;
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
#[case("hour,EUR/kWh\n0,0.25\n0.25,n/e\n1,-0.01\n1,-0.01\n", "")]
#[case(
    "time,DE [EUR/MWh],FR [EUR/MWh]\n2025-07-13 10:00,1,250\n2025-07-13 11:00,1,-10\n",
    "tariff-column=3"
)]
#[case::ends("Interval Ending (UTC),$/MWh\n2025-07-13 11:00,250\n2025-07-13 12:00,-10\n", "")]
#[case::ends_by_flag(
    "time,$/MWh\n2025-07-13T11:00Z,250\n2025-07-13T12:00Z,-10\n",
    "tariff-times=end"
)]
#[case::ends_in_utc_beside_local_starts(
    "Local (Beginning),UTC (Ending),$/MWh\n2025-07-13 06:00,2025-07-13 11:00,250\n2025-07-13 07:00,2025-07-13 12:00,-10\n",
    ""
)]
#[case::caiso(
    "INTERVALENDTIME_GMT,INTERVALSTARTTIME_GMT,OPR_DT,OPR_HR,LMP_TYPE,MW\n\
     2025-07-13T12:00:00-00:00,2025-07-13T11:00:00-00:00,2025-07-13,5,LMP,-10\n\
     2025-07-13T11:00:00-00:00,2025-07-13T10:00:00-00:00,2025-07-13,4,MCC,3\n\
     2025-07-13T11:00:00-00:00,2025-07-13T10:00:00-00:00,2025-07-13,4,LMP,250\n",
    "tariff-column=MW tariff-unit=per-MWh tariff-where=LMP_TYPE=LMP"
)]
#[case::aemo(
    "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP\nSA1,2025/07/13 21:00:00,900,250\nSA1,2025/07/13 22:00:00,800,-10\n",
    "tariff-unit=per-MWh signal-zone=+10:00"
)]
#[case::hour_ending(
    "Day,Hour Ending,$/MWh\n07/13/2025,06:00,250\n07/13/2025,07:00,-10\n",
    "signal-zone=America/Chicago"
)]
#[case::hours_to_24(
    "Date,Hour,$/MWh\n2025-07-13,24,250\n2025-07-14,1.0,-10\n",
    "signal-zone=+13:00"
)]
#[case::hours_from_0(
    "Date,Hour,$/MWh\n2025-07-13 00:00,0,250\n2025-07-13 00:00,1,-10\n",
    "signal-zone=-10:00"
)]
#[case::the_files_zone_comes_first(
    "time_utc,$/MWh\n2025-07-13 10:00,250\n2025-07-13 11:00,-10\n",
    "signal-zone=Asia/Tokyo"
)]
#[case::two_tight_ranges(
    "time,$/MWh\n2025-07-13 10:00-11:00,250\n2025-07-13 11:00-12:00,-10\n",
    ""
)]
#[case::spaced_offset("Time (GMT - 03:00),$/MWh\n2025-07-13 07:00,250\n2025-07-13 08:00,-10\n", "")]
#[case::zone_of_the_clock("Day,Time (MST),$/MWh\n2025-07-13,03:00,250\n2025-07-13,04:00,-10\n", "")]
#[case::column_of_zones(
    "time,tz,$/MWh\n2025-07-13 19:00,Asia/Tokyo,250\n2025-07-13 20:00,Asia/Tokyo,-10\n",
    ""
)]
#[case::centimes("time,c€/kWh\n2025-07-13T10:00Z,25\n2025-07-13T11:00Z,-1\n", "")]
#[case::currency_signs("time,price per MWh\n2025-07-13T10:00Z,250 £\n2025-07-13T11:00Z,-£10\n", "")]
#[case::a_unit_for_each_row(
    "time,price,unit\n2025-07-13T10:00Z,25,centimes/kWh\n2025-07-13T11:00Z,-10,CHF/MWh\n",
    "tariff-unit=per-kWh"
)]
#[case::awattar(
    r#"{"object":"list","data":[
        {"start_timestamp":1752400800000,"end_timestamp":1752404400000,"marketprice":250,"unit":"Eur/MWh"},
        {"start_timestamp":1752404400000,"end_timestamp":1752408000000,"marketprice":-10,"unit":"Eur/MWh"}]}"#,
    ""
)]
#[case::octopus(
    r#"{"count":2,"results":[
        {"value_inc_vat":-1,"valid_from":"2025-07-13T11:00:00Z","valid_to":"2025-07-13T12:00:00Z"},
        {"value_inc_vat":25,"valid_from":"2025-07-13T10:00:00Z","valid_to":"2025-07-13T11:00:00Z"}]}"#,
    "tariff-column=value_inc_vat tariff-unit=cents-per-kWh"
)]
#[case::parallel_arrays(
    r#"{"unix_seconds":[1752400800,1752404400],"price":[250,-10],"unit":"EUR / MWh"}"#,
    ""
)]
#[case::lists_in_lists(
    r#"{"day":"2025-07-13","unit":"EUR/MWh","areas":[
        {"area":"N","hours":[{"at":"2025-07-13T10:00Z","price":1},{"at":"2025-07-13T11:00Z","price":2}]},
        {"area":"S","hours":[{"at":"2025-07-13T10:00Z","price":250},{"at":"2025-07-13T11:00Z","price":-10}]}]}"#,
    "tariff-where=area=S"
)]
fn every_spelling_gives_the_same_tariff(#[case] file: &str, #[case] flags: &str) {
    let flags = format!("signal-zone=UTC {flags}");
    assert_eq!(tariff(file, &flags, "2025-07-13T10:00Z").unwrap(), "0:0.25 1:-0.01");
}

#[test]
fn summer_time_drops_an_hour_and_repeats_one() {
    let file = |day: &str, rows: &[(&str, &str)]| {
        let rows = rows.iter().map(|(time, price)| format!("{day} {time},{price}\n"));
        format!("Time (CET/CEST),EUR/kWh\n{}", rows.collect::<String>())
    };
    let spring = file("30.03.2025", &[("01:00", "1"), ("02:00", ""), ("03:00", "2")]);
    assert_eq!(tariff(&spring, "", "2025-03-30T00:00Z").unwrap(), "0:1 1:2");
    assert_says(
        tariff(&spring.replace(",\n", ",9\n"), "", "2025-03-30T00:00Z").unwrap_err(),
        "line 3: summer time skips … --signal-zone",
    );

    let mut rows = [("02:00", "1"), ("02:30", ""), ("02:00", "3"), ("02:30", "4"), ("03:00", "5")];
    assert_eq!(
        tariff(&file("26.10.2025", &rows), "", "2025-10-26T00:00Z").unwrap(),
        "0:1 1:3 1.5:4 2:5"
    );
    assert_says(
        tariff(&file("26.10.2025", &rows).replace(" (CET/CEST)", ""), "", "2025-10-26")
            .unwrap_err(),
        "line 4 … line 2 … --signal-zone",
    );
    rows.reverse();
    assert_eq!(
        tariff(&file("26.10.2025", &rows), "", "2025-10-26T00:00Z").unwrap(),
        "0:1 1:3 1.5:4 2:5"
    );
}

/// Publishers name the hour that ends as the clocks change by the old clock, or by the new one.
#[rstest]
#[case("2025-03-09", "01:00 02:00 04:00 05:00", "T06:00Z")]
#[case("2025-03-09", "01:00 03:00 04:00 05:00", "T06:00Z")]
#[case("2025-03-09", "1 2 4 5", "T06:00Z")]
#[case("2025-11-02", "01:00 02:00 02:00 03:00", "T05:00Z")]
#[case("2025-11-02", "01:00 01:00 02:00 03:00", "T05:00Z")]
#[case("2025-11-02", "1 2 2 3", "T05:00Z")]
fn hours_end_across_summer_time(#[case] day: &str, #[case] ends: &str, #[case] midnight: &str) {
    let rows = ends.split(' ').zip(1..).map(|(end, price)| format!("{day},{end},{price}\n"));
    let file = format!("Date,Hour Ending,$/kWh\n{}", rows.collect::<String>());
    let steps = tariff(&file, "signal-zone=America/Chicago", &format!("{day}{midnight}"));
    assert_eq!(steps.unwrap(), "0:1 1:2 2:3 3:4");
}

#[test]
fn an_hours_numbered_parts_are_read() {
    let rows = (0..8).map(|at| format!("2025-07-13,{},{},{at}\n", at / 4 + 1, at % 4 + 1));
    let file = format!("Date,Hour,Interval,$/kWh\n{}", rows.collect::<String>());
    let steps = tariff(&file, "tariff-times=end", "2025-07-13").unwrap();
    assert_eq!(steps, "0:0 0.25:1 0.5:2 0.75:3 1:4 1.25:5 1.5:6 1.75:7");
}

#[rstest]
#[case("10:00", "", "", Ok(2.0))]
#[case("10:00", "", "signal-zone=Europe/Berlin", Err("--trace-zone UTC"))]
#[case("10:00", "Z", "", Err("--trace-zone UTC"))]
#[case("10:00Z", "", "", Err("--signal-zone UTC"))]
#[case("10:00", "", "signal-zone=Europe/Berlin trace-zone=Europe/Berlin", Ok(2.0))]
#[case("10:00", "Z", "trace-zone=Europe/Berlin", Ok(1.0))]
#[case("10:00Z", "Z", "trace-zone=Europe/Berlin", Ok(2.0))]
#[case("10:00", "Z", "trace-start=2025-07-13T12:00", Ok(3.0))]
#[case("10:00", "+02:00", "trace-start=2025-07-13T10:00", Err("--trace-zone UTC"))]
#[case("10:00", "Z", "trace-start=2025-07-13T12:00 trace-zone=+02:00", Ok(2.0))]
#[case("10:00", "Z", "trace-zone=+02:00 from-date=2025-07-13T10:00", Ok(1.0))]
fn utc_is_never_assumed_on_one_side(
    #[case] release: &str,
    #[case] zone: &str,
    #[case] flags: &str,
    #[case] expected: Result<f64, &str>,
) {
    let trace = read(format!("submit,duration\n2025-07-13T{release},60\n"), flags);
    let file = "time,$/kWh\n2025-07-13T08:00@,1\n2025-07-13T10:00@,2\n2025-07-13T12:00@,3\n";
    let file = options(flags).read_tariff(source(&file.replace('@', zone))).unwrap();
    match (file.signal_for(&trace.instance.jobs, trace.zoning), expected) {
        (signal, Ok(price)) => assert_eq!(signal.unwrap().at(0.0), price),
        (signal, Err(flag)) => {
            assert_says(signal.unwrap_err().message().spelt(Spelling::Flags), flag)
        }
    }
}

#[test]
fn a_traces_zone_takes_summer_time_out_of_its_spans() {
    let log = "start,end\n2025-03-30 01:30,2025-03-30 03:30\n";
    assert_eq!(read(log, "trace-zone=Europe/Oslo").instance.jobs.works(), [3600.0]);
    let error = try_read(log.replace("01:30", "02:30"), "trace-zone=Europe/Oslo").unwrap_err();
    assert_says(error, "line 2 … summer time skips … --trace-zone");
}

/// The file has the hours 0 to 19 and 40 to 59.
#[rstest]
#[case(0.0, 20.0, Ok(1))]
#[case(0.0, 21.0, Ok(2))]
#[case(15.0, 10.0, Err("no value for 50.0% of the trace's time, first from 72000"))]
#[case(58.0, 100.0, Err("no value for 98.0% of the trace's time, first from 216000"))]
fn a_job_is_not_priced_where_the_file_has_no_price(
    #[case] release: f64,
    #[case] hours: f64,
    #[case] notices: Result<usize, &str>,
) {
    let rows: String = (0..20).chain(40..60).map(|hour| format!("{hour},1\n")).collect();
    let file = options("").read_tariff(source(&format!("hour,$/kWh\n{rows}"))).unwrap();
    let jobs = Jobs::new([Job::new(3600.0 * release, 3600.0 * hours)]).unwrap();
    match (file.signal_for(&jobs, Zoning::Zoned), notices) {
        (signal, Ok(count)) => assert_eq!(signal.map(|_| file.notes_for(&jobs).len()), Ok(count)),
        (signal, Err(message)) => assert_says(signal.unwrap_err(), message),
    }
}

#[rstest]
#[case("time,centimos/kWh\n2025-07-13 10:00,1\n", "no known unit … --tariff-unit cents-per-kWh")]
#[case("time (UTC+5.5),$/kWh\n2025-07-13 10:00,1\n", "which zone")]
#[case("time,$/kWh\n2025-07-13 10:00 EDT,1\n", "is not a time … a zone as +02:00")]
#[case(
    "time,$/kWh\n2025-07-13T10:00Z,1\n2025-07-13T11:00,1\n",
    "line 3: only some … --signal-zone"
)]
#[case("time,k€/MWh\n2025-07-13 10:00,1\n", "no known unit")]
#[case("time,spot,Price Revision\n2025-07-13 10:00,70,1\n", "--tariff-column")]
#[case(
    "Date,Hour,$/kWh\n2025-07-13,10,1\n2025-07-13,11,1\n",
    "--tariff-times start or --tariff-times end"
)]
#[case("Date,Period,$/kWh\n2025-07-13,1,1\n2025-07-13,2,2\n", "\"Period\" numbers parts of a day")]
#[case(
    "time,Area,$/kWh\n2025-07-13 10:00,X1,1\n2025-07-13 10:00,X2,2\n",
    "line 2; column \"Area\" … --tariff-where Area=X1"
)]
#[case("time,price\n2025-07-13 10:00,1\n", "--tariff-unit per-kWh")]
#[case("time,gCO2/kWh\n2025-07-13 10:00,1\n", "--tariff-column")]
#[case("time,$/kWh,€/kWh\n2025-07-13 10:00,1,2\n", "--tariff-column")]
#[case("time (AEST),$/kWh\n2025-07-13 10:00,1\n", "which zone … --signal-zone")]
#[case(
    "time,$/kWh\n2025-07-13 10:00,1\n2025-07-13 11:00,dear\n",
    "line 3, column \"$/kWh\": \"dear\""
)]
#[case("time,$/kWh\n2025-07-13 10:00,1\nsoon,2\n", "line 3, column \"time\": \"soon\"")]
#[case(
    "time,$/kWh\n2025-07-13 10:01,1\n",
    "covers 2025-07-13T10:01:00 … --trace-start 2025-07-13T10:01:00"
)]
#[case(
    "time,$/kWh\n2025-07-13 10:00,1\n2025-07-13 10:30,1\n2025-07-13 11:00,\n",
    "to 2025-07-13T11:00:00, but … 11:30:00"
)]
fn what_is_unclear_names_the_flag_that_settles_it(#[case] file: &str, #[case] message: &str) {
    assert_says(tariff(file, "", "2025-07-13 10:00").unwrap_err(), message);
}

#[rstest]
#[case("Carbon Intensity gCO₂eq/kWh (direct)", 500.0)]
#[case("g/kWh", 500.0)]
#[case("kgCO2e/MWh", 500.0)]
#[case("CO2 [kg/kWh]", 5e5)]
#[case("tCO2/MWh", 5e5)]
#[case("moer_lbs_per_mwh", 226.796185)]
fn carbon_is_in_grams_for_a_kwh(#[case] name: &str, #[case] grams: f64) {
    let file = options("").read_carbon(source(&format!("time,{name}\n0,500\n"))).unwrap();
    immstart_testkit::assert_close(
        file.signal_for(&jobs("2025-01-01", 1.0), Zoning::Zoned).unwrap().at(0.0),
        grams,
        1e-12,
        name,
    );
}

#[rstest]
#[case("intensity")]
#[case("CO2 (tons/MWh)")]
#[case("mg CO2/kWh")]
fn carbon_in_no_known_unit_needs_one(#[case] name: &str) {
    let file = format!("time,{name}\n0,2\n");
    assert_says(options("").read_carbon(source(&file)).unwrap_err(), "--carbon-unit g/kWh");
    let file = options("carbon-unit=lb/kWh").read_carbon(source(&file)).unwrap();
    let signal = file.signal_for(&jobs("2025-01-01", 1.0), Zoning::Zoned).unwrap();
    assert_eq!(signal.at(0.0), 907.18474);
}

#[test]
fn a_year_of_french_prices_has_every_hour_once() {
    let Some(path) = outside_crate("../shared/data/grid/entsoe-day-ahead-FR-2020.csv") else {
        return;
    };
    let file = options("").read_tariff(path).unwrap();
    let jobs = jobs("2020-01-01T00:00+01:00", 8783.0);
    let signal = file.signal_for(&jobs, Zoning::Zoned).unwrap();
    assert!(signal.steps().map(|step| step.0).eq((0..8784).map(|hour| 3600.0 * f64::from(hour))));
    assert_eq!(
        (signal.steps().filter(|step| step.1 < 0.0).count(), file.notes_for(&jobs).len()),
        (102, 1)
    );
}
