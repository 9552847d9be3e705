//! Parquet tables, as Polars writes them.

use rstest::rstest;
use serde_json::{Value, json};

use crate::support::Desk;

#[rstest]
#[case::nanoseconds_in_paris("snappy", "2025-03-03T11:00:00Z")]
#[case::microseconds("zstd", "2025-03-03T12:00:00Z")]
#[case::milliseconds("gzip", "2025-03-03T12:00:00Z")]
fn timestamps_and_durations_keep_their_units(#[case] name: &str, #[case] origin: &str) {
    let line = format!("convert fixtures/parquet/{name}.parquet --syntax json");
    let instance: Value = Desk::new().run(&line).exits(0).says("skipped 1 record").json();
    let jobs = json!([{"id": "a,\"1\"", "release": 0.0, "work": 90.0}, {"id": "b", "release": 1.5, "work": 0.25}]);
    assert_eq!((&instance["jobs"], &instance["origin"]), (&jobs, &json!(origin)));
}

#[test]
fn a_table_that_is_cut_short_is_refused() {
    let desk = Desk::new();
    let whole = std::fs::read(desk.path("fixtures/parquet/snappy.parquet")).unwrap();
    desk.write("cut.parquet", &whole[..whole.len() / 2]);
    desk.run("inspect cut.parquet").exits(1).says("cut.parquet: cannot read the Parquet table");
}
