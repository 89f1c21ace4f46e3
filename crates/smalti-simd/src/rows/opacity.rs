//! Gives the rows whose taps are all opaque to the kernel that ignores alpha. Its result is the same there.

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::Margins;
use smalti_core::{Border, Shape, locate};

use crate::lanes::{Depth, Lanes, Vector, inlined, vectorized, walk};
use crate::probe::{Path, Probe};
use crate::scratch;
use crate::stage::Stage;

pub struct ByOpacity<L, T> {
    pub lanes: L,
    pub shape: Shape,
    pub margins: Margins,
    pub border: Border,
    pub opaque: Box<dyn Stage<T>>,
    pub transparent: Box<dyn Stage<T>>,
}

/// The most rows that are tested before they are filtered, so that they are still in the cache by then.
const ROWS_AHEAD: usize = 8;

/// Follows the window of taps down the image. Each row is tested just before a kernel first reads it.
struct Watch {
    /// The first row that has not been tested, which may lie outside the image.
    untested: isize,
    last_transparent: isize,
    /// The latest row that was found opaque, since `clamp` repeats a row.
    latest_opaque: isize,
    /// Which kernel wrote the row above: 1 for the opaque one.
    opaque_above: isize,
}

impl<L: Lanes, T: Depth> ByOpacity<L, T> {
    fn reads_only_opaque(&self, watch: &mut Watch, source: Source<'_, T>, y: usize) -> bool {
        let height = self.shape.height();
        // From a reach of twice the height on, every border has shown all rows that it ever will.
        let top = y as isize - self.margins.top.min(2 * height) as isize;
        let bottom = (y + self.margins.bottom.min(2 * height)) as isize;
        for position in (watch.untested.max(top)..=bottom).rev() {
            let Some(row) = locate(self.border, position, height) else { continue };
            if row as isize != watch.latest_opaque
                && !is_opaque(self.lanes, source.row(row), self.shape.layout().channels())
            {
                watch.last_transparent = position;
                break;
            }
            watch.latest_opaque = row as isize;
        }
        watch.untested = bottom + 1;
        watch.last_transparent < top
    }
}

impl<L: Lanes, T: Depth> Stage<T> for ByOpacity<L, T> {
    // A switch primes a window anew, but takes a window of opaque rows to come about, so its cost per row is bounded.
    fn run(&self, source: Source<'_, T>, mut band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        let (saved, scratch) = scratch::state::<[isize; 4]>(scratch);
        let [untested, last_transparent, latest_opaque, opaque_above] =
            if band.resumes { *saved } else { [isize::MIN; 4] };
        let watch = &mut Watch { untested, last_transparent, latest_opaque, opaque_above };
        while let Some(y) = band.rows().next() {
            let opaque = self.reads_only_opaque(watch, source, y);
            let below = band.rows().take(ROWS_AHEAD).skip(1);
            let count = 1 + below.take_while(|&y| self.reads_only_opaque(watch, source, y) == opaque).count();
            let resumes = std::mem::replace(&mut watch.opaque_above, opaque.into()) == isize::from(opaque);
            probe.note(if opaque { Path::OpaqueRows } else { Path::TransparentRows });
            let stage = if opaque { &self.opaque } else { &self.transparent };
            stage.run(source, band.split_off_top(count).resuming(resumes), scratch, probe);
        }
        *saved = [watch.untested, watch.last_transparent, watch.latest_opaque, watch.opaque_above];
    }

    fn scratch_len(&self) -> usize {
        scratch::len_of_state::<[isize; 4]>() + self.opaque.scratch_len().max(self.transparent.scratch_len())
    }

    fn cost(&self) -> Cost {
        self.opaque.cost()
    }
}

fn is_opaque<L: Lanes, T: Depth>(lanes: L, row: &[T], channels: usize) -> bool {
    vectorized!(lanes, {
        let (whole, rest) = row.split_at(row.len() - row.len() % Vector::<L, T>::LEN);
        let mut common = Vector::splat(lanes, T::FULL);
        inlined!(walk(Vector::<L, T>::LEN, whole) => |samples| common = common & Vector::load(lanes, samples));
        common.is_opaque(channels) && rest.chunks_exact(channels).all(|pixel| pixel[channels - 1].to_level() == T::FULL)
    })
}
