//! Public traces, against figures that other programs computed.

use immstart_core::PowerModel;
use immstart_results::Inspection;
use immstart_testkit::assert_close;
use rstest::rstest;

use crate::{assert_says, options, outside_crate};

fn sample(name: &str) -> Option<std::path::PathBuf> {
    outside_crate(&format!("../shared/data/{name}"))
}

#[rstest]
#[case(
    "llm/AzureLLMInferenceTrace_code.csv",
    "work-from=ContextTokens*0.001+GeneratedTokens*0.02",
    8819,
    22977.894
)]
#[case(
    "llm/mooncake-conversation-excerpt.jsonl",
    "time-unit=ms work-from=input_length*0.0001+output_length*0.02",
    3000,
    25031.658
)]
#[case(
    "cloud/openb_pod_list_default.csv",
    "column=release=creation_time column=end=deletion_time column=processors=none",
    8151,
    210642503.0
)]
#[case("batsim/batsim_paper_workload_seed1.json", "", 800, 121191.497)]
#[case("sacct/xdmod-phillips-noheader.txt", "column=release=11 column=work=15", 4024, 1579753.0)]
#[case("sacct/gcm-steps-4col.txt", "release=start", 294, 3578857.0)]
fn jobs_and_work(#[case] name: &str, #[case] flags: &str, #[case] jobs: usize, #[case] work: f64) {
    let Some(path) = sample(name) else { return };
    let figures = Inspection::of(&options(flags).read(path).unwrap().instance).unwrap();
    assert_eq!(figures.jobs, jobs);
    assert_close(figures.total_work, work, 1e-8, name);
}

#[rstest]
#[case("swf/NASA-iPSC-1993-3.1-cln.swf.gz", 18239, 173, 9)]
#[case("swf/KTH-SP2-1996-2.1-cln.swf.gz", 28476, 8, 47)]
#[case("swf/LCG-2005-1.swf.gz", 188041, 521, 3359)]
#[case("swf/hpc2n-excerpt.swf", 1977, 15, 43)]
#[case("swf/wagap-2013-excerpt.swf", 2000, 0, 221)]
#[case("sacct/gcm-steps-4col.txt", 1186, 892, 152)]
#[case("sacct/slurm2sql-wide.txt", 5, 3, 2)]
#[case("cloud/openb_pod_list_default.csv", 8152, 897, 56)]
fn records_and_peak(
    #[case] name: &str,
    #[case] records: usize,
    #[case] skipped: usize,
    #[case] peak: usize,
) {
    let Some(path) = sample(name) else { return };
    let old = if name.contains("gcm") { "serial=true" } else { "serial=true release=submit" };
    let trace = options(old).read(path).unwrap();
    let figures = Inspection::of(&trace.instance).unwrap();
    assert_eq!(
        (figures.jobs, trace.skipped.total(), figures.peak),
        (records - skipped, skipped, peak)
    );
}

#[rstest]
#[case("swf/KTH-SP2-1996-2.1-cln.swf.gz", 100, Some(28_455), "0.022%")]
#[case("swf/NASA-iPSC-1993-3.1-cln.swf.gz", 128, None, "0.021%")]
fn logs_trimmed_to_their_machines(
    #[case] name: &str,
    #[case] size: usize,
    #[case] jobs: Option<usize>,
    #[case] share: &str,
) {
    let Some(path) = sample(name) else { return };
    let trace = options(&format!("trim-to={size}")).read(path).unwrap();
    let figures = Inspection::of(&trace.instance).unwrap();
    assert_eq!((figures.peak, figures.jobs), (size, jobs.unwrap_or(figures.jobs)));
    assert_says(trace.notes.last().unwrap(), share);
}

#[test]
fn a_dump_without_a_header_shows_its_queue() {
    let Some(path) = sample("sacct/xdmod-phillips-noheader.txt") else { return };
    for (flags, column, peak) in [("", 13, 11), ("release=submit", 11, 149)] {
        let advice = format!("--column release={column} --column work=15");
        assert_says(options(flags).read(&path).unwrap_err(), &advice);
        let trace = options(&advice.replace("--column ", "column=")).read(&path).unwrap();
        assert_eq!(Inspection::of(&trace.instance).unwrap().peak, peak);
    }
}

#[rstest]
#[case("power/v100-matrixmul.csv", 10, 1380.0, 0.0)]
#[case("power/snapdragon855-gold.csv", 17, 2419.2, 0.0)]
#[case("power/cluster_energy_128.xml", 13, 100.0, 95.0)]
fn power_tables(#[case] name: &str, #[case] levels: usize, #[case] top: f64, #[case] idle: f64) {
    let Some(path) = sample(name) else { return };
    let model = options("").read_power(path).unwrap().apply(PowerModel::builder()).build().unwrap();
    assert_eq!(
        (model.levels().len(), model.levels()[levels - 1].level, model.idle_power()),
        (levels, top, idle)
    );
}
