//! Replaces a file so that its path holds either all of the old bytes or all of the new ones.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

/// How the name of a temporary file starts. Only a kill can leave one behind.
pub const TEMPORARY_PREFIX: &str = ".smalti-";

/// A temporary file beside a path, which takes its place on [`commit`](Self::commit) and is removed otherwise.
pub struct Replacement {
    temporary: NamedTempFile,
    path: PathBuf,
    old: Option<Metadata>,
}

impl Replacement {
    /// Starts to replace the file at `path`, or to create it. A symbolic link is followed.
    pub fn new(path: &Path) -> Result<Self> {
        Self::with_suffix(path, ".tmp")
    }

    /// The same, with a temporary name that ends in `suffix`, for a program that goes by extensions.
    pub fn with_suffix(path: &Path, suffix: &str) -> Result<Self> {
        let path = super::resolve(path)?;
        let old = fs::metadata(&path).ok();
        if let Some(old) = &old {
            // A rename would ask none of this.
            ensure!(!old.is_dir(), "it is a folder");
            ensure!(!old.permissions().readonly(), "the file is read-only");
            File::options().write(true).open(&path).context("the file may not be written")?;
        }
        let folder = path.parent().unwrap_or(&path);
        ensure!(folder.is_dir(), "the folder {} does not exist", folder.display());

        let mut options = File::options();
        options.read(true).write(true).create_new(true);
        #[cfg(unix)]
        if old.is_some() {
            // Whoever opened it now could go on reading after it got the old file's stricter mode.
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let mut builder = tempfile::Builder::new();
        let temporary = builder.prefix(TEMPORARY_PREFIX).suffix(suffix).make_in(folder, |path| options.open(path));
        Ok(Self { temporary: temporary.context("cannot create a file in its folder")?, path, old })
    }

    /// The temporary file.
    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    /// Where the temporary file is. Another program may write it, but must not replace it.
    pub fn temporary_path(&self) -> &Path {
        self.temporary.path()
    }

    /// Puts the new bytes at the path, with the old file's owner and permissions.
    pub fn commit(self) -> Result<()> {
        if let Some(old) = &self.old {
            inherit(self.file(), old);
        }
        // Some file systems report a full disk only now, and a power cut must not find the name ahead of the bytes.
        sync(self.file())?;
        self.temporary.persist(&self.path).map_err(|failure| failure.error)?;
        Ok(())
    }
}

/// Only root may give a file away, and some file systems have neither owners nor permissions, so nothing here fails.
#[cfg(unix)]
fn inherit(file: &File, old: &Metadata) {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    let _ = fchown(file, None, Some(old.gid()));
    let _ = fchown(file, Some(old.uid()), None);
    let mut mode = old.mode();
    if file.metadata().is_ok_and(|new| new.gid() != old.gid()) {
        // The new group gets no more than its members had.
        mode &= !0o070 | (mode & 0o007) << 3;
    }
    let _ = file.set_permissions(fs::Permissions::from_mode(mode));
}

#[cfg(not(unix))]
fn inherit(file: &File, old: &Metadata) {
    let _ = file.set_permissions(old.permissions());
}

/// Flushes a file to its disk, as far as its file system can.
#[cfg(unix)]
fn sync(file: &File) -> io::Result<()> {
    use rustix::io::Errno;
    let is_unsupported = |error: &io::Error| {
        let codes = [Errno::INVAL, Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOSYS, Errno::NOTTY];
        Errno::from_io_error(error).is_some_and(|code| codes.contains(&code))
    };
    // On macOS the first is a full flush, which SMB lacks.
    file.sync_data()
        .or_else(|error| if is_unsupported(&error) { Ok(rustix::fs::fsync(file)?) } else { Err(error) })
        .or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

#[cfg(not(unix))]
fn sync(file: &File) -> io::Result<()> {
    const INVALID_FUNCTION: i32 = 1;
    const NOT_SUPPORTED: i32 = 50;
    file.sync_data().or_else(|error| match error.raw_os_error() {
        Some(INVALID_FUNCTION | NOT_SUPPORTED) => Ok(()),
        _ => Err(error),
    })
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::fd::OwnedFd;
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn a_file_that_cannot_be_synced_is_no_failure() {
        let pipe = File::from(OwnedFd::from(io::pipe().unwrap().1));
        assert!(pipe.sync_data().is_err());
        sync(&pipe).unwrap();
    }

    #[test]
    fn the_new_bytes_are_private_until_they_get_the_old_mode() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("picture");
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        let replacement = Replacement::new(&path).unwrap();
        assert_eq!(mode(replacement.temporary_path()), 0o600);
        replacement.commit().unwrap();
        assert_eq!(mode(&path), 0o640);
    }
}
