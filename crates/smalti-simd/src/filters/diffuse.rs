//! Diffuse: a row of positions is hashed, then its pixels are gathered.
//!
//! Radius 1 has only eight choices, so it loads them all and selects.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::DiffusePass;
use smalti_core::{Border, Sample, Shape, locate};

use crate::lanes::{Lanes, PREFETCH_DISTANCE, Rows, Stack, U8, U32, cover, inlined, vectorized, walk};
use crate::probe::{Path, Probe};
use crate::rows::copy::{Unchanged, settle};
use crate::rows::mover::Mover;
use crate::scratch;
use crate::stage::{Stage, with_count};

const GOLDEN_RATIO: u32 = 0x9E37_79B9;

pub fn stage<L: Lanes, T: Sample>(lanes: L, pass: &DiffusePass, shape: Shape) -> Box<dyn Stage<T>> {
    if pass.radius == 0 { Box::new(Unchanged(shape)) } else { Box::new(Diffuse { lanes, pass: pass.clone(), shape }) }
}

struct Diffuse<L> {
    lanes: L,
    pass: DiffusePass,
    shape: Shape,
}

impl<L: Lanes> Diffuse<L> {
    fn lengths(&self) -> [usize; 2] {
        [self.shape.width().next_multiple_of(U32::<L>::LEN); 2]
    }

    /// Calls `write` with the hashes of the pixels of row `y` from `x` on, a vector for each part of `rows`.
    #[inline(always)]
    fn hash<R: Rows>(&self, x: usize, y: usize, rows: R, mut write: impl FnMut(U32<L>, R)) {
        let (lanes, pixels) = (self.lanes, U32::<L>::LEN);
        let golden = U32::splat(lanes, GOLDEN_RATIO);
        let of_row = mix(mix(U32::splat(lanes, self.pass.seed)) + U32::splat(lanes, y as u32) * golden);
        let mut state = of_row + (U32::indices(lanes) + U32::splat(lanes, x as u32)) * golden;
        inlined!(walk(pixels, rows) => |part| {
            write(mix(state), part);
            state = state + U32::splat(lanes, pixels as u32) * golden;
        });
    }

    /// The position that each pixel of row `y` from `x` on picks, which may lie outside. The rows start at `origin`.
    fn pick(&self, origin: usize, x: usize, y: usize, xs: &mut [u32], ys: &mut [u32]) {
        let (lanes, radius) = (self.lanes, self.pass.radius as u32);
        let side = 2 * radius + 1;
        let choices = side * side - 1;
        vectorized!(lanes, {
            let count = U32::splat(lanes, choices);
            // Exact for all indices of the largest window.
            let per_side = U32::splat(lanes, (1u32 << 23).div_ceil(side));
            let mut left = U32::indices(lanes) + U32::splat(lanes, (x as u32).wrapping_sub(radius));
            inlined!(self.hash(origin + x, y, (xs, ys)) => |hash, (xs, ys)| {
                let index = hash.mul_high(count);
                let index = index - (U32::splat(lanes, choices / 2 - 1) - index).shr_signed(31);
                let row = (index * per_side) >> 23;
                (left + index - row * U32::splat(lanes, side)).store(xs);
                (row + U32::splat(lanes, (y as u32).wrapping_sub(radius))).store(ys);
                left = left + U32::splat(lanes, U32::<L>::LEN as u32);
            });
        });
    }

    /// Writes any `columns` of a row.
    fn gather<T: Sample>(
        &self,
        mover: Mover<'_, L, T>,
        columns: Range<usize>,
        y: usize,
        picks: [&mut [u32]; 2],
        output: &mut [T],
    ) {
        let (width, height, radius) = (self.shape.width(), self.shape.height(), self.pass.radius);
        let [xs, ys] = picks.map(|picks| &mut picks[..columns.len()]);
        self.pick(mover.source.left(), columns.start, y, xs, ys);
        let rim = if y < radius || y + radius >= height { width } else { radius.min(width) };
        let rim = (0..rim).chain((width - rim).max(rim)..width).filter(|x| columns.contains(x));
        for x in rim.clone() {
            let (column, row) = (&mut xs[x - columns.start], &mut ys[x - columns.start]);
            let inside = |pick: u32, size| locate(self.pass.border, pick as i32 as isize, size);
            let position = inside(*column, width).zip(inside(*row, height)).unwrap_or((x, y));
            (*column, *row) = (position.0 as u32, position.1 as u32);
        }
        let channels = self.shape.layout().channels();
        mover.copy(xs, ys, &mut output[columns.start * channels..columns.end * channels]);
        if self.pass.border == Border::Zero {
            // No pixel picks itself, so those that now do picked one outside.
            for x in rim.filter(|&x| (xs[x - columns.start], ys[x - columns.start]) == (x as u32, y as u32)) {
                output[x * channels..][..channels].fill(T::zeroed());
            }
        }
    }

