//! Any bytes give an error or a table with levels.
#![no_main]

use immstart_core::PowerModel;
use immstart_io::{ReadOptions, Source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(table) = ReadOptions::new().read_measurements(Source::new("file", bytes)) {
        let model = table.apply(PowerModel::builder()).build();
        assert!(!model.is_ok_and(|model| model.levels().is_empty()));
    }
});
