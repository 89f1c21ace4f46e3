//! The median of bytes at a cost that does not grow with the window, after Perreault and Hébert (2007).
//!
//! Each column has a histogram that slides down, and their sum slides along the row. There is a coarse one for the upper
//! four bits, and a fine one for each of its bins, whose sum is only kept up while the median is in that bin. All are
//! cumulative, so one comparison finds a bin. Sixteen bins suit 128-bit vectors, which every level therefore uses.

use bytemuck::{cast_slice, cast_slice_mut};
use smalti_core::Shape;
use smalti_core::kernel::{Band, Cost, Source};

use super::Window;
use crate::lanes::{Portable, U8, U16};
use crate::probe::{Path, Probe};
use crate::rows::keys::Ranked;
use crate::rows::pad::Gather;
use crate::scratch;
use crate::stage::{Stage, with_count};

const BINS: usize = 16;
/// The fine histograms, then the coarse one.
const HISTOGRAMS: usize = BINS + 1;

/// How many samples of a column are in each bin or before it.
type Counts = [u8; BINS];

/// From `BINS - bin` on, the counts of one sample.
static STEP: [[u8; BINS]; 2] = [[0; BINS], [1; BINS]];

/// Longer rows would need more than 17 MiB of histograms.
pub fn suit<T>(shape: Shape) -> bool {
    size_of::<T>() == 1 && shape.row_len() <= 1 << 16
}

pub struct Histograms<T> {
    window: Window<T>,
    gather: Gather,
    /// With the borders.
    columns: usize,
}

impl<T: Ranked> Histograms<T> {
    pub fn new(window: Window<T>) -> Self {
        let (width, radius) = (window.shape.width(), window.radius as isize);
        let columns = -radius..width as isize + radius;
        Self { columns: columns.len(), gather: Gather::new(window.border, width, columns), window }
    }

    fn lengths(&self) -> [usize; 3] {
        let samples = self.columns * self.window.shape.layout().channels();
        [samples * HISTOGRAMS * BINS, samples, samples]
    }
}

impl<T: Ranked> Stage<T> for Histograms<T> {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        probe.note(Path::MedianOfHistograms);
        let (window, channels) = (&self.window, self.window.shape.layout().channels());
        let [counts, entering, leaving] = scratch::split::<u8, 3>(scratch, self.lengths());
        let (counts, radius, mut resumes) = (counts.as_chunks_mut::<BINS>().0, window.radius as isize, band.resumes);
        let fetch = |y: isize, row: &mut [u8]| {
            with_count!(channels, C => self.gather.copy::<u8, C>(cast_slice(window.image.row(source, y)), row));
        };
        for (y, output) in band {
            let (y, output) = (y as isize, cast_slice_mut(output));
            if !resumes {
                counts.fill([0; BINS]);
                [&mut *entering, leaving].into_iter().for_each(|row| row.fill(window.outside.place() as u8));
            }
            for row in if resumes { y + radius } else { y - radius }..=y + radius {
                fetch(row, entering);
                for (channel, counts) in counts.chunks_exact_mut(HISTOGRAMS * self.columns).enumerate() {
                    slide_down(counts, &entering[channel..], resumes.then(|| &leaving[channel..]), channels);
                    if row == y + radius {
                        slide_along(counts, window.side(), window.half(), &mut output[channel..], channels);
                    }
                }
            }
            fetch(y - radius, leaving);
            resumes = true;
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<u8>(&self.lengths())
    }

    fn cost(&self) -> Cost {
        let samples = self.lengths()[1] as f32;
        Cost { per_row: 7.0 * samples, per_band: (10.0 + self.window.side() as f32) * samples }
    }
}

#[inline(always)]
fn counts_of(bin: u8) -> U8<Portable> {
    U8::load(Portable, &STEP.as_flattened()[BINS - usize::from(bin % 16)..])
}

