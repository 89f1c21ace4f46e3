//! A picture as bands of rows, each made when the next stage asks for it.

use std::iter;

use anyhow::{Context, Error, Result};
use smalti_core::Shape;

use crate::parallel;
use crate::picture::{Depth, Picture};

/// About how much a decoder hands over at a time: little enough to stay in the cache, and enough to wake a thread for.
const BAND_BYTES: usize = 1 << 19;

/// A picture of up to this size gains nothing from stages.
const SMALL_BYTES: u64 = 4 << 20;

type Bands = Box<dyn Iterator<Item = Result<Picture>> + Send>;

/// The rows of a picture, from the top. Stages are added by the `map` methods, and none runs until rows are taken.
pub struct Pixels {
    shape: Shape,
    depth: Depth,
    is_streamed: bool,
    bands: Bands,
}

impl From<Picture> for Pixels {
    fn from(picture: Picture) -> Self {
        Self::made_whole(picture.shape(), picture.depth(), || Ok(picture))
    }
}

fn with_height(shape: Shape, height: usize) -> Shape {
    Shape::new(shape.width(), height, shape.layout())
}

impl Pixels {
    /// A picture that is made in one piece.
    pub(crate) fn made_whole(
        shape: Shape,
        depth: Depth,
        make: impl FnOnce() -> Result<Picture> + Send + 'static,
    ) -> Self {
        Self { shape, depth, is_streamed: false, bands: Box::new(iter::once_with(make)) }
    }

    /// A picture whose bands `read` fills in turn. It is told which is the last.
    pub(crate) fn read_in_bands(
        shape: Shape,
        depth: Depth,
        mut read: impl FnMut(&mut Picture, bool) -> Result<()> + Send + 'static,
    ) -> Self {
        let is_streamed = size(shape, depth) > SMALL_BYTES;
        let rows = if is_streamed { BAND_BYTES.div_ceil(shape.row_len() * depth.bytes()) } else { shape.height() };
        let bands = (0..shape.height()).step_by(rows).map(move |top| {
            let mut band = Picture::new(with_height(shape, rows.min(shape.height() - top)), depth)?;
            read(&mut band, top + rows >= shape.height())?;
            Ok(band)
        });
        Self { shape, depth, is_streamed, bands: Box::new(bands) }
    }

    /// The size and layout of the whole picture.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The type of the samples.
    pub fn depth(&self) -> Depth {
        self.depth
    }

    /// Whether the picture comes in several bands, and no stage so far holds all of it.
    pub fn is_streamed(&self) -> bool {
        self.is_streamed
    }

    /// The bytes of all samples.
    pub fn size(&self) -> u64 {
        size(self.shape, self.depth)
    }

    pub(crate) fn is_small(&self) -> bool {
        self.size() <= SMALL_BYTES
    }

    /// Changes each band. A stage that needs rows further down may give fewer than it got, and the rest with the last.
    pub fn map_bands(self, mut change: impl FnMut(Picture) -> Result<Picture> + Send + 'static) -> Self {
        Self { bands: Box::new(self.bands.map(move |band| change(band?))), ..self }
    }

    /// Changes each band to another layout or depth.
    pub(crate) fn convert(
        self,
        shape: Shape,
        depth: Depth,
        change: impl FnMut(Picture) -> Result<Picture> + Send + 'static,
    ) -> Self {
        Self { shape, depth, ..self.map_bands(change) }
    }

    /// Gathers the picture, and changes it into one of `shape`.
    pub fn map_whole(self, shape: Shape, change: impl FnOnce(Picture) -> Result<Picture> + Send + 'static) -> Self {
        Self::made_whole(shape, self.depth, || change(self.whole()?))
    }

    /// Wraps the making of each band by the stages so far, so as to catch or rename their failures.
    pub fn guard(
        self,
        around: impl Fn(&mut dyn FnMut() -> Result<Option<Picture>>) -> Result<Option<Picture>> + Send + 'static,
    ) -> Self {
        let mut bands = self.bands;
        Self { bands: Box::new(iter::from_fn(move || around(&mut || bands.next().transpose()).transpose())), ..self }
    }

    /// Lets the stages so far work a few bands ahead, on a thread of their own.
    pub fn ahead(self) -> Self {
        if self.is_streamed { Self { bands: Box::new(parallel::ahead(self.bands)), ..self } } else { self }
    }

    /// Runs all stages, and gathers the picture.
    pub fn whole(self) -> Result<Picture> {
        let height = self.shape.height();
        self.strips(height).next().context("the picture has no rows")?
    }

    /// Runs all stages, and cuts the picture into strips of so many rows. The last may have fewer.
    pub(crate) fn strips(self, rows: usize) -> impl ExactSizeIterator<Item = Result<Picture>> + Send {
        let Self { shape, depth, mut bands, .. } = self;
        // A band of which so many bytes have been handed on.
        let mut begun: Option<(Picture, usize)> = None;
        let mut next = move |begun: &mut Option<_>| match begun.take() {
            Some(rest) => Ok::<_, Error>(rest),
            None => Ok((bands.next().context("the picture ended early")??, 0)),
        };
        (0..shape.height()).step_by(rows).map(move |top| {
            let shape = with_height(shape, rows.min(shape.height() - top));
            let (mut band, mut taken) = next(&mut begun)?;
            if taken == 0 && band.shape() == shape {
                return Ok(band);
            }
            let mut strip = Picture::new(shape, depth)?;
            let mut missing = strip.bytes_mut();
            loop {
                let available = &band.bytes()[taken..];
                let len = available.len().min(missing.len());
                missing[..len].copy_from_slice(&available[..len]);
                missing = &mut missing[len..];
                if missing.is_empty() {
                    begun = (len < available.len()).then_some((band, taken + len));
                    return Ok(strip);
                }
                (band, taken) = next(&mut begun)?;
            }
        })
    }

    /// Runs all stages, and gives the bands as they come.
    pub(crate) fn bands(self) -> impl Iterator<Item = Result<Picture>> {
        self.bands
    }
}

fn size(shape: Shape, depth: Depth) -> u64 {
    shape.row_len() as u64 * shape.height() as u64 * depth.bytes() as u64
}

#[cfg(test)]
mod tests {
    use smalti_core::Layout;

    use super::*;

    #[test]
    fn strips_of_any_height_hold_the_rows_of_the_bands_in_order() {
        let shape = Shape::new(4099, 1100, Layout::Gray);
        let expected: Vec<u8> = (0..shape.row_len() * shape.height()).map(|index| (index % 251) as u8).collect();
        for rows in [1, 7, 128, 129, 1099, 1100, 5000] {
            let mut rest = expected.clone().into_iter();
            let pixels = Pixels::read_in_bands(shape, Depth::U8, move |band, is_last| {
                band.bytes_mut().fill_with(|| rest.next().unwrap());
                assert_eq!(is_last, rest.len() == 0);
                Ok(())
            });
            assert!(pixels.is_streamed());
            let strips: Vec<_> = pixels.ahead().strips(rows).map(Result::unwrap).collect();
            assert!(strips.iter().map(Picture::bytes).eq(expected.chunks(rows * shape.row_len())), "{rows} rows");
        }
    }
}
