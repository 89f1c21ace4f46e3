//! The fax codings of ITU-T T.4 and T.6. The `fax` crate has their code tables, but not all of their forms.

use std::io::BufRead;

use anyhow::{Context, Result};
use fax::maps::{Mode, black, mode, white};
use fax::{BitReader, ByteReader};

use super::chunk::Chunk;
use crate::codecs::TRUNCATED;

#[derive(Clone, Copy, PartialEq)]
pub enum Coding {
    /// Each row is the lengths of its runs, and starts on a byte.
    Runs,
    /// Each row is an end-of-line code, and then the lengths of its runs.
    Group3,
    /// The same, but a bit after that code may say that the row is coded as in Group 4.
    Group3Mixed,
    /// Each row is coded against the row above.
    Group4,
}

/// Gives rows in which the runs called black are ones.
pub fn open(file: impl BufRead + Send + 'static, coding: Coding, width: usize) -> Result<Chunk> {
    // The tables look up to 13 bits ahead, even of the last code.
    let bits = ByteReader::new(file.bytes().chain([Ok(0), Ok(0)]))?;
    let mut decoder = Decoder { bits, coding, width, above: Vec::new(), changes: Vec::new() };
    Ok(Box::new(move |row| {
        decoder.next_row().context(TRUNCATED)?;
        row.fill(0);
        for run in decoder.changes.chunks(2) {
            (run[0]..run.get(1).copied().unwrap_or(width)).for_each(|x| row[x / 8] |= 0x80 >> (x % 8));
        }
        Ok(())
    }))
}

struct Decoder<B> {
    bits: B,
    coding: Coding,
    width: usize,
    /// The columns at which a row changes color, in rising order. It starts white.
    changes: Vec<usize>,
    above: Vec<usize>,
}

impl<B: BitReader> Decoder<B> {
    fn next_row(&mut self) -> Option<()> {
        std::mem::swap(&mut self.above, &mut self.changes);
        self.changes.clear();
        if matches!(self.coding, Coding::Group3 | Coding::Group3Mixed) && self.bits.peek(11)? == 0 {
            while self.bit()? == 0 {}
        }
        if self.coding == Coding::Group4 || (self.coding == Coding::Group3Mixed && self.bit()? == 0) {
            return self.row_against_above();
        }
        let mut x = self.run_from(0)?;
        while x < self.width {
            x = self.run_from(x)?;
        }
        let padding = if self.coding == Coding::Runs { self.bits.bits_to_byte_boundary() } else { 0 };
        self.bits.consume(padding).ok()
    }

    fn row_against_above(&mut self) -> Option<()> {
        // The last column that has been decided on. There is none at first.
        let mut position = None;
        while position < Some(self.width) {
            // The next change above to the other color, and the one after it.
            let next = self.above.partition_point(|&x| Some(x) <= position);
            let next = next + (next + self.changes.len()) % 2;
            let [first, second] = [next, next + 1].map(|index| self.above.get(index).copied().unwrap_or(self.width));
            let start = position.unwrap_or(0);
            position = Some(match mode::decode(&mut self.bits)? {
                Mode::Pass => second,
                Mode::Horizontal => self.run_from(start).and_then(|x| self.run_from(x))?,
                Mode::Vertical(offset) => {
                    self.change_at(first.checked_add_signed(offset.into()).filter(|&x| x >= start)?)?
                }
                Mode::Extension | Mode::EOF => return None,
            });
        }
        Some(())
    }

    /// Reads a run of the current color, and returns where it ends.
    fn run_from(&mut self, mut x: usize) -> Option<usize> {
        loop {
            let is_white = self.changes.len().is_multiple_of(2);
            let len = if is_white { white::decode(&mut self.bits) } else { black::decode(&mut self.bits) }?;
            x = Some(x + usize::from(len)).filter(|&x| x <= self.width)?;
            // Multiples of 64 are followed by the rest.
            if len < 64 {
                return self.change_at(x);
            }
        }
    }

    fn change_at(&mut self, x: usize) -> Option<usize> {
        // Two changes in one place are none.
        if self.changes.pop_if(|last| *last == x).is_none() {
            self.changes.push(x);
        }
        (x <= self.width).then_some(x)
    }

    fn bit(&mut self) -> Option<u16> {
        let bit = self.bits.peek(1)?;
        self.bits.consume(1).ok().map(|()| bit)
    }
}
