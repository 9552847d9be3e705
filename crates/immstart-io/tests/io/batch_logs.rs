//! SWF, sacct and Batsim.

use rstest::rstest;

use crate::{assert_says, listing, read};

/// Records of (number, submit, wait, run time, processors, status).
fn swf(records: &[[f64; 6]]) -> String {
    let line = |[number, submit, wait, run, cpus, status]: &[f64; 6]| {
        format!(
            " {number}\t{submit} {wait} {run} {cpus} 1.5 -1 -1 -1 314572800000 {status} 1 1 1 1 1 -1 -1 {{1,2}} q_1d\n"
        )
    };
    format!("; MaxRecords: 99\n;\n{}", records.iter().map(line).collect::<String>())
}

#[test]
fn swf_keeps_what_ran_and_counts_the_rest() {
    let log = swf(&[
        [5.0, 10.0, 0.0, 10.5, 1.0, 1.0],
        [5.0, 10.0, 0.0, 4.0, 1.0, 2.0],
        [5.0, 14.0, 0.0, 6.5, 1.0, 3.0],
        [7.0, 11.0, 20.0, 3.5, 5.0, 4.0],
        [8.0, 12.0, -1.0, -1.0, -1.0, 5.0],
        [9.0, -1.0, -1.0, 3.0, -1.0, 0.0],
    ]);
    let trace = read(&log, "");
    assert_eq!(listing(&trace.instance.jobs), "5:10+10.5 7:31+3.5");
    assert_says(
        &trace.skipped,
        "4 records … already counted: 2 … unknown run time: 1 … unknown release: 1",
    );
    assert_eq!(trace.instance.jobs.widest(), 5);
    let submitted = read(&log, "release=submit serial=true").instance.jobs;
    assert_eq!((&*listing(&submitted), submitted.widest()), ("5:10+10.5 7:11+3.5", 1));
}

#[test]
fn parts_without_a_line_for_the_whole_are_added_up() {
    let log = swf(&[
        [1.0, 10.0, 0.0, 4.0, 1.0, 2.0],
        [2.0, 11.0, 0.0, 0.0, 1.0, 2.0],
        [1.0, -1.0, 5.0, 3.0, 1.0, 2.0],
        [2.0, -1.0, 5.0, 8.0, 1.0, 4.0],
        [1.0, -1.0, 5.0, 2.0, 1.0, 3.0],
    ]);
    for header in ["", "; Preemption: Yes\n"] {
        assert_eq!(listing(&read(format!("{header}{log}"), "").instance.jobs), "1:10+9 2:11+8");
    }
}

/// Job 1 has a line for the whole and one for each part, in any order and with another job between.
#[rstest]
#[case([0, 1, 2, 3])]
#[case([0, 3, 1, 2])]
#[case([1, 2, 0, 3])]
fn a_log_that_lists_jobs_twice_gives_each_once(#[case] order: [usize; 4]) {
    let lines = [
        [1.0, 0.0, 0.0, 7.0, 1.0, 1.0],
        [1.0, 0.0, 0.0, 4.0, 1.0, 2.0],
        [1.0, -1.0, 5.0, 3.0, 1.0, 3.0],
        [2.0, 1.0, 0.0, 5.0, 1.0, 1.0],
    ];
    let trace = read(format!("; Preemption: Double\n{}", swf(&order.map(|nth| lines[nth]))), "");
    assert_eq!(listing(&trace.instance.jobs), "1:0+7 2:1+5");
    assert_says(&trace.skipped, "already counted: 2");
}

#[test]
fn an_unknown_wait_is_no_wait() {
    let trace = read(swf(&[[1.0, 10.0, -1.0, 2.0, 1.0, 1.0]]), "release=start");
    assert_eq!(listing(&trace.instance.jobs), "1:10+2");
    assert_says(&trace.notes[0], "no wait time for 1 job");
}

