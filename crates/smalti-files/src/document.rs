//! What an image file holds, whatever its format.

use anyhow::Result;

use crate::format::Format;
use crate::metadata::Metadata;
use crate::pixels::Pixels;

/// A still picture, an animation or a run of pages.
pub struct Document {
    /// At least one. The frames of an animation are whole pictures, as a viewer shows them.
    pub frames: Vec<Frame>,
    /// How often an animation plays, with 0 for ever.
    pub plays: u32,
    /// Whether the delays come from a GIF, and so mean the same in another GIF, however short they are.
    pub(crate) has_gif_timing: bool,
}

/// A frame or a page.
pub struct Frame {
    /// Color and alpha.
    pub pixels: Pixels,
    pub(crate) extras: Extras,
    /// How long it shows, in an animation.
    pub(crate) delay: Option<Delay>,
    /// An animation keeps its metadata with the first frame.
    pub metadata: Metadata,
}

/// The channels of a TIFF's page other than color and alpha, each as a gray picture, and how all channels are stored.
#[derive(Default)]
pub struct Extras {
    pub channels: Vec<Pixels>,
    /// Whether the page stores one channel after another. To array libraries, that decides the order of the axes.
    pub is_planar: bool,
}

impl Frame {
    pub(crate) fn new(pixels: impl Into<Pixels>, metadata: Metadata) -> Self {
        Self { pixels: pixels.into(), extras: Extras::default(), delay: None, metadata }
    }

    /// Its own pixels, and then each further channel.
    pub(crate) fn all_pixels(&self) -> impl Iterator<Item = &Pixels> {
        std::iter::once(&self.pixels).chain(&self.extras.channels)
    }
}

/// A time in seconds, as a fraction.
#[derive(Clone, Copy)]
pub struct Delay {
    pub numerator: u32,
    pub denominator: u16,
}

impl Delay {
    /// How long a page shows once it is a frame of an animation.
    pub const PAGE: Self = Self { numerator: 1, denominator: 1 };

    pub fn seconds(self) -> f64 {
        f64::from(self.numerator) / f64::from(self.denominator)
    }
}

impl Document {
    /// A document of one picture.
    pub fn still(pixels: impl Into<Pixels>, metadata: Metadata) -> Self {
        Self::of(vec![Frame::new(pixels, metadata)])
    }

    pub(crate) fn of(frames: Vec<Frame>) -> Self {
        Self { frames, plays: 0, has_gif_timing: false }
    }

    /// Replaces the pixels of each frame, and of each of its further channels.
    pub fn map_pixels(self, mut change: impl FnMut(Pixels) -> Result<Pixels>) -> Result<Self> {
        let frames = self.frames.into_iter().map(|mut frame| {
            frame.pixels = change(frame.pixels)?;
            frame.extras.channels = frame.extras.channels.into_iter().map(&mut change).collect::<Result<_>>()?;
            Ok(frame)
        });
        Ok(Self { frames: frames.collect::<Result<_>>()?, ..self })
    }

    /// Whether it can be written with only a few rows in memory at a time.
    pub fn streams_to(&self, format: Format) -> bool {
        format.streams() && (self.frames.len() == 1 || format == Format::Tiff) && self.pixels().all(Pixels::is_streamed)
    }

    /// The pixels of each frame, and of each of its further channels.
    pub fn pixels(&self) -> impl Iterator<Item = &Pixels> {
        self.frames.iter().flat_map(Frame::all_pixels)
    }
}
