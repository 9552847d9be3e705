//! The library's errors, as the exceptions of `immstart/_errors.py`.

use immstart::io::{Note, Spelling, Spelt};
use std::error::Error as _;

use immstart::io::{ReadError, VerifyError, WriteError};
use immstart::{Error, ModelError, SolveError};
use pyo3::prelude::*;

/// Each note's kind and message.
pub(crate) type Notes = Vec<(&'static str, String)>;

pub(crate) fn in_keywords(notes: &[Note]) -> Notes {
    notes.iter().map(|it| (it.kind(), it.message().spelt(Spelling::Keywords))).collect()
}

/// An exception that needs no interpreter yet.
pub(crate) struct Failure {
    class: &'static str,
    message: String,
    attributes: Box<Attributes>,
}

#[derive(Default, IntoPyObject)]
struct Attributes {
    keyword: Option<&'static str>,
    file: Option<String>,
    row: Option<u64>,
    column: Option<String>,
    least_machines: Option<usize>,
    warnings: Notes,
}

impl Failure {
    pub(crate) fn new(class: &'static str, message: impl ToString) -> Self {
        Self { class, message: message.to_string(), attributes: Box::default() }
    }

    /// For a table that was read as CSV. Its row 0 is line 2.
    pub(crate) fn in_table(error: ReadError) -> Self {
        let mut failure = Self::from(error);
        failure.attributes.row = failure.attributes.row.and_then(|line| line.checked_sub(2));
        failure
    }

    /// With the notes that came up before it, which may explain it.
    pub(crate) fn after(mut self, notes: &[Note]) -> Self {
        self.attributes.warnings = in_keywords(notes);
        self
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let class = match &error {
            Error::Solve(SolveError::Infeasible(_), _) => "Infeasible",
            Error::Solve(SolveError::Unbounded(_), _) => "Unbounded",
            Error::Solve(SolveError::OutOfTime | SolveError::Undecided { .. }, _) => "Undecided",
            Error::Solve(SolveError::Unsupported { .. }, _) => "Unsupported",
            Error::Solve(SolveError::Check(_), _) => "Error",
            _ => "InputError",
        };
        let remedy = error.remedy().map(|it| format!("\n{}", it.spelt(Spelling::Keywords)));
        let mut failure = Self::new(class, format!("{error}{}", remedy.unwrap_or_default()));
        let attributes = &mut failure.attributes;
        match error {
            Error::Read(error) => {
                attributes.file = Some(error.file().into());
                attributes.row = error.line();
                attributes.column = error.column().map(|name| name.trim_matches('"').into());
            }
            Error::File { file, line, .. } => {
                (attributes.file, attributes.row) = (Some(file), line)
            }
            Error::Settings(
                ModelError::OutOfRange { field, .. } | ModelError::Conflict { field, .. },
            ) => attributes.keyword = Some(field.name()),
            Error::Solve(SolveError::Infeasible(evidence), _) => {
                attributes.least_machines = evidence.least_machines();
            }
            _ => {}
        }
        failure
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        Error::from(error).into()
    }
}

impl From<VerifyError> for Failure {
    fn from(error: VerifyError) -> Self {
        match error {
            VerifyError::Read(error) => error.into(),
            other => Self::new("NotVerified", other),
        }
    }
}

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Self {
        let cause = error.source().map(|cause| format!(": {cause}")).unwrap_or_default();
        Self::new("OutputError", format!("{error}{cause}"))
    }
}

impl From<Failure> for PyErr {
    fn from(Failure { class, message, attributes }: Failure) -> Self {
        Python::attach(|py| {
            let class = py.import("immstart._errors")?.getattr(class)?;
            class.call((message,), Some(&attributes.into_pyobject(py)?)).map(PyErr::from_value)
        })
        .unwrap_or_else(|error| error)
    }
}
