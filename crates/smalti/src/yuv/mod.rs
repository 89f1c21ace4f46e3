//! Video frames, filtered plane by plane as they are stored.

mod planar;
mod resample;
mod step;

use std::fmt;

use planar::Planar;
use smalti_core::yuv::{self, chroma_shape, luma_shape};

use crate::{Coverage, Engine, Error, Filter, Image, ImageView, ImageViewMut, Sample, YuvShape};

/// A chain of filters, prepared by [`Engine::plan_yuv`] for video frames of one shape.
///
/// A frame is a slice of gray views, one for each of the shape's [`planes`](YuvShape::planes), and each with its own
/// stride. No color is converted: luma is filtered as a gray image, and chroma so that the picture looks as it does
/// through RGB. Like a [`Plan`](crate::Plan), this keeps its memory from frame to frame, under any regions and masks.
///
/// ```
/// use smalti::{Engine, ImageViewMut, Layout, Shape, YuvFormat, YuvRange, YuvShape};
///
/// let shape = YuvShape::new(3, 1, YuvFormat::Nv12, YuvRange::Limited);
/// let mut plan = Engine::new().plan_yuv(&["pixelate:4".parse()?], shape)?;
///
/// let (mut y, mut uv) = ([20u8, 50, 80], [100u8, 140, 120, 160]);
/// plan.run_in_place(&mut [
///     ImageViewMut::new(&mut y, Shape::new(3, 1, Layout::Gray))?,
///     ImageViewMut::new(&mut uv, Shape::new(4, 1, Layout::Gray))?,
/// ])?;
/// assert_eq!((y, uv), ([50, 50, 50], [110, 150, 110, 150]));
/// # Ok::<(), smalti::Error>(())
/// ```
pub struct YuvPlan<T> {
    shape: YuvShape,
    planar: Planar<T>,
    /// Y, U and V of a format that does not store them plainly.
    unpacked: Option<[Image<T>; 3]>,
}

impl Engine {
    /// Prepares a chain of filters for video frames of one shape. `T` is `u8` for formats of 8 bits, or else `u16`.
    pub fn plan_yuv<T: Sample>(&self, chain: &[Filter], shape: YuvShape) -> Result<YuvPlan<T>, Error> {
        let planar = Planar::new(self, yuv::steps::<T>(chain, shape)?, shape)?;
        let unpacked = yuv::is_interleaved(shape.format()).then(|| three_planes(shape)).transpose()?;
        Ok(YuvPlan { shape, planar, unpacked })
    }
}

/// Memory that is never written costs nothing.
fn three_planes<T: Sample>(shape: YuvShape) -> Result<[Image<T>; 3], Error> {
    Ok([Image::new(luma_shape(shape))?, Image::new(chroma_shape(shape))?, Image::new(chroma_shape(shape))?])
}

impl<T: Sample> YuvPlan<T> {
    /// The shape of the frames that the plan takes.
    pub fn shape(&self) -> YuvShape {
        self.shape
    }

    /// Filters `source` into `destination`.
    pub fn run(&mut self, source: &[ImageView<'_, T>], destination: &mut [ImageViewMut<'_, T>]) -> Result<(), Error> {
        self.run_within(source, destination, Coverage::new())
    }

