//! Parses JSON and RON within the limits, with errors that say where.

use std::io::{self, BufReader, Read};

use ron::extensions::Extensions;
use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::error::Category;

use super::{FORMAT, Outline};
use crate::error::ReadErrorKind::{LaterFormat, Limit, Malformed, Value};
use crate::error::{Quoted, ReadError, Result, from_io};
use crate::input::{Text, too_long};
use crate::{Source, limits};

/// Reads a document of `kind`, in JSON or RON, within the limits.
///
/// # Errors
/// If the file cannot be read, is of another kind or a later format, or `T` refuses it. The error names the line.
pub fn read_document<'a, T: DeserializeOwned>(
    source: impl Into<Source<'a>>,
    kind: &str,
) -> Result<T> {
    source.into().read(|text| parse_document(text, kind))
}

pub(super) fn parse_document<T: DeserializeOwned>(text: &mut Text<'_>, kind: &str) -> Result<T> {
    if let Some(outline) = Outline::of_json(text.loaded()) {
        require_known(&outline, kind)?;
        parse_json(text)
    } else if let Some(outline) = Outline::of_ron(text.loaded()) {
        require_known(&outline, kind)?;
        parse_ron(text)
    } else {
        Err(Malformed.because(format!(
            "it is not a document of kind \"{kind}\"; those are JSON or RON, since CSV has no room for the settings"
        )))
    }
}

/// Comes before the parse, which would report a later format as some field that it does not know.
pub(super) fn require_known(outline: &Outline, kind: &str) -> Result<()> {
    outline.format.map_or(Ok(()), require_format)?;
    match outline.kind.as_deref() {
        Some(found) if found != kind => Err(Malformed.because(format!(
            "it is a document of kind {}; give one of kind \"{kind}\"",
            Quoted(found)
        ))),
        _ => Ok(()),
    }
}

fn require_format(format: u64) -> Result<()> {
    match format {
        0 => Err(Value.because(format!("there is no format 0; write {FORMAT}"))),
        _ if format <= FORMAT.into() => Ok(()),
        _ => Err(LaterFormat.because(format!(
            "it is in format {format}, from a later version of immstart; this one reads up to format {FORMAT}, so upgrade it"
        ))),
    }
}

/// A count, which a program that has only floats writes as `2.0`.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "usize")]
pub(super) struct Whole(pub usize);

impl TryFrom<f64> for Whole {
    type Error = String;

    fn try_from(number: f64) -> Result<Self, String> {
        let whole = Some(number as usize).filter(|&whole| whole as f64 == number);
        whole
            .map(Self)
            .ok_or_else(|| format!("expected a whole number, 0 or more, but found {number}"))
    }
}

impl From<Whole> for usize {
    fn from(Whole(count): Whole) -> Self {
        count
    }
}

/// The field `format`. It checks itself, for a file that has it too far down for a first look.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(transparent)]
pub(super) struct KnownFormat(pub u32);

impl<'de> Deserialize<'de> for KnownFormat {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let format = Whole::deserialize(deserializer)?.0 as u64;
        require_format(format)
            .map(|()| Self(format as u32))
            .map_err(|error| de::Error::custom(error.fault()))
    }
}

pub(crate) fn parse_json<T: DeserializeOwned>(text: &mut Text<'_>) -> Result<T> {
    let guarded = Guarded { text, guard: JsonGuard::default() };
    serde_json::from_reader(BufReader::with_capacity(1 << 16, guarded))
        .map_err(|error| json_error(error, 1))
}

/// Explains an error in JSON that starts on `first_line`.
pub(crate) fn json_error(error: serde_json::Error, first_line: u64) -> ReadError {
    let (line, column) =
        (first_line + error.line().saturating_sub(1) as u64, error.column().max(1));
    let error = match error.classify() {
        Category::Io => return from_io(error.into()),
        Category::Data => Value.because(error.to_string()).naming_its_place(),
        Category::Eof => Malformed.because("the JSON ends too early; is the file truncated?"),
        Category::Syntax => Malformed.because(
            "this is not valid JSON, which has a comma between values, its names in double quotes, \
             and no comments, trailing commas, NaN or infinity",
        ),
    };
    error.at_line(line).in_column(column)
}

pub(super) fn parse_ron<T: DeserializeOwned>(text: &mut Text<'_>) -> Result<T> {
    let options = ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .with_recursion_limit(limits::NESTING);
    options
        .from_str(text.load_all(limits::RON_BYTES, "use JSON or CSV, which are streamed")?)
        .map_err(|error| {
            let explained = match &error.code {
                ron::Error::ExceededRecursionLimit => too_deep(),
                ron::Error::Message(message) => Value.because(message.as_str()),
                ron::Error::ExpectedString => {
                    Malformed.because("expected text; put it in double quotes")
                }
                code => Malformed.because(code.to_string()),
            };
            explained.at_line(error.span.end.line as u64).in_column(error.span.start.col)
        })
}

fn too_deep() -> ReadError {
    Limit.because(format!(
        "brackets are nested deeper than the limit of {}; check that this is the right file",
        limits::NESTING
    ))
}

/// Text as bytes, checked before the parser can gather a value without end.
struct Guarded<'a, 'b> {
    text: &'a mut Text<'b>,
    guard: JsonGuard,
}

impl Read for Guarded<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.text.loaded().is_empty() {
            self.text.load().map_err(io::Error::other)?;
        }
        let block = &self.text.loaded()[..self.text.loaded().floor_char_boundary(buffer.len())];
        self.guard.check(block).map_err(io::Error::other)?;
        block.as_bytes().read(buffer).inspect(|&count| self.text.consume(count))
    }
}

/// Holds JSON to the limits on nesting and on the length of a value, which `serde_json` does not bound.
#[derive(Default)]
pub(crate) struct JsonGuard {
    depth: usize,
    value_length: usize,
    is_in_string: bool,
    is_escaped: bool,
}

impl JsonGuard {
    pub(crate) fn require_shallow(json: &str) -> Result<()> {
        let brackets = memchr::memchr2_iter(b'[', b'{', json.as_bytes()).count();
        if brackets <= limits::NESTING { Ok(()) } else { Self::default().check(json) }
    }

    fn check(&mut self, json: &str) -> Result<()> {
        for byte in json.bytes() {
            self.value_length += 1;
            match (byte, self.is_in_string) {
                _ if self.is_escaped => self.is_escaped = false,
                (b'"', _) => self.is_in_string = !self.is_in_string,
                (b'\\', true) => self.is_escaped = true,
                (b',', false) => self.value_length = 0,
                (b'[' | b'{', false) if self.depth == limits::NESTING => return Err(too_deep()),
                (b'[' | b'{', false) => self.depth += 1,
                (b']' | b'}', false) => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
            if self.value_length > limits::LINE_BYTES {
                return Err(too_long("value"));
            }
        }
        Ok(())
    }
}
