//! Filters resolved for one image: the numbers that every back end starts from.

use std::ops::Range;

use crate::Border;
pub use crate::filters::box_blur::BoxPass;
pub use crate::filters::convolve::ConvolvePass;
pub use crate::filters::diffuse::DiffusePass;
pub use crate::filters::disc::Disc;
pub use crate::filters::emboss::EmbossPass;
pub use crate::filters::extended_box::{Axis, ExtendedBoxPass};
pub use crate::filters::fragment::FragmentPass;
pub use crate::filters::funhouse::FunhousePass;
pub use crate::filters::gaussian::GaussianPass;
pub use crate::filters::light::LightPass;
pub use crate::filters::magnify::MagnifyPass;
pub use crate::filters::median::MedianPass;
pub use crate::filters::morphology::MorphologyPass;
pub use crate::filters::pixelate::PixelatePass;
pub use crate::filters::sharpen::SharpenPass;
pub use crate::filters::unsharp::UnsharpPass;

/// A step from a pixel to one of its taps: right, then down.
pub type Offset = (isize, isize);

/// The offsets that a window of `size` covers along one axis. An even one reaches further left and up.
#[inline]
pub fn offsets(size: usize) -> Range<isize> {
    -(size as isize / 2)..size.div_ceil(2) as isize
}

/// One trip from a source image to a destination.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each variant is documented by its type")]
pub enum Pass {
    Fragment(FragmentPass),
    Box(BoxPass),
    Gaussian(GaussianPass),
    FloatGaussian(GaussianPass<f32>),
    ExtendedBox(ExtendedBoxPass),
    Pixelate(PixelatePass),
    Unsharp(UnsharpPass),
    Convolve(ConvolvePass),
    Erode(MorphologyPass),
    Dilate(MorphologyPass),
    Median(MedianPass),
    Sharpen(SharpenPass),
    Emboss(EmbossPass),
    Diffuse(DiffusePass),
    Light(LightPass),
    Magnify(MagnifyPass),
    Funhouse(FunhousePass),
    /// Lowers each `u16` above this to it, for video of fewer bits.
    Limit(u16),
}

impl Pass {
    /// How far the taps lie from their pixel, and the border for them. Disc filters have neither.
    ///
    /// The blur of unsharp is not counted, since its passes have their own footprints.
    pub fn footprint(&self) -> Option<(Margins, Border)> {
        Some(match self {
            Self::Fragment(pass) => (Margins::of(&pass.taps), pass.border),
            Self::Box(pass) => (Margins::sized(pass.width, pass.height), pass.border),
            Self::Gaussian(pass) => (pass.margins(), pass.border),
            Self::FloatGaussian(pass) => (pass.margins(), pass.border),
            Self::ExtendedBox(pass) => match pass.axis {
                Axis::X => (Margins::window(pass.radius + 1, 0), pass.border),
                Axis::Y => (Margins::window(0, pass.radius + 1), pass.border),
            },
            Self::Pixelate(pass) => (Margins::window(pass.width - 1, pass.height - 1), Border::Skip),
            Self::Unsharp(_) | Self::Limit(_) => (Margins::window(0, 0), Border::Clamp),
            Self::Convolve(pass) => (Margins::sized(pass.width, pass.height), pass.border),
            Self::Erode(pass) | Self::Dilate(pass) => (Margins::sized(pass.width, pass.height), pass.border),
            Self::Median(pass) => (Margins::window(pass.radius, pass.radius), pass.border),
            Self::Sharpen(pass) => (Margins::of(pass.neighbors), pass.border),
            Self::Emboss(pass) => (Margins::of(&[pass.neighbor]), pass.border),
            Self::Diffuse(pass) => (Margins::window(pass.radius, pass.radius), pass.border),
            Self::Light(_) | Self::Magnify(_) | Self::Funhouse(_) => return None,
        })
    }

    /// The same pass with another border, if it has one.
    pub fn with_border(mut self, new: Border) -> Self {
        match &mut self {
            Self::Fragment(FragmentPass { border, .. })
            | Self::Box(BoxPass { border, .. })
            | Self::Gaussian(GaussianPass { border, .. })
            | Self::FloatGaussian(GaussianPass { border, .. })
            | Self::ExtendedBox(ExtendedBoxPass { border, .. })
            | Self::Convolve(ConvolvePass { border, .. })
            | Self::Erode(MorphologyPass { border, .. })
            | Self::Dilate(MorphologyPass { border, .. })
            | Self::Median(MedianPass { border, .. })
            | Self::Sharpen(SharpenPass { border, .. })
            | Self::Emboss(EmbossPass { border, .. })
            | Self::Diffuse(DiffusePass { border, .. }) => *border = new,
            Self::Pixelate(_) | Self::Unsharp(_) | Self::Limit(_) => {}
            Self::Light(_) | Self::Magnify(_) | Self::Funhouse(_) => {}
        }
        self
    }
}

/// The distance to the farthest tap on each side of a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the four sides")]
pub struct Margins {
    pub left: usize,
    pub right: usize,
    pub top: usize,
    pub bottom: usize,
}

impl Margins {
    /// The margins of a list of taps.
    pub fn of(taps: &[Offset]) -> Self {
        let farthest = |distance: fn(&Offset) -> isize| taps.iter().map(distance).fold(0, isize::max) as usize;
        Self {
            left: farthest(|tap| -tap.0),
            right: farthest(|tap| tap.0),
            top: farthest(|tap| -tap.1),
            bottom: farthest(|tap| tap.1),
        }
    }

    /// The margins of a centered window with these radii.
    pub fn window(x: usize, y: usize) -> Self {
        Self { left: x, right: x, top: y, bottom: y }
    }

    /// The margins of a window of this size. An even one reaches further left and up.
    pub fn sized(width: usize, height: usize) -> Self {
        Self { left: width / 2, right: (width - 1) / 2, top: height / 2, bottom: (height - 1) / 2 }
    }
}
