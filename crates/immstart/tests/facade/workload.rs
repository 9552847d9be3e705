use immstart::{Inspection, Jobs, Shape, Workload};
use rstest::rstest;

fn jobs(workload: Workload) -> Jobs {
    workload.generate().unwrap().jobs
}

fn fingerprint(jobs: &Jobs) -> u64 {
    let numbers = jobs.releases().iter().chain(jobs.works());
    numbers.fold(0, |hash: u64, number| hash.wrapping_mul(0x100_0000_01b3) ^ number.to_bits())
}

#[test]
fn a_seed_gives_the_same_bits_everywhere() {
    let of = |shape| fingerprint(&jobs(Workload::new(1000, 8).with_seed(3).with_shape(shape)));
    assert_eq!(
        Shape::ALL.iter().copied().map(of).collect::<Vec<_>>(),
        [
            2669638957546604058,
            44829047150728199,
            5976296514089967351,
            2167498058160406528,
            7559254957168886165
        ]
    );
}

#[test]
fn another_seed_gives_other_jobs() {
    let workload = Workload::new(10, 2);
    assert_ne!(jobs(workload), jobs(workload.with_seed(2)));
}

#[rstest]
fn no_two_jobs_share_a_release(
    #[values((1, 1e-6), (4, 1.3), (10_000_000, 1e6))] fleet: (usize, f64),
) {
    for &shape in Shape::ALL {
        let jobs = jobs(Workload::new(100_000, fleet.0).with_load(fleet.1).with_shape(shape));
        assert!(jobs.releases().is_sorted_by(|a, b| a < b), "{shape}");
    }
}

#[rstest]
fn the_load_is_the_one_asked_for(
    #[values(Shape::Poisson, Shape::Bursts, Shape::Equal)] shape: Shape,
) {
    let instance = Workload::new(200_000, 8).with_load(1.3).with_shape(shape).generate().unwrap();
    let load = Inspection::of(&instance).unwrap().mean_load / 8.0;
    assert!((load - 1.3).abs() < 0.05, "{load}");
}

#[test]
fn work_is_log_normal() {
    let jobs = jobs(Workload::new(100_000, 4).with_sigma(1.5));
    let moment = |n| jobs.works().iter().map(|work| work.ln().powi(n)).sum::<f64>() / 1e5;
    assert!((moment(1) + 1.125).abs() < 0.02);
    assert!((moment(2) - moment(1).powi(2) - 2.25).abs() < 0.05);
}

#[test]
fn a_congested_stretch_is_unbroken() {
    let jobs = jobs(Workload::new(5000, 16).with_load(0.5).with_shape(Shape::Congested));
    let loads = immstart_core::load::loads(&jobs, |index| Some(jobs.works()[index]));
    assert!(loads.skip(16).min() > Some(16));
}

#[test]
fn spanning_jobs_outlast_the_trace() {
    let jobs = jobs(Workload::new(5000, 16).with_shape(Shape::Spanning));
    let spanning =
        jobs.iter().take(100).filter(|job| job.release() + job.work() > jobs.last_release());
    assert_eq!(spanning.count(), 4);
}

#[rstest]
#[case(Workload::new(0, 1), "no jobs")]
#[case(Workload::new(usize::MAX, 1), "more than")]
#[case(Workload::new(1, 0), "machines is 0")]
#[case(Workload::new(1, 1).with_load(0.0), "load is 0")]
#[case(Workload::new(1, 1).with_sigma(f64::NAN), "sigma is NaN")]
fn a_bad_recipe_is_refused(#[case] workload: Workload, #[case] fault: &str) {
    let error = workload.generate().unwrap_err().to_string();
    assert!(error.contains(fault), "{error}");
}
