//! What an image file holds, whatever its format.

use crate::metadata::Metadata;
use crate::picture::Picture;

/// A still picture, an animation or a run of pages.
pub struct Document {
    /// At least one. The frames of an animation are whole pictures, as a viewer shows them.
    pub frames: Vec<Frame>,
    /// How often an animation plays, with 0 for ever.
    pub plays: u32,
}

/// A frame or a page.
pub struct Frame {
    /// The pixels.
    pub picture: Picture,
    /// How long it shows, in an animation.
    pub delay: Option<Delay>,
    /// An animation keeps its metadata with the first frame.
    pub metadata: Metadata,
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
    pub fn still(picture: Picture, metadata: Metadata) -> Self {
        Self { frames: vec![Frame { picture, delay: None, metadata }], plays: 0 }
    }

    /// Replaces each frame's picture, freeing the old one before the next is made.
    pub fn map_pictures<E>(self, mut change: impl FnMut(Picture) -> Result<Picture, E>) -> Result<Self, E> {
        let frames = self.frames.into_iter().map(|frame| Ok(Frame { picture: change(frame.picture)?, ..frame }));
        Ok(Self { frames: frames.collect::<Result<_, E>>()?, ..self })
    }

    /// Each frame's picture.
    pub fn pictures(&self) -> impl Iterator<Item = &Picture> {
        self.frames.iter().map(|frame| &frame.picture)
    }
}
