//! Errors name the place, the value and the remedy; limits hold against input without end.

use immstart_io::{Spelling, Spelt};
use std::io::{self, Read};

use immstart_io::{Column, ReadErrorKind, ReadOptions, Source, WorkFormula};
use rstest::rstest;

use crate::{assert_says, try_read};

#[rstest]
#[case("", "file: the file is empty")]
#[case("\u{FEFF} \r\n", "file: the file is empty")]
#[case("release,work\n", "no jobs")]
#[case(
    "release,work\n0,1\n1,NaN\n",
    "file, line 3, column \"work\": \"NaN\" is not a finite number"
)]
#[case("release,work\ninf,1\n", "line 2, column \"release\": \"inf\"")]
#[case("release,work\n\n0,-2\n", "line 3, column \"work\": work is -2, but must be positive")]
#[case("release,work\n0,\n", "line 2, column \"work\": the value is missing")]
#[case("release,work\n0,1\n5\n", "line 3, column \"work\": the row ends before")]
#[case("release,work\n0,about 3\u{1b}[0m\n", "\"about 3\\u{1b}[0m\" is not a number")]
#[case("release,work,deadline\n5,1,4\n", "line 2, column \"deadline\" … after the release, 5")]
#[case("arrival,work,deadline\n5,1,4\n", "--column deadline=none")]
#[case("release,work,qos\n5,1,gold\n", "column \"qos\": \"gold\" is not a kind of QoS")]
#[case("release,work\n0,1,5\n", "line 2 … 3 values … 2 columns")]
#[case("id,release,work\n\"a,0,1\nb,1,1\n", "line 2: a quote opens here")]
#[case("id,release,work\n\"a,0,1\nb,1,1\n\"c\",2,1\n", "line 2: a quote opens here")]
#[case("release;work\n0;1,234\n", "\"1,234\" may be 1234 or 1.234 … --decimal")]
#[case("release;work\n0;1,5\n1;2.5\n", "line 3 … \"2.5\" has a decimal point")]
#[case("release,work\n03/04/2025,1\n", "\"03/04/2025\" … --date-order")]
#[case("release,work\n13/04/2025,1\n04/13/2025,1\n", "line 3 … no date with the day first")]
#[case("release,work\n2025-02-30,1\n", "no day of the calendar")]
#[case("release,work\n2025-02-03 10:00 CET,1\n", "is not a time … +02:00")]
#[case("release,work\n2025-02-03T10:00Z,1\n2025-02-03T11:00,1\n", "line 3 … without a zone")]
#[case(
    "release,work\n2025-02-03,1\n17,1\n",
    "\"17\" is a number, but the times before it are dates"
)]
#[case("timestamp,duration\n1700000000000,5\n", "Unix time in ms; add --time-unit ms")]
#[case("submit,duration\n45246,5\n45246.5,5\n", "spreadsheet's number for a date")]
#[case("submit,duration\n1700000000000,5\n", "add --column work=duration:s")]
#[case("submit,duration\n45246.75,5\n", "spreadsheet's number for a date")]
#[case("release,work\ns,ms\n0,5\n", "line 2 … a row of units")]
#[case("```json\n{}\n```\n", "line 1 … code fence")]
#[case("when,tokens\n1,2\n", "--column release=COLUMN … 1 \"when\", 2 \"tokens\"")]
#[case("arrival,submit,work\n1,2,3\n", "--column release=1 or --column release=2")]
#[case("arrival,duration\n1,0\n", "no jobs are left: skipped 1 record (zero run time: 1)")]
#[case("; log\n1 0 0 5 1 1\n2 3 0\n", "line 3: the record has 3 fields where 6")]
#[case("; log\n1 0 0 5 1 1\n2 3 0 nan 1 1\n", "line 3, column 4: \"nan\"")]
#[case(
    "JobID|Submit|Elapsed\n1|2025-01-01T00:00:00|soon\n",
    "line 2, column \"Elapsed\": \"soon\""
)]
#[case(
    "JobID|Submit|Elapsed|JobName\n1|2025-01-01T00:00:00|1:00|a\n2|2025-01",
    "line 3 … 2 fields where 4"
)]
#[case(
    "JobID|JobName|Submit|Elapsed\n1|a\n2|b|2025-01-01T00:00:00|1:00\n",
    "line 2 … 2 fields where 4"
)]
#[case("{\"release\":0,\"work\":1}\n{\"release\":1,\"work\":NaN}\n", "line 2 … NaN")]
#[case("{\"release\":0,\"work\":1}\n{\"release\":1,\"wo", "line 2 … truncated")]
#[case("[{\"release\":0,\"work\":1},", "not closed")]
#[case("(jobs: [\n(release: 0, work: 1, dedline: 3)])", "line 2 … dedline … deadline")]
#[case("(jobs: [(release: 0, work: NaN)])", "line 1 … job 1: work is NaN")]
#[case("(machine: 2, jobs: [(release: 0, work: 1)])", "`machine` … `machines`")]
#[case("(objective: (energy_weight: inf), jobs: [(release: 0, work: 1)])", "energy_weight is inf")]
#[case("{\"jobs\": [\n{\"release\": 0, \"work\": -1}]}", "line 2 … work is -1")]
#[case(
    "{\"format\": 1, \"kind\": \"front\", \"machines\": 2}",
    "kind \"front\"; give one of kind \"instance\""
)]
#[case(r#"{"jobs": [{"subtime": 0, "profile": "p"}], "profiles": {}}"#, "no profile \"p\"")]
#[case(r#"{"jobs": [{"subtime": 0, "profile": "p"}], "profiles": {"p": {"type": "composed", "seq": ["p"]}}}"#, "contains itself")]
#[case("\0\0\0\x01\x02\0\0\0\0\x03", "not text")]
#[case("mhz,watts\n700,60\n", "power levels, not jobs … --power-table")]
#[case("<?xml version='1.0'?>\n<platform/>", "power levels, not jobs … --power-table")]
#[case("// jobs\n{\"jobs\": []}", "line 1 … not a JSON object")]
#[case("release,work\nMarket 3 2025,1\n", "is not a number")]
#[case("BZh91AY&SY", "bzip2 -dc")]
fn faults_are_explained(#[case] file: &str, #[case] message: &str) {
    assert_says(try_read(file, "").unwrap_err(), message);
}

