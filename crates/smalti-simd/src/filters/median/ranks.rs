//! The median of samples that have too many values for a histogram.
//!
//! The samples that a tile reads are sorted once, and cut into groups of consecutive ranks. Each column of windows
//! remembers the group of its last median, and how many of its taps are in earlier groups. A step down corrects that
//! count by two rows of taps, and then finds the median in a group nearby. Weiss and Moroto's medians work alike.

use std::ops::Range;

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::locate;

use super::Window;
use crate::lanes::{Lanes, U16, vectorized};
use crate::probe::{Path, Probe};
use crate::rows::keys::Ranked;
use crate::scratch;
use crate::stage::Stage;

/// Samples in a group, which is also the most lanes of a vector. The groups of the largest tile number less than 2^15.
const GROUP: usize = 32;

pub struct Ranks<L, T> {
    lanes: L,
    window: Window<T>,
    /// Where each column starts in a row, from that of the first tap on.
    columns: Vec<Option<u32>>,
    /// The width and the height of the largest tile.
    tile: (usize, usize),
}

impl<L: Lanes, T: Ranked> Ranks<L, T> {
    pub fn new(lanes: L, window: Window<T>) -> Self {
        let (Window { shape, border, .. }, radius) = (&window, window.radius as isize);
        let start = |x| locate(*border, x, shape.width()).map(|x| (x * shape.layout().channels()) as u32);
        // In a larger tile, fewer samples are sorted twice, but a group has fewer of any one window.
        let most = (2 * window.side()).next_multiple_of(GROUP).min(256);
        let tile = (most.min(shape.width()), most.min(shape.height()));
        Self { lanes, columns: (-radius..shape.width() as isize + radius).map(start).collect(), tile, window }
    }

    /// The most samples that a tile reads, with room for whole vectors to overrun them.
    fn capacity(&self) -> usize {
        (self.tile.0 + self.window.side() - 1) * (self.tile.1 + self.window.side() - 1) + GROUP
    }

    fn tables(&self) -> [usize; 5] {
        [self.capacity(), self.capacity(), self.capacity(), self.tile.0 + GROUP, self.tile.0 + GROUP]
    }

    fn write_tile(
        &self,
        source: Source<'_, T>,
        band: Band<'_, T>,
        span: Range<usize>,
        channel: usize,
        scratch: &mut [u64],
    ) {
        let (window, side, channels) = (&self.window, self.window.side(), self.window.shape.layout().channels());
        let (width, height) = (span.len() + side - 1, band.rows().len() + side - 1);
        let (entries, scratch) = scratch.split_at_mut(2 * self.capacity());
        let (entries, spare) = entries[..2 * width * height].split_at_mut(width * height);
        for (y, entries) in entries.chunks_exact_mut(width).enumerate() {
            let row = window.image.row(source, (band.rows().start + y) as isize - window.radius as isize);
            for (x, (entry, column)) in entries.iter_mut().zip(&self.columns[span.start..]).enumerate() {
                let sample = column.map_or(window.outside, |start| row[start as usize + channel]);
                *entry = u64::from(sample.place()) << 32 | (y << 16 | x) as u64;
            }
        }
        let (sorted, medians) = sort(entries, spare, size_of::<T>());
        let medians = &mut medians[..span.len() * band.rows().len()];
        find_medians(self.lanes, sorted, (width, side), medians, scratch::split(scratch, self.tables()));
        for ((_, row), medians) in band.zip(medians.chunks_exact(span.len())) {
            for (pixel, median) in row[span.start * channels..].chunks_exact_mut(channels).zip(medians) {
                pixel[channel] = T::at_place((median >> 32) as u32);
            }
        }
    }
}

impl<L: Lanes, T: Ranked> Stage<T> for Ranks<L, T> {
    fn run(&self, source: Source<'_, T>, mut band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        probe.note(Path::MedianOfRanks);
        let shape = self.window.shape;
        while !band.rows().is_empty() {
            let mut rows = band.split_off_top(self.tile.1);
            for x in (0..shape.width()).step_by(self.tile.0) {
                for channel in 0..shape.layout().channels() {
                    self.write_tile(source, rows.reborrow(), x..shape.width().min(x + self.tile.0), channel, scratch);
                }
            }
        }
    }

    fn scratch_len(&self) -> usize {
        2 * self.capacity() + scratch::len_for::<u16>(&self.tables())
    }

    fn cost(&self) -> Cost {
        let (samples, side) = (self.window.shape.row_len() as f32, self.window.side() as f32);
        Cost { per_row: (25.0 + side / 3.0) * samples, per_band: 8.0 * side * samples }
    }
}

/// A radix sort by so many bytes from bit 32 on. Returns the sorted entries, then the other buffer.
fn sort<'a>(mut entries: &'a mut [u64], mut spare: &'a mut [u64], bytes: usize) -> (&'a [u64], &'a mut [u64]) {
    for shift in (32..).step_by(8).take(bytes) {
        let (mut starts, digit) = ([0u32; 256], |entry: u64| usize::from((entry >> shift) as u8));
        entries.iter().for_each(|&entry| starts[digit(entry)] += 1);
        if starts[digit(entries[0])] as usize == entries.len() {
            continue;
        }
        starts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        for &entry in &*entries {
            spare[starts[digit(entry)] as usize] = entry;
            starts[digit(entry)] += 1;
        }
        (entries, spare) = (spare, entries);
    }
    (entries, spare)
}

