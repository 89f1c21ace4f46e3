//! Decoded pixels of either depth.

use smalti::{Engine, Error, Filter, Image, Sample, Shape};

/// A gray or RGB image, with or without straight alpha. Its layout is never `Rgbx`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Picture {
    /// 8 bits a sample.
    U8(Image<u8>),
    /// 16 bits a sample.
    U16(Image<u16>),
}

impl Picture {
    /// The size and layout.
    pub fn shape(&self) -> Shape {
        match self {
            Self::U8(image) => image.shape(),
            Self::U16(image) => image.shape(),
        }
    }

    /// All samples, in the machine's byte order.
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::U8(image) => image.as_slice(),
            Self::U16(image) => bytemuck::cast_slice(image.as_slice()),
        }
    }

    /// Applies a chain of filters, holding two images at most.
    pub fn filtered(self, engine: &Engine, chain: &[Filter]) -> Result<Self, Error> {
        Ok(match self {
            Self::U8(image) => Self::U8(filtered(image, engine, chain)?),
            Self::U16(image) => Self::U16(filtered(image, engine, chain)?),
        })
    }
}

fn filtered<T: Sample>(mut image: Image<T>, engine: &Engine, chain: &[Filter]) -> Result<Image<T>, Error> {
    engine.plan(chain, image.shape())?.run_in_place(&mut image.view_mut())?;
    Ok(image)
}