    /// Filters `frame` where it is.
    pub fn run_in_place(&mut self, frame: &mut [ImageViewMut<'_, T>]) -> Result<(), Error> {
        self.run_in_place_within(frame, Coverage::new())
    }

    /// Filters what is covered of `source` into `destination`, and copies the rest.
    ///
    /// Regions and masks are in pixels. A chroma sample takes the mean coverage of the pixels that share it.
    pub fn run_within(
        &mut self,
        source: &[ImageView<'_, T>],
        destination: &mut [ImageViewMut<'_, T>],
        coverage: Coverage<'_>,
    ) -> Result<(), Error> {
        self.check(source.iter().copied())?;
        self.filter(source, destination, coverage)
    }

    /// Filters what is covered of `frame` where it is, as [`run_within`](Self::run_within) does.
    pub fn run_in_place_within(
        &mut self,
        frame: &mut [ImageViewMut<'_, T>],
        coverage: Coverage<'_>,
    ) -> Result<(), Error> {
        self.filter(&[], frame, coverage)
    }

    fn check<'a>(&self, planes: impl ExactSizeIterator<Item = ImageView<'a, T>>) -> Result<(), Error> {
        let (frame, shapes) = (self.shape, self.shape.planes());
        if planes.len() != shapes.len() {
            return Err(Error::PlaneCount { format: frame.format(), needed: shapes.len(), given: planes.len() });
        }
        match shapes.zip(planes.map(|plane| plane.shape())).enumerate().find(|(_, (needed, given))| needed != given) {
            Some((plane, (needed, given))) => Err(Error::PlaneMismatch { frame, plane, needed, given }),
            None => Ok(()),
        }
    }

    /// Without a `source`, in place.
    fn filter(
        &mut self,
        source: &[ImageView<'_, T>],
        frame: &mut [ImageViewMut<'_, T>],
        coverage: Coverage<'_>,
    ) -> Result<(), Error> {
        self.check(frame.iter().map(ImageViewMut::view))?;
        coverage.check(luma_shape(self.shape))?;
        let sources = [0, 1, 2].map(|plane| source.get(plane).copied());
        match (frame, &mut self.unpacked) {
            _ if luma_shape(self.shape).is_empty() => Ok(()),
            ([y, u, v], _) => self.planar.run(sources, [whole(y)?, whole(u)?, whole(v)?], coverage),
            ([y, uv], Some([own_y, u, v])) => {
                let has_chroma = self.planar.filters_chroma();
                if has_chroma {
                    unpack(sources[1].unwrap_or(uv.view()), [u, v]);
                } else if let Some(source) = sources[1] {
                    uv.copy_from(source)?;
                }
                if unused_bits::<T>() == 0 {
                    self.planar.run([sources[0], None, None], [whole(y)?, u.view_mut(), v.view_mut()], coverage)?;
                } else {
                    unpack(sources[0].unwrap_or(y.view()), [own_y]);
                    self.planar.run([None; 3], [own_y.view_mut(), u.view_mut(), v.view_mut()], coverage)?;
                    pack([own_y], y);
                }
                if has_chroma {
                    pack([u, v], uv);
                }
                Ok(())
            }
            _ => unreachable!("the planes were counted"),
        }
    }
}

/// The same view, for a shorter time.
fn whole<'a, T: Sample>(view: &'a mut ImageViewMut<'_, T>) -> Result<ImageViewMut<'a, T>, Error> {
    view.crop(0, 0, view.shape().width(), view.shape().height())
}

/// The bits below those in use, in the two formats that are unpacked: none in `nv12`, and 6 in `p010le`.
const fn unused_bits<T>() -> u32 {
    if size_of::<T>() == 1 { 0 } else { 6 }
}

/// Takes apart a plane in which the samples of `N` take turns.
fn unpack<T: Sample, const N: usize>(stored: ImageView<'_, T>, planes: [&mut Image<T>; N]) {
    for (turn, plane) in planes.into_iter().enumerate() {
        for (to, from) in plane.view_mut().rows_mut().zip(stored.rows()) {
            for (to, from) in to.iter_mut().zip(from.as_chunks::<N>().0) {
                *to = T::from_level(from[turn].to_level() >> unused_bits::<T>());
            }
        }
    }
}

fn pack<T: Sample, const N: usize>(planes: [&Image<T>; N], stored: &mut ImageViewMut<'_, T>) {
    for (y, to) in stored.rows_mut().enumerate() {
        let to = to.as_chunks_mut::<N>().0;
        let rows = planes.map(|plane| &plane.as_slice()[y * to.len()..][..to.len()]);
        for x in 0..to.len() {
            to[x] = rows.map(|row| T::from_level(row[x].to_level() << unused_bits::<T>()));
        }
    }
}

impl<T> fmt::Debug for YuvPlan<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("YuvPlan").field("shape", &self.shape).finish_non_exhaustive()
    }
}
