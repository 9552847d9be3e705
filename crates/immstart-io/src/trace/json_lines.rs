//! JSON objects as the rows of a table: one a line, one after another, or in one array.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;

use serde::{Deserialize, Deserializer, de};
use serde_json::value::RawValue;

use super::{Collector, tabular};
use crate::document::{JsonGuard, Outline, json_error};
use crate::error::ReadErrorKind::Malformed;
use crate::error::{Quoted, Result};
use crate::input::{Text, too_long};
use crate::table::{Name, Row, Rows, Table, take_sample, too_many_columns};
use crate::{ReadOptions, limits};

pub(super) fn detect(start: &str) -> bool {
    let is_list = |rest: &str| rest.trim_start().starts_with(['{', ']']);
    Outline::of_json(start).is_some() || start.trim_start().strip_prefix('[').is_some_and(is_list)
}

pub(super) fn read(
    text: &mut Text<'_>,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<()> {
    let mut objects = Objects { text, is_in_array: false, keys: Keys::default() };
    let sample = take_sample(&mut objects)?;
    // An optional field may first turn up long after the sample.
    let seen = objects.keys.names.len();
    tabular::optional_fields().try_for_each(|name| objects.keys.column(name, 0).map(drop))?;
    objects.keys.are_all_known = true;

    let name =
        |(column, key): (usize, &String)| Name { is_spare: column >= seen, ..Name::new(key) };
    let names = objects.keys.names.iter().enumerate().map(name).collect();
    let table = Table { names, sample, notes: Vec::new() };
    tabular::read_jobs(&table, &mut objects, tabular::Origin::Json, options, collector)
}

struct Objects<'a, 'b> {
    text: &'a mut Text<'b>,
    is_in_array: bool,
    keys: Keys,
}

impl Objects<'_, '_> {
    /// Moves to the start of the next object, and says whether there is one.
    fn seek(&mut self) -> Result<bool> {
        loop {
            let rest = self.text.loaded().trim_ascii_start();
            let next = rest.bytes().next();
            self.text.consume(self.text.loaded().len() - rest.len());
            match (next, self.is_in_array) {
                (Some(b'{'), _) => return Ok(true),
                (Some(b'['), false) | (Some(b']'), true) => self.is_in_array = !self.is_in_array,
                (Some(b','), _) => {}
                (Some(_), _) => {
                    return Err(Malformed.because(format!(
                        "{} is not a JSON object; write each record as {{\"name\": value, …}}",
                        Quoted(self.text.loaded().lines().next().unwrap_or(""))
                    )));
                }
                (None, _) if !self.text.is_all_loaded() => {
                    self.text.load()?;
                    continue;
                }
                (None, false) => return Ok(false),
                (None, true) => {
                    return Err(
                        Malformed.because("the array is not closed; is the file truncated?")
                    );
                }
            }
            self.text.consume(1);
        }
    }

    fn parse(&mut self, row: &mut Row) -> Result<()> {
        loop {
            let loaded = self.text.loaded();
            let mut stream = serde_json::Deserializer::from_str(loaded).into_iter::<Members<'_>>();
            let members = stream.next();
            let length = stream.byte_offset();
            match members {
                Some(Ok(members)) if length <= limits::LINE_BYTES => {
                    JsonGuard::require_shallow(&loaded[..length])?;
                    row.start(self.text.line());
                    self.keys.fill(row, "", &members)?;
                    self.text.consume(length);
                    return Ok(());
                }
                // A number that the block cuts short is not reported as an early end.
                Some(Err(error)) if self.text.is_all_loaded() || !is_at_end(&error, loaded) => {
                    return Err(json_error(error, self.text.line()));
                }
                _ if loaded.len() > limits::LINE_BYTES => return Err(too_long("record")),
                _ => self.text.load()?,
            }
        }
    }
}

fn is_at_end(error: &serde_json::Error, text: &str) -> bool {
    let line = text.split('\n').nth(error.line().saturating_sub(1)).unwrap_or("");
    error.is_eof()
        || (line.as_bytes().as_ptr_range().end == text.as_bytes().as_ptr_range().end
            && error.column() >= line.len())
}

impl Rows for Objects<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let found = self
            .seek()
            .and_then(|found| if found { self.parse(row).map(|()| true) } else { Ok(false) });
        found.map_err(|error| error.at_line(self.text.line()))
    }
}

/// The keys met so far, each a column. One within an object is `outer.inner`.
#[derive(Default)]
struct Keys {
    names: Vec<String>,
    columns: HashMap<String, usize>,
    are_all_known: bool,
}

impl Keys {
    /// The column of `key`, which is most often `guess`.
    fn column(&mut self, key: &str, guess: usize) -> Result<Option<usize>> {
        if self.names.get(guess).is_some_and(|name| name == key) {
            return Ok(Some(guess));
        }
        if self.are_all_known || self.columns.contains_key(key) {
            return Ok(self.columns.get(key).copied());
        }
        if self.names.len() == limits::COLUMNS {
            return Err(too_many_columns());
        }
        self.columns.insert(key.to_owned(), self.names.len());
        self.names.push(key.to_owned());
        Ok(Some(self.names.len() - 1))
    }

    fn fill(&mut self, row: &mut Row, outer: &str, members: &Members<'_>) -> Result<()> {
        let line = row.line;
        let unreadable = |error| json_error(error, line);
        for (Key(key), value) in &members.0 {
            let key =
                if outer.is_empty() { Cow::from(&**key) } else { format!("{outer}.{key}").into() };
            let value = value.get();
            // Long paths name nothing that a user would type.
            if value.starts_with('{') && (1..100).contains(&key.len()) {
                self.fill(row, &key, &serde_json::from_str(value).map_err(unreadable)?)?;
            } else if let Some(column) = self.column(&key, row.cells.len())? {
                let start = row.text.len();
                match value.as_bytes()[0] {
                    b'"' => row
                        .text
                        .push_str(&serde_json::from_str::<Key<'_>>(value).map_err(unreadable)?.0),
                    b'[' | b'{' => row.text.push_str("[…]"),
                    b'n' => {}
                    _ => row.text.push_str(value),
                }
                row.cells.resize(row.cells.len().max(column + 1), 0..0);
                row.cells[column] = start..row.text.len();
            }
        }
        Ok(())
    }
}

/// A string, borrowed unless it has escapes.
#[derive(Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

/// An object's members, with their values as written.
struct Members<'a>(Vec<(Key<'a>, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl<'de> de::Visitor<'de> for Visitor {
            type Value = Members<'de>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: de::MapAccess<'de>>(
                self,
                mut map: A,
            ) -> Result<Members<'de>, A::Error> {
                let mut members = Vec::with_capacity(8);
                while let Some(member) = map.next_entry()? {
                    members.push(member);
                }
                Ok(Members(members))
            }
        }

        deserializer.deserialize_map(Visitor)
    }
}
