//! Our own files. Each says which `format` and `kind` it is.

mod annotations;
mod calibration;
mod certificate;
mod claims;
mod columns;
mod entry;

mod instance;
mod job_fields;
mod listed;
mod machines;
mod outline;
mod parse;
mod results;
mod solution;
mod syntax;
mod timeline;
mod trace_report;
mod verdict;
mod verify;

use std::io::{self, Write};
use std::path::Path;

pub use annotations::Annotations;
pub use calibration::SavedSite;
pub use columns::{Values, job_columns, solution_columns};
pub(crate) use instance::{parse_json_instance, parse_power_model, parse_ron_instance};
pub use instance::{read_power_model, streamed_instance};
pub(crate) use outline::Outline;
pub use parse::read_document;
pub(crate) use parse::{JsonGuard, json_error, parse_json};
use serde::Serialize;
pub use solution::StayingOn;
pub use syntax::Syntax;
pub use timeline::{Every, Timeline};
pub use trace_report::TraceReport;
pub use verdict::{NoSolution, Verdict};
pub use verify::{VerifyError, VerifyFailure, verify, verify_jobs};

use crate::{WriteError, replace_file};

/// The format in which files are written. Every earlier one is read too.
pub const FORMAT: u32 = 3;

/// What can be written as JSON, RON or CSV.
///
/// CSV holds only a document's main table, such as the jobs without the settings.
#[expect(private_bounds, reason = "the trait is sealed")]
pub trait Document: Content {}

pub(crate) trait Content {
    /// The whole document, borrowed: a million jobs are not copied.
    fn tree(&self, annotations: &Annotations) -> impl Serialize;

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()>;

    /// Whether it would have to hold a job's closures.
    fn has_custom_costs(&self) -> bool {
        false
    }
}

/// Writes `document` to `out`, which needs no buffer.
///
/// # Errors
/// If `out` fails; or, before anything is written, if a job has cost functions of its own.
pub fn write(
    mut out: impl Write,
    syntax: Syntax,
    document: &impl Document,
) -> Result<(), WriteError> {
    require_plain_data(document)?;
    Ok(syntax.write(&mut out, document)?)
}

/// Replaces the file at `path` by `document`, in the syntax of its extension. See [`replace_file`].
///
/// # Errors
/// If the extension is not known, the file cannot be written, or a job has cost functions of its own.
pub fn save(path: impl AsRef<Path>, document: &impl Document) -> Result<(), WriteError> {
    let syntax = Syntax::of_path(path.as_ref())?;
    require_plain_data(document)?;
    replace_file(path, |out| syntax.write(out, document))
}

fn require_plain_data(document: &impl Content) -> Result<(), WriteError> {
    if document.has_custom_costs() { Err(WriteError::CustomCosts) } else { Ok(()) }
}

/// Serialises the items of a fresh iterator, one at a time.
struct Streamed<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Streamed<F> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

/// A document of `kind` with these fields, in order. One written `name[?]` is an `Option`, and left out if `None`.
///
/// It is a struct and no map, whose keys RON would put in quotes.
macro_rules! tree {
    (@type $name:ident) => { $name };
    (@type $name:ident ?) => { Option<$name> };
    (@write $fields:ident, $name:ident, $value:expr) => {
        $fields.serialize_field(stringify!($name).trim_start_matches("r#"), &$value)?
    };
    (@write $fields:ident, $name:ident, $value:expr, ?) => {
        if $value.is_some() { $fields.serialize_field(stringify!($name).trim_start_matches("r#"), &$value)? }
    };
    ($kind:literal, { $($name:ident $([$optional:tt])?: $value:expr),* $(,)? }) => {{
        use serde::ser::{Serialize, SerializeStruct, Serializer};

        #[expect(non_camel_case_types)]
        struct Tree<$($name),*> { $($name: tree!(@type $name $($optional)?)),* }

        #[expect(non_camel_case_types)]
        impl<$($name: Serialize),*> Serialize for Tree<$($name),*> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let mut fields = serializer.serialize_struct("Document", 2)?;
                fields.serialize_field("format", &$crate::FORMAT)?;
                fields.serialize_field("kind", $kind)?;
                $(tree!(@write fields, $name, self.$name $(, $optional)?);)*
                fields.end()
            }
        }

        Tree {  $($name: $value),* }
    }};
}
pub(crate) use tree;
