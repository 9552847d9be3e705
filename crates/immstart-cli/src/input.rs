//! The files that a command reads.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use immstart::Settings;
use immstart::io::Source;

use crate::console::Console;

#[derive(clap::Args)]
pub(crate) struct TraceFile {
    /// A trace or an instance, plain, gzip, zip or Parquet; - for standard input
    #[arg(value_name = "FILE")]
    pub file: PathBuf,
}

impl TraceFile {
    /// The trace, and the files that `settings` name.
    pub(crate) fn with<'a>(&'a self, settings: &'a Settings) -> impl Iterator<Item = &'a Path> {
        [&*self.file].into_iter().chain(settings.files())
    }

    /// The trace, which is about to be read along with those.
    pub(crate) fn source(&self, settings: &Settings, console: &Console) -> Source<'static> {
        announce(self.with(settings), console);
        immstart::front_end::source(&self.file)
    }
}

pub(crate) fn is_stdin(file: &Path) -> bool {
    file == Path::new("-")
}

/// Shows that `files` are being read, or waited for.
pub(crate) fn announce<'a>(files: impl IntoIterator<Item = &'a Path>, console: &Console) {
    if files.into_iter().any(is_stdin) && io::stdin().is_terminal() {
        console.note("reading from the terminal; end with Ctrl-D");
    } else {
        console.stage("reading");
    }
}

/// What to call `file` in a summary or report.
pub(crate) fn name(file: &Path) -> String {
    if is_stdin(file) {
        "standard input".into()
    } else {
        file.file_name().unwrap_or(file.as_os_str()).to_string_lossy().into_owned()
    }
}