#[rstest]
#[case("00:00:24", 24.0)]
#[case("10-13:27:06", 912426.0)]
#[case("100:00:01", 360001.0)]
#[case("02:15.5", 135.5)]
#[case("2-03", 183600.0)]
#[case("2-03:04", 183840.0)]
#[case("75", 75.0)]
fn every_form_of_elapsed_time(#[case] elapsed: &str, #[case] seconds: f64) {
    let trace = read(format!("Elapsed|Submit|JobID\n{elapsed}|2025-01-01T00:00:00|1\n"), "");
    assert_eq!(trace.instance.jobs.works(), [seconds]);
}

#[test]
fn steps_are_not_jobs_and_array_tasks_are() {
    let dump = "\
JobID|QOS|Submit|Start|End|AllocCPUS|
7_1|normal|2025-01-01T00:00:00|2025-01-01T00:00:10|2025-01-01T00:01:10|4|
7_1.batch||2025-01-01T00:00:10|2025-01-01T00:00:10|2025-01-01T00:01:10|4|
7_1.0||2025-01-01T00:00:10|2025-01-01T00:00:10|2025-01-01T00:01:10|4|
7_[2-9%3]|normal|2025-01-01T00:00:00|None|Unknown|1|
8+1|none|2025-01-01T00:00:05|2025-01-01T00:02:00|2025-01-01T00:03:00|1|
";
    let renamed = ["Job Id", "job_id"].map(|name| dump.replace("JobID", name).replace('|', ";"));
    for file in [dump.to_owned(), dump.replace("|\n", "\n")].into_iter().chain(renamed) {
        let trace = read(&file, "");
        assert_eq!(listing(&trace.instance.jobs), "7_1:0+60 8+1:110+60");
        assert_eq!(
            trace.skipped.to_string(),
            "skipped 3 records (job step: 2, unknown run time: 1)"
        );
        assert_eq!((trace.instance.jobs.widest(), trace.instance.jobs.job(1).qos()), (4, None));
        assert_eq!(listing(&read(&file, "release=submit").instance.jobs), "7_1:0+60 8+1:5+60");
    }
}

#[test]
fn a_name_may_hold_anything() {
    let names: [&[u8]; 10] = [
        b"#1 run",
        b"a|b",
        b"||",
        b"two\nlines",
        b"a|b\nc|d|e|f|g\n\nh",
        b"\"open",
        b"caf\xE9\xFF",
        b"x|2020-01-01T00:00:00|00:00:09",
        b"end\n",
        b"\nstart",
    ];
    for (name, place) in names.into_iter().flat_map(|name| [0, 1, 2, 3].map(|place| (name, place)))
    {
        for (line_end, has_header) in [("", true), ("", false), ("|", true), ("|", false)] {
            for odd_job in [0, 2, 4] {
                check_name(name, place, odd_job, line_end, has_header);
            }
        }
    }
}

/// Gives one of five jobs `name`, in the column at `place`.
fn check_name(name: &[u8], place: usize, odd_job: usize, line_end: &str, has_header: bool) {
    let line = |cells: [&str; 3], name: &[u8]| {
        let mut cells: Vec<&[u8]> = cells.map(str::as_bytes).into();
        cells.insert(place, name);
        [&cells.join(&b'|'), line_end.as_bytes(), b"\n"].concat()
    };
    let mut dump =
        if has_header { line(["JobID", "Submit", "Elapsed"], b"JobName") } else { Vec::new() };
    for job in 0..5 {
        let cells = [&*format!("1{job}"), &format!("2025-01-01T00:00:0{job}"), "00:01:00"];
        dump.extend(line(cells, if job == odd_job { name } else { b"plain" }));
    }
    let column = |at: usize| at + 1 + usize::from(place <= at);
    let flags =
        format!("column=id={} column=release={} column=work={}", column(0), column(1), column(2));
    let found = crate::try_read(&dump, if has_header { "" } else { &flags });
    let found = found.map(|trace| (listing(&trace.instance.jobs), trace.skipped.total()));
    let expected = "10:0+60 11:1+60 12:2+60 13:3+60 14:4+60".into();
    assert_eq!(found, Ok((expected, 0)), "{}", String::from_utf8_lossy(&dump));
}

