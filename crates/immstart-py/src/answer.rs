//! A result of any kind, in each form that it can take.

use std::path::PathBuf;
use std::sync::Arc;

use immstart::io::{self, Document, Syntax, Values};
use immstart::report::Report;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

use crate::background::{self, Size};
use crate::failure::{Failure, Notes, in_keywords};

type Writer = Arc<dyn Fn() -> Result<Vec<u8>, Failure> + Send + Sync>;
type Columns = Vec<(&'static str, Values)>;
type ColumnMaker = Arc<dyn Fn() -> Columns + Send + Sync>;
/// A name, a kind and values.
type Column<'py> = (&'static str, &'static str, Bound<'py, PyAny>);

#[pyclass(frozen, module = "immstart._native")]
pub(crate) struct Answer {
    /// By the extension of their files; `figures` is the JSON without a schedule and its proof, and `answer` the
    /// sentences with which a report opens.
    writers: Vec<(&'static str, Writer)>,
    job_columns: Option<ColumnMaker>,
    size: Size,
    #[pyo3(get)]
    warnings: Notes,
}

/// An [`Answer`] that still knows its result's type, and can be given further forms.
pub(crate) struct Builder<T>(Arc<immstart::Answer<T>>, Answer);

impl<T: Document + Send + Sync + 'static> Builder<T> {
    pub(crate) fn new(answer: immstart::Answer<T>) -> Self {
        let warnings = in_keywords(answer.notes());
        Self(
            Arc::new(answer),
            Answer { writers: Vec::new(), job_columns: None, size: Size::Any, warnings },
        )
        .with("figures", |it| written(Syntax::Json, &it.figures()))
        .with("json", |it| written(Syntax::Json, &it.document()))
        .with("ron", |it| written(Syntax::Ron, &it.document()))
        .with("csv", |it| written(Syntax::Csv, &it.document()))
    }

    pub(crate) fn with(
        mut self,
        form: &'static str,
        write: impl Fn(&immstart::Answer<T>) -> Result<Vec<u8>, Failure> + Send + Sync + 'static,
    ) -> Self {
        let answer = self.0.clone();
        self.1.writers.push((form, Arc::new(move || write(&answer))));
        self
    }

    pub(crate) fn with_report(self, source: String) -> Self
    where
        for<'a> Report<'a>: From<&'a T>,
    {
        let name = source.clone();
        self.with("answer", |it| Ok(it.report().answer().join("\n").into()))
            .with("html", move |it| Ok(it.report().with_source(&name).html().into()))
            .with("svg", move |it| Ok(it.report().with_source(&source).svg().into()))
    }

    pub(crate) fn with_jobs(
        mut self,
        columns: impl Fn(&T) -> Columns + Send + Sync + 'static,
    ) -> Self {
        let answer = self.0.clone();
        self.1.job_columns = Some(Arc::new(move || columns(answer.result())));
        self
    }

    pub(crate) fn build(self) -> Answer {
        self.1
    }
}

pub(crate) fn written(syntax: Syntax, document: &impl Document) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    io::write(&mut bytes, syntax, document)?;
    Ok(bytes)
}

impl Answer {
    pub(crate) fn of_size(self, size: Size) -> Self {
        Self { size, ..self }
    }
}

#[pymethods]
impl Answer {
    #[getter]
    fn forms(&self) -> Vec<&'static str> {
        self.writers.iter().map(|writer| writer.0).collect()
    }

    fn render<'py>(&self, py: Python<'py>, form: &str) -> PyResult<Bound<'py, PyBytes>> {
        let Some((_, write)) = self.writers.iter().find(|writer| writer.0 == form).cloned() else {
            return Err(Failure::new("InputError", format!("this result has no {form}")).into());
        };
        let bytes = background::run_sized(py, self.size, None, move |_| write())??;
        Ok(PyBytes::new(py, &bytes))
    }

    /// For `_tables.frame_of`. Most results have none.
    fn job_columns<'py>(&self, py: Python<'py>) -> PyResult<Vec<Column<'py>>> {
        let Some(columns) = self.job_columns.clone() else { return Ok(Vec::new()) };
        let column = |(name, values)| {
            Ok(match values {
                Values::Numbers(it) => (name, "numbers", packed(py, &it, f64::to_ne_bytes)?),
                Values::Integers(it) => (name, "integers", packed(py, &it, i64::to_ne_bytes)?),
                Values::Flags(it) => (name, "flags", packed(py, &it, |flag| [flag.into()])?),
                Values::Text(it) => (name, "text", it.into_pyobject(py)?),
                Values::Ranges(it) => (name, "objects", it.into_pyobject(py)?),
            })
        };
        background::run_sized(py, self.size, None, move |_| columns())?
            .into_iter()
            .map(column)
            .collect()
    }
}

/// Memory that NumPy can take over.
fn packed<'py, T: Copy, const N: usize>(
    py: Python<'py>,
    values: &[T],
    bytes: impl Fn(T) -> [u8; N],
) -> PyResult<Bound<'py, PyAny>> {
    let array = PyByteArray::new_with(py, N * values.len(), |out| {
        out.as_chunks_mut().0.iter_mut().zip(values).for_each(|(out, &it)| *out = bytes(it));
        Ok(())
    });
    array.map(Bound::into_any)
}

/// Replaces the file at `path` all at once.
#[pyfunction]
pub(crate) fn replace_file(py: Python<'_>, path: PathBuf, content: &[u8]) -> Result<(), Failure> {
    Ok(py.detach(|| io::replace_file(path, |out| out.write_all(content)))?)
}
