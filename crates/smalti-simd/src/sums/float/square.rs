//! Reads the windows of 3x3 pixels straight from the source, which a border allows that stays near its edge.

use smalti_core::kernel::Source;
use smalti_core::{Border, Shape};

use crate::lanes::{Block, Comb, F32, Lanes, Stack, Store, inlined};
use crate::rows::outside::Extended;

pub trait Formula<L: Lanes> {
    /// `taps` loads those of a row and a column of the window.
    fn apply(&mut self, lanes: L, taps: impl Fn(usize, usize) -> Block<L>) -> Block<L>;
}

pub struct Square<L> {
    pub lanes: L,
    pub shape: Shape,
    /// How many samples lie between the pixel at an end of a row and the one that its tap outside reads.
    inward: usize,
    image: Extended<f32>,
}

impl<L: Lanes> Square<L> {
    pub fn new(lanes: L, shape: Shape, border: Border) -> Option<Self> {
        let channels = shape.layout().channels();
        let inward = match border {
            Border::Clamp | Border::Symmetric => 0,
            Border::Mirror => channels,
            _ => return None,
        };
        let fills_a_block = shape.row_len() >= Block::<L>::LEN + 2 * channels;
        fills_a_block.then(|| Self { lanes, shape, inward, image: Extended::new(shape, border, 0.0) })
    }

    /// The rows of the windows of row `y`.
    #[inline(always)]
    pub fn rows<'a>(&'a self, source: Source<'a, f32>, y: usize) -> [&'a [f32]; 3] {
        [-1, 0, 1].map(|dy| self.image.row(source, y as isize + dy))
    }

    /// `formula` meets every sample of each row in the middle column, and no others.
    #[inline(always)]
    pub fn write(
        &self,
        source: Source<'_, f32>,
        (y, output): (usize, &mut [f32]),
        store: Store,
        formula: &mut impl Formula<L>,
    ) {
        let (lanes, len, channels) = (self.lanes, output.len(), self.shape.layout().channels());
        let (rows, last) = (self.rows(source, y), len - F32::<L>::LEN);
        // Only the outermost pixel of these two vectors is right. The blocks replace the others.
        let starts = [[self.inward, last - channels], [0, last], [channels, last - self.inward]];
        let ends = inlined!(formula.apply(lanes) => |row, column| inlined!(Block::from_fn() => |end| {
            F32::load(lanes, Stack::new(&rows, len).slice(starts[column][end % 2], F32::<L>::LEN).row(row))
        }));
        ends.0[0].settled().store(output);
        ends.0[1].settled().store(&mut output[last..]);

        let (taps, next) = (rows.map(|row| Comb::new(lanes, row, channels, 3)), source.hint(y + 2));
        inlined!(Block::fill(&mut output[channels..len - channels], 1, store) => |at| {
            Block::prefetch(lanes, next.wrapping_add(at));
            inlined!(formula.apply(lanes) => |row, column| taps[row].moved(at).tooth(column))
        });
    }
}
