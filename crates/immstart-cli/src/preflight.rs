//! Finds faults in a command's files before its work, not after.

use std::io;
use std::path::Path;

use anyhow::{Result, bail};
use immstart::io::replace_file;

use crate::exit::refuse;
use crate::input::is_stdin;
use crate::interrupt;

/// Checks that standard input is read at most once, that no output is an input, and that every output can be written.
pub(crate) fn check_files<'a, 'b>(
    inputs: impl IntoIterator<Item = &'a Path>,
    outputs: impl IntoIterator<Item = &'b Path>,
) -> Result<()> {
    let (piped, inputs): (Vec<_>, Vec<_>) = inputs.into_iter().partition(|file| is_stdin(file));
    if piped.len() > 1 {
        refuse!(
            "only one file can be -, since standard input can be read once; give the others as paths"
        );
    }
    let inputs: Vec<_> = inputs.iter().filter_map(|file| file.canonicalize().ok()).collect();
    for file in outputs {
        if file.canonicalize().is_ok_and(|file| inputs.contains(&file)) {
            refuse!(
                "{} is an input, and would be overwritten; save under another name",
                file.display()
            );
        }
        check_writable(file)?;
    }
    Ok(())
}

fn check_writable(file: &Path) -> Result<()> {
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty());
    if let Some(folder) = folder.filter(|folder| matches!(folder.try_exists(), Ok(false))) {
        bail!(
            "cannot write {}: there is no folder {}; create it first",
            file.display(),
            folder.display()
        );
    }
    // Opening a named pipe to try it would end its reader's input.
    if file.exists() && !file.is_file() && !file.is_dir() {
        return Ok(());
    }
    // A save that is called off as it starts tries everything, and changes nothing.
    let mut has_started = false;
    let trial = interrupt::deferred(|| {
        replace_file(file, |_| {
            has_started = true;
            Err(io::ErrorKind::Other.into())
        })
    });
    Ok(if has_started { Ok(()) } else { trial }?)
}
