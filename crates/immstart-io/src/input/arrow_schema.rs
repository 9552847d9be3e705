//! The columns that hold durations. Parquet has no such type, so pandas and Polars say it in Arrow's schema: a FlatBuffer
//! among the file's metadata.

use base64::prelude::{BASE64_STANDARD, Engine};

/// The slots that Arrow's Message.fbs and Schema.fbs give to what is read here.
const MESSAGE_HEADER: usize = 2;
const SCHEMA_FIELDS: usize = 1;
const FIELD_NAME: usize = 0;
const FIELD_TYPE_TAG: usize = 2;
const FIELD_TYPE: usize = 3;
const DURATION_UNIT: usize = 0;

const DURATION_TAG: u8 = 18;
const MILLISECONDS: u8 = 1;

/// The name of each column of durations with its ticks in a second, unless the `encoded` schema is damaged.
pub(super) fn durations(encoded: &str) -> Option<Vec<(String, f64)>> {
    let bytes = BASE64_STANDARD.decode(encoded).ok()?;
    // A length comes first, and since Arrow 0.15 a mark before that.
    let buffer = Buffer(bytes.strip_prefix(&[0xFF; 4]).unwrap_or(&bytes).get(4..)?);
    let fields = buffer.child(buffer.child(buffer.follow(0)?, MESSAGE_HEADER)?, SCHEMA_FIELDS)?;
    let mut durations = Vec::new();
    for nth in 1..=buffer.number(fields)? {
        let field = buffer.follow(fields + 4 * nth)?;
        if buffer.byte(field, FIELD_TYPE_TAG) == Some(DURATION_TAG) {
            let name = buffer.child(field, FIELD_NAME)?;
            let name = buffer.0.get(name + 4..)?.get(..buffer.number(name)?.min(1 << 10))?;
            let unit = buffer.byte(buffer.child(field, FIELD_TYPE)?, DURATION_UNIT);
            let ticks = *[1.0, 1e3, 1e6, 1e9].get(usize::from(unit.unwrap_or(MILLISECONDS)))?;
            durations.push((String::from_utf8_lossy(name).into(), ticks));
        }
    }
    Some(durations)
}

struct Buffer<'a>(&'a [u8]);

impl Buffer<'_> {
    fn bytes<const N: usize>(&self, at: usize) -> Option<[u8; N]> {
        self.0.get(at..)?.first_chunk().copied()
    }

    fn number(&self, at: usize) -> Option<usize> {
        self.bytes(at).map(|bytes| u32::from_le_bytes(bytes) as usize)
    }

    fn follow(&self, at: usize) -> Option<usize> {
        at.checked_add(self.number(at)?)
    }

    /// Where `table` keeps the value in `slot`, unless it is the default.
    fn place(&self, table: usize, slot: usize) -> Option<usize> {
        let index = table.checked_sub_signed(i32::from_le_bytes(self.bytes(table)?) as isize)?;
        let short = |at| self.bytes(at).map(|bytes| usize::from(u16::from_le_bytes(bytes)));
        let entry = 4 + 2 * slot;
        let offset = if entry < short(index)? { short(index + entry)? } else { 0 };
        (offset > 0).then_some(table + offset)
    }

    fn child(&self, table: usize, slot: usize) -> Option<usize> {
        self.follow(self.place(table, slot)?)
    }

    fn byte(&self, table: usize, slot: usize) -> Option<u8> {
        self.0.get(self.place(table, slot)?).copied()
    }
}
