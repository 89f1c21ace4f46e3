//! Reads image file directories: the tables of tagged values that make up both a TIFF file and an EXIF block.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use crate::Source;

/// The field types that need a name.
pub mod kind {
    pub const BYTE: u16 = 1;
    pub const TEXT: u16 = 2;
    pub const SHORT: u16 = 3;
    pub const LONG: u16 = 4;
    pub const RATIONAL: u16 = 5;
    pub const UNDEFINED: u16 = 7;
    pub const DOUBLE: u16 = 12;
    pub const LONG8: u16 = 16;

    /// For a field type, the bytes of one number and the numbers in one value.
    pub fn sizes(kind: u16) -> Option<(usize, usize)> {
        Some(match kind {
            1 | 2 | 6 | 7 | 129 => (1, 1),
            3 | 8 => (2, 1),
            4 | 9 | 11 | 13 => (4, 1),
            5 | 10 => (4, 2),
            12 | 16..=18 => (8, 1),
            _ => return None,
        })
    }
}

/// Reads the directories of a TIFF or BigTIFF structure.
#[derive(Clone)]
pub struct Reader {
    pub source: Source,
    pub is_big_endian: bool,
    /// The bytes of an offset: 4, or 8 in BigTIFF.
    word: usize,
    /// How many more bytes may be read. Directories and values can overlap, so a small file could ask for any amount.
    allowance: Arc<AtomicI64>,
}

/// Where a value lies in the file. It is read when it is asked for.
#[derive(Clone)]
pub struct Entry {
    pub kind: u16,
    /// In bytes.
    pub len: u64,
    pub reader: Reader,
    position: u64,
    number_len: usize,
}

/// The entries of a directory, by tag.
pub type Entries = BTreeMap<u16, Entry>;

impl Reader {
    pub fn new(source: Source) -> Option<Self> {
        const SPARE_BYTES: i64 = 16 << 20;
        let (is_big_endian, word) = match &source.read(0, 4).ok()?[..] {
            b"II*\0" => (false, 4),
            b"MM\0*" => (true, 4),
            b"II+\0" => (false, 8),
            b"MM\0+" => (true, 8),
            _ => return None,
        };
        let allowance = Arc::new(AtomicI64::new(SPARE_BYTES + 8 * source.size() as i64));
        Some(Self { source, is_big_endian, word, allowance })
    }

    /// The offset of the first directory.
    pub fn first(&self) -> Option<u64> {
        self.number_at(self.word as u64, self.word)
    }

    /// The directory at an offset, and the offset of the next or 0. Entries that cannot be read are left out.
    pub fn directory(&self, offset: u64) -> Option<(Entries, u64)> {
        let (count_len, entry_len) = if self.word == 4 { (2, 12) } else { (8, 20) };
        let len = self.number_at(offset, count_len)?.checked_mul(entry_len as u64)?;
        let start = offset + count_len as u64;
        let table = self.read(start, len)?;
        let placed = table.chunks_exact(entry_len).zip((start..).step_by(entry_len));
        let entries = placed.filter_map(|(bytes, position)| self.entry(bytes, position)).collect();
        Some((entries, self.number_at(start + len, self.word).unwrap_or(0)))
    }

    /// Whether far more has been read than the file holds. From then on, every value reads as empty.
    pub fn is_exhausted(&self) -> bool {
        self.allowance.load(Ordering::Relaxed) < 0
    }

    fn entry(&self, bytes: &[u8], position: u64) -> Option<(u16, Entry)> {
        let (tag, kind) = (self.number(&bytes[..2]) as u16, self.number(&bytes[2..4]) as u16);
        let (count, slot) = bytes[4..].split_at(self.word);
        let (number_len, numbers) = kind::sizes(kind)?;
        let len = self.number(count).checked_mul((number_len * numbers) as u64)?;
        let position = if len <= self.word as u64 { position + 4 + self.word as u64 } else { self.number(slot) };
        self.source.holds(position, len).then(|| (tag, Entry { kind, len, reader: self.clone(), position, number_len }))
    }

    fn read(&self, start: u64, len: u64) -> Option<Vec<u8>> {
        let is_allowed =
            self.source.holds(start, len) && self.allowance.fetch_sub(len as i64, Ordering::Relaxed) >= len as i64;
        is_allowed.then(|| self.source.read(start, len).ok())?
    }

    fn number_at(&self, position: u64, len: usize) -> Option<u64> {
        Some(self.number(&self.source.read(position, len as u64).ok()?))
    }

    /// The unsigned number that up to eight bytes of the file make.
    pub fn number(&self, bytes: &[u8]) -> u64 {
        let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
    }
}

impl Entry {
    /// The value as the file has it.
    pub fn bytes(&self) -> Vec<u8> {
        self.reader.read(self.position, self.len).unwrap_or_default()
    }

    /// The value with its numbers in little-endian order.
    pub fn little_endian_bytes(&self) -> Vec<u8> {
        let mut bytes = self.bytes();
        if self.reader.is_big_endian {
            bytes.chunks_exact_mut(self.number_len).for_each(<[u8]>::reverse);
        }
        bytes
    }

    /// How many numbers it has. A rational is two.
    pub fn count(&self) -> u64 {
        self.len / self.number_len as u64
    }

    /// Up to `count` of its numbers, from the one at index `first`.
    pub fn numbers(&self, first: u64, count: u64) -> Vec<u64> {
        let (first, unit) = (first.min(self.count()), self.number_len as u64);
        let bytes = self.reader.source.read(self.position + first * unit, count.min(self.count() - first) * unit);
        bytes.unwrap_or_default().chunks_exact(self.number_len).map(|bytes| self.reader.number(bytes)).collect()
    }

    pub fn number(&self) -> Option<u64> {
        self.numbers(0, 1).pop()
    }
}
