//! Which pixels a chain changes: rectangles, ellipses and masks.

use std::ops::Range;

use crate::{Error, ImageView, Layout, Shape};

/// A rectangle, or the ellipse that fits in one. It may overhang the image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    x: i64,
    y: i64,
    width: i64,
    height: i64,
    is_ellipse: bool,
}

impl Region {
    /// The limit of a region's sides, and of its corner's distance from the origin along each axis.
    pub const MAX: u32 = 1 << 21;

    /// The rectangle whose top left pixel is (`x`, `y`). Fails where a number is beyond [`Region::MAX`].
    pub fn rectangle(x: i64, y: i64, width: u64, height: u64) -> Result<Self, Error> {
        if [x.unsigned_abs(), y.unsigned_abs(), width, height].iter().any(|&number| number > Self::MAX.into()) {
            return Err(Error::RegionTooLarge { x, y, width, height, max: Self::MAX });
        }
        Ok(Self { x, y, width: width as i64, height: height as i64, is_ellipse: false })
    }

    /// The pixels of that rectangle whose centers lie in the ellipse that touches its sides.
    pub fn ellipse(x: i64, y: i64, width: u64, height: u64) -> Result<Self, Error> {
        Ok(Self { is_ellipse: true, ..Self::rectangle(x, y, width, height)? })
    }

    /// Whether it covers no pixel of an image of this shape. Whoever redacts should treat that as an error.
    pub fn misses(&self, shape: Shape) -> bool {
        // The row nearest to the middle is the widest.
        let nearest = (self.y + self.height / 2).max(0) as usize;
        shape.is_empty() || self.columns(nearest.min(shape.height() - 1), shape.width()).is_empty()
    }

    /// The columns that it covers in row `y` of an image of this width.
    #[inline]
    pub(crate) fn columns(&self, y: usize, image_width: usize) -> Range<usize> {
        let down = y as i64 - self.y;
        if !(0..self.height).contains(&down) {
            return 0..0;
        }
        let inset = if self.is_ellipse { self.inset(down) } else { 0 };
        let clip = |x: i64| (x.max(0) as usize).min(image_width);
        clip(self.x + inset)..clip(self.x + self.width - inset)
    }

    /// The pixels on each side of the ellipse, `down` rows from its top.
    fn inset(&self, down: i64) -> i64 {
        let square = |number: i64| u128::from(number.unsigned_abs()).pow(2);
        let (width, height) = (square(self.width), square(self.height));
        let chord = ((width * (height - square(2 * down + 1 - self.height)) / height) as u64).isqrt();
        (self.width - chord as i64) / 2
    }
}

/// How much of a chain's result each pixel takes: from 0, which leaves it as it is, to 255, which replaces it.
///
/// The result is that of filtering the whole image, so a blur reads real neighbors at a region's edge. Only what is
/// covered is computed. Where regions and a mask overlap, the greatest coverage counts.
///
/// ```
/// use smalti::{Coverage, Engine, Image, Layout, Region, Shape};
///
/// let mut image = Image::from_vec(vec![0u8, 90, 0, 90, 0], Shape::new(5, 1, Layout::Gray))?;
/// let mut plan = Engine::new().plan(&["box".parse()?], image.shape())?;
/// let regions = [Region::rectangle(1, 0, 2, 1)?];
/// plan.run_in_place_within(&mut image.view_mut(), Coverage::new().regions(&regions))?;
/// assert_eq!(image.as_slice(), [0, 30, 60, 90, 0]);
/// # Ok::<(), smalti::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Coverage<'a> {
    pub(crate) regions: Option<&'a [Region]>,
    pub(crate) mask: Option<ImageView<'a, u8>>,
    pub(crate) invert: bool,
}

impl<'a> Coverage<'a> {
    /// Every pixel, until regions or a mask are given.
    pub fn new() -> Self {
        Self::default()
    }

    /// The pixels of these regions, which may overlap. An empty list covers nothing.
    pub fn regions(self, regions: &'a [Region]) -> Self {
        Self { regions: Some(regions), ..self }
    }

    /// Each pixel's coverage, as a gray image of the same size.
    pub fn mask(self, mask: ImageView<'a, u8>) -> Self {
        Self { mask: Some(mask), ..self }
    }

    /// Whether to turn each coverage m into 255 - m, so that all else is filtered.
    pub fn invert(self, invert: bool) -> Self {
        Self { invert, ..self }
    }

    pub(crate) fn is_everything(&self) -> bool {
        self.regions.is_none() && self.mask.is_none() && !self.invert
    }

    pub(crate) fn check(&self, image: Shape) -> Result<(), Error> {
        match self.mask.map(|mask| mask.shape()) {
            Some(mask) if mask != Shape::new(image.width(), image.height(), Layout::Gray) => {
                Err(Error::MaskMismatch { image, mask })
            }
            _ => Ok(()),
        }
    }

    /// At least as many pixels as are covered, if that is known without reading a mask.
    pub(crate) fn area(&self) -> Option<f32> {
        let regions = self.regions.filter(|_| self.mask.is_none() && !self.invert)?;
        Some(regions.iter().map(|region| (region.width * region.height) as f32).sum())
    }

    /// A column, and the coverage of row `y` from there on. The rest of the row has none.
    ///
    /// `line` is as long as the image is wide. A row that nothing covers costs only the reading of its mask.
    pub(crate) fn row<'b>(&'b self, y: usize, line: &'b mut [u8]) -> (usize, &'b [u8]) {
        let width = line.len();
        let spans = self.regions.unwrap_or_default().iter().map(|region| region.columns(y, width));
        let spans = spans.filter(|span| !span.is_empty());
        let of_regions = spans.clone().reduce(hull);
        let mask = self.mask.and_then(|mask| mask.row(y));
        let of_mask = mask.and_then(nonzero);
        let columns = match (of_regions, of_mask, mask) {
            _ if self.regions.is_none() && mask.is_none() => {
                line.fill(u8::MAX);
                return (0, if self.invert { &[] } else { line });
            }
            _ if self.invert => 0..width,
            (None, Some(columns), Some(mask)) => return (columns.start, &mask[columns]),
            (of_regions, of_mask, _) => of_regions.into_iter().chain(of_mask).reduce(hull).unwrap_or(0..0),
        };
        match mask {
            Some(mask) => line[columns.clone()].copy_from_slice(&mask[columns.clone()]),
            None => line[columns.clone()].fill(0),
        }
        spans.for_each(|span| line[span].fill(u8::MAX));
        if self.invert {
            line.iter_mut().for_each(|coverage| *coverage = !*coverage);
        }
        (columns.start, &line[columns])
    }
}

/// The smallest range that holds both.
pub(crate) fn hull(a: Range<usize>, b: Range<usize>) -> Range<usize> {
    a.start.min(b.start)..a.end.max(b.end)
}

/// Without an early exit, so that it is done in vectors.
#[inline]
pub(crate) fn any_covered(coverage: &[u8]) -> bool {
    coverage.iter().fold(0, |bits, coverage| bits | coverage) != 0
}

/// A range that holds all samples that are not 0, if there are any.
fn nonzero(row: &[u8]) -> Option<Range<usize>> {
    const PIECE: usize = 128;
    let (pieces, rest) = row.as_chunks::<PIECE>();
    let first = pieces.iter().position(|piece| any_covered(piece));
    if any_covered(rest) {
        return Some(first.unwrap_or(pieces.len()) * PIECE..row.len());
    }
    Some(first? * PIECE..(pieces.iter().rposition(|piece| any_covered(piece))? + 1) * PIECE)
}