/// Sets `medians` to the middle entry of each window. The entries end in their y and x in a tile of this width.
fn find_medians<L: Lanes>(
    lanes: L,
    sorted: &[u64],
    (width, side): (usize, usize),
    medians: &mut [u64],
    [xs, ys, groups, pivots, earlier]: [&mut [u16]; 5],
) {
    for (rank, ((&entry, x), y)) in sorted.iter().zip(&mut *xs).zip(&mut *ys).enumerate() {
        (*x, *y) = (entry as u16, (entry >> 16) as u16);
        groups[usize::from(*y) * width + usize::from(*x)] = (rank / GROUP) as u16;
    }
    xs[sorted.len()..][..GROUP].fill(u16::MAX);
    let (tile, across) = (Tile { lanes, side, xs: xs.as_chunks().0, ys: ys.as_chunks().0 }, width - side + 1);
    vectorized!(lanes, {
        for (y, medians) in medians.chunks_exact_mut(across).enumerate() {
            if y > 0 {
                let rows = [&groups[(y - 1) * width..], &groups[(y + side - 1) * width..]];
                (0..across).step_by(U16::<L>::LEN).for_each(
                    #[inline(always)]
                    |x| tile.step_down(rows.map(|row| &row[x..]), &pivots[x..], &mut earlier[x..]),
                );
            }
            for (x, median) in medians.iter_mut().enumerate() {
                let (mut pivot, mut count) = match (x, y) {
                    (0, 0) => (0, 0),
                    (_, 0) => {
                        let (pivot, column) = (pivots[x - 1], |x: usize| groups[x..].iter().step_by(width).take(side));
                        let below = |x| column(x).filter(|&&group| group < pivot).count() as u16;
                        (pivot, earlier[x - 1] - below(x - 1) + below(x + side - 1))
                    }
                    _ => (pivots[x], earlier[x]),
                };
                *median = sorted[tile.rank_of_median((x, y), &mut pivot, &mut count)];
                (pivots[x], earlier[x]) = (pivot, count);
            }
        }
    });
}

/// Where the samples of each group are.
struct Tile<'a, L> {
    lanes: L,
    side: usize,
    xs: &'a [[u16; GROUP]],
    ys: &'a [[u16; GROUP]],
}

impl<L: Lanes> Tile<'_, L> {
    /// Corrects the counts of a vector of windows by the groups of the row that leaves and the one that enters.
    #[inline(always)]
    fn step_down(&self, [leaving, entering]: [&[u16]; 2], pivots: &[u16], earlier: &mut [u16]) {
        let (lanes, len) = (self.lanes, U16::<L>::LEN);
        let (pivots, mut counts) = (U16::load(lanes, &pivots[..len]), U16::load(lanes, &earlier[..len]));
        for (old, new) in leaving.windows(len).zip(entering.windows(len)).take(self.side) {
            counts = counts + ((U16::load(lanes, new) - pivots) >> 15) - ((U16::load(lanes, old) - pivots) >> 15);
        }
        counts.store(&mut earlier[..len]);
    }

    /// Moves `pivot` to the group of the median, and keeps `earlier` at the number of taps in the groups before it.
    #[inline(always)]
    fn rank_of_median(&self, corner: (usize, usize), pivot: &mut u16, earlier: &mut u16) -> usize {
        let half = (self.side * self.side / 2) as u16;
        let goes_down = *earlier > half;
        loop {
            *pivot -= u16::from(goes_down);
            let taps = self.taps_in(usize::from(*pivot), corner);
            let count = taps.count_ones() as u16;
            let before = if goes_down { *earlier - count } else { *earlier };
            if half.wrapping_sub(before) < count {
                *earlier = before;
                return usize::from(*pivot) * GROUP + nth_one(taps, (half - before).into()) as usize / 2;
            }
            *earlier = if goes_down { before } else { before + count };
            *pivot += u16::from(!goes_down);
        }
    }

    /// Every other bit stands for a sample of the group, and is set if the window at this corner has it.
    #[inline(always)]
    fn taps_in(&self, group: usize, (left, top): (usize, usize)) -> u64 {
        let (lanes, mut taps) = (self.lanes, 0);
        for at in (0..GROUP).step_by(U16::<L>::LEN) {
            let dx = U16::load(lanes, &self.xs[group][at..]) - U16::splat(lanes, left as u32);
            let dy = U16::load(lanes, &self.ys[group][at..]) - U16::splat(lanes, top as u32);
            let beyond = dx.greatest(dy).saturating_sub(U16::splat(lanes, self.side as u32 - 1));
            taps |= beyond.zero_mask(1).top_bits() << (2 * at);
        }
        taps & 0x5555_5555_5555_5555
    }
}

/// The index of the set bit that has `n` others below it.
#[inline(always)]
fn nth_one(bits: u64, n: u32) -> u32 {
    let with_at_most_n_below = |index: u32, step: u32| {
        let below = (bits & ((1 << (index + step)) - 1)).count_ones();
        index + step * u32::from(below <= n)
    };
    [32, 16, 8, 4, 2].into_iter().fold(0, with_at_most_n_below)
}
