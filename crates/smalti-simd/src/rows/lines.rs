//! A few rows of sums between their borders, one after the other.
//!
//! A kernel runs each of its steps over all of them before it starts the next. That spreads the cost of a step's setup,
//! and no load has to wait for the stores just before it, which is most of the time that a short row would take.

use super::pad::PaddedRow;
use crate::scratch::CACHE_LINE;

/// So many bytes stay in the first cache beside the source rows.
const BYTES: usize = 12 << 10;
pub const MOST_ROWS: usize = 32;

pub struct Lines {
    /// Where the row lies in each line.
    pub padded: PaddedRow,
    /// From one line to the next.
    pub pitch: usize,
    /// How many rows are filtered at once.
    pub rows: usize,
    planes: usize,
}

impl Lines {
    /// A row takes `planes` lines of `E`, and the rows come in groups of `group`.
    pub fn new<E>(padded: PaddedRow, planes: usize, group: usize) -> Self {
        let rows = (BYTES / ((padded.end - padded.start) * size_of::<E>() * planes)).min(MOST_ROWS);
        Self { pitch: padded.end.next_multiple_of(CACHE_LINE), rows: (rows - rows % group).max(group), planes, padded }
    }

    /// The length of all lines, with room for whole vectors to overrun the last.
    pub fn len(&self) -> usize {
        (self.rows * self.planes - 1) * self.pitch + self.padded.len
    }

    /// Fills the borders of these whole lines. `outside` stands for the columns that the border leaves out.
    pub fn pad<E: Copy>(&self, lines: &mut [E], outside: E) {
        self.padded.pad_lines(lines, self.pitch, outside);
    }
}
