//! Any bytes, as a saved solution or as a user's schedule, give an error or something sound.
#![no_main]

use immstart_core::{Job, Jobs};
use immstart_io::{ReadOptions, Source, verify};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(solution) = verify(Source::new("file", bytes)) {
        assert!(solution.lower_bound() <= solution.total());
    }
    let jobs = Jobs::new([Job::new(0.0, 1.0), Job::new(1.0, 2.0)]).unwrap();
    if let Ok(schedule) = ReadOptions::new().read_schedule(Source::new("file", bytes), &jobs) {
        assert!(schedule.durations().iter().flatten().all(|time| time.is_finite() && *time > 0.0));
    }
});
