//! The facade, as a library user meets it.

mod workload;
