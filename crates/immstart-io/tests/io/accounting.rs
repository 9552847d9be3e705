//! The accounting of Slurm in columns and in JSON, of PBS and of Grid Engine.

use rstest::rstest;

use crate::{assert_says, listing, read, try_read};

/// Rows as `sacct` aligns them: to the right unless the width is negative, and counting bytes.
fn aligned(columns: &[(&str, i8)], rows: &[&[&[u8]]]) -> Vec<u8> {
    let line = |cells: Vec<Vec<u8>>| {
        let padded = cells.iter().zip(columns).flat_map(|(cell, &(_, width))| {
            let padding = vec![b' '; usize::from(width.unsigned_abs()).saturating_sub(cell.len())];
            if width < 0 { [&cell[..], &padding, b" "] } else { [&padding[..], cell, b" "] }
                .concat()
        });
        padded.chain([b'\n']).collect::<Vec<u8>>()
    };
    let names = line(columns.iter().map(|column| column.0.into()).collect());
    let rule =
        line(columns.iter().map(|column| vec![b'-'; column.1.unsigned_abs().into()]).collect());
    let rows = rows.iter().flat_map(|row| line(row.iter().map(|cell| cell.to_vec()).collect()));
    names.into_iter().chain(rule).chain(rows).collect()
}

const NOON: &[u8] = b"2025-06-02T12:00:00";

#[test]
fn a_value_that_overflows_moves_the_rest_of_its_row() {
    let columns = [
        ("JobID", -12),
        ("JobName", 10),
        ("Elapsed", 10),
        ("Account", 10),
        ("Submit", 19),
        ("NCPUS", 5),
    ];
    let names: [&[u8]; 5] = [b"a b", "größe".as_bytes(), b"abcdefg\xE2\x82+", b"caf\xE9", b""];
    for (name, account) in names.into_iter().flat_map(|name| [(name, &b""[..]), (name, b"x y")]) {
        let dump = aligned(
            &columns,
            &[
                &[b"7", name, b"100-00:00:09", account, NOON, b"131072"],
                &[b"8", name, b"00:00:05", account, NOON, b"2"],
            ],
        );
        let jobs = read(&dump, "parallel=true").instance.jobs;
        assert_eq!(
            (&*listing(&jobs), jobs.width(0), jobs.width(1)),
            ("7:0+8640009 8:0+5", 131_072, 2)
        );
    }
}

#[test]
fn steps_with_cut_ids_are_not_jobs() {
    let dump = |with: &str, rows: &[[&str; 2]]| {
        let rows: Vec<_> = rows
            .iter()
            .map(|[id, other]| [id.as_bytes(), other.as_bytes(), NOON, b"00:00:05"])
            .collect();
        let rows: Vec<_> = rows.iter().map(|row| &row[..]).collect();
        aligned(&[("JobID", -12), (with, 10), ("Submit", 19), ("Elapsed", 10)], &rows)
    };
    let rows = [
        ["90000001_7", "a"],
        ["90000001_7.+", ""],
        ["90000001_234", "a"],
        ["90000001_23+", ""],
        ["90000001_10+", "a"],
    ];
    assert_eq!(
        listing(&read(dump("State", &rows[..4]), "").instance.jobs),
        "90000001_7:0+5 90000001_234:0+5"
    );
    assert_says(
        try_read(dump("State", &rows), "").unwrap_err(),
        "line 7 … \"90000001_10+\" … --parsable2",
    );
    assert_eq!(read(dump("Partition", &rows), "").instance.jobs.len(), 3);
}

#[rstest]
#[case(&[&b"7"[..], b"two\nlines", NOON, b"00:00:05"])]
#[case(&[&b"7"[..], b"a", b"2025-06-02T12:+", b"00:00:05"])]
#[case(&[&b"7"[..], b"far too long a name", NOON, b"00:00:05"])]
fn a_row_in_doubt_points_to_the_parsable_form(#[case] row: &[&[u8]]) {
    let columns = [("JobID", -12), ("JobName", 10), ("Submit", 19), ("Elapsed", 10)];
    assert_says(try_read(aligned(&columns, &[row]), "").unwrap_err(), "line  … --parsable2");
}

#[rstest]
#[case(
    "JobID|State|AllocCPUS\n7|FAILED|4\n",
    "no times of submission or start … --format JobID,Submit"
)]
#[case(
    "JobID|State|Submit\n7|FAILED|2025-06-02T12:00:00\n",
    "no run times … --format JobID,Submit"
)]
fn a_dump_without_times_gets_the_command(#[case] dump: &str, #[case] message: &str) {
    assert_says(try_read(dump, "").unwrap_err(), message);
}

