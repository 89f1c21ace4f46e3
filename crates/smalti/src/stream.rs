use std::fmt;
use std::ops::Range;

use smalti_core::kernel::{Band, Kernel, Ring, Source};
use smalti_core::pass::Pass;
use smalti_core::zeroed;
use smalti_rayon::Split;

use crate::schedule::blend::Blender;
use crate::schedule::link::Link;
use crate::schedule::{Buffers, split};
use crate::{Coverage, Engine, Error, ImageView, ImageViewMut, Sample, Shape};

/// The samples that are taken in at once, however many are pushed. It is enough to keep several threads busy.
const BATCH: usize = 2 << 20;

/// Takes the rows of one picture in and gives its filtered rows out, for pictures that are never whole in memory.
///
/// It comes from [`Engine::stream`], and gives the same bytes as a [`Plan`](crate::Plan). Its memory does not grow with
/// the height, unless the chain has a lens or `border=wrap`, which need the whole picture. Threads share the rows of one
/// push, so push some dozens at a time.
///
/// ```
/// use smalti::{Engine, ImageView, Layout, Shape};
///
/// let mut stream = Engine::new().stream::<u8>(&["box".parse()?], Shape::new(1, 4, Layout::Gray))?;
/// let mut blurred = Vec::new();
/// for row in [[0], [90], [0], [0]] {
///     let finished = stream.push(ImageView::new(&row, Shape::new(1, 1, Layout::Gray))?)?;
///     finished.rows().for_each(|row| blurred.extend_from_slice(row));
/// }
/// assert_eq!(blurred, [30, 30, 30, 0]);
/// # Ok::<(), smalti::Error>(())
/// ```
pub struct RowStream<T> {
    shape: Shape,
    delay: usize,
    /// How many rows have come in.
    received: usize,
    /// The latest of them, in a ring.
    input: Vec<u64>,
    capacity: usize,
    /// The rows that the latest push finished.
    output: Vec<T>,
    /// None where there are no passes, or no pixels.
    filter: Option<RowFilter<T>>,
}

struct RowFilter<T> {
    engine: Engine,
    kernel: Box<dyn Kernel<T>>,
    scratch: Buffers,
    /// Whether the first scratch is that of the rows just above the next.
    resumes: bool,
    blender: Blender<T>,
    line: Vec<u8>,
    blended: Vec<T>,
}

impl<T: Sample> RowStream<T> {
    pub(crate) fn new(engine: &Engine, passes: &[Pass], shape: Shape) -> Result<Self, Error> {
        let mut stream =
            Self { shape, delay: 0, received: 0, input: Vec::new(), capacity: 0, output: Vec::new(), filter: None };
        if passes.is_empty() || shape.is_empty() {
            return Ok(stream);
        }
        let Link { kernel, window } = Link::new(engine, passes, shape);
        let batch = if engine.probe.as_if_large { 5 } else { (BATCH / shape.row_len()).max(4) };
        stream.delay = window.rows_in_order(shape);
        stream.capacity = shape.height().min(2 * stream.delay + batch);
        stream.input = zeroed(Ring::<T>::scratch_len(shape, stream.capacity))?;

        let mut scratch = Buffers::default();
        scratch.reserve(split(engine, kernel.cost(), stream.capacity).threads(), kernel.scratch_len())?;
        let (blender, line, blended) = (Blender::new(engine, shape), zeroed(shape.width())?, zeroed(shape.row_len())?);
        stream.filter =
            Some(RowFilter { engine: engine.clone(), kernel, scratch, resumes: false, blender, line, blended });
        Ok(stream)
    }

    /// The shape of the whole picture.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// How many rows the output is behind the input, until the last row is in.
    pub fn delay(&self) -> usize {
        self.delay
    }

    /// Takes the next rows, and returns those that are now finished: perhaps none, and after the last row all the rest.
    ///
    /// Fails where the rows have another width or layout than the picture, or go past its end.
    pub fn push(&mut self, rows: ImageView<'_, T>) -> Result<ImageView<'_, T>, Error> {
        self.push_within(rows, Coverage::new())
    }

    /// Like [`push`](Self::push), and the rows that it returns are filtered only where they are covered.
    ///
    /// The regions and the mask are those of the whole picture.
    pub fn push_within(&mut self, rows: ImageView<'_, T>, coverage: Coverage<'_>) -> Result<ImageView<'_, T>, Error> {
        let (shape, given) = (self.shape, rows.shape());
        let part = |height| Shape::new(shape.width(), height, shape.layout());
        if given != part(given.height()) || given.height() > shape.height() - self.received {
            return Err(Error::RowsMismatch { picture: shape, received: self.received, given });
        }
        coverage.check(shape)?;
        let finished =
            |received: usize| if received == shape.height() { received } else { received.saturating_sub(self.delay) };
        let (top, end) = (finished(self.received), self.received + given.height());
        let result = part(finished(end) - top);
        let len = shape.row_len().saturating_mul(result.height());
        if self.output.len() < len {
            self.output = zeroed(len)?;
        }

        let mut output = ImageViewMut::new(&mut self.output, result)?;
        if let Some(filter) = &mut self.filter {
            let (mut ring, _) = Ring::split_from(&mut self.input, shape, self.capacity);
            let (mut rows, mut output) = (rows.rows(), Band::of(&mut output, top));
            while self.received < end {
                let oldest = output.rows().start.saturating_sub(self.delay);
                let batch = self.received..end.min(oldest + self.capacity);
                self.received = batch.end;
                ring.band(batch).zip(&mut rows).for_each(|((_, to), from)| to.copy_from_slice(from));
                let ready = output.split_off_top(finished(self.received) - output.rows().start);
                filter.run(ring.source(oldest..self.received), ready, coverage);
            }
        } else {
            output.copy_from(rows)?;
        }
        self.received = end;
        ImageView::new(&self.output, result)
    }
}

impl<T: Sample> RowFilter<T> {
    fn run(&mut self, source: Source<'_, T>, mut band: Band<'_, T>, coverage: Coverage<'_>) {
        if band.rows().is_empty() {
            return;
        }
        let split = self.split(band.rows());
        let resumes = std::mem::replace(&mut self.resumes, split.threads() == 1);
        self.engine.workers.run(&*self.kernel, split, source, band.reborrow().resuming(resumes), &mut self.scratch.0);
        if !coverage.is_everything() {
            for (y, row) in band {
                self.blended.copy_from_slice(source.row(y));
                self.blender.blend(coverage.row(y, &mut self.line), row, &mut self.blended);
                row.copy_from_slice(&self.blended);
            }
        }
    }

    /// One thread can go on where it stopped, so several must save more than they spend on starting afresh.
    fn split(&self, rows: Range<usize>) -> Split {
        let cost = self.kernel.cost();
        let split = split(&self.engine, cost, rows.len());
        let pays = self.engine.probe.as_if_large || 4.0 * cost.per_band < cost.per_row * rows.len() as f32;
        split.at_most(if pays { self.scratch.0.len() } else { 1 })
    }
}

impl<T> fmt::Debug for RowStream<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RowStream")
            .field("shape", &self.shape)
            .field("received", &self.received)
            .finish_non_exhaustive()
    }
}
