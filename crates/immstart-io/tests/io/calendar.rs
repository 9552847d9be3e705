//! A trace's dates: kept, moved, cut by, and given back in a timeline.

use immstart_io::{Date, Syntax, Timeline};
use rstest::rstest;

use crate::{assert_says, listing, read, solve, try_read, written};

/// 2025-03-30 00:00 UTC, an hour before summer time begins in Europe.
const SUNDAY: f64 = 1_743_292_800.0;

#[rstest]
#[case("submit,duration\n2025-03-30 00:01Z,1\n2025-03-30 01:00:00.25+01:00,1\n".into(), "", Some(SUNDAY + 0.25))]
#[case("JobID|Submit|Elapsed\n1|2025-03-30T00:00:00|00:00:01\n".into(), "", Some(SUNDAY))]
#[case("; UnixStartTime: 1743292800\n1 60 0 1 1\n".into(), "", Some(SUNDAY))]
#[case("; UnixStartTime: 5\n1 60 0 1 1\n2 90 0 1 1\n".into(), "trace-start=2025-03-30T01:01[Europe/Paris] from=70", Some(SUNDAY))]
#[case("release,work\n60,1\n".into(), "", None)]
fn an_instance_keeps_its_origin(
    #[case] file: String,
    #[case] flags: &str,
    #[case] origin: Option<f64>,
) {
    let instance = read(file, flags).instance;
    assert_eq!(instance.jobs.origin(), origin);
    for syntax in [Syntax::Json, Syntax::Ron] {
        assert_eq!(read(written(&instance, syntax), "").instance.jobs.origin(), origin);
    }
}

#[rstest]
#[case("ts,duration\n2025-03-29 23:59:59.9,1\n2025-03-30,1\n2025-03-31,1\n", "", "2:0.1+1")]
#[case("ts,duration\n1743292799,1\n1743292800,1\n1743379200,1\n", "", "2:1743292800+1")]
#[case("ts,duration\n7,1\n86407,1\n172807,1\n", "trace-start=2025-03-29", "2:86407+1")]
fn a_window_may_be_dates(#[case] file: &str, #[case] flags: &str, #[case] jobs: &str) {
    let trace = read(file, &format!("from-date=2025-03-30 to-date=31.03.2025 {flags}"));
    assert_eq!(listing(&trace.instance.jobs), jobs);
}

#[test]
fn dates_that_cannot_apply_are_explained() {
    assert_says(
        try_read("release,work\n0,1\n", "to-date=2025-03-30").unwrap_err(),
        "--to is a date … --trace-start",
    );
    let late = try_read("release,work\n2024-01-01,1\n", "from-date=2025-03-30").unwrap_err();
    assert_says(late, "run from 2024-01-01T00:00:00Z");
    let priced = r#"(origin: "2025-03-30", supply: (tariff: [(0, 1), (9, 2)]), jobs: [(release: 0, work: 1)])"#;
    assert_says(try_read(priced, "trace-start=2025-03-31").unwrap_err(), "holds signals");
    assert_says("03/04/2025".parse::<Date>().unwrap_err(), "not a date");
}

/// One job of 26 hours at 1 W, as a timeline without its header.
fn timeline(release: &str, every: &str, zone: &str) -> Result<String, String> {
    let mut instance = read(format!("release,work\n{release},26h\n"), "").instance;
    instance.power = instance.power.to_builder().min_speed(1.0).max_speed(1.0).build().unwrap();
    let solution = solve(&instance.problem_on(1).unwrap()).unwrap();
    let timeline = Timeline::of(&solution, every.parse().unwrap(), &zone.parse().unwrap());
    let csv = written(&timeline.map_err(|error| error.to_string())?, Syntax::Csv);
    Ok(csv
        .strip_prefix("from,to,busy,on,energy,money,carbon_kg\n")
        .unwrap()
        .replace(",1,1,", " ")
        .replace(",,\n", ";"))
}

#[rstest]
#[case("3600", "day", "UTC", "3600,86400 82800;86400,97200 10800;")]
#[case(
    "2025-03-31 23:00",
    "month",
    "UTC",
    "2025-03-31T23:00:00Z,2025-04-01T00:00:00Z 3600;2025-04-01T00:00:00Z,2025-04-02T01:00:00Z 90000;"
)]
#[case(
    "2025-03-30 05:00",
    "20h",
    "UTC",
    "2025-03-30T05:00:00Z,2025-03-30T20:00:00Z 54000;2025-03-30T20:00:00Z,2025-03-31T07:00:00Z 39600;"
)]
#[case::a_day_of_23_hours(
    "2025-03-29 23:00",
    "day",
    "Europe/Paris",
    "2025-03-30T00:00:00+01:00,2025-03-31T00:00:00+02:00 82800;2025-03-31T00:00:00+02:00,2025-03-31T03:00:00+02:00 10800;"
)]
fn periods_follow_the_calendar(
    #[case] release: &str,
    #[case] every: &str,
    #[case] zone: &str,
    #[case] rows: &str,
) {
    assert_eq!(timeline(release, every, zone).unwrap(), rows);
}

#[test]
fn a_timeline_has_limits() {
    assert_says(timeline("0", "month", "UTC").unwrap_err(), "needs dates");
    assert_says(timeline("0", "1ms", "UTC").unwrap_err(), "limit of 1000000");
}
