//! What the jobs of a log held, and which of its records are jobs at all.

use rstest::rstest;

use crate::{assert_says, listing, read};

fn widths(log: &str, flags: &str) -> Vec<usize> {
    let jobs = read(log, flags).instance.jobs;
    (0..jobs.len()).map(|index| jobs.width(index)).collect()
}

#[rstest]
#[case("exec_host=a/0-3,8+b/0-3 Resource_List.ncpus=1 Resource_List.nodect=1", 2, 9)]
#[case("exec_host=a/0+a/1+b/0+a/2 Resource_List.nodect=4", 2, 4)]
#[case("exec_host=a/0*8+b/1*8 Resource_List.ncpus=16", 2, 16)]
#[case("Resource_List.nodect=3 Resource_List.procs=48", 3, 48)]
#[case("Resource_List.nodect=2 total_execution_slots=12", 2, 12)]
#[case("Resource_List.nodect=1 Resource_Request_2.0=-L tasks=3:lprocs=10", 1, 30)]
fn torque_counts_nodes_and_processors(
    #[case] attributes: &str,
    #[case] nodes: usize,
    #[case] cpus: usize,
) {
    let log = pbs(attributes);
    assert_eq!(
        (widths(&log, ""), widths(&log, "column=processors=ncpus")),
        (vec![nodes], vec![cpus])
    );
}

fn pbs(attributes: &str) -> String {
    format!(
        "06/15/2025 15:07:14;E;7;user=u ctime=1750000000 start=1750000004 {attributes} end=1750000034\n"
    )
}

#[rstest]
fn torque_counts_gpus(
    #[values(
        "exec_gpus=a-gpu/0-3+b-gpu/0+b-gpu/1",
        "Resource_List.nodes=2:ppn=4:gpus=2+fat:gpus=2:exclusive_process",
        "Resource_List.ngpus=6",
        "Resource_Request_2.0=-L tasks=3:lprocs=1:gpus=2"
    )]
    attributes: &str,
) {
    assert_eq!(widths(&pbs(attributes), ""), [6]);
}

const TRES: &str = "JobID|Start|Elapsed|ReqTRES|AllocTRES
1|2025-06-02T12:00:00|00:01:00|cpu=1,node=1|cpu=2K,gres/gpu:h100=3,gres/gpu=3,gres/gpumem=80G,mem=1.5T,node=4
2|2025-06-02T12:00:00|00:01:00|cpu=1,node=1|billing=9,cpu=6,gres/gpu:a30=1,gres/gpu:t4=4,node=2
3|2025-06-02T12:00:00|00:01:00|cpu=1,node=1|cpu=5,gres/gpuutil=0,node=1
";

fn tres_in_json() -> String {
    let job = |resources: &[(&str, &str, u32)]| {
        let entry = |(kind, name, count): &(&str, &str, u32)| {
            format!(r#"{{"type":"{kind}","name":"{name}","count":{count}}}"#)
        };
        let list = Vec::from_iter(resources.iter().map(entry)).join(",");
        format!(
            r#"{{"job_id":1,"time":{{"elapsed":60,"start":1750000000}},"tres":{{"allocated":[{list}]}}}}"#
        )
    };
    let jobs = [
        job(&[("node", "", 4), ("cpu", "", 2048), ("gres", "gpu", 3), ("gres", "gpu:h100", 3)]),
        job(&[("cpu", "", 6), ("node", "", 2), ("gres", "gpu:a30", 1), ("gres", "gpu:t4", 4)]),
        job(&[("cpu", "", 5), ("node", "", 1), ("gres", "gpumem", 7)]),
    ];
    format!(r#"{{"jobs":[{}]}}"#, jobs.join(","))
}

#[rstest]
fn slurms_resources_give_gpus_nodes_or_cpus(#[values(TRES.into(), tres_in_json())] log: String) {
    assert_eq!(widths(&log, ""), [3, 5]);
    assert_eq!(widths(&log, "column=processors=AllocTRES"), [3, 5]);
    assert_eq!(widths(&log, "column=processors=AllocTRES:node"), [4, 2, 1]);
    assert_eq!(widths(&log, "column=processors=AllocTRES:cpu"), [2048, 6, 5]);
    assert_eq!(widths(&log.replace("gpu", "fpga"), ""), [4, 2, 1]);
}

#[test]
fn where_gpus_are_the_unit_a_job_with_none_is_skipped() {
    let log = "submit,duration,num_gpu\n0,10,2\n1,10,0\n2,10,0.5\n3,10,\n";
    assert_eq!(widths(log, ""), [2, 1]);
    assert_says(read(log, "").skipped, "no GPU: 2");
    assert_eq!(widths("submit,duration,num_gpu\n0,10,0\n1,10,0\n", ""), [1, 1]);
}

#[rstest]
#[case("1750000000,0,1750000009\n1750000001,1750000002,1750000032\n")]
#[case("1750000000,-1,1750000009\n1750000001,1750000002,1750000032\n")]
#[case(
    "2025-06-02 12:00,1970-01-01 01:00,2025-06-02 12:01\n2025-06-02 12:00,2025-06-02 12:01,2025-06-02 12:01:30\n"
)]
fn a_start_at_the_epoch_is_none(#[case] rows: &str, #[values("", "release=submit")] flags: &str) {
    let trace = read(format!("submit,start,end\n{rows}"), flags);
    assert_eq!(trace.instance.jobs.works(), [30.0]);
    assert_says(trace.skipped, "never started: 1");
    assert_eq!(read("submit,start,end\n0,0,9\n1,2,32\n", flags).instance.jobs.works(), [9.0, 30.0]);
}

