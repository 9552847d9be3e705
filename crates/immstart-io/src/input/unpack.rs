//! Takes gzip, zip and Parquet off a stream, within the limits on size.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Read};

use flate2::bufread::MultiGzDecoder;
use zip::ZipArchive;

use super::first_bytes;
use crate::error::ReadErrorKind::{Io, Limit, Malformed};
use crate::error::{Quoted, ReadError, Result};
use crate::limits::{PACKING_RATIO, SMALL_FILE_BYTES, UNPACKED_BYTES};

const GZIP: &[u8] = b"\x1F\x8B";
const ZIP: &[u8] = b"PK\x03\x04";

/// Files that people may bring and we do not read: where their mark lies, the mark, and what to do.
const FOREIGN: &[(usize, &[u8], &str)] = &[
    (0, GZIP, "packed twice over; unpack it once first"),
    (0, ZIP, "packed twice over; unpack it once first"),
    (4, b"1AY&SY", "packed with bzip2; pipe it in through `bzip2 -dc`"),
    (0, b"\xFD7zXZ\0", "packed with xz; pipe it in through `xz -dc`"),
    (0, b"\x28\xB5\x2F\xFD", "packed with zstd; pipe it in through `zstd -dc`"),
    (0, b"7z\xBC\xAF", "a 7z archive; extract the file from it"),
    (257, b"ustar\0", "a tar archive; extract the file from it"),
    (257, b"ustar  \0", "a tar archive; extract the file from it"),
    (0, b"PAR1\x15", "a Parquet table; unpack it first, or build with the feature `parquet`"),
    (0, b"\xD0\xCF\x11\xE0", "a spreadsheet; save it as CSV"),
];

/// Calls `consume` with what `stream` holds once it is unpacked.
pub(super) fn with_content<T>(
    stream: &mut dyn Read,
    consume: impl FnOnce(&mut dyn Read) -> Result<T>,
) -> Result<T> {
    let packed = &Cell::new(0);
    let mut stored = Counted { stream, count: packed };
    let start = first_bytes(&mut stored, 512)?;
    let mut stream = start.as_slice().chain(stored);
    if start.starts_with(GZIP) {
        let members = MultiGzDecoder::new(BufReader::with_capacity(1 << 15, stream));
        with_plain(&mut Unpacked::new(members, "gzip", packed), consume)
    } else if start.starts_with(ZIP) || start.starts_with(b"PK\x05\x06") {
        let copy = seekable(&mut stream)?;
        let mut archive = ZipArchive::new(copy).map_err(|error| damaged("zip", error))?;
        let index = only_file(&archive)?;
        let member = archive.by_index(index).map_err(|error| {
            Malformed.because(format!("cannot unpack the zip ({error}); unpack it first"))
        })?;
        with_plain(&mut Unpacked::new(member, "zip", packed), consume)
    } else {
        #[cfg(feature = "parquet")]
        if start.starts_with(b"PAR1\x15") {
            let table = super::parquet::AsCsv::new(seekable(&mut stream)?)?;
            return consume(&mut Unpacked::new(table, "Parquet", packed));
        }
        with_plain(&mut stream, consume)
    }
}

/// A copy of `stream`, for a format whose index is at its end, which a pipe cannot seek to.
fn seekable(stream: &mut dyn Read) -> Result<File> {
    let mut copy = tempfile::tempfile().map_err(no_copy)?;
    io::copy(stream, &mut copy).map_err(no_copy)?;
    Ok(copy)
}

/// Calls `consume` with `stream`, unless that is of a foreign kind.
fn with_plain<T>(
    stream: &mut dyn Read,
    consume: impl FnOnce(&mut dyn Read) -> Result<T>,
) -> Result<T> {
    let start = first_bytes(stream, 512)?;
    let has_mark = |at: usize, mark| start.get(at..).is_some_and(|bytes| bytes.starts_with(mark));
    match FOREIGN.iter().find(|(at, mark, _)| has_mark(*at, mark)) {
        Some((.., what)) => Err(Malformed.because(format!("it is {what}"))),
        None => consume(&mut start.as_slice().chain(stream)),
    }
}

