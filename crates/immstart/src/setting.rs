//! The name of every setting, for messages.

pub use immstart_io::setting::*;

immstart_core::settings! { name, no_budget, site, engine, threads, time_limit, gap, timings }
