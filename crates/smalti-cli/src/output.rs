//! Writes a file so that its path holds either all of the old bytes or all of the new ones.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

use crate::report;

/// How the name of a temporary file starts. Only a kill can leave one behind.
pub const TEMPORARY_PREFIX: &str = ".smalti-";

/// Whether the path is `-`, for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether the path is a pipe, a device or an open descriptor, which must be written to rather than replaced.
pub fn is_stream(path: &Path) -> bool {
    is_standard(path)
        || ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|start| path.starts_with(start))
        || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

/// Puts the bytes at the path. A symbolic link is followed, and a replaced file keeps its permissions.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    if is_standard(path) || path == Path::new("/dev/stdout") {
        Ok(report::print(bytes)?)
    } else if is_stream(path) {
        Ok(report::ignore_closed_pipe(File::options().append(true).open(path)?.write_all(bytes))?)
    } else {
        replace(&resolve(path)?, bytes)
    }
}

fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let old = fs::metadata(path).ok();
    ensure!(!old.as_ref().is_some_and(Metadata::is_dir), "it is a folder");
    // A rename would not ask.
    ensure!(!old.as_ref().is_some_and(|old| old.permissions().readonly()), "the file is read-only");
    let folder = path.parent().unwrap_or(path);
    ensure!(folder.is_dir(), "the folder {} does not exist", report::name(folder));

    let mut temporary = temporary_in(folder, old.as_ref()).context("cannot create a file in its folder")?;
    temporary.as_file_mut().write_all(bytes)?;
    // Some file systems report a full disk only now, and a power cut must not find the name ahead of the bytes.
    temporary.as_file().sync_data()?;
    temporary.persist(path).map_err(|failure| failure.error)?;
    Ok(())
}

/// A temporary file with the permissions and owner of `old`, or else those of any new file.
pub fn temporary_in(folder: &Path, old: Option<&Metadata>) -> io::Result<NamedTempFile> {
    let create = |path: &Path| File::create_new(path);
    let temporary = tempfile::Builder::new().prefix(TEMPORARY_PREFIX).suffix(".tmp").make_in(folder, create)?;
    // Only root may give a file away, and some file systems have neither owners nor permissions.
    if let Some(old) = old {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let _ = fchown(temporary.as_file(), None, Some(old.gid()));
            let _ = fchown(temporary.as_file(), Some(old.uid()), None);
        }
        let _ = temporary.as_file().set_permissions(old.permissions());
    }
    Ok(temporary)
}

/// The absolute path without links at which a write would land, even if that does not exist yet.
pub fn resolve(path: &Path) -> io::Result<PathBuf> {
    let path = std::path::absolute(path)?;
    match (fs::canonicalize(&path), path.parent(), path.components().next_back()) {
        (Err(error), Some(parent), Some(last)) if error.kind() == io::ErrorKind::NotFound => {
            let mut parent = resolve(parent)?;
            if last == Component::ParentDir {
                parent.pop();
                return Ok(parent);
            }
            let path = parent.join(last);
            fs::read_link(&path).map_or(Ok(path), |target| resolve(&parent.join(target)))
        }
        (result, ..) => result,
    }
}
