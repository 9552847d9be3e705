//! Where jobs come from: a path, a file's bytes, or a table's columns.

use std::io::Cursor;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use immstart::io::{self, Cells, Frame, ReadError, Trace};
use immstart::{Input, Settings};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::background::Size;

/// The rows of a table, and the bytes of a file, that count as tiny.
const TINY_ROWS: usize = 16;
const TINY_BYTES: usize = 1024;

/// How many readings of one source are kept, for a sweep over input settings.
const READINGS_KEPT: usize = 4;

#[pyclass(frozen, from_py_object, module = "immstart._native")]
#[derive(Clone)]
pub(crate) struct Source(Arc<Shared>);

struct Shared {
    name: String,
    content: Content,
    size: Size,
    /// The latest readings, each under its options in words.
    readings: Mutex<Vec<(String, Trace)>>,
}

enum Content {
    Path(PathBuf),
    Bytes(Vec<u8>),
    Frame(Frame),
}

#[pymethods]
impl Source {
    #[staticmethod]
    fn of_path(path: PathBuf) -> Self {
        Self::new(path.display().to_string(), Content::Path(path), Size::Any)
    }

    #[staticmethod]
    fn of_bytes(name: String, bytes: &[u8]) -> Self {
        Self::new(name, Content::Bytes(bytes.into()), size_of_text(bytes))
    }

    /// Each column is its name, its kind and its values, as `_tables.columns_of` makes them.
    #[staticmethod]
    fn of_columns(
        name: String,
        columns: Vec<(String, String, Bound<'_, PyAny>)>,
    ) -> PyResult<Self> {
        let rows = columns.first().map_or(Ok(0), |column| column.2.len())?;
        let size = if rows <= TINY_ROWS { Size::Tiny } else { Size::Any };
        let columns = columns.into_iter().map(|(name, kind, it)| Ok((name, cells(&kind, &it)?)));
        let frame = Frame::new(name.clone(), columns.collect::<PyResult<_>>()?);
        Ok(Self::new(name, Content::Frame(frame), size))
    }
}

/// A packed file may hold any number of jobs.
fn size_of_text(bytes: &[u8]) -> Size {
    if bytes.len() <= TINY_BYTES && bytes.is_ascii() { Size::Tiny } else { Size::Any }
}

fn cells(kind: &str, values: &Bound<'_, PyAny>) -> PyResult<Cells> {
    let integers = || PyBuffer::<i64>::get(values)?.to_vec(values.py());
    Ok(match kind {
        "numbers" => Cells::Numbers(PyBuffer::<f64>::get(values)?.to_vec(values.py())?),
        "integers" => Cells::Integers(integers()?),
        "spans" => Cells::Spans(integers()?),
        "dates" => Cells::Dates { nanoseconds: integers()?, is_utc: false },
        "utc" => Cells::Dates { nanoseconds: integers()?, is_utc: true },
        _ => Cells::text(values.extract::<Vec<PyBackedStr>>()?),
    })
}

impl Source {
    fn new(name: String, content: Content, size: Size) -> Self {
        Self(Arc::new(Shared { name, content, size, readings: Mutex::default() }))
    }

    pub(crate) fn size(&self) -> Size {
        self.0.size
    }

    pub(crate) fn read(&self, options: &io::ReadOptions) -> Result<Trace, ReadError> {
        match &self.0.content {
            Content::Path(path) => options.read(path),
            Content::Bytes(bytes) => {
                options.read(io::Source::new(&self.0.name, Cursor::new(bytes)))
            }
            Content::Frame(frame) => options.read_frame(frame),
        }
    }

    /// What to call it in a report.
    pub(crate) fn short_name(&self) -> String {
        self.0.name.rsplit(std::path::is_separator).next().unwrap_or_default().into()
    }

    /// Its jobs as `settings` read them. They are parsed once, however many threads ask.
    pub(crate) fn trace(&self, settings: &Settings) -> Result<Trace, ReadError> {
        let options = settings.read_options();
        let key = format!("{options:?}");
        let mut readings = self.0.readings.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, trace)) = readings.iter().find(|reading| reading.0 == key) {
            return Ok(trace.clone());
        }
        let trace = self.read(&options)?;
        readings.truncate(READINGS_KEPT - 1);
        readings.insert(0, (key, trace.clone()));
        Ok(trace)
    }

    pub(crate) fn input(&self, settings: &Settings) -> Result<Input<'static>, ReadError> {
        Ok(Input::Trace(Box::new(self.trace(settings)?)))
    }
}
