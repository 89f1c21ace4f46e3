//! Where a result goes. Nothing arrives there until all of it is ready.

mod replacement;

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Component, Path, PathBuf};

use anyhow::Result;
pub use replacement::{Replacement, TEMPORARY_PREFIX};
use tempfile::SpooledTempFile;

/// How much of a pipe's bytes is held in memory. More goes to an unnamed temporary file.
pub(crate) const SPOOL_BYTES: usize = 32 << 20;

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

/// A file, a pipe or standard output, being written. Dropped without a [`commit`](Self::commit), it changes nothing.
pub struct Output {
    target: Target,
    /// An encoder may write its last bytes as it is dropped, where it cannot pass a failure on.
    failure: Option<io::ErrorKind>,
}

enum Target {
    File(BufWriter<File>, Replacement),
    Stream(BufWriter<SpooledTempFile>, PathBuf),
}

impl Output {
    /// Starts to write to a path, or to standard output for `-`.
    pub fn create(path: &Path) -> Result<Self> {
        const BUFFER_BYTES: usize = 1 << 16;
        let target = if is_stream(path) {
            Target::Stream(BufWriter::with_capacity(BUFFER_BYTES, SpooledTempFile::new(SPOOL_BYTES)), path.to_owned())
        } else {
            let replacement = Replacement::new(path)?;
            Target::File(BufWriter::with_capacity(BUFFER_BYTES, replacement.file().try_clone()?), replacement)
        };
        Ok(Self { target, failure: None })
    }

    /// Delivers what was written. A pipe whose reader has left, as `head` does, is no error.
    pub fn commit(mut self) -> Result<()> {
        self.flush()?;
        if let Some(kind) = self.failure {
            return Err(io::Error::from(kind).into());
        }
        match self.target {
            Target::File(file, replacement) => {
                drop(file);
                replacement.commit()
            }
            Target::Stream(mut spool, path) => match deliver(spool.get_mut(), &path) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
                result => Ok(result?),
            },
        }
    }

    fn sink(&mut self) -> &mut dyn Sink {
        match &mut self.target {
            Target::File(file, _) => file,
            Target::Stream(spool, _) => spool,
        }
    }
}

fn deliver(spool: &mut SpooledTempFile, path: &Path) -> io::Result<()> {
    let mut stream: Box<dyn Write> = if is_standard(path) || path == Path::new("/dev/stdout") {
        Box::new(io::stdout().lock())
    } else {
        Box::new(File::options().append(true).open(path)?)
    };
    spool.rewind()?;
    io::copy(spool, &mut stream)?;
    stream.flush()
}

/// What an encoder writes to.
pub trait Sink: Write + Seek + Send {}

impl<T: Write + Seek + Send> Sink for T {}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = self.sink().write(bytes);
        let kind = result.as_ref().err().map(io::Error::kind);
        self.failure = self.failure.or(kind.filter(|&kind| kind != io::ErrorKind::Interrupted));
        result
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink().flush()
    }
}

impl Seek for Output {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.sink().seek(position)
    }
}

/// Whether the file system under a path takes names that differ only in case for the same.
pub fn ignores_case(path: &Path) -> bool {
    let folder = path.ancestors().skip(1).find(|folder| folder.is_dir());
    let probe = folder.and_then(|folder| tempfile::Builder::new().prefix(TEMPORARY_PREFIX).tempfile_in(folder).ok());
    probe.is_some_and(|probe| {
        probe.path().with_file_name(probe.path().file_name().unwrap_or_default().to_ascii_uppercase()).exists()
    })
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