#[test]
fn ends_in_another_unit_than_the_starts_need_it_named() {
    let log = "start,end\n1750000000,1750000030000\n";
    assert_says(crate::try_read(log, "").unwrap_err(), "--column end=2:ms");
    assert_eq!(read(log, "column=end=2:ms").instance.jobs.works(), [30.0]);
}

/// A job's number, its submit and start times, its run time and its task's id.
type Record = (u32, u64, u64, u64, &'static str);

fn with_colons((number, submit, start, run, task): Record) -> String {
    let (end, usage) = (start + run, ":0".repeat(17));
    format!(
        "q:n1:g:u:name:{number}:sge:0:{submit}:{start}:{end}:0:0:{run}{usage}:NONE:d:mpi:4:0:1:1:0:-l h_rt=2:30:00:0.000000:{task}:0:0:0\n"
    )
}

fn in_json((number, submit, start, run, task): Record) -> String {
    let [submit, start, end] = [submit, start, start + run].map(|time| time * 1_000_000);
    let task = if task == "NONE" { String::new() } else { format!(r#""pe_taskid":"{task}","#) };
    format!(
        r#"{{"job_number":{number},"task_number":0,{task}"qname":"q","slots":4,"submission_time":{submit},"start_time":{start},"end_time":{end},"usage":{{"rusage":{{"ru_wallclock":{run}}}}}}}"#
    ) + "\n"
}

#[rstest]
fn grid_engine_has_one_job_for_tries_and_tasks(
    #[values(with_colons, in_json)] line: fn(Record) -> String,
) {
    const NOW: u64 = 1_750_000_000;
    let records = [
        (71, 0, 0, 0, "NONE"),
        (71, NOW, NOW + 1, 30, "NONE"),
        (72, NOW, NOW + 3, 8, "1.n2"),
        (72, NOW, NOW + 2, 10, "NONE"),
    ];
    let log = records.map(line).concat();
    let trace = read(&log, "");
    assert_eq!(listing(&trace.instance.jobs), "71:1750000001+30 72:1750000002+10");
    assert_eq!(
        trace.skipped.to_string(),
        "skipped 2 records (never started: 1, task of a parallel job: 1)"
    );
    assert_eq!(widths(&log, ""), [4, 4]);
}

#[rstest]
#[case(
    r#"{"date":"20260101","duration":99,"start_times":[5,7],"itls":[[1],[2]],"latencies":[1,2]}"#,
    "",
    "1:5+1 2:7+2"
)]
#[case(
    r#"{"n":[1,2,3],"at":[5,7],"tokens":[10,20]}"#,
    "column=release=at work-from=tokens*0.1",
    "1:5+1 2:7+2"
)]
#[case(r#"{"ts":5,"dur":1,"a":[1,2],"b":[3,4]}"#, "", "1:5+1")]
#[case(
    "{\"submit\":5,\"dur\":1,\"timestamps\":[1,2]}\n{\"submit\":7,\"dur\":2}",
    "",
    "1:5+1 2:7+2"
)]
fn one_object_of_parallel_arrays_has_a_job_for_each_item(
    #[case] file: &str,
    #[case] flags: &str,
    #[case] jobs: &str,
) {
    assert_eq!(listing(&read(file, flags).instance.jobs), jobs);
}

#[rstest]
fn a_comment_above_rows_is_no_header(#[values("# a remark", "# start and end")] comment: &str) {
    let log = format!("{comment}\n\"DONE\" 30 1 5 10 \"a\"\n\"DONE\" 50 2 6 20 \"a\" \"b\"\n");
    let trace = read(log, "column=release=4 column=start=5 column=end=2");
    assert_eq!(listing(&trace.instance.jobs), "1:5+20 2:6+30");
}
