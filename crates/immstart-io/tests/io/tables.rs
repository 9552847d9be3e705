//! CSV and JSON Lines, ours and other people's.

use immstart_core::{Job, Jobs, Qos};
use rstest::rstest;

use crate::{assert_says, listing, read};

#[rstest]
#[case::clean("id,release,work\na,0,1.5\nb,2,1250\n")]
#[case::crlf_and_bom("\u{FEFF}id,release,work\r\na,0,1.5\r\nb,2,1250")]
#[case::old_mac("id,release,work\ra,0,1.5\rb,2,1250\r")]
#[case::tabs("id\trelease\twork\na\t0\t1.5\nb\t2\t1250\n")]
#[case::bars("id|release|work\na|0|1.5\nb|2|1250\n")]
#[case::blanks("  id  release   work\n  a   0   1.5\n  b\t2   1250  \n")]
#[case::blanks_under_a_comment("# id release work\na 0 1.5\nb 2 1250\n")]
#[case::decimal_commas("id;release;work\na;0,0;1,5\nb;2,0;1.250,0\n")]
#[case::grouped_by_the_rest("id;release;work\na;0;1,5\nb;2;1.250\n")]
#[case::grouped_by_spaces("id;release;work\na;0;1,5\nb;2;1\u{A0}250\n")]
#[case::grouped_by_commas("id,release,work\na,0,1.5\nb,2,\"1,250\"\n")]
#[case::excel_hint("sep=;\nid;release;work\na;0;1.5\nb;2;1250\n")]
#[case::case_and_padding("ID , Release ,WORK \n a , 0 , 1.5 \n b , 2 , 1.25e3\n")]
#[case::quotes("\"id\", \"release\", \"work\"\n\"a\", \"0\", \"1.5\"\n\"b\", \"2\", \"1250\"\n")]
#[case::padded_quotes_around_a_comma(
    "id, note, release, work\na, \"x, y\" , 0, 1.5\nb, 5\" disk, 2, 1250\n"
)]
#[case::other_delimiters_in_quotes(
    "Jobs; March\nid,note,release,work\na,\"x;y\",0,1.5\nb,\"x;y\",2,1250\n"
)]
#[case::lines_in_quotes(
    "id\tnote\trelease\twork\na\t\"1,2\n3,4\n5,6\n7,8\"\t0\t1.5\nb\t\t2\t1250\n"
)]
#[case::two_colons("id::release::work\na::0::1.5\n\"b\"::2::1250\n")]
#[case::arrows("id -> note -> release -> work\na -> \"x->\ny\" -> 0 -> 1.5\nb -> - -> 2 -> 1250\n")]
#[case::end_and_duration("id,end,duration\na,1.5,1.5\nb,1252,1250\n")]
#[case::dated_end_and_duration(
    "id,finished_at,elapsed\na,2025-01-01 00:00:01.5,1.5\nb,2025-01-01 00:20:52,1250\n"
)]
#[case::pods("name,creation_time,scheduled_time,deletion_time\na,-7,0,1.5\nb,2,2,1252\nc,3,,9\n")]
#[case::empty_rows_and_columns(",,,,\n,id,,release,work,\n\n,a,,0,1.5,\n  \n,b,,2,1250,\n,,,,\n")]
#[case::title(
    "Jobs, March; draft\nExported,2025-03-01,by me\n\nid,release,work\na,0,1.5\nb,2,1250\n"
)]
#[case::comments(
    "# jobs\nid,release,work\na,0,1.5\n# the long one, at last, is here, now\nb,2,1250\n"
)]
#[case::two_files("id,release,work\na,0,1.5\nid,release,work\nb,2,1250\n")]
#[case::totals("id,release,work\na,0,1.5\nb,2,1250\nTotal,2,1251.5\n")]
#[case::totals_without_release("id,release,work\na,0,1.5\nb,2,1250\nTotal,,1251.5\n")]
#[case::totals_under_dates(
    "arrival,id,duration\n2025-01-01,a,1.5\n2025-01-01 00:00:02,b,1250\nSum,,1251.5\n"
)]
#[case::units_in_names("id,arrival (min),durationMs\na,0,1500\nb,0.0333333333333333333,1250000\n")]
#[case::units_in_cells("id,release,work\na,0s,1500 ms\nb,2 s,20m 50s\n")]
#[case::clock_faces("job_id,submit,elapsed\na,00:00:00,00:01.5\nb,00:00:02,0 days 00:20:50\n")]
#[case::start_and_end("name,created_at,started_at,finished_at\na,-5,0,1.5\nb,2,2,1252\n")]
#[case::json_lines(
    "{\"id\":\"a\",\"release\":0,\"work\":1.5}\n\n{\"work\":1250,\"release\":\"2\",\"id\":\"b\"}"
)]
#[case::json_array(
    "[\n {\"id\": \"a\",\n \"arrival\": 0, \"duration\": 1.5, \"tags\": [1]},\n {\"id\":\"b\",\"arrival\":2,\"duration\":1250}\n]"
)]
fn every_spelling_gives_the_same_jobs(#[case] file: &str) {
    assert_eq!(listing(&read(file, "").instance.jobs), "a:0+1.5 b:2+1250");
}

