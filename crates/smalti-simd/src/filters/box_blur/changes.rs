//! The box of bytes whose sums need 32 bits, but change by 16-bit amounts from one row to the next.
//!
//! The running sum along a row is the costly half of box. Here it runs over the difference of the rows that enter and
//! leave the window, in twice as many lanes, and its results are added to the last row's sums.

use bytemuck::cast_slice_mut;
use smalti_core::Shape;
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::{BoxPass, offsets};

use super::row::{Row, RowWindow};
use crate::lanes::{F32, Lanes, Quads, U8, U16, U32, inlined, vectorized, walk};
use crate::probe::{Path, Probe};
use crate::rows::outside::Extended;
use crate::rows::pad::coverage;
use crate::scratch;
use crate::stage::{Stage, row_time, with_count};
use crate::sums::weighted::Weighted;
use crate::sums::{Plain, add_row};

/// The differences of this many bytes add up to a signed 16-bit number.
const WIDEST_WINDOW: usize = 128;
/// Up to this divisor, a quotient that is a byte lies farther from the next than `f32` errs.
const MOST_TAPS: u64 = 1 << 14;

/// Not for `skip`.
pub struct BoxOfChanges<L: Lanes> {
    lanes: L,
    pass: BoxPass,
    shape: Shape,
    image: Extended<u8>,
    /// For the first row of a band.
    whole: RowWindow<L, U32<L>>,
    changes: RowWindow<L, U16<L>>,
}

impl<L: Lanes> BoxOfChanges<L> {
    pub fn new(lanes: L, pass: &BoxPass, shape: Shape) -> Option<Self> {
        let fits = pass.width <= WIDEST_WINDOW && pass.total() <= MOST_TAPS;
        fits.then(|| Self {
            lanes,
            pass: pass.clone(),
            shape,
            image: Extended::new(shape, pass.border, 0),
            whole: RowWindow::new(lanes, pass, shape),
            changes: RowWindow::new(lanes, pass, shape),
        })
    }

    /// Sets `sums` to those of row `y`, plus what rounds their means. Of each two vectors, the first has the even
    /// samples and the second the odd ones.
    fn start(&self, source: Source<'_, u8>, y: usize, columns: &mut [u32], sums: &mut [u32]) {
        let (y, taps, own_row, padded) =
            (y as isize, offsets(self.pass.height), source.row(y), &self.whole.lines.padded);
        columns[..padded.len].fill(0);
        let inside = &mut columns[padded.row.clone()];
        for (row, count) in coverage(self.pass.border, y + taps.start..y + taps.end, self.shape.height()) {
            add_row::<L, u8, U32<L>, Plain>(self.lanes, source.row(row), count, inside);
        }
        padded.pad(columns);
        self.whole.write_sums(Row { columns, next: [own_row.as_ptr(); 2], output: &mut sums[..own_row.len()] });

        let (lanes, half) = (self.lanes, self.pass.total() as u32 / 2);
        vectorized!(lanes, {
            let (len, half) = (U32::<L>::LEN, U32::splat(lanes, half));
            for block in sums.chunks_exact_mut(2 * len) {
                let pairs: [Quads<L>; 2] = [U32::load(lanes, block).cast(), U32::load(lanes, &block[len..]).cast()];
                (Quads::merge(pairs) + half).store(block);
                (Quads::merge([pairs[0].shift_right(32), pairs[1].shift_right(32)]) + half).store(&mut block[len..]);
            }
        });
    }

    fn subtract(&self, entering: &[u8], leaving: &[u8], changes: &mut [u16]) {
        let lanes = self.lanes;
        vectorized!(lanes, {
            inlined!(walk(U16::<L>::LEN, (entering, leaving, changes)) => |(entering, leaving, changes)| {
                (U16::widen(lanes, entering) - U16::widen(lanes, leaving)).store(changes);
            });
        });
    }

    /// Writes the means of `sums`, and moves those a row down. This way round, neither half waits for the other.
    fn write_means(&self, row: Row<'_, u8, u16, u8>, sums: &mut [u32]) {
        // One step up, so that an exact multiple never falls short.
        let (lanes, reciprocal) = (self.lanes, (1.0 / self.pass.total() as f32).next_up());
        with_count!(self.shape.layout().channels(), C => {
            vectorized!(lanes, {
                let (reciprocal, mut rest) = (F32::constant(lanes, reciprocal), sums);
                inlined!(self.changes.slide::<u8, u8, C>(row, 0) => |changes, output| {
                    let (len, mut means) = (U32::<L>::LEN, changes);
                    let Some(blocks) = rest.split_off_mut(..4 * len) else { return };
                    for ((block, changes), means) in blocks.chunks_exact_mut(2 * len).zip(changes).zip(&mut means) {
                        let (even, odd) = (U32::load(lanes, block), U32::load(lanes, &block[len..]));
                        let quotients = (even.signed_to_f32() * reciprocal, odd.signed_to_f32() * reciprocal);
                        *means = U16::join(quotients.0.trunc(), quotients.1.trunc());
                        // A multiply-add picks the even or the odd lanes, extends their signs and adds them.
                        even.dot_add(changes, U32::splat(lanes, 1).cast()).store(block);
                        odd.dot_add(changes, U32::splat(lanes, 1 << 16).cast()).store(&mut block[len..]);
                    }
                    U8::pack(means).store(output);
                });
            });
        });
    }

    /// The column sums of the first row, whose place the changes then take, and the sums.
    fn scratch_lengths(&self) -> [usize; 2] {
        [
            self.whole.lines.padded.len.max(self.changes.lines.len().div_ceil(2)),
            self.shape.row_len().next_multiple_of(U8::<L>::LEN),
        ]
    }
}

impl<L: Lanes> Stage<u8> for BoxOfChanges<L> {
    fn run(&self, source: Source<'_, u8>, mut band: Band<'_, u8>, scratch: &mut [u64], probe: &Probe) {
        probe.note(Path::BoxOfChanges);
        let (lines, taps) = (&self.changes.lines, offsets(self.pass.height));
        let [columns, sums] = scratch::split(scratch, self.scratch_lengths());
        if let Some(y) = band.rows().next().filter(|_| !band.resumes) {
            self.start(source, y, columns, sums);
        }
        let changes = cast_slice_mut(columns);
        while !band.rows().is_empty() {
            let rows = band.split_off_top(lines.rows);
            let count = rows.rows().len();
            for (y, line) in rows.rows().zip(changes.chunks_exact_mut(lines.pitch)) {
                let row_at = |dy| self.image.row(source, y as isize + dy);
                self.subtract(row_at(taps.end), row_at(taps.start), &mut line[lines.padded.row.clone()]);
            }
            lines.pad(&mut changes[..count * lines.pitch], 0);
            for (line, (y, output)) in rows.enumerate() {
                let next = [taps.end, taps.start].map(|dy| source.hint((y + count).saturating_add_signed(dy)));
                self.write_means(Row { columns: &changes[line * lines.pitch..], next, output }, sums);
            }
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<u32>(&self.scratch_lengths())
    }

    fn cost(&self) -> Cost {
        let primed_rows = self.pass.height.min(self.shape.height());
        let time = |cycles| row_time::<L, u32>(self.shape, cycles);
        Cost { per_row: time(10), per_band: time(3 * primed_rows + 10) }
    }
}
