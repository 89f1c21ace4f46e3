//! Writes image file directories, as a little-endian TIFF or BigTIFF structure.

use std::collections::BTreeMap;
use std::io::SeekFrom;

use anyhow::{Result, ensure};

use super::ifd::{Entry, kind};
use crate::output::Sink;

/// A value to write, in little-endian order.
#[derive(Clone)]
pub struct Field {
    pub kind: u16,
    pub bytes: Vec<u8>,
}

/// The fields of a directory, by tag.
pub type Fields = BTreeMap<u16, Field>;

impl From<&Entry> for Field {
    fn from(entry: &Entry) -> Self {
        Self { kind: entry.kind, bytes: entry.little_endian_bytes() }
    }
}

impl Field {
    pub fn opaque(bytes: Vec<u8>) -> Self {
        Self { kind: kind::UNDEFINED, bytes }
    }

    pub fn bytes(bytes: Vec<u8>) -> Self {
        Self { kind: kind::BYTE, bytes }
    }

    /// Bytes declared as 32-bit numbers and padded to them, which is how readers expect IPTC.
    pub fn words(mut bytes: Vec<u8>) -> Self {
        bytes.resize(bytes.len().next_multiple_of(4), 0);
        Self { kind: kind::LONG, bytes }
    }

    pub fn shorts(values: &[u16]) -> Self {
        Self { kind: kind::SHORT, bytes: values.iter().flat_map(|value| value.to_le_bytes()).collect() }
    }

    pub fn longs(values: &[u32]) -> Self {
        Self { kind: kind::LONG, bytes: values.iter().flat_map(|value| value.to_le_bytes()).collect() }
    }

    pub fn rational(numerator: u32, denominator: u32) -> Self {
        Self { kind: kind::RATIONAL, ..Self::longs(&[numerator, denominator]) }
    }
}

/// Writes to a sink that starts out empty.
pub struct Writer<'a> {
    sink: &'a mut dyn Sink,
    len: u64,
    /// The bytes of an offset: 4, or 8 in BigTIFF.
    word: usize,
    /// Where the offset of the next page goes.
    link: u64,
}

impl<'a> Writer<'a> {
    pub fn new(sink: &'a mut dyn Sink, is_big: bool) -> Result<Self> {
        let word = if is_big { 8 } else { 4 };
        let mut writer = Self { sink, len: 0, word, link: word as u64 };
        writer.data(if is_big { b"II+\0\x08\0\0\0\0\0\0\0\0\0\0\0" } else { b"II*\0\0\0\0\0" })?;
        Ok(writer)
    }

    /// Appends bytes at an even offset, and returns that.
    pub fn data(&mut self, bytes: &[u8]) -> Result<u64> {
        let start = self.len.next_multiple_of(2);
        ensure!(self.word == 8 || start + bytes.len() as u64 <= u32::MAX.into(), "a classic TIFF cannot exceed 4 GiB");
        self.sink.write_all(&[0][..(start - self.len) as usize])?;
        self.sink.write_all(bytes)?;
        self.len = start + bytes.len() as u64;
        Ok(start)
    }

    /// A field of offsets or lengths, as wide as this structure needs them.
    pub fn offsets(&self, values: &[u64]) -> Field {
        let bytes = values.iter().flat_map(|&value| self.word(value)).collect();
        Field { kind: if self.word == 4 { kind::LONG } else { kind::LONG8 }, bytes }
    }

    /// Appends a directory for a field to point to, and returns its offset.
    pub fn directory(&mut self, fields: &Fields) -> Result<u64> {
        let mut table = (fields.len() as u64).to_le_bytes()[..if self.word == 4 { 2 } else { 8 }].to_vec();
        for (tag, Field { kind, bytes }) in fields {
            let value_len = kind::sizes(*kind).map_or(1, |(number_len, numbers)| number_len * numbers);
            table.extend([tag.to_le_bytes(), kind.to_le_bytes()].as_flattened());
            table.extend(self.word((bytes.len() / value_len) as u64));
            if bytes.len() <= self.word {
                table.extend(bytes.iter().chain(&[0; 8]).take(self.word));
            } else {
                let offset = self.data(bytes)?;
                table.extend(self.word(offset));
            }
        }
        table.extend(self.word(0));
        self.data(&table)
    }

    /// Appends a directory to the file's chain of pages.
    pub fn page(&mut self, fields: &Fields) -> Result<()> {
        let offset = self.directory(fields)?;
        self.sink.seek(SeekFrom::Start(self.link))?;
        self.sink.write_all(&offset.to_le_bytes()[..self.word])?;
        self.sink.seek(SeekFrom::Start(self.len))?;
        self.link = self.len - self.word as u64;
        Ok(())
    }

    fn word(&self, value: u64) -> impl Iterator<Item = u8> + use<> {
        value.to_le_bytes().into_iter().take(self.word)
    }
}
