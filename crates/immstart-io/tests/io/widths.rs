//! Processors as widths, classes from any log, and trimming.

use immstart_core::{Instance, Job, Jobs};
use immstart_io::Syntax;
use immstart_results::Inspection;
use immstart_testkit::Dice;
use rstest::rstest;

use crate::{assert_says, listing, read, said, try_read, written};

const SWF: &str = "; log\n1 0 0 10 4 -1 -1 6 -1 -1 1 7 1 1 2 1 -1 -1\n2 5 0 20 -1 -1 -1 1 -1 -1 1 8 1 1 -1 1 -1 -1\n";
const BATSIM: &str = r#"{"profiles": {"p": {"type": "delay", "delay": 10}, "q": {"type": "delay", "delay": 20}},
    "jobs": [{"subtime": 0, "res": 4, "profile": "p"}, {"subtime": 5, "res": 1, "profile": "q"}]}"#;

fn widths(jobs: &Jobs) -> Vec<usize> {
    (0..jobs.len()).map(|index| jobs.width(index)).collect()
}

#[rstest]
#[case::swf(SWF, "processor")]
#[case::batsim(BATSIM, "processor")]
#[case::sacct("JobID|Submit|Elapsed|NNodes\n1|0|10|4\n2|5|20|1\n", "node")]
#[case::nodes_before_cpus(
    "JobID|Submit|Elapsed|NNodes|AllocCPUS\n1|0|10|4|64\n2|5|20|1|8\n",
    "node"
)]
#[case::gpus("submit,duration,num_gpu\n0,10,4\n5,20,1\n", "GPU")]
#[case::gpus_before_nodes(
    "submit,duration,node_num,cpu_num,gpu_num\n0,10,1,9,4.0\n5,20,1,9,0.5\n",
    "GPU"
)]
#[case::no_gpus("submit,duration,gpus_req,nodes_req\n0,10,0,4\n5,20,0,1\n", "node")]
#[case::names_of_nodes(
    "submit,duration,nodes,gpu,n_cores\n0,10,n[1-4],3,4\n5,20,n5,2,1\n",
    "processor"
)]
#[case::our_own("release,work,width\n0,10,4\n5,20,\n", "machine")]
#[case::json("{\"ts\":0,\"dur\":10,\"gpuCount\":4}\n{\"ts\":5,\"dur\":20,\"gpuCount\":1}", "GPU")]
fn what_a_trace_counts_is_the_width(#[case] file: &str, #[case] name: &str) {
    let (plain, serial) = (read(file, ""), read(file, "serial=true"));
    assert_eq!([widths(&plain.instance.jobs), widths(&serial.instance.jobs)], [[4, 1], [1, 1]]);
    assert_says(said(&plain.notes), &format!("{name}s are widths … --serial"));
}

#[test]
fn the_user_chooses_among_counts() {
    let dump = "JobID|Submit|Elapsed|NNodes|AllocCPUS\n1|0|10|2K|4\n2|5|20|1|0\n";
    assert_eq!(widths(&read(dump, "").instance.jobs), [2048, 1]);
    for flags in ["slots=4", "column=processors=AllocCPUS"] {
        let trace = read(dump, flags);
        assert_eq!(widths(&trace.instance.jobs), [4, 1]);
        assert_says(said(&trace.notes), "\"AllocCPUS\" … 1 job with no count");
    }
    assert_eq!(widths(&read(SWF, "column=width=requested").instance.jobs), [6, 1]);
}

#[test]
fn a_log_states_its_size() {
    let swf = format!("; MaxNodes: 4\n; MaxProcs: 16\n{SWF}");
    let batsim = BATSIM.replacen('{', "{\"nb_res\": 32, ", 1);
    let sizes =
        [&*swf, &batsim, SWF, &swf.replace("16", "-1")].map(|log| read(log, "").stated_size);
    assert_eq!(sizes, [Some(16), Some(32), None, None]);
}

#[rstest]
#[case("release,work\n0,1\n", "--column processors=COLUMN")]
#[case("release,work,cpus\n0,1,2\n0,1,2\n0,1,many\n", "line 4, column \"cpus\": \"many\"")]
#[case("release,work,cpus\n0,1,2\n0,1,-3\n", "line 3 … not a count … --serial")]
#[case("release,work,cpus\n0,1,1e15\n", "line 2, column \"cpus\": width is")]
fn a_width_must_be_there_and_be_a_count(#[case] file: &str, #[case] message: &str) {
    assert_says(try_read(file, "parallel=true").unwrap_err(), message);
    assert_eq!(read(file, "serial=true").instance.jobs.widest(), 1);
}

#[rstest]
#[case(SWF, "queue", [Some("2"), None])]
#[case(SWF, "12", [Some("7"), Some("8")])]
#[case(BATSIM, "profile", [Some("p"), Some("q")])]
#[case("JobID|Submit|Elapsed|Partition\n1|0|10|gpu\n2|5|20|\n", "Partition", [Some("gpu"), None])]
fn any_log_has_classes(
    #[case] file: &str,
    #[case] source: &str,
    #[case] classes: [Option<&str>; 2],
) {
    let jobs = read(file, &format!("column=class={source}")).instance.jobs;
    assert_eq!([jobs.class(0), jobs.class(1)], classes);
}

#[test]
fn trimming_ends_the_job_that_would_end_first() {
    let log = "id,release,work,width\na,0,10,2\nb,0,30,2\nc,8,20,2\nd,9,1,1\ne,9,4,5\n";
    let trace = read(log, "parallel=true trim-to=4");
    assert_eq!(listing(&trace.instance.jobs), "a:0+8 b:0+30 c:8+20");
    assert_says(crate::said(&trace.notes), "cut 3 jobs, 2 of them to nothing, and 17.7%");
    assert_says(try_read(log, "parallel=true first=3 trim-to=1").unwrap_err(), "raise --trim-to");
}

#[test]
fn a_trimmed_log_fits_and_one_that_fits_is_not_trimmed() {
    let mut dice = Dice::new(1);
    for _ in 0..200 {
        let jobs = (0..dice.count(1, 30)).map(|_| {
            let [release, work] = [0, 1].map(|least| dice.count(least, 40) as f64 / 10.0);
            Job::new(release - 1.0, work).with_width(dice.count(1, 4))
        });
        let file = written(&Instance::new(Jobs::new(jobs).unwrap()), Syntax::Json);
        let (whole, limit) = (read(&file, "").instance, dice.count(4, 30));
        let trimmed = read(&file, &format!("trim-to={limit}")).instance;
        let peak = |instance| Inspection::of(instance).unwrap().peak;
        assert!(peak(&trimmed) <= limit, "{file}");
        assert_eq!(trimmed == whole, peak(&whole) <= limit, "{limit} {file}");
    }
}