    /// Makes the choices of a row at radius 1, and writes all its pixels but the first and the last. Each has `SIZE` bytes.
    fn select<const SIZE: usize>(
        &self,
        (origin, y): (usize, usize),
        [above, own, below]: [&[u8]; 3],
        choices: &mut [u8],
        output: &mut [u8],
    ) {
        let (lanes, len) = (self.lanes, output.len() - 2 * SIZE);
        // Whole vectors of choices are quicker than the last few alone.
        let choices = &mut choices[..output.len().next_multiple_of(SIZE * U32::<L>::LEN)];
        let output = &mut output[SIZE..][..len];
        vectorized!(lanes, {
            inlined!(self.hash(origin, y, choices.as_chunks_mut::<SIZE>().0) => |hash, choices| {
                let in_every_byte = (hash >> 29) * U32::splat(lanes, 0x0101_0101);
                in_every_byte.pack_pixels(SIZE).store_pixels(choices.as_flattened_mut(), SIZE);
            });
            let (middle, right) = (SIZE, 2 * SIZE);
            let neighbors = [
                above,
                &above[middle..],
                &above[right..],
                own,
                &own[right..],
                below,
                &below[middle..],
                &below[right..],
                &choices[middle..],
            ];
            inlined!(cover(U8::<L>::LEN, &neighbors, output) => |_, neighbors: Stack<'_, u8>, output| {
                let choices = U8::load(lanes, neighbors.row(8));
                let mut left = [choices; 8];
                for (index, neighbor) in left.iter_mut().enumerate() {
                    *neighbor = U8::load(lanes, neighbors.row(index));
                }
                // Each bit of a choice rules out half of the neighbors that are left.
                for bit in [4, 2, 1] {
                    let clear = (choices & U8::splat(lanes, bit as u32)).zero_mask(1);
                    for index in 0..bit {
                        left[index] = clear.select(left[index], left[index + bit]);
                    }
                }
                left[0].store(output);
                lanes.prefetch(neighbors.row(7).as_ptr().wrapping_add(PREFETCH_DISTANCE));
            });
        });
    }

    /// Writes a pixel at an end of a row, given which of its eight neighbors it has chosen.
    fn copy_choice<T: Sample>(&self, source: Source<'_, T>, (x, y): (usize, usize), choice: u8, output: &mut [T]) {
        let (border, index) = (self.pass.border, usize::from(choice + choice / 4));
        let position = match locate(border, (x + index % 3) as isize - 1, self.shape.width()) {
            Some(column) => Some((column, y + index / 3 - 1)),
            None => (border != Border::Zero).then_some((x, y)),
        };
        let channels = self.shape.layout().channels();
        for (channel, sample) in output[x * channels..][..channels].iter_mut().enumerate() {
            *sample = position.map_or(T::zeroed(), |(x, y)| source.row(y)[x * channels + channel]);
        }
    }
}

#[inline(always)]
fn mix<L: Lanes>(hash: U32<L>) -> U32<L> {
    let hash = (hash ^ (hash >> 16)) * U32::splat(hash.lanes(), 0x85EB_CA6B);
    let hash = (hash ^ (hash >> 13)) * U32::splat(hash.lanes(), 0xC2B2_AE35);
    hash ^ (hash >> 16)
}

impl<L: Lanes, T: Sample> Stage<T> for Diffuse<L> {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        let mover = Mover::new(self.lanes, source, self.shape.layout().channels(), probe);
        let (width, height) = (self.shape.width(), self.shape.height());
        let size = self.shape.layout().channels() * size_of::<T>();
        let [xs, ys] = scratch::split::<u32, 2>(scratch, self.lengths());
        for (y, output) in band {
            if self.pass.radius == 1 && size <= 4 && width > 2 && (1..height - 1).contains(&y) {
                probe.note(Path::DiffuseSelect);
                let rows = [y - 1, y, y + 1].map(|y| cast_slice(source.row(y)));
                with_count!(size, SIZE => self.select::<SIZE>((source.left(), y), rows, cast_slice_mut(xs), cast_slice_mut(output)));
                for x in [0, width - 1] {
                    self.copy_choice(source, (x, y), cast_slice::<u32, u8>(xs)[x * size], output);
                }
            } else {
                self.gather(mover, 0..width, y, [xs, ys], output);
            }
            settle(output);
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<u32>(&self.lengths())
    }

    fn cost(&self) -> Cost {
        Cost { per_row: self.shape.width() as f32 * if self.pass.radius == 1 { 0.3 } else { 1.0 }, per_band: 0.0 }
    }
}
