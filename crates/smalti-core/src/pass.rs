//! Filters resolved for one image: the integers that every back end starts from.

use crate::Border;
pub use crate::filters::box_blur::BoxPass;
pub use crate::filters::diffuse::DiffusePass;
pub use crate::filters::disc::Disc;
pub use crate::filters::emboss::EmbossPass;
pub use crate::filters::fragment::FragmentPass;
pub use crate::filters::funhouse::FunhousePass;
pub use crate::filters::gaussian::GaussianPass;
pub use crate::filters::light::LightPass;
pub use crate::filters::magnify::MagnifyPass;
pub use crate::filters::sharpen::SharpenPass;

/// A step from a pixel to one of its taps: right, then down.
pub type Offset = (isize, isize);

/// One trip from a source image to a destination.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each variant is documented by its type")]
pub enum Pass {
    Fragment(FragmentPass),
    Box(BoxPass),
    Gaussian(GaussianPass),
    Sharpen(SharpenPass),
    Emboss(EmbossPass),
    Diffuse(DiffusePass),
    Light(LightPass),
    Magnify(MagnifyPass),
    Funhouse(FunhousePass),
}

impl Pass {
    /// How far the taps lie from their pixel, and the border for them. Disc filters have neither.
    pub fn footprint(&self) -> Option<(Margins, Border)> {
        Some(match self {
            Self::Fragment(pass) => (Margins::of(&pass.taps), pass.border),
            Self::Box(pass) => (Margins::window(pass.radius_x, pass.radius_y), pass.border),
            Self::Gaussian(pass) => (Margins::window(pass.weights_x.len() / 2, pass.weights_y.len() / 2), pass.border),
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
            | Self::Sharpen(SharpenPass { border, .. })
            | Self::Emboss(EmbossPass { border, .. })
            | Self::Diffuse(DiffusePass { border, .. }) => *border = new,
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
}
