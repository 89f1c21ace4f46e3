//! Diffuse: vectors hash a row of positions, and the pixels then move one by one.

use smalti_core::kernel::{Cost, Source};
use smalti_core::pass::DiffusePass;
use smalti_core::{Shape, locate};

use super::mover::move_pixels;
use crate::lanes::{Depth, Lanes, U32, inlined, vectorized, walk};
use crate::probe::Probe;
use crate::scratch;
use crate::stage::{Outputs, Stage, Unchanged};

const GOLDEN_RATIO: u32 = 0x9E37_79B9;

pub fn stage<L: Lanes, T: Depth>(lanes: L, pass: &DiffusePass, shape: Shape) -> Box<dyn Stage<T>> {
    if pass.radius == 0 { Box::new(Unchanged(shape)) } else { Box::new(Diffuse { lanes, pass: pass.clone(), shape }) }
}

struct Diffuse<L> {
    lanes: L,
    pass: DiffusePass,
    shape: Shape,
}

impl<L: Lanes> Diffuse<L> {
    /// The position that each pixel of row `y` picks, which may lie outside.
    fn pick(&self, y: u32, xs: &mut [u32], ys: &mut [u32]) {
        let (lanes, radius, seed) = (self.lanes, self.pass.radius as u32, self.pass.seed);
        let side = 2 * radius + 1;
        let choices = side * side - 1;
        vectorized!(lanes, {
            let (golden, count) = (U32::splat(lanes, GOLDEN_RATIO), U32::splat(lanes, choices));
            let of_row = mix(mix(U32::splat(lanes, seed)) + U32::splat(lanes, y) * golden);
            // Exact for all indices of the largest window.
            let per_side = U32::splat(lanes, (1u32 << 23).div_ceil(side));
            let mut x = U32::indices(lanes);
            inlined!(walk(U32::<L>::LEN, (xs, ys)) => |(xs, ys)| {
                let hash = mix(of_row + x * golden);
                let (low, high) = (hash.cast::<u16>().mul_high(count.cast()).cast(), (hash >> 16) * count);
                let index = (high + low) >> 16;
                let index = index - (U32::splat(lanes, choices / 2 - 1) - index).shr_signed(31);
                let row = (index * per_side) >> 23;
                (x + index - row * U32::splat(lanes, side) - U32::splat(lanes, radius)).store(xs);
                (row + U32::splat(lanes, y.wrapping_sub(radius))).store(ys);
                x = x + U32::splat(lanes, U32::<L>::LEN as u32);
            });
        });
    }

    /// Applies the border to the picks that can lie outside.
    fn bring_inside(&self, y: usize, xs: &mut [u32], ys: &mut [u32]) {
        let (width, height, radius) = (self.shape.width(), self.shape.height(), self.pass.radius);
        let rim = if y < radius || y + radius >= height { width } else { radius.min(width) };
        for x in (0..rim).chain((width - rim).max(rim)..width) {
            let inside = |pick: u32, size| locate(self.pass.border, pick as i32 as isize, size);
            let (column, row) = inside(xs[x], width).zip(inside(ys[x], height)).unwrap_or((x, y));
            (xs[x], ys[x]) = (column as u32, row as u32);
        }
    }
}

#[inline(always)]
fn mix<L: Lanes>(hash: U32<L>) -> U32<L> {
    let hash = (hash ^ (hash >> 16)) * U32::splat(hash.lanes(), 0x85EB_CA6B);
    let hash = (hash ^ (hash >> 13)) * U32::splat(hash.lanes(), 0xC2B2_AE35);
    hash ^ (hash >> 16)
}

impl<L: Lanes, T: Depth> Stage<T> for Diffuse<L> {
    fn run(&self, source: Source<'_, T>, outputs: Outputs<'_, '_, T>, scratch: &mut [u64], _: &Probe) {
        let [xs, ys] = scratch::split(scratch, [self.shape.width(); 2]);
        for (y, output) in outputs {
            self.pick(y as u32, xs, ys);
            self.bring_inside(y, xs, ys);
            move_pixels(source, self.shape.layout().channels(), xs.iter().copied().zip(ys.iter().copied()), output);
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<u32>(&[self.shape.width(); 2])
    }

    fn cost(&self) -> Cost {
        Cost { per_row: self.shape.width() as f32, per_band: 0.0 }
    }
}
