//! Large schedules stay small, and still carry their jobs.

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::read::ZlibDecoder;
use immstart_core::*;
use immstart_report::Report;
use immstart_solve::SwitchingOff;
use immstart_testkit::{Dice, assert_close, poisson_jobs};
use rstest::rstest;
use serde_json::Value;

use crate::Page;
use crate::results::problem;

/// The packed columns of the jobs that run.
fn packed_runs(page: &Page) -> Value {
    let bytes = BASE64_STANDARD.decode(&page.texts("script")[0]).unwrap();
    serde_json::from_reader::<_, Value>(std::io::BufReader::new(ZlibDecoder::new(&bytes[..])))
        .unwrap()[2]
        .take()
}

/// The hardest kind of schedule to pack: machines take turns, and every job has a speed of its own.
fn scattered(jobs: impl IntoIterator<Item = Job>, machines: usize) -> Solution {
    let (problem, mut dice) = (problem(jobs, machines), Dice::new(1));
    let releases = problem.jobs().releases();
    let runs = releases.iter().enumerate().map(|(job, release)| {
        let window = releases.get(job + machines).map_or(1.0, |next| next - release);
        Some(Run::new(job % machines, window * dice.between(0.1, 1.0)))
    });
    check::certify(&problem, Schedule::new(runs), Certificate::prices(Vec::new())).unwrap()
}

#[test]
fn jobs_that_fit_are_all_there() {
    let solution = scattered(poisson_jobs(3, 5000, 4.0).iter(), 9);
    let (runs, jobs) =
        (packed_runs(&Page::of(&Report::from(&solution))), solution.problem().jobs());
    let mut start = 0.0;
    for job in 0..jobs.len() {
        start += runs["steps"][job].as_f64().unwrap() * runs["tick"].as_f64().unwrap();
        assert!((start - jobs.releases()[job]).abs() < 1e-6);
        assert_eq!(runs["machines"][job], job % 9);
        assert_close(runs["sizes"][job].as_f64().unwrap(), jobs.works()[job], 1e-5, job);
        assert_close(
            runs["rates"][job][0].as_f64().unwrap(),
            solution.speed(job).unwrap(),
            1e-5,
            job,
        );
    }
}

#[rstest]
#[case::many_jobs(300_000, 2500, false)]
#[case::many_machines(270_000, 200_000, false)]
#[case::long_ids(70_000, 8, true)]
fn the_rest_are_merged_to_fit(
    #[case] count: usize,
    #[case] machines: usize,
    #[case] has_ids: bool,
) {
    let (jobs, mut dice) = (poisson_jobs(4, count, 50.0), Dice::new(2));
    let mut id =
        || (0..6).map(|_| format!("{:08x}", dice.count(0, u32::MAX as usize))).collect::<String>();
    let solution =
        scattered(jobs.iter().map(|job| if has_ids { job.with_id(id()) } else { job }), machines);
    let page = Page::of(&Report::from(&solution));
    assert!(page.0.len() < 2_950_000, "{} bytes", page.0.len());
    assert!(page.0.contains("stay grouped"));

    let runs = packed_runs(&page);
    let names = runs["names"].as_array().unwrap();
    assert!(names.len() > 30_000, "only {} bars are left", names.len());
    assert_eq!(names.iter().map(|name| name[0].as_u64().unwrap_or(1)).sum::<u64>(), count as u64);
}

/// Jobs of up to a fifth of the fleet, at their recorded speed, on machines that switch off.
fn wide(count: usize, machines: usize) -> Solution {
    let (jobs, mut dice) = (poisson_jobs(5, count, 6.0), Dice::new(3));
    let jobs =
        jobs.iter().map(|job| job.with_width(1 + dice.count(0, machines / 5) / dice.count(1, 9)));
    let mut instance = Instance::new(Jobs::new(jobs).unwrap());
    instance.power =
        PowerModel::builder().static_power(1.0).idle_power(0.5).wake_energy(0.01).build().unwrap();
    let problem = instance.problem_on(2 * machines).unwrap();
    let schedule = immstart_solve::place(&problem, |job| Some(problem.jobs().works()[job]));
    let schedule = schedule.with_best_off_periods(&problem);
    let mut releases = problem.jobs().sorted_releases().into_owned();
    releases.dedup();
    let values = Certificate::values(releases.into_iter().map(|time| (time, 0.0)).collect());
    check::certify(&problem, schedule, values).unwrap()
}

#[rstest]
#[case::one_by_one(300, 100, false)]
#[case::merged(50_000, 46_656, true)]
fn wide_jobs_keep_their_machine_time_and_energy(
    #[case] count: usize,
    #[case] machines: usize,
    #[case] is_merged: bool,
) {
    let solution = wide(count, machines);
    let page = Page::of(&Report::from(&solution));
    assert!(page.0.len() < 2_950_000, "{} bytes", page.0.len());
    assert_eq!(page.0.contains("stay grouped"), is_merged);

    // At speed 1 a job's work is its length, and each of its machines draws 2.
    let runs = packed_runs(&page);
    let column = |name: &str| runs[name].as_array().unwrap().iter();
    let (mut time, mut energy) = (0.0, 0.0);
    let parts = column("sizes").zip(column("loads")).zip(column("widths"));
    for (((length, load), width), rates) in parts.zip(column("rates")) {
        time += length.as_f64().unwrap() * load.as_f64().unwrap();
        let width = width.as_f64().filter(|&width| width > 0.0);
        energy += rates[1].as_f64().unwrap() * width.map_or(1.0, |it| load.as_f64().unwrap() / it);
    }
    let expected: f64 =
        solution.problem().jobs().iter().map(|it| it.width() as f64 * it.work()).sum();
    assert_close(time, expected, 1e-3, "machine time");
    assert_close(energy, 2.0 * expected, 1e-3, "energy");
}