/// The index of the archive's one file, apart from what systems and publishers add.
fn only_file(archive: &ZipArchive<File>) -> Result<usize> {
    let is_extra = |name: &str| {
        let file = name.rsplit(['/', '\\']).next().unwrap_or("").to_ascii_lowercase();
        let (stem, extension) = file.split_once('.').unwrap_or((&file, ""));
        let is_notice = stem.starts_with("readme")
            || ["license", "licence", "license-mit", "license-apache"].contains(&stem);
        let is_prose = ["", "txt", "md", "rst", "html", "pdf"]
            .contains(&extension.rsplit('.').next().unwrap_or(""));
        stem.is_empty() || (is_notice && is_prose) || ["thumbs.db", "desktop.ini"].contains(&&*file)
    };
    let names = (0..archive.len())
        .filter_map(|index| Some((index, archive.name_for_index(index)?.ok()?)))
        .filter(|(_, name)| !is_extra(name));
    match &names.collect::<Vec<_>>()[..] {
        [(index, _)] => Ok(*index),
        [] => Err(Malformed.because("the zip holds no file of data")),
        files if files.iter().any(|(_, name)| name.starts_with("xl/") || name == "content.xml") => {
            Err(Malformed.because("it is a spreadsheet; save it as CSV"))
        }
        files => {
            let shown: Vec<_> = files.iter().take(8).map(|f| Quoted(&f.1).to_string()).collect();
            Err(Malformed.because(format!(
                "the zip holds {} files ({}); pipe one in with `unzip -p ARCHIVE FILE`",
                files.len(),
                shown.join(", ")
            )))
        }
    }
}

fn no_copy(error: io::Error) -> ReadError {
    error.downcast().unwrap_or_else(|error| {
        Io(error.kind()).because(format!(
            "cannot copy it to the temporary folder {} ({error}); set TMPDIR to a folder with room",
            std::env::temp_dir().display()
        ))
    })
}

fn damaged(packing: &str, cause: impl std::fmt::Display) -> ReadError {
    Malformed.because(format!(
        "the {packing} data is truncated, padded or damaged ({cause}); copy or download the file again"
    ))
}

/// Counts the bytes of the file as it is stored.
struct Counted<'a> {
    stream: &'a mut dyn Read,
    count: &'a Cell<u64>,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.count.set(self.count.get() + count as u64);
        require_size(self.count.get())?;
        Ok(count)
    }
}

fn require_size(bytes: u64) -> io::Result<()> {
    if bytes <= UNPACKED_BYTES {
        return Ok(());
    }
    let limit = UNPACKED_BYTES >> 30;
    Err(io::Error::other(Limit.because(format!("it is past the limit of {limit} GiB; split it"))))
}

/// Watches a decoder for damage and for output without end.
struct Unpacked<'a, R> {
    decoder: R,
    packing: &'static str,
    packed: &'a Cell<u64>,
    count: u64,
}

impl<'a, R> Unpacked<'a, R> {
    fn new(decoder: R, packing: &'static str, packed: &'a Cell<u64>) -> Self {
        Self { decoder, packing, packed, count: 0 }
    }
}

impl<R: Read> Read for Unpacked<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
        let count = self.decoder.read(buffer).map_err(|error| match error.kind() {
            InvalidData | InvalidInput | UnexpectedEof => {
                io::Error::other(damaged(self.packing, error))
            }
            _ => error,
        })?;
        self.count += count as u64;
        if self.count > (SMALL_FILE_BYTES as u64).max(self.packed.get() * PACKING_RATIO) {
            return Err(io::Error::other(Limit.because(format!(
                "it unpacks to more than the limit of {PACKING_RATIO} times its size; if that is right, unpack it first"
            ))));
        }
        require_size(self.count)?;
        Ok(count)
    }
}
