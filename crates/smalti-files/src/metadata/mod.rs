//! What travels with the pixels. Anything not named here is left behind, and with it every embedded preview.

mod exif;
pub mod ifd;
pub mod ifd_writer;
pub mod iptc;
mod orientation;
pub mod stack;
mod xmp;

use std::collections::BTreeSet;
use std::fmt::{self, Display};

pub use exif::Exif;

use crate::Notes;
use crate::document::Frame;
use ifd_writer::Field;
use orientation::Orientation;

/// What describes a picture.
#[derive(Clone, Default)]
pub struct Metadata {
    /// How the stored pixels are turned.
    pub(crate) orientation: Option<Orientation>,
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
    /// ImageJ's two fields of LUTs, labels and ranges.
    pub(crate) imagej: Option<[Field; 2]>,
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
    /// Takes what is safe to keep of the EXIF block of a JPEG, PNG, WebP or HEIF file.
    pub(crate) fn read_exif(&mut self, block: &[u8], notes: &Notes) {
        let reader = ifd::Reader::new(block.strip_prefix(b"Exif\0\0").unwrap_or(block).to_vec().into());
        match reader.as_ref().and_then(|reader| Some((reader, reader.directory(reader.first()?)?))) {
            Some((reader, (main, _))) => self.read_directory(reader, &main),
            None => notes.warn("the EXIF data is damaged, and was ignored"),
        }
    }

    /// The same, of that block's main directory or a TIFF's page. Its orientation goes before XMP's, and its density
    /// after the file's own.
    pub(crate) fn read_directory(&mut self, reader: &ifd::Reader, main: &ifd::Entries) {
        self.exif = Exif::from_directory(reader, main, &mut self.omitted);
        self.orientation = exif::orientation(main).or(self.orientation);
        self.density = self.density.or_else(|| exif::density(main));
    }

    /// Takes what is safe to keep of an XMP packet.
    pub(crate) fn read_xmp(&mut self, packet: &[u8]) {
        let (rebuilt, orientation) = xmp::rebuild(packet, &mut self.omitted);
        (self.xmp, self.orientation) = (rebuilt, self.orientation.or(orientation));
    }

    /// About how many bytes it takes in a file, and no fewer.
    pub(crate) fn size(&self) -> usize {
        let blocks = [self.profile.as_deref(), self.iptc.as_deref(), self.xmp.as_deref().map(str::as_bytes)];
        let fields = self.imagej.iter().flatten().chain(self.exif.iter().flat_map(Exif::fields));
        let lens = blocks.into_iter().flatten().map(<[u8]>::len).chain(fields.map(|field| field.bytes.len()));
        lens.map(|len| len + 32).sum()
    }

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

/// Applies the orientation to the pixels, and makes the metadata describe the result.
pub fn upright(mut frame: Frame) -> Frame {
    let (metadata, extras) = (&mut frame.metadata, &mut frame.extras);
    let orientation = metadata.orientation.take().unwrap_or(Orientation(1));
    frame.pixels = orientation.apply(frame.pixels);
    extras.channels = extras.channels.drain(..).map(|channel| orientation.apply(channel)).collect();
    if let Some(exif) = &mut metadata.exif {
        exif.describe_upright(frame.pixels.shape(), orientation);
    }
    if orientation.transposes() {
        metadata.density = metadata.density.map(|[across, down]| [down, across]);
        metadata.forget_page_type();
    }
    frame
}
