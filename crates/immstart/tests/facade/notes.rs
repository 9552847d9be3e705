//! What is said beside an answer, and what is refused in its place.

use immstart::Inquiry;
use immstart::io::Source;
use rstest::rstest;

use crate::inquiry::settings;

const ONE_JOB: &str = "release,work\n0,1\n";
const WATTS: &str = "static_power=10 dynamic_power=10";

#[rstest]
#[case(ONE_JOB, "", &[])]
#[case("release,work,weight\n0,1,2\n", "qos=makespan", &["weights-unused"])]
#[case("release,work,weight\n0,1,1\n", "qos=makespan", &[])]
#[case(ONE_JOB, "qos=late-jobs min_speed=1", &["no-due-dates"])]
#[case("release,work,due\n9,1,3\n", "qos=tardiness", &["due-before-release"])]
#[case("release,work,due\n9,1,30\n", "qos=tardiness", &[])]
#[case("release,work\n0,60\n2,1\n", "", &["extreme-speed"])]
#[case(ONE_JOB, "min_speed=1 max_speed=1 idle_power=1 horizon=1.5", &[])]
#[case(ONE_JOB, "min_speed=1 max_speed=1 idle_power=1 horizon=4", &["mostly-idle"])]
#[case("submit,start,end,nodes\n0,1,2,1\n0,5,5,1\n", WATTS, &["read", "unit-assumed"])]
fn notes(#[case] log: &str, #[case] given: &str, #[case] kinds: &[&str]) {
    let settings = settings(&format!("machines=1 {given}"));
    let answer = Inquiry::new(&settings).solve(Source::new("log", log.as_bytes())).unwrap();
    assert_eq!(Vec::from_iter(answer.notes().iter().map(|note| note.kind())), kinds);
}

#[rstest]
#[case(ONE_JOB, "qos=tardiness", "no job has a due date")]
#[case("release,work,due\n9,1,3\n", "qos=tardiness", "before the release")]
#[case("release,work\n1700000000,1\n", "qos=completion max_qos=101%", "as a number")]
#[case(ONE_JOB, "min_speed=2", "max_speed=\"none\"")]
fn what_would_give_a_wrong_headline_is_refused(
    #[case] log: &str,
    #[case] given: &str,
    #[case] message: &str,
) {
    let settings = settings(&format!("{WATTS} {given}"));
    let error = Inquiry::new(&settings).solve(Source::new("log", log.as_bytes())).unwrap_err();
    assert!(error.to_string().contains(message), "{error}");
}
