//! Erode and dilate of 3x3 pixels, where turning floats into keys and back would be most of the work.
//!
//! The CPU's own order of floats is that of the definition, but for NaN and -0. From the first row that reads one of
//! those, the kernel for keys takes over.

use smalti_core::filters::WindowShape;
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::MorphologyPass;
use smalti_core::{Border, Shape};

use crate::lanes::{Block, F32, Lanes, U32, inlined, starts, vectorized};
use crate::probe::{Path, Probe};
use crate::rows::copy::store_for;
use crate::stage::Stage;
use crate::sums::float::square::{Formula, Square};

pub fn stage<L: Lanes, const DILATE: bool>(lanes: L, pass: &MorphologyPass, shape: Shape) -> Box<dyn Stage<f32>> {
    let of_keys = super::stage::<L, f32, DILATE>(lanes, pass, shape);
    // The edge that stands in for a skipped tap is in the window anyway.
    match Square::new(lanes, shape, if pass.border == Border::Skip { Border::Clamp } else { pass.border }) {
        Some(square) if (pass.width, pass.height, pass.shape) == (3, 3, WindowShape::Rectangle) => {
            Box::new(Extremes::<L, DILATE> { square, of_keys })
        }
        _ => of_keys,
    }
}

struct Extremes<L, const DILATE: bool> {
    square: Square<L>,
    of_keys: Box<dyn Stage<f32>>,
}

/// The mask of the lanes that have met a NaN or a -0.
struct Watch<L: Lanes, const DILATE: bool>(U32<L>);

impl<L: Lanes, const DILATE: bool> Watch<L, DILATE> {
    #[inline(always)]
    fn see(&mut self, a: F32<L>, b: F32<L>) {
        self.0 = self.0 | a.either_is_nan(b) | a.has_bits_of(-0.0) | b.has_bits_of(-0.0);
    }

    #[inline(always)]
    fn is_clear(&self) -> bool {
        self.0.top_bits() == 0
    }

    #[inline(always)]
    fn extreme(a: Block<L>, b: Block<L>, c: Block<L>) -> Block<L> {
        inlined!(Block::from_fn() => |index| {
            let (a, b, c) = (a.0[index], b.0[index], c.0[index]);
            if DILATE { a.max(b).max(c) } else { a.min(b).min(c) }
        })
    }
}

impl<L: Lanes, const DILATE: bool> Formula<L> for Watch<L, DILATE> {
    #[inline(always)]
    fn apply(&mut self, _: L, taps: impl Fn(usize, usize) -> Block<L>) -> Block<L> {
        let [a, b, c, d] = taps(2, 1).0;
        self.see(a, b);
        self.see(c, d);
        let top = Self::extreme(taps(0, 0), taps(0, 1), taps(0, 2));
        let middle = Self::extreme(taps(1, 0), taps(1, 1), taps(1, 2));
        Self::extreme(top, middle, Self::extreme(taps(2, 0), taps(2, 1), taps(2, 2)))
    }
}

impl<L: Lanes, const DILATE: bool> Stage<f32> for Extremes<L, DILATE> {
    fn run(&self, source: Source<'_, f32>, mut band: Band<'_, f32>, scratch: &mut [u64], probe: &Probe) {
        let (lanes, store, rows, trial) = (self.square.lanes, store_for(&band, probe), band.rows(), band.reborrow());
        let first_wrong = vectorized!(lanes, {
            // Each window watches only its bottom row.
            let mut watch = Watch::<L, DILATE>(U32::splat(lanes, 0));
            let [top, middle, _] = self.square.rows(source, rows.start);
            for at in starts(top.len(), F32::<L>::LEN) {
                watch.see(F32::load(lanes, &top[at..]), F32::load(lanes, &middle[at..]));
            }
            for (y, output) in trial {
                if watch.is_clear() {
                    probe.note(Path::FloatExtremes);
                    self.square.write(source, (y, output), store, &mut watch);
                }
                if !watch.is_clear() {
                    return Some(y);
                }
            }
            None
        });
        if let Some(y) = first_wrong {
            self.of_keys.run(source, band.only(y..rows.end).resuming(false), scratch, probe);
        }
    }

    fn scratch_len(&self) -> usize {
        self.of_keys.scratch_len()
    }

    fn cost(&self) -> Cost {
        self.of_keys.cost()
    }
}
