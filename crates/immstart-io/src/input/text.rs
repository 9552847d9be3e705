//! Decoded text, loaded a block at a time.

use std::io::Read;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, Encoding};

use crate::error::ReadErrorKind::Limit;
use crate::error::{ReadError, Result, from_io};
use crate::limits::LINE_BYTES;

const BLOCK: usize = 1 << 18;

/// The encoding is judged by this many bytes, from the first that is not ASCII.
const SAMPLE: usize = 1 << 14;

/// A stream of UTF-8. The first block is loaded from the start, for a look at the format.
pub(crate) struct Text<'a> {
    stream: &'a mut dyn Read,
    /// Missing while the text has been ASCII, which tells no encoding from another.
    decoder: Option<Decoder>,
    /// The last block, as it was stored.
    raw: Vec<u8>,
    buffer: String,
    position: usize,
    is_all_loaded: bool,
    line: u64,
    /// The bytes of the file as it is stored, or 0 if that is not known.
    pub(super) stored_size: u64,
}

impl<'a> Text<'a> {
    pub(crate) fn new(stream: &'a mut dyn Read) -> Result<Self> {
        let (raw, buffer) = Default::default();
        let mut text = Self {
            stream,
            decoder: None,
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
        if self.is_all_loaded {
            return Ok(());
        }
        self.buffer.drain(..self.position);
        self.position = 0;
        let wanted = BLOCK.max(self.buffer.len().min(LINE_BYTES));
        self.raw.clear();
        self.raw.reserve(wanted);
        let count = (&mut self.stream).take(wanted as u64).read_to_end(&mut self.raw);
        self.is_all_loaded = count.map_err(from_io)? < wanted;

        let ascii = Encoding::ascii_valid_up_to(&self.raw);
        if self.decoder.is_none() && ascii == self.raw.len() {
            self.buffer.push_str(str::from_utf8(&self.raw).expect("it is ASCII"));
            return Ok(());
        }
        let decoder = self
            .decoder
            .get_or_insert_with(|| decoder_for(&self.raw[..self.raw.len().min(ascii + SAMPLE)]));
        self.buffer
            .reserve(decoder.max_utf8_buffer_length(self.raw.len()).expect("a block is small"));
        let _ = decoder.decode_to_string(&self.raw, &mut self.buffer, self.is_all_loaded);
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

/// The decoder for text that has this `sample`. A byte order mark overrules it.
fn decoder_for(sample: &[u8]) -> Decoder {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    // A few accents cannot tell one code page from another, so the hint makes Windows-1252 the usual one.
    detector.guess(Some(b"uk"), Utf8Detection::Allow).new_decoder()
}

pub(crate) fn too_long(what: &str) -> ReadError {
    let limit = LINE_BYTES >> 20;
    Limit.because(format!(
        "the {what} is longer than the limit of {limit} MiB; check that this is the right file"
    ))
}
