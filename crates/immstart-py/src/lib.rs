//! `immstart._native`: the library's questions, for the Python package around it.
//!
//! Settings come as the text of their flags, and results leave as the command's documents, so nothing here names a
//! setting or a field.
#![cfg(feature = "python")]

mod answer;
mod background;
mod episode;
mod failure;
mod policy;
mod questions;
mod settings;
mod source;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::answer::{Answer, replace_file};
    #[pymodule_export]
    use crate::episode::Episode;
    #[pymodule_export]
    use crate::policy::{Arrival, Decision};
    #[pymodule_export]
    use crate::questions::{ask, fit_power, generate, verify};
    #[pymodule_export]
    use crate::settings::{Settings, definitions};
    #[pymodule_export]
    use crate::source::Source;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
