//! Computes only what a coverage touches: in each strip of rows, either a few narrow tiles or the whole width.

use std::ops::Range;

use smalti_core::kernel::{Band, Cost, Kernel, Ring, Source, bytes_of_scratch};
use smalti_core::pass::Pass;

use super::blend::Blender;
use super::in_place::InPlace;
use super::link::Link;
use crate::coverage::{any_covered, hull};
use crate::{Coverage, Engine, Sample, Shape};

/// The columns whose coverage is noted together.
const BLOCK: usize = 16;

pub struct Covered<T> {
    pub blender: Blender<T>,
    whole: Link<T>,
    /// None where a tile would be as wide as the image.
    tile: Option<Tile<T>>,
    shape: Shape,
    /// The rows of a strip.
    strip: usize,
}

/// The same passes for a narrow image. Its margins are computed as if the image ended there, and thrown away.
struct Tile<T> {
    kernel: Box<dyn Kernel<T>>,
    shape: Shape,
    /// The blocks between its margins.
    blocks: usize,
}

impl<T: Sample> Covered<T> {
    pub fn new(engine: &Engine, passes: &[Pass], shape: Shape) -> Self {
        let whole = Link::new(engine, passes, shape);
        // Four times the reach keeps the work on margins below half of that on the piece itself.
        let (strip, blocks) = match engine.probe.as_if_large {
            true => (1 + shape.width() % 5, 1),
            false => ((4 * whole.window.rows).max(32), (4 * whole.window.columns).max(128).div_ceil(BLOCK)),
        };
        let narrow = Shape::new(blocks * BLOCK + 2 * whole.window.columns, shape.height(), shape.layout());
        let tile = (narrow.width() < shape.width()).then(|| Tile {
            kernel: Link::new(engine, passes, narrow).kernel,
            shape: narrow,
            blocks,
        });
        Self { blender: Blender::new(engine, shape), whole, tile, shape, strip: strip.min(shape.height()) }
    }

    pub fn in_place(&self, threads: usize) -> InPlace {
        InPlace::new(self.shape, self.whole.window, self.strip, threads)
    }

    /// A kernel for bands of at most a strip. It leaves what it likes in pixels without coverage.
    pub fn within<'a>(&'a self, coverage: Coverage<'a>) -> impl Kernel<T> {
        Within { covered: self, coverage }
    }

    pub fn cost(&self) -> Cost {
        self.whole.kernel.cost()
    }

    pub fn scratch_len(&self) -> usize {
        let of_tile = |tile: &Tile<T>| tile.kernel.scratch_len() + Ring::<T>::scratch_len(tile.shape, self.strip);
        (1 + 4 * self.blocks() + self.whole.kernel.scratch_len()).saturating_add(self.tile.as_ref().map_or(0, of_tile))
    }

    fn blocks(&self) -> usize {
        self.shape.width().div_ceil(BLOCK)
    }

    /// Computes `rows` of the blocks from `block` on that a tile has room for, and copies them into the band.
    fn run_tile(
        &self,
        tile: &Tile<T>,
        (block, rows): Piece,
        source: Source<'_, T>,
        band: Band<'_, T>,
        scratch: &mut [u64],
    ) {
        let (width, channels) = (self.shape.width(), self.shape.layout().channels());
        let columns = block * BLOCK..width.min((block + tile.blocks) * BLOCK);
        let left = columns.start.saturating_sub(self.whole.window.columns).min(width - tile.shape.width());
        let (mut ring, scratch) = Ring::split_from(scratch, tile.shape, self.strip);
        tile.kernel.run(source.narrowed(left..left + tile.shape.width(), channels), ring.band(rows.clone()), scratch);

        let results = ring.source(rows.clone()).narrowed(columns.start - left..columns.end - left, channels);
        for (y, row) in band.only(rows) {
            row[columns.start * channels..columns.end * channels].copy_from_slice(results.row(y));
        }
    }
}

/// A first block, and rows.
type Piece = (usize, Range<usize>);

/// For each block of a strip, its first covered row and the one after its last. Both are 0 where it has none.
struct Marks<'a>(&'a mut [[u64; 2]]);

impl Marks<'_> {
    fn note(&mut self, y: usize, (left, coverage): (usize, &[u8])) {
        let (head, rest) = coverage.split_at((left.next_multiple_of(BLOCK) - left).min(coverage.len()));
        let (blocks, tail) = rest.as_chunks::<BLOCK>();
        let mut mark = |block: usize| {
            let [first, end] = &mut self.0[block];
            (*first, *end) = (if *end == 0 { y as u64 } else { *first }, y as u64 + 1);
        };
        let whole = left.div_ceil(BLOCK);
        (whole..).zip(blocks).filter(|(_, block)| any_covered(*block)).for_each(|(block, _)| mark(block));
        let ends = [(left / BLOCK, head), (whole + blocks.len(), tail)];
        ends.into_iter().filter(|(_, part)| any_covered(part)).for_each(|(block, _)| mark(block));
    }

    /// Pieces of `blocks` blocks that hold all that is covered.
    fn pieces(&self, blocks: usize) -> impl Iterator<Item = Piece> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let first = next + self.0.get(next..)?.iter().position(|&[_, end]| end > 0)?;
            next = first + blocks;
            let marked = self.0[first..].iter().take(blocks).filter(|&&[_, end]| end > 0);
            Some((first, marked.map(|&[first, end]| first as usize..end as usize).reduce(hull)?))
        })
    }
}

struct Within<'a, T> {
    covered: &'a Covered<T>,
    coverage: Coverage<'a>,
}

impl<T: Sample> Kernel<T> for Within<'_, T> {
    fn run(&self, source: Source<'_, T>, mut band: Band<'_, T>, scratch: &mut [u64]) {
        let covered @ Covered { whole, tile, shape, .. } = self.covered;
        let ([whole_end], scratch) = scratch.split_first_chunk_mut().expect("the scratch has room");
        let (marks, scratch) = scratch.split_at_mut(2 * covered.blocks());
        let (line, scratch) = scratch.split_at_mut(2 * covered.blocks());
        let (for_whole, for_tile) = scratch.split_at_mut(whole.kernel.scratch_len());
        if !band.resumes {
            *whole_end = u64::MAX;
        }

        marks.fill(0);
        let mut marks = Marks(marks.as_chunks_mut().0);
        for y in band.rows() {
            marks.note(y, self.coverage.row(y, &mut bytes_of_scratch(line)[..shape.width()]));
        }
        let Some((_, rows)) = marks.pieces(covered.blocks()).next() else { return };
        match tile {
            Some(tile) if marks.pieces(tile.blocks).count() * tile.shape.width() < shape.width() => {
                for piece in marks.pieces(tile.blocks) {
                    covered.run_tile(tile, piece, source, band.reborrow(), for_tile);
                }
            }
            _ => {
                let resumes = std::mem::replace(whole_end, rows.end as u64) == rows.start as u64;
                whole.kernel.run(source, band.only(rows).resuming(resumes), for_whole);
            }
        }
    }

    fn scratch_len(&self) -> usize {
        self.covered.scratch_len()
    }

    fn cost(&self) -> Cost {
        self.covered.cost()
    }
}
