//! Any bytes give an error or a signal, with printable words.
#![no_main]

use immstart_core::{Job, Jobs};
use immstart_io::{ReadOptions, Source, Zoning};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = ReadOptions::new();
    let jobs = Jobs::new([Job::new(0.0, 1.0)]).unwrap().with_origin(1.76e9);
    for file in [
        options.read_tariff(Source::new("file", bytes)),
        options.read_carbon(Source::new("file", bytes)),
    ] {
        let words = match file {
            Ok(file) => file
                .signal_for(&jobs, Zoning::Zoned)
                .map_or_else(|error| error.to_string(), |_| file.notes_for(&jobs)[0].to_string()),
            Err(error) => error.to_string(),
        };
        assert!(!words.contains(char::is_control));
    }
});
