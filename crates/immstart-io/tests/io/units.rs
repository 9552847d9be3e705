//! Units of time: from the file, from the user, or assumed with a note.

use rstest::rstest;

use crate::{assert_says, listing, read, try_read};

/// The message of the note of this `kind`, if there is one.
fn note(file: &str, flags: &str, kind: &str) -> Option<String> {
    read(file, flags).notes.iter().find(|note| note.kind() == kind).map(ToString::to_string)
}

#[rstest]
#[case("at,took\n1500,2\n", "time-unit=ms column=release=at column=work=took:min", "1:1.5+120")]
#[case("3,250\n", "column=release=1:h column=work=2:ms", "1:10800+0.25")]
#[case("arrival,took_ms\n0,2\n", "column=work=took_ms:s", "1:0+2")]
#[case("arrival,t:x\n0,2\n", "column=work=t:x", "1:0+2")]
#[case("arrival,duration,duration_unit\n0,2,min\n1,500,ms\n", "", "1:0+120 2:1+0.5")]
#[case(r#"{"ts": 0, "lag": {"value": 250, "unit": "ms"}} {"ts": 1, "lag": {"unit": "s", "value": 2}} {"ts": 2}"#, "column=work=lag.value", "1:0+0.25 2:1+2")]
#[case(
    "release,work\n0,P1DT2H\n1d,1d 2h\n90m,2 days 1 hour\n",
    "",
    "1:0+93600 2:86400+93600 3:5400+176400"
)]
fn each_column_has_its_unit(#[case] file: &str, #[case] flags: &str, #[case] jobs: &str) {
    assert_eq!(listing(&read(file, flags).instance.jobs), jobs);
}

#[rstest]
#[case("arrival,duration,duration_unit\n0,2,min\n1,5,tokens\n", "line 3 … \"tokens\"")]
#[case("release,work\n0,P1M\n", "\"P1M\" is not a number")]
fn what_is_no_fixed_time_is_refused(#[case] file: &str, #[case] message: &str) {
    assert_says(try_read(file, "").unwrap_err(), message);
}

#[rstest]
#[case(
    "ts,n\n0,1\n7200,1\n",
    "work-from=n",
    Some("\"ts\" as seconds … span 7200 s (2 h) … --time-unit")
)]
#[case("ts,duration\n0,1\n9,2\n", "", Some("span 9 s, and the mean work is 1.5 s"))]
#[case(
    "ts,duration\n2025-01-01 10:00,250\n",
    "",
    Some("\"duration\" as seconds … mean work is 250 s")
)]
#[case("ts,duration,end\n2025-01-01 10:00,60,2025-01-01 10:01\n", "", None)]
#[case("ts,duration\n0,1\n", "time-unit=s", None)]
#[case("ts_ms,duration\n0,1 s\n", "", None)]
#[case("release,work\n0,1\n", "", None)]
#[case("JobID|Submit|ElapsedRaw\n1|1700000000|5\n", "", None)]
fn an_assumed_unit_is_said(#[case] file: &str, #[case] flags: &str, #[case] message: Option<&str>) {
    let note = note(file, flags, "unit-assumed");
    assert_eq!(note.is_some(), message.is_some(), "{note:?}");
    assert_says(note.unwrap_or_default(), message.unwrap_or(""));
}

#[rstest]
#[case(
    "submit,start,end,runtime\n0,50,9050,9\n",
    "time-unit=ms",
    "a thousandth of end − release … work=runtime:s"
)]
#[case(
    "start,end,runtime\n2025-01-01 10:00,2025-01-01 10:02,120000\n",
    "",
    "1000 times … work=runtime:ms"
)]
#[case(
    "start,end,runtime\n2025-01-01 10:00,2025-01-01 10:02,2\n",
    "",
    "a sixtieth of … work=runtime:min"
)]
#[case("submit,end,runtime\n0,9000,9\n", "", "a thousandth of end − release … --time-unit")]
fn work_is_held_against_the_start_and_the_end(
    #[case] file: &str,
    #[case] flags: &str,
    #[case] message: &str,
) {
    assert_says(note(file, flags, "units-clash").unwrap(), message);
}

#[test]
fn waiting_is_no_clash_of_units() {
    assert_eq!(note("submit,end,runtime\n0,540,9\n0,9,9\n", "", "units-clash"), None);
}

#[test]
fn days_without_hours_are_pointed_out() {
    let dump = "JobID|Submit|Elapsed\n1|7 Jan 2025|00:01:00\n2|8 Jan 2025|00:01:00\n";
    assert_says(note(dump, "", "times-without-hour").unwrap(), "midnight … SLURM_TIME_FORMAT");
    assert_eq!(
        note(&dump.replace("8 Jan 2025", "8 Jan 2025 00:00"), "", "times-without-hour"),
        None
    );
}
