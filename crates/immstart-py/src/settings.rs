//! The table of settings, from which the package makes its keywords.

use std::ffi::OsString;
use std::path::Path;

use immstart::Error;
use immstart::front_end::Definition;
use pyo3::prelude::*;

use crate::failure::Failure;

#[derive(IntoPyObject)]
pub(crate) struct Keyword {
    name: &'static str,
    help: &'static str,

    is_list: bool,
}

/// The settings that `command` takes.
#[pyfunction]
pub(crate) fn definitions(command: &str) -> Vec<Keyword> {
    let keyword = |&Definition { name, help, is_list, .. }| Keyword { name, help, is_list };
    Definition::all_of(command).map(keyword).collect()
}

#[pyclass(frozen, module = "immstart._native")]
pub(crate) struct Settings(pub immstart::Settings);

#[pymethods]
impl Settings {
    #[new]
    fn new(values: Vec<(String, OsString)>) -> Result<Self, Failure> {
        let mut settings = immstart::Settings::default();
        for (name, value) in values {
            settings.set(&name, value).map_err(Error::from)?;
        }
        Ok(Self(settings.with_site_read()?))
    }

    fn files(&self) -> Vec<&std::ffi::OsStr> {
        self.0.files().map(Path::as_os_str).collect()
    }
}
