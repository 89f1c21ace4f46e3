//! Flows of YUV frames.
//!
//! Such a case has three channels, which hold Y, U and V. A sample of chroma is that of the first of the pixels that
//! share it, and the others' are copied. So a frame is filled, shrunk and reported like any image.

use std::fmt;
use std::str::FromStr;

use smalti::{
    Coverage, Engine, Error, Filter, Image, ImageView, ImageViewMut, Layout, Sample, Shape, YuvFormat, YuvRange,
    YuvShape,
};

use super::{Route, reference};
use crate::Case;
use crate::buffer::{Buffer, Placement};
use crate::case::Depth;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Yuv {
    pub format: YuvFormat,
    pub range: YuvRange,
}

impl Yuv {
    pub fn depth(self) -> Depth {
        if self.format.bits() == 8 { Depth::U8 } else { Depth::U16 }
    }

    pub fn suits(self, case: &Case) -> bool {
        let is_streamed = matches!(case.flow.route, Route::Pushes(_));
        (case.shape.layout(), case.depth) == (Layout::Rgb, self.depth()) && !is_streamed
    }

    fn shape(self, image: Shape) -> YuvShape {
        YuvShape::new(image.width(), image.height(), self.format, self.range)
    }

    /// The format that has the same levels in three planes.
    fn planar(self) -> Self {
        let format = match self.format {
            YuvFormat::Nv12 => YuvFormat::Yuv420p,
            YuvFormat::P010Le => YuvFormat::Yuv420p10Le,
            planar => planar,
        };
        Self { format, ..self }
    }

    /// The index in the image of the sample at (`x`, `y`) of a plane.
    fn index(self, image: Shape, plane: usize, x: usize, y: usize) -> usize {
        let (across, down) = if plane == 0 { (1, 1) } else { self.format.subsampling() };
        let (x, channel) = if plane > 0 && self != self.planar() { (x / 2, 1 + x % 2) } else { (x, plane) };
        (y * down * image.width() + x * across) * 3 + channel
    }

    /// The bits of `T` that are not in use, and how many of them lie below those that are.
    fn unused_bits<T>(self) -> (u32, u32) {
        let unused = 8 * size_of::<T>() as u32 - self.format.bits();
        (unused, if self.format == YuvFormat::P010Le { unused } else { 0 })
    }

    /// The planes, from the top bits of each sample.
    fn split<T: Sample>(self, pixels: &[T], image: Shape) -> Result<Vec<Image<T>>, Error> {
        let (unused, below) = self.unused_bits::<T>();
        let plane = |(plane, shape): (usize, Shape)| {
            let indices = positions(shape).map(|(x, y)| self.index(image, plane, x, y));
            Image::from_vec(indices.map(|it| T::from_level(pixels[it].to_level() >> unused << below)).collect(), shape)
        };
        self.shape(image).planes().enumerate().map(plane).collect()
    }

    /// Puts a plane's levels into the low bits of their samples, and bits that should be 0 into the others.
    fn join<T: Sample>(self, plane: usize, samples: ImageView<'_, T>, pixels: &mut [T], image: Shape) {
        let (_, below) = self.unused_bits::<T>();
        for ((x, y), sample) in positions(samples.shape()).zip(samples.rows().flatten()) {
            let level = (sample.to_level() as u16).rotate_right(below);
            pixels[self.index(image, plane, x, y)] = T::from_level(level.into());
        }
    }

    /// The filters one at a time, each on a whole frame of three planes, and then the blend by its definition.
    pub fn reference<T: Sample>(self, case: &Case, engine: &Engine, pixels: &[T]) -> Result<Vec<T>, Error> {
        let (planar, image) = (self.planar(), case.shape);
        let source = planar.split(pixels, image)?;
        let mut planes = source.clone();
        for filter in case.chain() {
            let mut plan = engine.plan_yuv(std::slice::from_ref(filter), planar.shape(image))?;
            plan.run_in_place(&mut Vec::from_iter(planes.iter_mut().map(Image::view_mut)))?;
        }
        let (coverages, mut result) = (Vec::from_iter(reference::coverages(case)), pixels.to_vec());
        for (index, (source, plane)) in source.iter().zip(&mut planes).enumerate() {
            let (across, down) = if index == 0 { (1, 1) } else { self.format.subsampling() };
            let pairs = source.as_slice().chunks(1).zip(plane.as_mut_slice().chunks_mut(1));
            for ((x, y), (source, filtered)) in positions(source.shape()).zip(pairs) {
                let block = positions(Shape::new(across, down, Layout::Gray));
                let block = block.map(|(dx, dy)| (x * across + dx, y * down + dy));
                let inside = block.filter(|&(x, y)| x < image.width() && y < image.height());
                let shares = Vec::from_iter(inside.map(|(x, y)| u64::from(coverages[y * image.width() + x])));
                let (sum, count) = (shares.iter().sum::<u64>(), shares.len() as u64);
                reference::mix(source, filtered, (sum + count / 2) / count, false);
            }
            planar.join(index, plane.view(), &mut result, image);
        }
        Ok(result)
    }