#[test]
fn time_in_suspension_is_no_work() {
    let dump = "JobID|Start|End|Suspended\n7|2025-06-02T12:00:00|2025-06-02T12:10:00|00:07:00\n";
    assert_eq!(listing(&read(dump, "").instance.jobs), "7:0+180");
    let dump = dump.replace("Suspended", "Suspended|Elapsed").replace("07:00", "07:00|00:03:00");
    assert_eq!(listing(&read(dump, "").instance.jobs), "7:0+180");
}

#[rstest]
fn sacct_with_a_delimiter_of_its_own(#[values("|#", "||", "^|^", "@", "§")] delimiter: &str) {
    let dump = "JobID,JobName,Submit,Elapsed\n7,\"a|b,2025-06-02T12:00:00,00:00:05\n7.0,x,2025-06-02T12:00:00,00:00:05\n";
    for flags in [String::new(), format!("delimiter={delimiter}")] {
        assert_eq!(listing(&read(dump.replace(',', delimiter), &flags).instance.jobs), "7:0+5");
    }
}

const SACCT_JSON: &str = r#"{"meta": {"command": ["sacct", "jobs"], "jobs": 0}, "errors": [], "jobs": [
  {"allocation_nodes": 2, "job_id": 7, "nodes": "n[1-2]", "partition": "short", "qos": "normal", "required": {"CPUs": 1},
   "time": {"elapsed": 30, "submission": 1750000000, "start": 1750000004, "end": 1750000034},
   "steps": [{"time": {"elapsed": 29}}], "tres": {"allocated": [{"type": "cpu", "count": 8}, {"type": "node", "count": 2}]}},
  {"job_id": 8, "time": {"elapsed": 0, "submission": 1750000001, "start": 0, "end": 0}, "tres": {"allocated": []}}
], "warnings": []}"#;
const PBS: &str = "\
06/15/2025 15:06:40;Q;7;queue=short
06/15/2025 15:06:44;S;7;user=u queue=short ctime=1750000000 start=1750000004
06/15/2025 15:07:20;E;7;user=u account=\"a b\" queue=short ctime=1750000000 start=1750000004 Resource_List.ncpus=8 end=1750000040 resources_used.walltime=00:00:30
06/15/2025 15:07:21;E;9[].head;user=u ctime=1750000000 start=1750000004 end=1750000041
06/15/2025 15:07:22;E;8;user=u ctime=1750000001 start=0 end=1750000042
";
const TORQUE: &str = "06/15/2025 15:07:14;E;7;user=u queue=short ctime=1750000000 start=1750000004 \
    Resource_List.ncpus=1 Resource_List.nodes=2:ppn=3+n9:ppn=2 end=1750000034\r\n";

fn grid_engine(thousands: &str) -> String {
    let line = |submit: &str, task_of: &str| {
        let times = [submit, "1750000004", "1750000034"]
            .map(|time| if time == "0" { "0".into() } else { format!("{time}{thousands}") });
        format!(
            "short:n1:g:u:name:7:sge:0:{}:0:0:30.000{}:NONE:d:mpi:8:0:1:1:0:-q a:0:{task_of}:0\n",
            times.join(":"),
            ":0".repeat(17)
        )
    };
    format!(
        "# Version: 8\n#\n{}{}{}",
        line("0", "1.n2"),
        line("1750000000", "2.n2"),
        line("1750000000", "NONE")
    )
}

#[rstest]
#[case(SACCT_JSON.into(), "sacct-json", "partition")]
#[case(PBS.into(), "pbs", "queue")]
#[case(TORQUE.into(), "pbs", "queue")]
#[case(grid_engine(""), "sge", "qname")]
#[case(grid_engine("000"), "sge", "qname")]
fn every_batch_system_gives_the_same_job(
    #[case] log: String,
    #[case] format: &str,
    #[case] queue: &str,
) {
    let trace = read(&log, "release=submit");
    assert_eq!((trace.format.name(), &*listing(&trace.instance.jobs)), (format, "7:1750000000+30"));
    let jobs = read(&log, &format!("slots=4 column=class={queue}")).instance.jobs;
    assert_eq!(
        (jobs.releases()[0], jobs.width(0), jobs.class(0)),
        (1_750_000_004.0, 8, Some("short"))
    );
}

#[test]
fn dumps_in_json_may_follow_each_other() {
    assert_eq!(read(SACCT_JSON.repeat(900), "").instance.jobs.len(), 900);
    assert_says(try_read(&SACCT_JSON[..SACCT_JSON.len() - 40], "").unwrap_err(), "truncated");
}

#[test]
fn a_broken_line_of_accounting_is_refused() {
    assert_says(try_read(format!("{PBS}06/15/2025 15:0"), "").unwrap_err(), "line 6 … no record");
    assert_says(try_read(grid_engine("") + "short:n1", "").unwrap_err(), "line 6 … only 2 fields");
}
