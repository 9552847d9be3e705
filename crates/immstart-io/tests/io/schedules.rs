//! A user's own schedule.

use immstart_core::{Job, Jobs, Run, Schedule};
use immstart_io::{ReadError, ReadOptions, UserSchedule};
use rstest::rstest;

use crate::{assert_says, source};

fn read_schedule(file: &str) -> Result<UserSchedule, ReadError> {
    let jobs = Jobs::new(["a", "=b", "a"].map(|id| Job::new(0.0, 6.0).with_id(id))).unwrap();
    ReadOptions::new().read_schedule(source(file), &jobs)
}

#[rstest]
#[case("id,speed,rejected\n'=b,,TRUE\na,2,no\na,1.5,\n")]
#[case("My policy\nDuration;Job ID;Rejected\n3,0;a;0\n4;a;0\n0;=b;1\n")]
#[case("id,speed,duration_ms,rejected,machine\na,2,3000,,node1\n=b,,,x,\na,1.5,4000,,node2\n")]
fn speeds_or_durations_in_any_order(#[case] file: &str) {
    let schedule = read_schedule(file).unwrap();
    assert_eq!(
        (schedule.durations(), schedule.schedule()),
        (&[Some(3.0), None, Some(4.0)][..], None)
    );
}

#[test]
fn machines_make_a_whole_schedule() {
    let schedule =
        read_schedule("id,speed,machine,rejected\na,2,1\n=b,,,1\na,1,0\n").unwrap().schedule();
    assert_eq!(
        schedule,
        Some(Schedule::new([Some(Run::new(1, 3.0)), None, Some(Run::new(0, 6.0))]))
    );
}

#[rstest]
#[case("id,speed\na,1\n", "job \"=b\" is missing (2 jobs in all)")]
#[case("id,speed\nz,1\n", "line 2, column \"id\": there is no job \"z\"")]
#[case("id,speed\n=b,1\n=b,1\n", "line 3 … \"=b\" is repeated")]
#[case("id,speed\na,0\n", "column \"speed\": 0 is not positive")]
#[case("id,speed,note\na,,1\n", "line 2: the job has no speed or duration")]
#[case("id,speed,duration\na,2,6\n", "duration of 3, but the row says 6")]
#[case("id,speed,rejected\na,1,maybe\n", "\"maybe\" is neither")]
#[case("id,pace\na,1\n", "needs the columns id, and speed or duration")]
fn faults_are_explained(#[case] file: &str, #[case] message: &str) {
    assert_says(read_schedule(file).unwrap_err(), message);
}

#[test]
fn a_spreadsheet_may_translate_true_and_false() {
    let jobs = crate::read("release,work\n0,1\n1,1\n", "").instance.jobs;
    let file = "id;speed;rejected\n1;0,5;FALSCH\n2;;WAHR\n";
    let schedule = crate::options("").read_schedule(crate::source(file), &jobs).unwrap();
    assert_eq!(schedule.durations(), [Some(2.0), None]);
}
