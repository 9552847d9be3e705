//! Replaces a file all at once, or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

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
    let mut draft = Draft::new(path.as_ref())?;
    draft.fill(fill)?;
    draft.commit()
}

/// The steps of [`replace_file`], for files that are replaced together. Dropping one leaves its file as it was.
#[derive(Debug)]
pub struct Draft {
    path: PathBuf,
    /// The new content, and the file to replace; `None` for what is written to directly.
    staged: Option<(NamedTempFile, PathBuf)>,
}

#[expect(clippy::missing_errors_doc, reason = "they are those of `replace_file`")]
impl Draft {
    /// An empty draft beside the file at `path`.
    pub fn new(path: &Path) -> Result<Self, WriteError> {
        Ok(Self { path: path.to_owned(), staged: stage(path).map_err(at(path))? })
    }

    /// Where the draft lies.
    pub fn temporary_path(&self) -> Option<&Path> {
        Some(self.staged.as_ref()?.0.path())
    }

    /// The file that it replaces, by a name that no link and no `..` disguises.
    pub fn target(&self) -> Option<PathBuf> {
        let (draft, target) = self.staged.as_ref()?;
        Some(draft.path().canonicalize().ok()?.with_file_name(target.file_name()?))
    }

    /// Writes the content.
    pub fn fill(
        &mut self,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), WriteError> {
        match &self.staged {
            Some((draft, _)) => {
                write_buffered(draft.as_file(), fill).and_then(|()| draft.as_file().sync_all())
            }
            None => File::options()
                .append(true)
                .open(&self.path)
                .and_then(|file| write_buffered(file, fill)),
        }
        .map_err(at(&self.path))
    }

    /// Replaces the file.
    pub fn commit(self) -> Result<(), WriteError> {
        let Some((draft, target)) = self.staged else { return Ok(()) };
        draft.persist(target).map(drop).map_err(|failure| at(&self.path)(failure.error))
    }
}

fn at(path: &Path) -> impl Fn(io::Error) -> WriteError {
    |source| WriteError::File { path: path.to_owned(), source }
}

fn stage(path: &Path) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    let existing = match fs::metadata(path) {
        Ok(existing) if existing.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Ok(existing) => Some(existing),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let is_regular = existing.as_ref().is_none_or(fs::Metadata::is_file);
    let Some(target) = behind_links(path).filter(|_| is_regular) else { return Ok(None) };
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
    Ok(Some((draft, target)))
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
