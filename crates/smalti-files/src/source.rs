//! The bytes of a file, read where and when they are needed.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use tempfile::SpooledTempFile;

use crate::output::SPOOL_BYTES;

const BUFFER_BYTES: u64 = 1 << 16;

trait Store: Read + Seek + Send {}

impl<T: Read + Seek + Send> Store for T {}

/// A file or bytes in memory. Clones share them, and each reads at its own position.
#[derive(Clone)]
pub struct Source {
    store: Arc<Mutex<dyn Store>>,
    len: u64,
}

impl From<Vec<u8>> for Source {
    fn from(bytes: Vec<u8>) -> Self {
        Self { len: bytes.len() as u64, store: Arc::new(Mutex::new(Cursor::new(bytes))) }
    }
}

impl Source {
    /// A regular file, from its start.
    pub fn of_file(file: File) -> io::Result<Self> {
        let source = Self { len: file.metadata()?.len(), store: Arc::new(Mutex::new(file)) };
        // Reading a small file at once saves a system call for each of its fields.
        if source.len <= BUFFER_BYTES { source.all().map(Self::from) } else { Ok(source) }
    }

    /// All that a pipe delivers. A long run goes to an unnamed temporary file.
    pub fn of_pipe(mut pipe: impl Read) -> io::Result<Self> {
        let mut spool = SpooledTempFile::new(SPOOL_BYTES);
        Ok(Self { len: io::copy(&mut pipe, &mut spool)?, store: Arc::new(Mutex::new(spool)) })
    }

    /// The count of bytes.
    pub fn size(&self) -> u64 {
        self.len
    }

    /// Whether so many bytes lie at `start`.
    pub(crate) fn holds(&self, start: u64, len: u64) -> bool {
        start.checked_add(len).is_some_and(|end| end <= self.len)
    }

    /// Exactly `len` bytes. Nothing is allocated unless the file has them.
    pub(crate) fn read(&self, start: u64, len: u64) -> io::Result<Vec<u8>> {
        if !self.holds(start, len) {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let bytes = usize::try_from(len).ok().and_then(|len| bytemuck::try_zeroed_vec(len).ok());
        let mut bytes = bytes.ok_or(io::ErrorKind::OutOfMemory)?;
        self.part(start..start + len).read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// Up to `len` bytes.
    pub(crate) fn peek(&self, start: u64, len: u64) -> io::Result<Vec<u8>> {
        let start = start.min(self.len);
        self.read(start, len.min(self.len - start))
    }

    pub(crate) fn all(&self) -> io::Result<Vec<u8>> {
        self.read(0, self.len)
    }

    /// Reads as much of a range as the file has.
    pub(crate) fn reader(&self, range: Range<u64>) -> BufReader<Part> {
        let capacity = range.end.saturating_sub(range.start).clamp(1, BUFFER_BYTES);
        BufReader::with_capacity(capacity as usize, self.part(range))
    }

    fn part(&self, range: Range<u64>) -> Part {
        Part { source: self.clone(), position: range.start, end: range.end.min(self.len) }
    }
}

/// A range of a source. Its positions are those in the whole source.
pub struct Part {
    source: Source,
    position: u64,
    end: u64,
}

impl Read for Part {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.end.saturating_sub(self.position).min(buffer.len() as u64) as usize;
        if len == 0 {
            return Ok(0);
        }
        let mut store = self.source.store.lock().unwrap_or_else(PoisonError::into_inner);
        store.seek(SeekFrom::Start(self.position))?;
        let len = store.read(&mut buffer[..len])?;
        self.position += len as u64;
        Ok(len)
    }
}

impl Seek for Part {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.end.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
