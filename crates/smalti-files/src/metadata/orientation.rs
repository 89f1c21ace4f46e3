//! The eight EXIF orientations.

use smalti_core::{Error, Image, Sample, Shape};

use crate::{Picture, Pixels, with_image};

/// The value of the EXIF tag. Values other than 2 to 8 mean upright.
#[derive(Clone, Copy)]
pub struct Orientation(pub u64);

impl Orientation {
    pub fn is_upright(self) -> bool {
        !matches!(self.0, 2..=8)
    }

    /// Whether the stored rows are the picture's columns.
    pub fn transposes(self) -> bool {
        matches!(self.0, 5..=8)
    }

    /// Turns the stored pixels upright.
    pub fn apply(self, pixels: Pixels) -> Pixels {
        const MIRRORED: u64 = 2;
        let (shape, turn) = (self.upright_shape(pixels.shape()), move |picture| Ok(self.turn_picture(picture)?));
        match self.0 {
            _ if self.is_upright() => pixels,
            MIRRORED => pixels.map_bands(turn),
            _ => pixels.map_whole(shape, turn),
        }
    }

    fn upright_shape(self, stored: Shape) -> Shape {
        if self.transposes() { Shape::new(stored.height(), stored.width(), stored.layout()) } else { stored }
    }

    fn turn_picture(self, picture: Picture) -> Result<Picture, Error> {
        with_image!(picture, image => match image.shape().layout().channels() {
            1 => self.turn::<_, 1>(&image),
            2 => self.turn::<_, 2>(&image),
            3 => self.turn::<_, 3>(&image),
            _ => self.turn::<_, 4>(&image),
        }
        .map(Picture::from))
    }

    fn turn<T: Sample, const CHANNELS: usize>(self, stored: &Image<T>) -> Result<Image<T>, Error> {
        /// A transposition reads down columns. Going by strips this wide keeps their cache lines in use.
        const STRIP: usize = 64;
        let (columns, rows) = (stored.shape().width(), stored.shape().height());
        let (from_right, from_bottom) = (matches!(self.0, 2 | 3 | 7 | 8), matches!(self.0, 3 | 4 | 6 | 7));

        let mut upright = Image::new(self.upright_shape(stored.shape()))?;
        let width = upright.shape().width();
        let source = stored.as_slice().as_chunks::<CHANNELS>().0;
        let target = upright.as_mut_slice().as_chunks_mut::<CHANNELS>().0;
        let strip = if self.transposes() { STRIP } else { width };
        for left in (0..width).step_by(strip) {
            for (y, line) in target.chunks_exact_mut(width).enumerate() {
                for (x, pixel) in (left..).zip(&mut line[left..width.min(left + strip)]) {
                    let (column, row) = if self.transposes() { (y, x) } else { (x, y) };
                    let column = if from_right { columns - 1 - column } else { column };
                    let row = if from_bottom { rows - 1 - row } else { row };
                    *pixel = source[row * columns + column];
                }
            }
        }
        Ok(upright)
    }
}