#[test]
fn bars_may_be_in_two_texts_at_once() {
    let dump = "JobID|JobName|Submit|Comment|Elapsed\n1|a|b|c|2025-01-01T00:00:00|d|e|00:00:07\n";
    assert_eq!(listing(&read(dump, "").instance.jobs), "1:0+7");
}

#[test]
fn sacct_in_aligned_columns() {
    let dump = "\
JobID           JobName              Submit    Elapsed
------------ ---------- ------------------- ----------
12            two words 2025-01-01T00:00:00   00:00:07
12.batch          batch 2025-01-01T00:00:00   00:00:07
13                      2025-01-01T00:00:03 1-00:00:00
";
    assert_eq!(listing(&read(dump, "").instance.jobs), "12:0+7 13:3+86400");
}

#[test]
fn batsim_adds_up_sequences_of_delays() {
    let workload = r#"{"profiles": {
        "a": {"type": "delay", "delay": 1.5}, "7": {"type": "DelayProfile", "delay": 2},
        "both": {"type": "composed", "repeat": 2, "seq": ["a", "7"]}},
      "jobs": [{"id": "w0!1", "subtime": 0.5, "res": 2, "profile": "both", "walltime": 5},
               {"id": 2, "subtime": 3, "res": 1, "profile": 7, "walltime": -1}]}"#;
    let trace = read(workload, "");
    assert_eq!(listing(&trace.instance.jobs), "w0!1:0.5+7 2:3+2");
    assert_says(&trace.notes[0], "would stop 1 job at the walltime");
}

#[test]
fn batsim_tasks_need_a_rule() {
    let workload = r#"{"nb_res": 2, "jobs": [{"id": 1, "subtime": 0, "res": 2, "profile": "p", "walltime": 30}],
        "profiles": {"p": {"type": "parallel", "cpu": [1e9, 4e9], "com": [0, 0, 0, 0]}}}"#;
    assert_says(
        crate::try_read(workload, "").unwrap_err(),
        "job \"1\" … \"p\" … \"parallel\" … --work-from",
    );
    assert_eq!(read(workload, "work-from=walltime").instance.jobs.works(), [30.0]);
    assert_eq!(read(workload, "work-from=cpu/2e9").instance.jobs.works(), [2.0]);
}

#[rstest]
#[case(r#""type": "parallel_homogeneous", "cpu": 12"#, 12.0)]
#[case(r#""type": "parallel_homogeneous_total", "cpu": 12"#, 3.0)]
#[case(r#""type": "msg_par_hg_tot", "cpu": 12"#, 3.0)]
#[case(r#""type": "ptask_homogeneous", "cpu": 12, "generation_strategy": "defined_amount_spread_uniformly""#, 3.0)]
#[case(r#""type": "ParallelTaskHomogeneousProfile", "computation_amount": 12, "generation_strategy": "DefinedAmountsSpreadUniformly""#, 3.0)]
fn batsim_shares_a_total_among_the_machines(#[case] profile: &str, #[case] work: f64) {
    let workload = format!(
        r#"{{"jobs": [{{"subtime": 0, "res": 4, "profile": "p"}}, {{"subtime": 0, "res": 4, "profile": "s"}}],
            "profiles": {{"p": {{{profile}}}, "d": {{"type": "delay", "delay": 100}},
                          "s": {{"type": "sequential_composition", "repeat": 2, "seq": ["p", "d"]}}}}}}"#
    );
    assert_eq!(
        read(&workload, "work-from=delay+cpu").instance.jobs.works(),
        [work, 2.0 * work + 200.0]
    );
    // Half a rule would drop the delay without a word.
    assert_says(crate::try_read(&workload, "work-from=cpu").unwrap_err(), "job 2 … delay+cpu");
}
