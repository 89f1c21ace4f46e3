//! What travels with the pixels. Anything not named here is left behind, and with it every embedded preview.

mod exif;
pub mod ifd;
pub mod iptc;
mod orientation;
pub mod xmp;

use std::collections::BTreeSet;
use std::fmt::{self, Display};

pub use exif::Exif;

use crate::document::Frame;

/// What describes a picture.
#[derive(Clone, Default)]
pub struct Metadata {
    /// The ICC profile.
    pub(crate) profile: Option<Vec<u8>>,
    pub(crate) exif: Option<Exif>,
    pub(crate) xmp: Option<String>,
    /// IPTC datasets.
    pub(crate) iptc: Option<Vec<u8>>,
    /// Pixels per inch, across and down.
    pub(crate) density: Option<[f64; 2]>,
    /// The chunks by which a PNG describes its colors without a profile: their names and contents.
    pub(crate) png_colors: Vec<([u8; 4], Vec<u8>)>,
    pub(crate) omitted: Omissions,
}

/// The names of what a file has and its output will not, for one warning when that is written.
#[derive(Clone, Default)]
pub struct Omissions(BTreeSet<String>);

impl Omissions {
    pub fn add(&mut self, name: impl Display) {
        self.0.insert(name.to_string());
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Display for Omissions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.0.iter().map(String::as_str)).join(", "))
    }
}

impl Metadata {
    /// Whether it tells more than how to show the pixels.
    pub fn is_informative(&self) -> bool {
        self.exif.as_ref().is_some_and(Exif::is_informative)
            || self.xmp.is_some()
            || self.iptc.is_some()
            || !self.omitted.is_empty()
    }
}

/// The density of so many pixels per unit, if that is a plausible one.
pub fn density(per_unit: [f64; 2], units_per_inch: f64) -> Option<[f64; 2]> {
    Some(per_unit.map(|count| count * units_per_inch))
        .filter(|density| density.iter().all(|count| (1.0..=65_535.0).contains(count)))
}

/// The signature of the color space that an ICC profile describes, such as `RGB `, `GRAY` or `CMYK`.
pub fn profile_space(profile: &[u8]) -> &[u8] {
    profile.get(16..20).unwrap_or_default()
}

/// Applies the EXIF orientation to the pixels, and makes the metadata describe the result.
pub fn upright(frame: Frame) -> Result<Frame, smalti_core::Error> {
    let Frame { mut picture, delay, mut metadata } = frame;
    if let Some(exif) = &mut metadata.exif {
        let orientation = exif.orientation();
        picture = orientation.apply(picture)?;
        exif.describe_upright(picture.shape());
        if orientation.transposes() {
            metadata.density = metadata.density.map(|[across, down]| [down, across]);
        }
    }
    Ok(Frame { picture, delay, metadata })
}
