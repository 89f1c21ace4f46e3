//! Conversions to and from the buffers of the `image` crate. None of them copies a pixel.
//!
//! ```
//! use image::{DynamicImage, Rgb, RgbImage};
//!
//! let picture = DynamicImage::from(RgbImage::from_pixel(64, 48, Rgb([10, 20, 30])));
//! let embossed = smalti::image::apply(&smalti::Engine::new(), &["emboss".parse()?], &picture)?;
//! assert_eq!(embossed.as_bytes()[..3], [127, 127, 127]);
//! # Ok::<(), smalti::Error>(())
//! ```

use std::ops::{Deref, DerefMut};

use ::image::{DynamicImage, ImageBuffer, Pixel};

use crate::{Engine, Error, Filter, Image, ImageView, ImageViewMut, Layout, Sample, Shape};

/// Borrows a buffer to read.
pub fn view<P, C>(buffer: &ImageBuffer<P, C>) -> Result<ImageView<'_, P::Subpixel>, Error>
where
    P: Pixel<Subpixel: Sample>,
    C: Deref<Target = [P::Subpixel]>,
{
    ImageView::new(buffer, shape::<P>(buffer.dimensions())?)
}

/// Borrows a buffer to write.
pub fn view_mut<P, C>(buffer: &mut ImageBuffer<P, C>) -> Result<ImageViewMut<'_, P::Subpixel>, Error>
where
    P: Pixel<Subpixel: Sample>,
    C: DerefMut<Target = [P::Subpixel]>,
{
    let shape = shape::<P>(buffer.dimensions())?;
    ImageViewMut::new(buffer, shape)
}

/// Turns an image into a buffer, whose pixel type must have the image's layout.
pub fn into_buffer<P>(image: Image<P::Subpixel>) -> Result<ImageBuffer<P, Vec<P::Subpixel>>, Error>
where
    P: Pixel<Subpixel: Sample>,
{
    let source = image.shape();
    let (width, height) = (source.width() as u32, source.height() as u32);
    let destination = shape::<P>((width, height))?;
    ImageBuffer::from_raw(width, height, image.into_vec())
        .filter(|_| source == destination)
        .ok_or(Error::ShapeMismatch { source, destination })
}

/// Applies a chain of filters, and returns a new picture of the same type and color space.
pub fn apply(engine: &Engine, chain: &[Filter], picture: &DynamicImage) -> Result<DynamicImage, Error> {
    Ok(match picture {
        DynamicImage::ImageLuma8(buffer) => filtered(engine, chain, buffer)?.into(),
        DynamicImage::ImageLumaA8(buffer) => filtered(engine, chain, buffer)?.into(),
        DynamicImage::ImageRgb8(buffer) => filtered(engine, chain, buffer)?.into(),
        DynamicImage::ImageRgba8(buffer) => filtered(engine, chain, buffer)?.into(),
        DynamicImage::ImageLuma16(buffer) => filtered(engine, chain, buffer)?.into(),
        DynamicImage::ImageLumaA16(buffer) => filtered(engine, chain, buffer)?.into(),
        DynamicImage::ImageRgb16(buffer) => filtered(engine, chain, buffer)?.into(),
        DynamicImage::ImageRgba16(buffer) => filtered(engine, chain, buffer)?.into(),
        DynamicImage::ImageRgb32F(buffer) => filtered(engine, chain, buffer)?.into(),
        DynamicImage::ImageRgba32F(buffer) => filtered(engine, chain, buffer)?.into(),
        other => return Err(Error::UnsupportedPixels { found: format!("{:?}", other.color()) }),
    })
}

fn filtered<P: Pixel<Subpixel: Sample>>(
    engine: &Engine,
    chain: &[Filter],
    buffer: &ImageBuffer<P, Vec<P::Subpixel>>,
) -> Result<ImageBuffer<P, Vec<P::Subpixel>>, Error> {
    let source = view(buffer)?;
    let mut output = Image::new(source.shape())?;
    engine.plan(chain, source.shape())?.run(source, &mut output.view_mut())?;
    let mut output = into_buffer(output)?;
    output
        .set_color_space(buffer.color_space())
        .map_err(|_| Error::UnsupportedPixels { found: format!("{:?}", buffer.color_space()) })?;
    Ok(output)
}

fn shape<P: Pixel>((width, height): (u32, u32)) -> Result<Shape, Error> {
    let matches = |layout: &&Layout| layout.channels() == P::CHANNEL_COUNT.into() && layout.has_alpha() == P::HAS_ALPHA;
    let layout = Layout::ALL
        .iter()
        .find(matches)
        .ok_or_else(|| Error::UnsupportedPixels { found: P::COLOR_MODEL.to_owned() })?;
    Ok(Shape::new(width as usize, height as usize, *layout))
}