#[rstest]
#[case("a,b\n1,2\n", "column=release=c", "no column \"c\"; the columns are 1 \"a\", 2 \"b\"")]
#[case("release,work\n1,2\n", "release=start", "--column start=COLUMN")]
#[case("release,work\n1,2\n", "from=5", "releases run from 1 to 1")]
#[case("; log\n1 0 0 5 1\n", "column=work=9", "--column does not apply to the swf format")]
#[case("release,work\n1,2\n", "format=swf", "line 1")]
fn options_that_do_not_fit(#[case] file: &str, #[case] flags: &str, #[case] message: &str) {
    assert_says(try_read(file, flags).unwrap_err(), message);
}

#[test]
fn errors_and_notes_name_options_in_either_spelling() {
    let error = try_read("release;work\n0;1,234\n", "").unwrap_err().message();
    assert_says(error.spelt(Spelling::Keywords), "file, line 2 … add decimal=\"point\"");
    let trace = crate::read("submit,start,end,cpus\n0,0,9,2\n1,9,10,1\n2,2,2,1\n", "time-unit=s");
    let kinds: Vec<_> = trace.notes.iter().map(|note| note.kind()).collect();
    assert_eq!(kinds, ["columns-taken", "start-is-release", "widths-taken", "records-skipped"]);
    assert_says(trace.notes[1].message().spelt(Spelling::Keywords), "release=\"submit\"");
}

#[test]
fn options_that_make_no_sense() {
    for formula in ["", "a*b", "1/a", "a+", "a/0", "(a+b)*2", "'a", "'a' b", "-1"] {
        assert_says(formula.parse::<WorkFormula>().unwrap_err(), "weighted sum");
    }
    assert_says("speed=3".parse::<Column>().unwrap_err(), "id, release, work");
    assert_says("release".parse::<Column>().unwrap_err(), "FIELD=COLUMN");
}

#[rstest]
#[case::line("release,work\n", b'7')]
#[case::columns("release,work\n", b',')]
#[case::quoted("release,work\n0,1\n\"", b'\n')]
#[case::json_string("{\"jobs\": [{\"id\": \"", b'a')]
#[case::json_nesting("{\"profiles\": {}, \"x\": ", b'[')]
#[case::json_record("{\"release\": 0, \"x\": ", b'[')]
fn input_without_end_is_refused(#[case] start: &str, #[case] byte: u8) {
    let endless = Source::new("file", start.as_bytes().chain(io::repeat(byte)));
    assert_eq!(ReadOptions::new().read(endless).unwrap_err().kind(), ReadErrorKind::Limit);
}

#[test]
fn deep_nesting_is_refused() {
    let nested = |open: &str, close: &str| open.repeat(5000) + "1" + &close.repeat(5000);
    let record = format!("{{\"release\": 0, \"work\": 1, \"x\": {}}}", nested("{\"x\":", "}"));
    assert_eq!(try_read(record, "").unwrap_err().kind(), ReadErrorKind::Limit);
    let ron = format!("(format: 1, kind: \"solution\", x: {})", nested("[", "]"));
    assert_says(immstart_io::verify(crate::source(&ron)).unwrap_err(), "nested deeper");
    let xml = nested("<zone>", "</zone>");
    assert_eq!(
        ReadOptions::new().read_power(crate::source(&xml)).unwrap_err().kind(),
        ReadErrorKind::Limit
    );
}
