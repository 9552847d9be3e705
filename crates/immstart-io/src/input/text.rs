//! Decoded text, loaded a block at a time.

use std::io::{self, Read};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::first_bytes;
use crate::error::ReadErrorKind::{Limit, Malformed};
use crate::error::{ReadError, Result, from_io};
use crate::limits::LINE_BYTES;

const BLOCK: usize = 1 << 18;

/// A stream of UTF-8. The first block is loaded from the start, for a look at the format.
pub(crate) struct Text<'a> {
    stream: Box<dyn Read + 'a>,
    /// Bytes not yet decoded: between loads, at most the start of one character.
    raw: Vec<u8>,
    buffer: String,
    position: usize,
    is_all_loaded: bool,
    line: u64,
    line_end: &'static str,
}

impl<'a> Text<'a> {
    pub(super) fn new(stream: &'a mut dyn Read) -> Result<Self> {
        let start = first_bytes(stream, 4)?;
        let wide = match start[..] {
            [0xFF, 0xFE, ..] | [1..=255, 0, 1..=255, 0] => Some(UTF_16LE),
            [0xFE, 0xFF, ..] | [0, 1..=255, 0, 1..=255] => Some(UTF_16BE),
            _ => None,
        };
        let stream = io::Cursor::new(start).chain(stream);
        let mut text = Self {
            stream: match wide {
                Some(_) => Box::new(DecodeReaderBytesBuilder::new().encoding(wide).build(stream)),
                None => Box::new(stream),
            },
            raw: Vec::new(),
            buffer: String::new(),
            position: 0,
            is_all_loaded: false,
            line: 0,
            line_end: "",
        };
        text.load()?;
        text.position = text.buffer.len() - text.buffer.trim_start_matches('\u{FEFF}').len();
        // An id may hold any character, but a header or a first record has few like these.
        let first_line = text.buffer.bytes().take(4096).take_while(|&byte| byte != b'\n');
        if first_line.filter(|&byte| byte < b'\t').count() > 4 {
            return Err(Malformed.because("it is not text; save it as UTF-8, plain or gzipped"));
        }
        Ok(text)
    }

    /// The text that is loaded and not yet consumed.
    #[inline]
    pub(crate) fn loaded(&self) -> &str {
        &self.buffer[self.position..]
    }

    pub(crate) fn is_all_loaded(&self) -> bool {
        self.is_all_loaded
    }

    /// Loads more, at least doubling what is not yet consumed, so that scanning it again stays linear.
    pub(crate) fn load(&mut self) -> Result<()> {
        self.buffer.drain(..self.position);
        self.position = 0;
        let wanted = BLOCK.max(self.buffer.len().min(LINE_BYTES));
        self.raw.reserve(wanted);
        let count = (&mut self.stream).take(wanted as u64).read_to_end(&mut self.raw);
        self.is_all_loaded = count.map_err(from_io)? < wanted;

        let whole = if self.is_all_loaded { self.raw.len() } else { whole_characters(&self.raw) };
        match str::from_utf8(&self.raw[..whole]) {
            Ok(text) => self.buffer.push_str(text),
            // Bytes that are not UTF-8 are taken as Windows-1252, which has a character for each.
            Err(_) => self.raw[..whole].utf8_chunks().for_each(|chunk| {
                self.buffer.push_str(chunk.valid());
                self.buffer.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            }),
        }
        self.raw.drain(..whole);
        Ok(())
    }

    /// All that is left, if it is at most `limit` bytes.
    pub(crate) fn load_all(&mut self, limit: usize, remedy: &str) -> Result<&str> {
        while !self.is_all_loaded && self.loaded().len() <= limit {
            self.load()?;
        }
        if self.loaded().len() > limit {
            let limit = limit >> 20;
            return Err(Limit.because(format!("it is past the limit of {limit} MiB; {remedy}")));
        }
        Ok(self.loaded())
    }

    /// Moves past `count` loaded bytes.
    pub(crate) fn consume(&mut self, count: usize) {
        self.line += memchr::memchr_iter(b'\n', &self.loaded().as_bytes()[..count]).count() as u64;
        self.position += count;
    }

    /// The next line and its number. LF, CRLF and CR each end a line.
    #[inline]
    pub(crate) fn next_line(&mut self) -> Result<Option<(&str, u64)>> {
        let (length, line_end) = loop {
            let bytes = self.loaded().as_bytes();
            match memchr::memchr2(b'\n', b'\r', bytes).map(|at| (at, &bytes[at..])) {
                Some((at, [b'\n', ..])) => break (at, "\n"),
                Some((at, [_, b'\n', ..])) => break (at, "\r\n"),
                Some((at, rest)) if rest.len() > 1 || self.is_all_loaded => break (at, "\r"),
                None if self.is_all_loaded && bytes.is_empty() => return Ok(None),
                _ if self.is_all_loaded || bytes.len() > LINE_BYTES + 1 => break (bytes.len(), ""),
                _ => self.load()?,
            }
        };
        self.line += 1;
        if length > LINE_BYTES {
            return Err(too_long("line").at_line(self.line));
        }
        let start = self.position;
        self.position += length + line_end.len();
        self.line_end = line_end;
        Ok(Some((&self.buffer[start..start + length], self.line)))
    }

    /// What ended the last line.
    pub(crate) fn line_end(&self) -> &'static str {
        self.line_end
    }

    /// The number of the line on which the unconsumed text starts.
    pub(crate) fn line(&self) -> u64 {
        self.line + 1
    }

    /// Consumes all that is loaded, or else the next block. It is empty at the end.
    pub(crate) fn next_block(&mut self) -> Result<&str> {
        while self.loaded().is_empty() && !self.is_all_loaded {
            self.load()?;
        }
        let start = std::mem::replace(&mut self.position, self.buffer.len());
        Ok(&self.buffer[start..])
    }
}

/// The length of `bytes` without a last character that the next block may complete.
fn whole_characters(bytes: &[u8]) -> usize {
    let tail = bytes.len().saturating_sub(3);
    bytes[tail..].iter().rposition(|&byte| byte >= 0xC0).map_or(bytes.len(), |at| tail + at)
}

pub(crate) fn too_long(what: &str) -> ReadError {
    let limit = LINE_BYTES >> 20;
    Limit.because(format!(
        "the {what} is longer than the limit of {limit} MiB; check that this is the right file"
    ))
}