#[rstest]
#[case("2025-03-13 23:59:59.999999", "2025-03-14 00:00:01.5")]
#[case("2025-03-13T23:59:59.999999000Z", "2025-03-14T05:30:01.5+05:30")]
#[case("2025-03-13 18:59:59.999999-05", "2025-03-14 00:00:01.500 +0000 UTC")]
#[case("2025/03/13 23:59:59.999999", "2025/3/14 0:00:01.5")]
#[case("13/03/2025 23:59:59.999999", "14/03/2025 00:00:01.5")]
#[case("3/13/2025 11:59:59.999999 PM", "3/14/2025 12:00:01.5 AM")]
#[case("12/03/2025 23:59:59.999999", "13/03/2025 00:00:01.5")]
#[case("02.03.2025 23:59:59,999999", "03.03.2025 00:00:01,5")]
#[case("13 Mar 2025 23:59:59.999999", "March 14, 2025 00:00:01.5")]
#[case("29/Feb/2024:23:59:59.999999 +0100", "01/Mar/2024:00:00:01.5 +0100")]
#[case("Thu, 13 Mar 2025 23:59:59.999999 GMT", "Friday, March 14, 2025 01:00:01.5 +0100")]
#[case("20250313T235959.999999Z", "20250314T010001.5+0100")]
#[case("2016-12-31 23:59:58.999999", "2016-12-31T23:59:60.5")]
#[case("2025-03-13 23:59:59.999999 UTC", "2025-03-13 24:00:01.5 GMT+0")]
#[case("12/31/99 23:59:59.999999", "1/1/00 0:00:01.5")]
#[case("28.02.25 23:59:59,999999", "01.03.25 00:00:01,5")]
fn dates_count_from_the_first_release(#[case] first: &str, #[case] second: &str) {
    let file = format!("timestamp\tduration\n{second}\t1\n{first}\t2\n");
    assert_eq!(listing(&read(file, "").instance.jobs), "1:1.500001+1 2:0+2");
}

#[rstest]
#[case::day_first(
    "t,work\n03/04/2025,1\n04/05/2025,1\n",
    "column=release=t date-order=day-first",
    "1:0+1 2:2678400+1"
)]
#[case::month_first(
    "t,work\n03/04/2025,1\n04/05/2025,1\n",
    "column=release=t date-order=month-first",
    "1:0+1 2:2764800+1"
)]
#[case::point("release;work\n0;1,234\n", "decimal=point", "1:0+1234")]
#[case::comma("release;work\n0;1,234\n", "decimal=comma", "1:0+1.234")]
#[case::no_header("7,0,3\n8,1,4\n", "column=release=2 column=work=3", "1:0+3 2:1+4")]
#[case::delimiter("0#1,5\n", "delimiter=# column=release=1 column=work=2", "1:0+1.5")]
#[case::named_end("timestamp,duration\n9,4\n", "column=end=timestamp", "1:5+4")]
#[case::end_and_formula("t,n\n9,4\n", "column=end=t work-from=n/2", "1:7+2")]
#[case::into_arrays(
    r#"{"tries": [{"at": 1}, {"at": 4, "n": [2, 3]}]} {"tries": []}"#,
    "column=release=tries.1.at work-from=tries.1.n.1*2",
    "1:4+6"
)]
#[case::one_column("arrival\n0\n3\n", "work-from=2.5", "1:0+2.5 2:3+2.5")]
#[case::formula(
    "t,a,b\n1000,8,4\n",
    "column=release=T time-unit=ms work-from=1e-1*a+$3/2-0.3",
    "1:1+2.5"
)]
#[case::nested(
    "{\"at\":{\"t\":4},\"use\":{\"n\":6}}",
    "column=release=at.t work-from=use.n*0.5",
    "1:4+3"
)]
#[case::exact_span(
    "submit,end\n1700000000.000001,1700000000.000003\n",
    "",
    "1:1700000000.000001+0.000002"
)]
#[case::exact_nanoseconds(
    "ts,end\n1700000000000001000,1700000000000001500\n",
    "time-unit=ns",
    "1:1700000000.000001+0.0000005"
)]
#[case::end_over_duration("a,b,duration\n1,4,9\n", "column=release=a column=end=b", "1:1+3")]
#[case::from_start("submit,start,duration\n1,4,9\n", "release=start", "1:4+9")]
#[case::window("release,work\n9,1\n3,1\n5,1\n7,1\n1,1\n", "from=3 to=9", "2:3+1 3:5+1 4:7+1")]
#[case::first_by_release("release,work\n9,1\n5,1\n3,1\n1,1\n", "from=2 first=2", "2:5+1 3:3+1")]
fn options_choose(#[case] file: &str, #[case] flags: &str, #[case] jobs: &str) {
    assert_eq!(listing(&read(file, flags).instance.jobs), jobs);
}

