//! When and where rows are computed, apart from the kernels that say how. `docs/architecture.md` has the picture.

pub mod blend;
mod chain;
mod covered;
mod in_place;
pub mod link;
mod window;

use std::ops::Range;

use covered::Covered;
use in_place::InPlace;
use link::Link;
use smalti_core::kernel::{Band, Cost};
use smalti_core::pass::Pass;
use smalti_core::zeroed;
use smalti_rayon::Split;
use window::Window;

use crate::{Coverage, Engine, Error, ImageView, ImageViewMut, Sample, Shape};

/// A destination of this many bytes has left the cache before anybody reads it.
const STREAMED_BYTES: usize = 16 << 20;
/// Rings of this many bytes stay in the cache.
const CACHED_BYTES: usize = 1 << 19;

/// Runs some passes, of which there is at least one, on images of one shape that have pixels.
pub struct Schedule<T> {
    engine: Engine,
    passes: Vec<Pass>,
    shape: Shape,
    /// Usually one. Those after the first work in place on the destination.
    trips: Vec<Trip<T>>,
    /// Prepared by the first call with regions or a mask.
    covered: Option<(Covered<T>, Split)>,
    /// For the kernels, one for each thread.
    scratch: Buffers,
    /// For results that wait to be written in place, one for each share of the image.
    held: Buffers,
}

/// Passes that rows flow through in one trip down the image.
struct Trip<T> {
    link: Link<T>,
    split: Split,
}

impl<T: Sample> Schedule<T> {
    pub fn new(engine: &Engine, passes: Vec<Pass>, shape: Shape) -> Result<Self, Error> {
        let (mut trips, mut scratch, mut start) = (Vec::new(), Buffers::default(), 0);
        while start < passes.len() {
            let fused = fusable(engine, &passes, start, shape);
            start = fused.end;
            let link = Link::new(engine, &passes[fused], shape);
            let split = split(engine, link.kernel.cost(), shape.height());
            scratch.reserve(split.threads(), link.kernel.scratch_len())?;
            trips.push(Trip { link, split });
        }
        Ok(Self { engine: engine.clone(), passes, shape, trips, covered: None, scratch, held: Buffers::default() })
    }

    /// Filters `source` into `image`, or without one, `image` where it is. Nothing is written unless all will be.
    pub fn run(&mut self, source: Option<ImageView<'_, T>>, image: &mut ImageViewMut<'_, T>) -> Result<(), Error> {
        let Self { engine, shape, trips, scratch, held, .. } = self;
        let step = link::step(engine, *shape);
        let in_place = |trip: &Trip<T>| InPlace::new(*shape, trip.link.window, step, trip.split.threads());
        let others = &trips[usize::from(source.is_some())..];
        others.iter().try_for_each(|trip| in_place(trip).reserve::<T>(held))?;

        if let Some(source) = source {
            let (Trip { link, split }, mut band) = (&trips[0], Band::of(image, 0));
            band.streamed = engine.probe.as_if_large || bytes::<T>(*shape) >= STREAMED_BYTES;
            engine.workers.run(&*link.kernel, *split, source.into(), band, &mut scratch.0);
        }
        for trip in others {
            let copy = |_, result: &[T], row: &mut [T], _: &mut [u8]| row.copy_from_slice(result);
            in_place(trip).run(&engine.workers, &*trip.link.kernel, &copy, image, scratch, held);
        }
        Ok(())
    }

    /// Like [`run`](Self::run), for the pixels that are covered. The others are those of the source.
    pub fn run_within(
        &mut self,
        source: Option<ImageView<'_, T>>,
        image: &mut ImageViewMut<'_, T>,
        coverage: Coverage<'_>,
    ) -> Result<(), Error> {
        let Self { engine, passes, shape, covered, scratch, held, .. } = self;
        let (covered, split) = covered.get_or_insert_with(|| {
            let covered = Covered::new(engine, passes, *shape);
            let split = split(engine, covered.cost(), shape.height());
            (covered, split)
        });
        // Both ways are provided for, so that no later coverage needs more memory.
        let [alone, together] = [1, split.threads()].map(|threads| covered.in_place(threads));
        scratch.reserve(split.threads(), covered.scratch_len())?;
        alone.reserve::<T>(held).and_then(|()| together.reserve::<T>(held))?;

        if let Some(source) = source {
            image.copy_from(source)?;
        }
        let rows_worth = coverage.area().map_or(usize::MAX, |area| (area / shape.width() as f32) as usize);
        let is_small = !engine.probe.as_if_large && Split::threads_worth(covered.cost(), rows_worth) < 2;
        let blend = |y, result: &[T], row: &mut [T], line: &mut [u8]| {
            covered.blender.blend(coverage.row(y, line), result, row);
        };
        let in_place = if is_small { alone } else { together };
        in_place.run(&engine.workers, &covered.within(coverage), &blend, image, scratch, held);
        Ok(())
    }
}

/// The passes from `start` on that are better fused than run one after the other.
///
/// A later pass makes those before it compute its reach twice at every seam, and hold it in a ring.
fn fusable(engine: &Engine, passes: &[Pass], start: usize, shape: Shape) -> Range<usize> {
    if start + 1 == passes.len() {
        return start..passes.len();
    }
    let is_large = engine.probe.as_if_large || shape.row_len() * shape.height() > CACHED_BYTES;
    let threads = if is_large { engine.workers.threads() } else { 1 };
    let always = if threads == 1 { CACHED_BYTES / shape.row_len() / 2 } else { 0 }.max(8);
    let limit = (shape.height() / (8 * threads)).max(always);
    let reaches = passes[start + 1..].iter().scan(0, |reach, pass| {
        *reach += Window::of(std::slice::from_ref(pass), shape).rows_in_order(shape);
        Some(*reach)
    });
    start..start + 1 + reaches.take_while(|&reach| reach <= limit).count()
}

/// The threads and bands for `height` rows.
pub fn split(engine: &Engine, cost: Cost, height: usize) -> Split {
    if engine.probe.as_if_large {
        Split::finest(&engine.workers, height)
    } else {
        Split::by_cost(&engine.workers, cost, height)
    }
}

fn bytes<T>(shape: Shape) -> usize {
    (shape.row_len() * size_of::<T>()).saturating_mul(shape.height())
}

/// Memory for each thread, which only grows.
#[derive(Default)]
pub struct Buffers(pub Vec<Vec<u64>>);

impl Buffers {
    /// Makes the first `count` at least `len` long. Those that grow lose what they held.
    pub fn reserve(&mut self, count: usize, len: usize) -> Result<(), Error> {
        self.0.resize(self.0.len().max(count), Vec::new());
        for buffer in self.0[..count].iter_mut().filter(|buffer| buffer.len() < len) {
            *buffer = zeroed(len)?;
        }
        Ok(())
    }
}
