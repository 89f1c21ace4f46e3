//! Gives the rows whose taps are all opaque to the kernel that ignores alpha. Its result is the same there.

use smalti_core::kernel::{Cost, Source};
use smalti_core::pass::Margins;
use smalti_core::{Border, Shape, locate};

use crate::lanes::{Depth, Lanes, Vector, inlined, vectorized, walk};
use crate::probe::{Path, Probe};
use crate::stage::{Outputs, Stage};

pub struct ByOpacity<L, T> {
    pub lanes: L,
    pub shape: Shape,
    pub margins: Margins,
    pub border: Border,
    pub opaque: Box<dyn Stage<T>>,
    pub transparent: Box<dyn Stage<T>>,
}

/// Follows the window of taps down the image. Each row is tested just before a kernel first reads it.
struct Watch {
    /// The first row that has not been tested, which may lie outside the image.
    untested: isize,
    last_transparent: isize,
    /// The latest test, since `clamp` repeats a row.
    latest: Option<(usize, bool)>,
}

impl<L: Lanes, T: Depth> ByOpacity<L, T> {
    fn reads_only_opaque(&self, watch: &mut Watch, source: Source<'_, T>, y: usize) -> bool {
        let height = self.shape.height();
        // From a reach of twice the height on, every border has shown all rows that it ever will.
        let top = y as isize - self.margins.top.min(2 * height) as isize;
        let bottom = (y + self.margins.bottom.min(2 * height)) as isize;
        for position in (watch.untested.max(top)..=bottom).rev() {
            let Some(row) = locate(self.border, position, height) else { continue };
            let (_, opaque) = *watch.latest.insert(match watch.latest {
                Some(latest) if latest.0 == row => latest,
                _ => (row, is_opaque(self.lanes, source.row(row), self.shape.layout().channels())),
            });
            if !opaque {
                watch.last_transparent = position;
                break;
            }
        }
        watch.untested = bottom + 1;
        watch.last_transparent < top
    }
}

impl<L: Lanes, T: Depth> Stage<T> for ByOpacity<L, T> {
    // A switch primes a window anew, but takes a window of opaque rows to come about, so its cost per row is bounded.
    fn run(&self, source: Source<'_, T>, outputs: Outputs<'_, '_, T>, scratch: &mut [u64], probe: &Probe) {
        let mut watch = Watch { untested: isize::MIN, last_transparent: isize::MIN, latest: None };
        let mut outputs =
            outputs.map(|output| (self.reads_only_opaque(&mut watch, source, output.0), output)).peekable();
        while let Some(&(opaque, _)) = outputs.peek() {
            let mut alike = std::iter::from_fn(|| outputs.next_if(|next| next.0 == opaque).map(|next| next.1));
            probe.note(if opaque { Path::OpaqueRows } else { Path::TransparentRows });
            let stage = if opaque { &self.opaque } else { &self.transparent };
            stage.run(source, &mut alike, scratch, probe);
        }
    }

    fn scratch_len(&self) -> usize {
        self.opaque.scratch_len().max(self.transparent.scratch_len())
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
