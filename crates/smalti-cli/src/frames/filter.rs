//! Filters the bytes of a frame where they are.

use anyhow::Result;
use smalti::{Coverage, Engine, Error, Filter, Image, ImageViewMut, Sample, Shape, YuvShape};

use super::{Format, FrameShape};
use crate::coverage::Selection;
use crate::report;

/// What to do to each frame.
pub struct Recipe {
    pub engine: Engine,
    pub chain: Vec<Filter>,
    pub selection: Selection,
}

pub type FrameFilter = Box<dyn FnMut(&mut [u8]) -> Result<()> + Send>;

type SampleFilter<T> = Box<dyn FnMut(&mut [T], Coverage<'_>) -> Result<(), Error> + Send>;

impl Recipe {
    /// Checks the regions and the mask against the frames, and plans for them.
    pub fn prepare(self, shape: FrameShape) -> Result<FrameFilter> {
        let _ = self.selection.on(shape.picture())?;
        for filter in self.chain.iter().filter(|filter| filter.misses(shape.picture())) {
            report::line(format_args!("warning: the disc of {filter} covers no pixel of a {shape} frame"));
        }
        match shape.format.bytes_per_sample() {
            1 => self.prepare_for::<u8>(shape),
            2 => self.prepare_for::<u16>(shape),
            _ => self.prepare_for::<f32>(shape),
        }
    }

    fn prepare_for<T: Sample>(self, shape: FrameShape) -> Result<FrameFilter> {
        let FrameShape { width, height, format } = shape;
        let mut filter = match format {
            Format::Planar(pixels) if pixels.layout().has_alpha() => {
                self.interleaving::<T>(Shape::new(width, height, pixels.layout()))?
            }
            // Without alpha, no filter lets one channel affect another.
            Format::Planar(_) => self.images(shape.picture())?,
            Format::Packed(pixels) => self.images(Shape::new(width, height, pixels.layout()))?,
            Format::Yuv(format, range) => self.yuv(YuvShape::new(width, height, format, range))?,
        };
        Ok(Box::new(move |bytes| {
            swap_if_big_endian::<T>(bytes);
            filter(bytemuck::cast_slice_mut(bytes), self.selection.on(shape.picture())?)?;
            swap_if_big_endian::<T>(bytes);
            Ok(())
        }))
    }

    /// For a frame that is one image, or several in a row.
    fn images<T: Sample>(&self, shape: Shape) -> Result<SampleFilter<T>, Error> {
        let mut plan = self.engine.plan(&self.chain, shape)?;
        Ok(Box::new(move |samples, coverage| {
            samples
                .chunks_mut(shape.row_len() * shape.height())
                .try_for_each(|image| plan.run_in_place_within(&mut ImageViewMut::new(image, shape)?, coverage))
        }))
    }

    /// For four planes, of which the last is alpha.
    fn interleaving<T: Sample>(&self, shape: Shape) -> Result<SampleFilter<T>, Error> {
        let (mut filter, mut image) = (self.images(shape)?, Image::new(shape)?);
        Ok(Box::new(move |samples, coverage| {
            let (pixels, count) = (image.as_mut_slice(), samples.len() / 4);
            for (channel, plane) in samples.chunks(count).enumerate() {
                pixels.chunks_exact_mut(4).zip(plane).for_each(|(pixel, &sample)| pixel[channel] = sample);
            }
            filter(pixels, coverage)?;
            for (channel, plane) in samples.chunks_mut(count).enumerate() {
                pixels.chunks_exact(4).zip(plane).for_each(|(pixel, sample)| *sample = pixel[channel]);
            }
            Ok(())
        }))
    }

    fn yuv<T: Sample>(&self, shape: YuvShape) -> Result<SampleFilter<T>, Error> {
        let mut plan = self.engine.plan_yuv(&self.chain, shape)?;
        Ok(Box::new(move |mut samples, coverage| {
            let view = |plane: Shape| {
                ImageViewMut::new(samples.split_off_mut(..plane.width() * plane.height()).unwrap_or_default(), plane)
            };
            plan.run_in_place_within(&mut shape.planes().map(view).collect::<Result<Vec<_>, _>>()?, coverage)
        }))
    }
}

/// Converts between the little-endian samples of the stream and the machine's.
fn swap_if_big_endian<T>(bytes: &mut [u8]) {
    if cfg!(target_endian = "big") {
        bytes.chunks_exact_mut(size_of::<T>()).for_each(<[u8]>::reverse);
    }
}
