//! Decoded text, loaded a block at a time.

use std::io::{self, Read};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::first_bytes;
use crate::error::ReadErrorKind::Limit;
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
    /// The bytes of the file as it is stored, or 0 if that is not known.
    pub(super) stored_size: u64,
}

impl<'a> Text<'a> {
    pub(super) fn new(stream: &'a mut dyn Read) -> Result<Self> {
        let start = first_bytes(stream, 4)?;
        // The decoder follows a byte order mark, which UTF-16 may lack.
        let unmarked = match start[..] {
            [1..=255, 0, 1..=255, 0] => Some(UTF_16LE),
            [0, 1..=255, 0, 1..=255] => Some(UTF_16BE),
            _ => None,
        };
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder.encoding(unmarked).utf8_passthru(true);
        let stream = Box::new(decoder.build(io::Cursor::new(start).chain(stream)));
        let (raw, buffer) = Default::default();
        let mut text = Self {
            stream,
            raw,
            buffer,
            position: 0,
            is_all_loaded: false,
            line: 0,
            stored_size: 0,
        };
        text.load()?;
        text.position = text.buffer.len() - text.buffer.trim_start_matches('\u{FEFF}').len();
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
            // A log mixes its users' encodings, so no one encoding fits the file. Windows-1252 has a character for
            // every byte.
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
        let is_too_big =
            |text: &Self| text.stored_size.max(text.loaded().len() as u64) > limit as u64;
        while !self.is_all_loaded && !is_too_big(self) {
            // Decoding can make three bytes of one.
            let wanted = 3 * BLOCK.max(self.buffer.len().min(LINE_BYTES));
            let room =
                self.buffer.try_reserve(wanted).or_else(|_| self.buffer.try_reserve_exact(wanted));
            room.map_err(|_| Limit.because(format!("it does not fit into memory; {remedy}")))?;
            self.load()?;
        }
        if is_too_big(self) {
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

    /// The next line, with the LF, CRLF or CR that ends it, and its number.
    #[inline]
    pub(crate) fn next_line(&mut self) -> Result<Option<(&str, u64)>> {
        let (length, line_end) = loop {
            let bytes = self.loaded().as_bytes();
            match memchr::memchr2(b'\n', b'\r', bytes).map(|at| (at, &bytes[at..])) {
                Some((at, [b'\r', b'\n', ..])) => break (at, 2),
                Some((at, rest)) if rest != b"\r" || self.is_all_loaded => break (at, 1),
                None if self.is_all_loaded && bytes.is_empty() => return Ok(None),
                _ if self.is_all_loaded || bytes.len() > LINE_BYTES + 1 => break (bytes.len(), 0),
                _ => self.load()?,
            }
        };
        self.line += 1;
        if length > LINE_BYTES {
            return Err(too_long("line").at_line(self.line));
        }
        let start = self.position;
        self.position += length + line_end;
        Ok(Some((&self.buffer[start..self.position], self.line)))
    }

    /// The number of the line on which the unconsumed text starts.
    pub(crate) fn line(&self) -> u64 {
        self.line + 1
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