    /// Runs the case on planes that each have another stride. Panics where one is written outside its rows.
    pub fn run<T: Sample>(
        self,
        case: &Case,
        engine: &Engine,
        source: ImageView<'_, T>,
        destination: &mut ImageViewMut<'_, T>,
        coverage: Coverage<'_>,
    ) -> Result<(), Error> {
        let mut pixels = Vec::from_iter(source.rows().flatten().copied());
        let planes = self.split(&pixels, case.shape)?;
        let place = |index: usize, plane: &Image<T>, placement: Placement| {
            let placement = Placement { padding: placement.padding * (index + 1), ..placement };
            Buffer::new(plane.as_slice(), plane.shape(), placement, 0)
        };
        let place_all = |at| Vec::from_iter(planes.iter().enumerate().map(|(index, plane)| place(index, plane, at)));
        let (sources, mut results) = (place_all(case.source), place_all(case.destination));
        let sources = sources.iter().zip(&planes);
        let sources =
            sources.map(|(buffer, plane)| ImageView::with_stride(buffer.image(), plane.shape(), buffer.stride));
        let sources = sources.collect::<Result<Vec<_>, _>>()?;

        let mut plan = engine.plan_yuv(&Vec::<Filter>::from_iter(case.chain().cloned()), self.shape(case.shape))?;
        if case.flow.reused {
            let mut other = planes.clone();
            other.iter_mut().for_each(|plane| plane.as_mut_slice().reverse());
            plan.run_in_place_within(
                &mut Vec::from_iter(other.iter_mut().map(Image::view_mut)),
                coverage.invert(!case.flow.invert),
            )?;
        }
        let is_in_place = case.flow.route == Route::InPlace;
        let views = results.iter_mut().zip(&planes).map(|(buffer, plane)| {
            if !is_in_place {
                buffer.poison();
            }
            let stride = buffer.stride;
            ImageViewMut::with_stride(buffer.image_mut(), plane.shape(), stride)
        });
        let mut views = views.collect::<Result<Vec<_>, _>>()?;
        if is_in_place {
            plan.run_in_place_within(&mut views, coverage)?;
        } else {
            plan.run_within(&sources, &mut views, coverage)?;
        }

        for (index, (buffer, mut plane)) in results.iter().zip(planes).enumerate() {
            let shape = plane.shape();
            plane.view_mut().copy_from(ImageView::with_stride(buffer.image(), shape, buffer.stride)?)?;
            let stray = buffer.fault(&place(index, &plane, case.destination));
            assert!(stray.is_none(), "plane {index} was written outside its rows: {stray:?}");
            self.join(index, plane.view(), &mut pixels, case.shape);
        }
        destination.copy_from(ImageView::new(&pixels, case.shape)?)
    }
}

/// Row by row.
fn positions(shape: Shape) -> impl Iterator<Item = (usize, usize)> {
    (0..shape.height()).flat_map(move |y| (0..shape.width()).map(move |x| (x, y)))
}

impl fmt::Display for Yuv {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.format, self.range)
    }
}

impl FromStr for Yuv {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (format, range) = text.split_once(',').unwrap_or((text, "limited"));
        Ok(Self { format: format.parse()?, range: range.parse()? })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use smalti::catalog;

    use super::*;
    use crate::flow::generate::yuv_case;
    use crate::generate::{ROUNDS, Scope};
    use crate::suite::CASES_PER_YUV;
    use crate::verify::{Direct, Driver, Verifier};
    use crate::{Job, Suite};

    fn cases(count: usize) -> Vec<Case> {
        (0..count).filter_map(|index| yuv_case(&Scope::everything(), 0, index)).collect()
    }

    #[test]
    fn every_filter_leads_in_every_format_and_the_text_reads_back() {
        let cases = cases(ROUNDS * Scope::everything().round_len() / CASES_PER_YUV);
        let pairs = cases.iter().map(|case| (case.filter.info().name(), case.flow.yuv.unwrap().format));
        assert_eq!(HashSet::<_>::from_iter(pairs).len(), catalog::filters().len() * YuvFormat::ALL.len());
        for case in cases {
            assert_eq!(case.to_string().parse(), Ok(case));
        }
        assert!(
            "box 4x4 gray u8 yuv=nv12".parse::<Case>().is_err() && "box 4x4 rgb u8 yuv=p010".parse::<Case>().is_err()
        );
    }

    /// Takes every frame for one of full range.
    struct Careless;

    impl Driver for Careless {
        fn run<T: Sample>(&self, case: &Case, job: &mut Job<'_, T>, engine: &Engine) -> Result<(), Error> {
            let mut case = case.clone();
            case.flow.yuv = case.flow.yuv.map(|yuv| Yuv { range: YuvRange::Full, ..yuv });
            Direct.run(&case, job, engine)
        }
    }

    #[test]
    fn a_wrong_range_is_found_and_stays_a_frame_as_it_shrinks() {
        let cases = cases(200).into_iter().map(|case| (case, None));
        let report = Verifier::new(Careless).run_cases(cases, &Suite::new()).unwrap();
        let [mismatch] = report.mismatches() else { panic!("{report}") };
        let Case { flow, shape, .. } = mismatch.case();
        assert!(flow.yuv.is_some() && flow.then.is_empty() && shape.width() * shape.height() < 200, "{report}");
    }
}
