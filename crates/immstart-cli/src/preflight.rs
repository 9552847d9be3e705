//! Finds faults in a command's files before its work, not after.

use std::path::Path;

use anyhow::{Result, bail};
use same_file::Handle;

use crate::exit::refuse;
use crate::input::is_stdin;
use crate::output::Drafts;

/// Checks that standard input is read at most once, that no output is an input or another output under any name, and
/// that every output can be written.
pub(crate) fn check_files<'a, 'b>(
    inputs: impl IntoIterator<Item = &'a Path>,
    outputs: impl IntoIterator<Item = &'b Path>,
) -> Result<()> {
    let inputs: Vec<_> = inputs.into_iter().collect();
    if inputs.iter().filter(|file| is_stdin(file)).count() > 1 {
        refuse!(
            "only one file can be -, since standard input can be read once; give the others as paths"
        );
    }
    let inputs: Vec<_> = inputs
        .iter()
        .filter_map(
            |file| if is_stdin(file) { regular(Handle::stdin().ok()?) } else { identity(file) },
        )
        .collect();
    if Handle::stdout().ok().and_then(regular).is_some_and(|stdout| inputs.contains(&stdout)) {
        refuse!("standard output goes to an input; send it to another file");
    }
    let (mut drafts, mut targets) = (Drafts::default(), Vec::new());
    for file in outputs {
        if identity(file).is_some_and(|file| inputs.contains(&file)) {
            refuse!(
                "{} is an input, and would be overwritten; save under another name",
                file.display()
            );
        }
        let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty());
        if let Some(folder) = folder.filter(|folder| matches!(folder.try_exists(), Ok(false))) {
            bail!(
                "cannot write {}: there is no folder {}; create it first",
                file.display(),
                folder.display()
            );
        }
        // A draft that is never filled tries everything, and changes nothing.
        let Some(target) = drafts.start(file)?.target() else { continue };
        if targets.contains(&target) {
            refuse!(
                "{} is the same file as another output; save them under different names",
                file.display()
            );
        }
        targets.push(target);
    }
    Ok(())
}

/// Only a regular file is opened: opening a named pipe would wait for its other end.
fn identity(file: &Path) -> Option<Handle> {
    file.is_file().then(|| Handle::from_path(file).ok())?
}

fn regular(handle: Handle) -> Option<Handle> {
    handle.as_file().metadata().is_ok_and(|about| about.is_file()).then_some(handle)
}
