//! A Parquet table as a stream of CSV, so that every reader of tables takes it.

use std::collections::VecDeque;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use jiff::Timestamp;
use jiff::tz::Offset;
use parquet::basic::{ConvertedType, LogicalType, Repetition, TimeUnit};
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::record::reader::RowIter;
use parquet::schema::types::Type;

use super::arrow_schema;
use crate::error::ReadErrorKind::Malformed;
use crate::error::{ReadError, Result};

pub(super) struct AsCsv {
    rows: RowIter<'static>,
    meanings: Vec<Meaning>,
    pending: VecDeque<u8>,
}

/// What a column's whole numbers stand for.
#[derive(Clone, Copy)]
enum Meaning {
    Plain,
    Duration { ticks_in_second: f64 },
    Instant { nanoseconds_in_tick: i128, zone: &'static str },
}

impl AsCsv {
    pub(super) fn new(file: File) -> Result<Self> {
        let reader = guarded(|| SerializedFileReader::new(file))?;
        let about = reader.metadata().file_metadata();
        let arrow =
            about.key_value_metadata().into_iter().flatten().find(|it| it.key == "ARROW:schema");
        let durations = match arrow.and_then(|it| it.value.as_deref()) {
            Some(schema) => arrow_schema::durations(schema)
                .ok_or_else(|| unreadable("its schema is damaged"))?,
            None => Vec::new(),
        };
        let columns = about.schema().get_fields().iter().filter(|it| has_one_value(it));
        let columns = Vec::from_iter(columns.cloned());
        let meanings = columns.iter().map(|column| Meaning::of(column, &durations)).collect();
        let mut pending = VecDeque::new();
        add_line(&mut pending, columns.iter().map(|column| quoted(column.name())));
        let projection =
            Type::group_type_builder(about.schema().name()).with_fields(columns).build();
        let rows =
            guarded(|| RowIter::from_file_into(Box::new(reader)).project(Some(projection?)))?;
        Ok(Self { rows, meanings, pending })
    }

    fn add_rows(&mut self) -> Result<(), ParquetError> {
        for row in self.rows.by_ref().take(256) {
            let row = row?;
            let cells = row.get_column_iter().zip(&self.meanings);
            add_line(&mut self.pending, cells.map(|((_, field), meaning)| meaning.spell(field)));
        }
        Ok(())
    }
}

impl Read for AsCsv {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.pending.is_empty() {
            guarded(|| self.add_rows()).map_err(io::Error::other)?;
        }
        self.pending.read(buffer)
    }
}

/// Lists, maps and structs have no place in a cell, and the library cannot read an interval.
fn has_one_value(column: &Type) -> bool {
    let about = column.get_basic_info();
    column.is_primitive()
        && about.repetition() != Repetition::REPEATED
        && about.converted_type() != ConvertedType::INTERVAL
}

impl Meaning {
    fn of(column: &Type, durations: &[(String, f64)]) -> Self {
        if let Some(LogicalType::Timestamp(stamp)) = column.get_basic_info().logical_type_ref() {
            let nanoseconds_in_tick = match stamp.unit {
                TimeUnit::MILLIS => 1_000_000,
                TimeUnit::MICROS => 1_000,
                TimeUnit::NANOS => 1,
            };
            let zone = if stamp.is_adjusted_to_u_t_c { "Z" } else { "" };
            return Self::Instant { nanoseconds_in_tick, zone };
        }
        let duration = durations.iter().find(|duration| duration.0 == column.name());
        duration.map_or(Self::Plain, |&(_, ticks_in_second)| Self::Duration { ticks_in_second })
    }

    fn spell(self, field: &Field) -> String {
        use Field::{Long, TimestampMicros, TimestampMillis};
        match (self, field) {
            (_, Field::Null) => String::new(),
            (Self::Duration { ticks_in_second }, &Long(ticks)) => {
                format!("{}s", ticks as f64 / ticks_in_second)
            }
            (
                Self::Instant { nanoseconds_in_tick, zone },
                &(Long(ticks) | TimestampMillis(ticks) | TimestampMicros(ticks)),
            ) => date(i128::from(ticks) * nanoseconds_in_tick, zone),
            // The older types of timestamp are in UTC by definition.
            (_, &TimestampMillis(ticks)) => date(i128::from(ticks) * 1_000_000, "Z"),
            (_, &TimestampMicros(ticks)) => date(i128::from(ticks) * 1_000, "Z"),
            (_, &Field::Date(days)) => date(i128::from(days) * 86_400_000_000_000, ""),
            (_, Field::Float(number)) => number.to_string(),
            (_, Field::Double(number)) => number.to_string(),
            (_, Field::Str(text)) => quoted(text),
            (_, Field::Bytes(bytes)) => quoted(&String::from_utf8_lossy(bytes.data())),
            (_, other) => other.to_string(),
        }
    }
}

fn date(nanoseconds: i128, zone: &str) -> String {
    match Timestamp::from_nanosecond(nanoseconds) {
        Ok(instant) => format!("{}{zone}", Offset::UTC.to_datetime(instant)),
        Err(_) => "a date out of range".into(),
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

fn add_line(text: &mut VecDeque<u8>, cells: impl Iterator<Item = String>) {
    text.extend((Vec::from_iter(cells).join(",") + "\n").bytes());
}

/// The library panics on some damaged files.
fn guarded<T>(call: impl FnOnce() -> Result<T, ParquetError>) -> Result<T> {
    let outcome = catch_unwind(AssertUnwindSafe(call));
    outcome.map_err(|_| unreadable("it is damaged"))?.map_err(unreadable)
}

fn unreadable(cause: impl Display) -> ReadError {
    Malformed.because(format!(
        "cannot read the Parquet table ({cause}); copy the file again, or save it packed with Snappy, zstd or gzip"
    ))
}
