//! Image file directories: the tables of tagged values that make up both a TIFF file and an EXIF block.

use std::collections::BTreeMap;

use anyhow::{Context, Result};

/// The field types that need a name.
pub mod kind {
    pub const BYTE: u16 = 1;
    pub const SHORT: u16 = 3;
    pub const LONG: u16 = 4;
    pub const RATIONAL: u16 = 5;
    pub const UNDEFINED: u16 = 7;
    pub const DOUBLE: u16 = 12;
}

/// For a field type, the bytes of one number and the numbers in one value.
fn sizes(kind: u16) -> Option<(usize, usize)> {
    Some(match kind {
        1 | 2 | 6 | 7 | 129 => (1, 1),
        3 | 8 => (2, 1),
        4 | 9 | 11 | 13 => (4, 1),
        5 | 10 => (4, 2),
        12 | 16..=18 => (8, 1),
        _ => return None,
    })
}

fn number(bytes: &[u8], big_endian: bool) -> u64 {
    let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
}

/// Reads the directories of a TIFF or BigTIFF structure.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    bytes: &'a [u8],
    big_endian: bool,
    /// The bytes of an offset: 4, or 8 in BigTIFF.
    word: usize,
}

/// A value as it lies in the file.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub kind: u16,
    pub bytes: &'a [u8],
    position: usize,
    number_len: usize,
    big_endian: bool,
}

/// The entries of a directory, by tag.
pub type Entries<'a> = BTreeMap<u16, Entry<'a>>;

/// Bytes to write over a part of a file.
pub struct Patch {
    position: usize,
    bytes: Vec<u8>,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Option<Self> {
        let (big_endian, word) = match bytes.first_chunk()? {
            b"II*\0" => (false, 4),
            b"MM\0*" => (true, 4),
            b"II+\0" => (false, 8),
            b"MM\0+" => (true, 8),
            _ => return None,
        };
        Some(Self { bytes, big_endian, word })
    }

    /// The header's pointer to the first directory.
    pub fn first(self) -> Option<Entry<'a>> {
        self.entry(kind::LONG, self.word, self.word, self.word)
    }

    /// The directory at an offset, and the offset of the next or 0. Entries that cannot be read are left out.
    pub fn directory(self, offset: u64) -> Option<(Entries<'a>, u64)> {
        let offset = usize::try_from(offset).ok()?;
        let (count_len, entry_len) = if self.word == 4 { (2, 12) } else { (8, 20) };
        let count = self.size(offset, count_len)?;
        let start = offset + count_len;
        let end = start + self.bytes[start..].get(..count.checked_mul(entry_len)?)?.len();
        let entries = (start..end).step_by(entry_len).filter_map(|position| self.tagged(position)).collect();
        Some((entries, self.size(end, self.word).unwrap_or(0) as u64))
    }

    fn tagged(self, position: usize) -> Option<(u16, Entry<'a>)> {
        let (tag, kind) = (self.size(position, 2)? as u16, self.size(position + 2, 2)? as u16);
        let (number_len, numbers) = sizes(kind)?;
        let len = self.size(position + 4, self.word)?.checked_mul(number_len * numbers)?;
        let slot = position + 4 + self.word;
        let position = if len <= self.word { slot } else { self.size(slot, self.word)? };
        Some((tag, self.entry(kind, position, len, number_len)?))
    }

    fn entry(self, kind: u16, position: usize, len: usize, number_len: usize) -> Option<Entry<'a>> {
        let bytes = self.bytes.get(position..)?.get(..len)?;
        Some(Entry { kind, bytes, position, number_len, big_endian: self.big_endian })
    }

    fn size(self, position: usize, len: usize) -> Option<usize> {
        number(self.bytes.get(position..)?.get(..len)?, self.big_endian).try_into().ok()
    }
}

impl Entry<'_> {
    /// The value as unsigned numbers. A rational gives two.
    pub fn numbers(&self) -> impl Iterator<Item = u64> {
        self.bytes.chunks_exact(self.number_len).map(|bytes| number(bytes, self.big_endian))
    }

    pub fn number(&self) -> Option<u64> {
        self.numbers().next()
    }

    /// The patch that makes this entry's first number `value`.
    pub fn patch(&self, value: u64) -> Patch {
        let mut bytes = value.to_le_bytes()[..self.number_len.min(self.bytes.len())].to_vec();
        if self.big_endian {
            bytes.reverse();
        }
        Patch { position: self.position, bytes }
    }

    pub fn to_field(self) -> Field {
        let bytes = self.numbers().flat_map(|number| number.to_le_bytes().into_iter().take(self.number_len));
        Field { kind: self.kind, bytes: bytes.collect() }
    }
}

impl Patch {
    pub fn apply(&self, file: &mut [u8]) {
        file[self.position..][..self.bytes.len()].copy_from_slice(&self.bytes);
    }
}

/// A value to write, in little-endian order.
#[derive(Clone)]
pub struct Field {
    kind: u16,
    bytes: Vec<u8>,
}

/// The fields of a directory, by tag.
pub type Fields = BTreeMap<u16, Field>;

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

/// Writes a little-endian TIFF structure.
pub struct Writer {
    bytes: Vec<u8>,
    /// Where the offset of the next page goes.
    link: usize,
}

impl Writer {
    pub fn new() -> Self {
        Self { bytes: b"II*\0\0\0\0\0".to_vec(), link: 4 }
    }

    /// Appends bytes at an even offset, and returns that.
    pub fn data(&mut self, bytes: &[u8]) -> Result<u32> {
        self.bytes.resize(self.bytes.len().next_multiple_of(2), 0);
        let end = u32::try_from(self.bytes.len() + bytes.len()).ok().context("a TIFF cannot exceed 4 GiB")?;
        self.bytes.extend_from_slice(bytes);
        Ok(end - bytes.len() as u32)
    }

    /// Appends a directory for a field to point to, and returns its offset.
    pub fn directory(&mut self, fields: &Fields) -> Result<u32> {
        let mut table = (fields.len() as u16).to_le_bytes().to_vec();
        for (tag, Field { kind, bytes }) in fields {
            let value_len = sizes(*kind).map_or(1, |(number_len, numbers)| number_len * numbers);
            let mut slot = [0; 4];
            match slot.get_mut(..bytes.len()) {
                Some(inline) => inline.copy_from_slice(bytes),
                None => slot = self.data(bytes)?.to_le_bytes(),
            }
            table.extend([tag.to_le_bytes(), kind.to_le_bytes()].as_flattened());
            table.extend([((bytes.len() / value_len) as u32).to_le_bytes(), slot].as_flattened());
        }
        table.extend([0; 4]);
        self.data(&table)
    }

    /// Appends a directory to the file's chain of pages.
    pub fn page(&mut self, fields: &Fields) -> Result<()> {
        let offset = self.directory(fields)?;
        self.bytes[self.link..][..4].copy_from_slice(&offset.to_le_bytes());
        self.link = self.bytes.len() - 4;
        Ok(())
    }

    pub fn finish(self) -> Vec<u8> {
        self.bytes
    }
}