/// `counts` has each histogram for all columns of one channel, whose samples are `stride` apart.
fn slide_down(counts: &mut [Counts], entering: &[u8], leaving: Option<&[u8]>, stride: usize) {
    let columns = counts.len() / HISTOGRAMS;
    let (fine, coarse) = counts.split_at_mut(BINS * columns);
    for (x, coarse) in coarse.iter_mut().enumerate() {
        let new = entering[x * stride];
        let mut sum = U8::load(Portable, coarse) + counts_of(new >> 4);
        let of_new = &mut fine[usize::from(new >> 4) * columns + x];
        (U8::load(Portable, of_new) + counts_of(new)).store(of_new);
        if let Some(old) = leaving.map(|row| row[x * stride]) {
            sum = sum - counts_of(old >> 4);
            let of_old = &mut fine[usize::from(old >> 4) * columns + x];
            (U8::load(Portable, of_old) - counts_of(old)).store(of_old);
        }
        sum.store(coarse);
    }
}

/// Between two pixels, a sum holds the `side - 1` columns that both their windows have.
fn slide_along(counts: &[Counts], side: usize, half: u16, output: &mut [u8], stride: usize) {
    let columns = counts.len() / HISTOGRAMS;
    let histogram = |index: usize| &counts[index * columns..][..columns];
    let mut coarse = Sum::of(&histogram(BINS)[..side - 1]);
    // Each fine sum, and the pixel that it stopped before.
    let mut resting: [Option<(Sum, usize)>; HISTOGRAMS] = [None; HISTOGRAMS];
    let (mut current, mut fine, mut of_fine) = (BINS, coarse, histogram(BINS));
    for (x, window) in histogram(BINS).windows(side).enumerate() {
        coarse = coarse.plus(&window[side - 1]);
        let bin = coarse.bin_after(half);
        let before = coarse.before(bin);
        coarse = coarse.minus(&window[0]);
        if bin != current {
            resting[current] = Some((fine, x));
            (current, of_fine) = (bin, histogram(bin));
            fine = match resting[bin] {
                Some((sum, since)) if 2 * (x - since) < side => {
                    let windows = of_fine[since..x + side - 1].windows(side);
                    windows.fold(sum, |sum, window| sum.plus(&window[side - 1]).minus(&window[0]))
                }
                _ => Sum::of(&of_fine[x..x + side - 1]),
            };
        }
        fine = fine.plus(&of_fine[x + side - 1]);
        output[x * stride] = (bin * BINS + fine.bin_after(half - before)) as u8;
        fine = fine.minus(&of_fine[x]);
    }
}

/// The counts of several columns.
#[derive(Clone, Copy)]
struct Sum([U16<Portable>; 2]);

impl Sum {
    #[inline(always)]
    fn of(columns: &[Counts]) -> Self {
        columns.iter().fold(Self([U16::splat(Portable, 0); 2]), Self::plus)
    }

    #[inline(always)]
    fn plus(self, counts: &Counts) -> Self {
        Self([self.0[0] + U16::widen(Portable, counts), self.0[1] + U16::widen(Portable, &counts[8..])])
    }

    #[inline(always)]
    fn minus(self, counts: &Counts) -> Self {
        Self([self.0[0] - U16::widen(Portable, counts), self.0[1] - U16::widen(Portable, &counts[8..])])
    }

    /// The bin of the sample that has `rank` others before it.
    #[inline(always)]
    fn bin_after(self, rank: u16) -> usize {
        let passed =
            |half: U16<Portable>| half.saturating_sub(U16::splat(Portable, rank.into())).zero_mask(1).top_bits();
        (passed(self.0[0]) | passed(self.0[1]) << 16).trailing_ones() as usize / 2 % BINS
    }

    /// How many samples are in earlier bins.
    #[inline(always)]
    fn before(self, bin: usize) -> u16 {
        let mut counts = [0; BINS + 8];
        self.0[0].store(&mut counts[8..]);
        self.0[1].store(&mut counts[16..]);
        counts[7 + bin]
    }
}