#[test]
fn our_own_columns_fill_every_field() {
    let file = "release,work,weight,due,deadline,Reject Fee,power_factor,qos,dedline\n1,2,3,4,5,6,7,Late Jobs,8\n2,1,,,,,,\n";
    let full = Job::new(1.0, 2.0).with_weight(3.0).with_due(4.0).with_deadline(5.0);
    let full = full.with_reject_fee(6.0).with_power_factor(7.0).with_qos(Qos::LateJobs);
    let trace = read(file, "");
    assert_eq!(trace.instance.jobs, Jobs::new([full, Job::new(2.0, 1.0)]).unwrap());
    assert_eq!(crate::said(&trace.notes), "columns not used: \"dedline\"");
}

#[test]
fn deadlines_move_with_the_first_release() {
    let file = "release,work,deadline\n2025-01-02,1,2025-01-03\n2025-01-01,1,2025-01-01 00:01\n";
    let jobs = read(file, "").instance.jobs;
    assert_eq!((jobs.job(0).deadline(), jobs.job(1).deadline()), (Some(172800.0), Some(60.0)));
}

#[test]
fn a_foreign_column_with_one_of_our_names_must_hold_our_values() {
    let file = "arrival,duration,qos,weight\n0,1,BestEffort,2\n";
    let trace = read(file, "");
    assert_eq!(trace.instance.jobs.job(0), Job::new(0.0, 1.0).with_weight(2.0));
    assert_says(
        crate::said(&trace.notes),
        "release from column \"arrival\" … weight from … \"qos\" is not used",
    );
    assert_eq!(read(file, "column=weight=none").instance.jobs.job(0).weight(), None);
}

#[test]
fn a_field_that_comes_late_in_json_lines_is_read() {
    let file =
        "{\"release\":0,\"work\":1}\n".repeat(20_000) + "{\"release\":0,\"work\":1,\"due\":9}";
    assert_eq!(read(file, "").instance.jobs.job(20_000).due(), Some(9.0));
}

#[test]
fn every_record_is_a_job_or_is_counted() {
    let trace = read("arrival,runtime\n0,0\n1,-5\n2,\n3,N/A\n,4\n5,6\n", "");
    assert_eq!(listing(&trace.instance.jobs), "6:5+6");
    let expected = "skipped 5 records (zero run time: 1, negative run time: 1, unknown run time: 2, unknown release: 1)";
    assert_eq!(trace.notes.last().unwrap().to_string(), expected);
}

#[test]
fn json_on_one_line_survives_the_edge_of_a_block() {
    let records = r#"{"release":1.5e-1,"work":2,"x":[-1.25,true,"\u00e9"]},"#.repeat(5500);
    for padding in 0..56 {
        let file = format!("[{}{records}{{\"release\":0,\"work\":1}}]", " ".repeat(padding));
        assert_eq!(read(file, "").instance.jobs.len(), 5501);
    }
}

#[test]
fn a_point_among_semicolons_is_noted_while_in_doubt() {
    let trace = read("release;work\n0;1.250\n", "");
    assert_eq!(trace.instance.jobs.works(), [1.25]);
    assert_says(&trace.notes[0], "\"1.250\" … --decimal comma");
    assert!(read("release;work\n0.5;1.250\n", "").notes.is_empty());
}

#[test]
fn a_short_year_is_not_taken_for_a_day() {
    let file = "arrival,duration\n25/03/14 10:00,1\n26/03/14 10:00,1\n";
    assert_says(crate::try_read(file, "").unwrap_err(), "--date-order");
    assert_eq!(listing(&read(file, "date-order=day-first").instance.jobs), "1:0+1 2:86400+1");
}
