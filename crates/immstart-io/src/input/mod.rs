//! From a path or a stream to UTF-8 text.

#[cfg(feature = "parquet")]
mod arrow_schema;
#[cfg(feature = "parquet")]
mod parquet;
mod text;
mod unpack;

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub(crate) use text::{Text, too_long};

use crate::error::{ReadErrorKind, Result, from_io};

/// Something to read, with a name for messages. A path converts into one.
///
/// It may be packed with gzip or zip, and encoded in UTF-8, UTF-16 or Windows-1252. With the feature `parquet`
/// it may be a Parquet table, which is read as the same table in CSV would be.
pub struct Source<'a> {
    name: String,
    origin: Storage<'a>,
}

enum Storage<'a> {
    Path(PathBuf),
    Stream(Box<dyn Read + 'a>),
}

impl<'a> Source<'a> {
    /// The bytes of `reader`, which needs no buffer.
    pub fn new(name: impl Into<String>, reader: impl Read + 'a) -> Self {
        Self { name: name.into(), origin: Storage::Stream(Box::new(reader)) }
    }

    /// The file at `path`, opened when it is read.
    pub fn path(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        Self { name: path.display().to_string(), origin: Storage::Path(path.to_owned()) }
    }

    /// Standard input.
    pub fn stdin() -> Self {
        Self::new("standard input", io::stdin())
    }

    /// Lends the text, which is not blank, to `parse`, and names the file in any error.
    pub(crate) fn read<T>(self, parse: impl FnOnce(&mut Text<'_>) -> Result<T>) -> Result<T> {
        let stored_size = match &self.origin {
            Storage::Path(path) => path.metadata().map_or(0, |about| about.len()),
            Storage::Stream(_) => 0,
        };
        let stream = match self.origin {
            Storage::Stream(stream) => Ok(stream),
            Storage::Path(path) => File::open(path).map(|file| Box::new(file) as Box<dyn Read>),
        };
        let parsed = stream.map_err(from_io).and_then(|mut stream| {
            unpack::with_content(&mut stream, |content| {
                let mut text = Text::new(content)?;
                text.stored_size = stored_size;
                if text.is_all_loaded() && text.loaded().trim().is_empty() {
                    return Err(ReadErrorKind::Empty
                        .because("the file is empty; check the command or export that made it"));
                }
                // An id may hold any character, but a header or a first record has few like these.
                let first_line = text.loaded().bytes().take(4096).take_while(|&byte| byte != b'\n');
                if first_line.filter(|&byte| byte < b'\t').count() > 4 {
                    let remedy = "it is not text, or is UTF-16 without its mark; save it as UTF-8";
                    return Err(ReadErrorKind::Malformed.because(remedy));
                }
                if text.loaded().starts_with("```") {
                    let remedy = "it starts with a Markdown code fence; remove the lines with ```";
                    return Err(ReadErrorKind::Malformed.because(remedy).at_line(1));
                }
                parse(&mut text)
            })
        });
        parsed.map_err(|error| error.in_file(self.name))
    }
}

impl<P: AsRef<Path>> From<P> for Source<'_> {
    fn from(path: P) -> Self {
        Self::path(path)
    }
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.name).finish()
    }
}

/// The first `count` bytes of `stream`, or all if there are fewer.
fn first_bytes(stream: &mut dyn Read, count: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(count).read_to_end(&mut bytes).map_err(from_io)?;
    Ok(bytes)
}
