//! Replaces a file all at once, or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::WriteError;

/// Gives the file at `path` the content that `fill` writes. If anything fails, an existing file stays as it was.
///
/// An existing file keeps its permissions, and a symbolic link keeps pointing to it. What is not a regular file, such
/// as a pipe or `/dev/stdout`, is written to directly.
///
/// # Errors
/// If `fill` fails, the file is read-only, or its folder cannot be written to.
pub fn replace_file(
    path: impl AsRef<Path>,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), WriteError> {
    let path = path.as_ref();
    replace(path, fill).map_err(|source| WriteError::File { path: path.to_owned(), source })
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let existing = match fs::metadata(path) {
        Ok(existing) => Some(existing),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let is_regular = existing.as_ref().is_none_or(fs::Metadata::is_file);
    let Some(target) = behind_links(path).filter(|_| is_regular) else {
        return write_buffered(&File::options().append(true).open(path)?, fill);
    };
    let permissions = existing.map(|existing| existing.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }

    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    // Opened by hand, so that a new file gets the user's usual permissions.
    let draft = tempfile::Builder::new()
        .prefix(".immstart-")
        .make_in(folder.unwrap_or(Path::new(".")), |path| File::create_new(path))?;
    if let Some(permissions) = permissions {
        draft.as_file().set_permissions(permissions)?;
    }
    write_buffered(draft.as_file(), fill)?;
    draft.as_file().sync_all()?;
    draft.persist(target).map(drop).map_err(|failure| failure.error)
}

/// Where `path` leads, which need not exist; `None` if it stands for a descriptor that is already open.
fn behind_links(path: &Path) -> Option<PathBuf> {
    let is_descriptor = |path: &Path| {
        path.starts_with("/dev/fd")
            || (path.starts_with("/proc") && path.parent().is_some_and(|up| up.ends_with("fd")))
    };
    let mut path = path.to_owned();
    // The system has refused a loop of links already; the bound is for one made since.
    for _ in 0..64 {
        if is_descriptor(&path) {
            return None;
        }
        let Ok(target) = fs::read_link(&path) else { break };
        path = path.parent().unwrap_or(Path::new("")).join(target);
    }
    Some(path)
}

fn write_buffered(
    out: impl Write,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    fill(&mut out)?;
    out.flush()
}
