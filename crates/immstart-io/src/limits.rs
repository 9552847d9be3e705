//! What a file may hold. Input past a limit is refused as soon as it is met.
//!
//! The number of jobs is limited by [`Jobs::LIMIT`](immstart_core::Jobs::LIMIT).

/// The most bytes in a line, a record or a JSON value.
pub const LINE_BYTES: usize = 16 << 20;

/// The most columns in a table.
pub const COLUMNS: usize = 10_000;

/// The deepest nesting of brackets in JSON and RON, of elements in XML, and of profiles in a Batsim workload.
pub const NESTING: usize = 64;

/// The most bytes in a file, once unpacked.
pub const UNPACKED_BYTES: u64 = 64 << 30;

/// The most by which unpacking may multiply the size, once it is past [`SMALL_FILE_BYTES`]. Logs reach about 30.
pub const PACKING_RATIO: u64 = 250;

/// The most bytes in a SimGrid platform, and the size up to which a file may be packed at any ratio.
pub const SMALL_FILE_BYTES: usize = 64 << 20;

/// The most bytes in a RON file, which is held in memory while it is read.
pub const RON_BYTES: usize = 2 << 30;

/// The most periods in a timeline.
pub const PERIODS: usize = 1_000_000;
