//! The source image, one pixel at a time.

use smalti_core::kernel::Source;
use smalti_core::pass::{Disc, Margins, Offset};
use smalti_core::{Border, Sample, Shape, locate};

/// The levels of a pixel's channels in order, which for floats are their bits. Those that its layout lacks are 0.
pub type Pixel = [u32; 4];

pub struct Picture<'a, T> {
    source: Source<'a, T>,
    pub width: usize,
    pub height: usize,
    pub channels: usize,
    /// The index of the alpha channel.
    pub alpha: Option<usize>,
}

impl<'a, T: Sample> Picture<'a, T> {
    pub fn new(source: Source<'a, T>, shape: Shape) -> Self {
        let channels = shape.layout().channels();
        let alpha = shape.layout().has_alpha().then_some(channels - 1);
        Self { source, width: shape.width(), height: shape.height(), channels, alpha }
    }

    /// The x in the whole image of a column of these rows.
    pub fn whole_x(&self, x: isize) -> isize {
        x + self.source.left() as isize
    }

    /// A pixel inside the image.
    #[inline]
    pub fn at(&self, x: isize, y: isize) -> Pixel {
        let samples = &self.source.row(y as usize)[x as usize * self.channels..][..self.channels];
        std::array::from_fn(|c| samples.get(c).map_or(0, |sample| sample.to_level()))
    }

    /// The pixel at a position that is limited to the image.
    pub fn limited(&self, x: i64, y: i64) -> Pixel {
        self.at(x.clamp(0, self.width as i64 - 1) as isize, y.clamp(0, self.height as i64 - 1) as isize)
    }

    /// The pixel that a tap reads, or `None` where the border leaves it out.
    pub fn tap(&self, x: isize, y: isize, (dx, dy): Offset, border: Border) -> Option<Pixel> {
        match (locate(border, x + dx, self.width), locate(border, y + dy, self.height)) {
            (Some(column), Some(row)) => Some(self.at(column as isize, row as isize)),
            _ => (border == Border::Zero).then_some([0; 4]),
        }
    }

    /// The pixel that a tap reads, where the pixel itself stands in for one that is left out.
    pub fn tap_or_own(&self, x: isize, y: isize, offset: Offset, border: Border) -> Pixel {
        self.tap(x, y, offset, border).unwrap_or_else(|| self.at(x, y))
    }

    /// A neighbor for sharpen, emboss and convolve: the pixel itself also stands in for one whose alpha is 0.
    pub fn neighbor(&self, x: isize, y: isize, offset: Offset, border: Border) -> Pixel {
        let visible = |pixel: &Pixel| self.alpha.is_none_or(|alpha| T::from_level(pixel[alpha]) != T::default());
        self.tap(x, y, offset, border).filter(visible).unwrap_or_else(|| self.at(x, y))
    }

    /// Whether any tap of the pixel lies outside the image.
    pub fn reaches_outside(&self, x: isize, y: isize, margins: Margins) -> bool {
        let (x, y) = (x as usize, y as usize);
        x < margins.left || x + margins.right >= self.width || y < margins.top || y + margins.bottom >= self.height
    }

    /// `pixel` with each color `c` set to `clamp(color(c))`. Alpha is copied.
    pub fn with_colors(&self, mut pixel: Pixel, color: impl Fn(usize) -> i64) -> Pixel {
        for (c, level) in pixel.iter_mut().enumerate().take(self.alpha.unwrap_or(self.channels)) {
            *level = color(c).clamp(0, T::FULL.into()) as u32;
        }
        pixel
    }

    /// The same for floats, which are not clamped.
    pub fn with_float_colors(&self, pixel: Pixel, color: impl Fn(usize) -> f32) -> Pixel {
        std::array::from_fn(|c| if c < self.alpha.unwrap_or(self.channels) { color(c).to_bits() } else { pixel[c] })
    }
}

/// (dx, dy) from the center, for a pixel inside the disc.
pub fn inside(disc: Disc, x: isize, y: isize) -> Option<(i64, i64)> {
    let (dx, dy) = (x as i64 - disc.x, y as i64 - disc.y);
    (dx * dx + dy * dy < disc.radius * disc.radius).then_some((dx, dy))
}
