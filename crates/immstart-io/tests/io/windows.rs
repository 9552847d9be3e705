//! Start times as releases, and the edges of a window.

use immstart_io::TraceKind;
use rstest::rstest;

use crate::{assert_says, listing, read, said};

const LOG: &str = "id,submit,start,end\na,0,0,100\nb,1,10,20\nc,2,30,40\nd,3,45,70\ne,4,60,65\n";

#[rstest]
#[case::both_edges("from=20 to=60", "a:20+40 c:30+10 d:45+15", Some(60.0))]
#[case::one_edge("from=68", "a:68+32 d:68+2", None)]
#[case::past_the_log("from=68 to=1000", "a:68+32 d:68+2", Some(100.0))]
#[case::closed_by_a_count("to=60 first=2", "a:0+60 b:10+10", None)]
#[case::submit_times("release=submit from=1 to=3", "b:1+10 c:2+10", None)]
fn a_job_is_cut_at_an_edge(#[case] flags: &str, #[case] jobs: &str, #[case] end: Option<f64>) {
    let trace = read(LOG, flags);
    assert_eq!((&*listing(&trace.instance.jobs), trace.window_end), (jobs, end));
}

#[rstest]
#[case::start("submit,start,duration\n1,5,9\n", "", 5.0, TraceKind::Log)]
#[case::chosen("submit,start,duration\n1,5,9\n", "column=release=submit", 1.0, TraceKind::Requests)]
#[case::our_own("release,start,work\n1,5,9\n", "", 1.0, TraceKind::Requests)]
#[case::empty("submit,start,duration\n1,,9\n", "", 1.0, TraceKind::Requests)]
#[case::no_times("submit,scheduled,duration\n1,yes,9\n", "", 1.0, TraceKind::Requests)]
fn the_start_is_the_release_unless_another_is_named(
    #[case] file: &str,
    #[case] flags: &str,
    #[case] release: f64,
    #[case] kind: TraceKind,
) {
    let trace = read(file, flags);
    assert_eq!((trace.instance.jobs.first_release(), trace.kind), (release, kind));
}

#[test]
fn a_dump_is_cut_to_the_window_at_which_it_begins() {
    let dump = "JobID|Start|Elapsed
1|2024-06-01T07:12:00|5-04:48:00
2|2024-06-06T08:05:00|00:20:00
3|2024-06-06T10:00:00|00:20:00
";
    let trace = read(dump, "");
    assert_eq!(listing(&trace.instance.jobs), "1:434880+14400 2:435180+1200 3:442080+1200");
    assert_says(said(&trace.notes), "5 days … 2024-06-06T08:00:00 … --from 0 keeps it whole");
    assert_eq!(read(dump, "from=0").instance.jobs.works()[0], 449_280.0);
    // Where all jobs are long, days without an end are no sign.
    let long = dump.replace("|00:20:00", "|4-00:00:00");
    assert_eq!(read(long, "").instance.jobs.first_release(), 0.0);
}

#[rstest]
#[case("; UnixStartTime: 1717225920\n1 0 1 449280 1\n2 435180 1 1200 1\n3 442080 1 1200 1\n")]
#[case("submit,start,duration\n0,1,449280\n435180,435181,1200\n442080,442081,1200\n")]
fn an_archive_that_begins_slowly_stays_whole(#[case] log: &str) {
    assert_eq!(read(log, "").instance.jobs.works(), [449_280.0, 1200.0, 1200.0]);
}
