//! The reference: each definition of `docs/filters.md` as plain per-pixel code.
//!
//! It is written to be read, not to be fast, and shares no arithmetic with the vector kernels.
//! This crate is a part of `smalti` and has no stable interface of its own.
#![forbid(unsafe_code)]

mod blend;
mod convolve;
mod diffuse;
mod emboss;
mod extended_box;
mod float;
mod fragment;
mod funhouse;
mod light;
mod magnify;
mod mean;
mod median;
mod morphology;
mod picture;
mod pixelate;
mod separable;
mod sharpen;
mod unsharp;

use std::cmp::Ordering;

use bytemuck::cast_slice_mut;
use picture::{Picture, Pixel};
use separable::Line;
use smalti_core::kernel::{Band, Blend, Cost, Kernel, Source};
use smalti_core::pass::Pass;
use smalti_core::{Border, Layout, Sample, Shape};

/// The reference kernel of a pass.
pub fn prepare<T: Sample>(pass: Pass, shape: Shape) -> Box<dyn Kernel<T>> {
    Box::new(Reference { pass, shape })
}

/// The reference for masks.
pub fn blend<T: Sample>(layout: Layout) -> Box<dyn Blend<T>> {
    Box::new(blend::Reference(layout))
}

struct Reference {
    pass: Pass,
    shape: Shape,
}

impl Reference {
    /// Does what the pixels of row `y` share, in `scratch`. For floats that leaves the pixels themselves at its start.
    fn start_row<T: Sample>(&self, picture: &Picture<'_, T>, y: isize, scratch: &mut [u64]) {
        let lines = match &self.pass {
            Pass::Box(pass) if T::IS_FLOAT => (Line::Box(pass.width), Line::Box(pass.height), pass.border),
            Pass::FloatGaussian(pass) => {
                (Line::Gaussian(&pass.weights_x), Line::Gaussian(&pass.weights_y), pass.border)
            }
            Pass::Pixelate(pass) if T::IS_FLOAT => return pixelate::float_row(pass, picture, y, pixels(scratch)),
            Pass::Box(pass) => return separable::sum_columns(pass, picture, y, scratch.as_chunks_mut().0),
            Pass::Gaussian(pass) => return separable::sum_columns(pass, picture, y, scratch.as_chunks_mut().0),
            Pass::Pixelate(pass) => return pixelate::sum_cells(pass, picture, y, scratch.as_chunks_mut().0),
            _ => return,
        };
        let (row, columns) = scratch.split_at_mut(picture.width * size_of::<Pixel>() / size_of::<u64>());
        separable::float_row(lines, picture, y, cast_slice_mut(columns).as_chunks_mut().0, pixels(row));
    }

    /// `output` is what the destination holds, which for unsharp is the blur.
    fn pixel<T: Sample>(
        &self,
        picture: &Picture<'_, T>,
        x: isize,
        y: isize,
        output: &[T],
        scratch: &mut [u64],
    ) -> Pixel {
        match &self.pass {
            Pass::Box(_) | Pass::Pixelate(_) if T::IS_FLOAT => pixels(scratch)[x as usize],
            Pass::FloatGaussian(_) => pixels(scratch)[x as usize],
            Pass::Fragment(pass) if T::IS_FLOAT => fragment::float_pixel(pass, picture, x, y),
            Pass::ExtendedBox(pass) if T::IS_FLOAT => extended_box::float_pixel(pass, picture, x, y),
            Pass::Unsharp(pass) if T::IS_FLOAT => unsharp::float_pixel(pass, picture, x, y, output),
            Pass::Convolve(pass) if T::IS_FLOAT => convolve::float_pixel(pass, picture, x, y),
            Pass::Sharpen(pass) if T::IS_FLOAT => sharpen::float_pixel(pass, picture, x, y),
            Pass::Emboss(pass) if T::IS_FLOAT => emboss::float_pixel(pass, picture, x, y),

            Pass::Fragment(pass) => fragment::pixel(pass, picture, x, y),
            Pass::Box(pass) => separable::pixel(pass, picture, x, y, scratch.as_chunks().0),
            Pass::Gaussian(pass) => separable::pixel(pass, picture, x, y, scratch.as_chunks().0),
            Pass::ExtendedBox(pass) => extended_box::pixel(pass, picture, x, y),
            Pass::Pixelate(pass) => pixelate::pixel(pass, picture, x, scratch.as_chunks().0),
            Pass::Unsharp(pass) => unsharp::pixel(pass, picture, x, y, output),
            Pass::Convolve(pass) => convolve::pixel(pass, picture, x, y),
            Pass::Erode(pass) => morphology::pixel(pass, picture, x, y, Ordering::Less),
            Pass::Dilate(pass) => morphology::pixel(pass, picture, x, y, Ordering::Greater),
            Pass::Median(pass) => median::pixel(pass, picture, x, y, scratch),
            Pass::Sharpen(pass) => sharpen::pixel(pass, picture, x, y),
            Pass::Emboss(pass) => emboss::pixel(pass, picture, x, y),
            Pass::Diffuse(pass) => diffuse::pixel(pass, picture, x, y),
            Pass::Light(pass) => light::pixel(pass, picture, x, y),
            Pass::Magnify(pass) => magnify::pixel(pass, picture, x, y),
            Pass::Funhouse(pass) => funhouse::pixel(pass, picture, x, y),
            &Pass::Limit(max) => picture.at(x, y).map(|level| level.min(max.into())),
        }
    }
}

fn pixels(scratch: &mut [u64]) -> &mut [Pixel] {
    cast_slice_mut(scratch).as_chunks_mut().0
}

impl<T: Sample> Kernel<T> for Reference {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64]) {
        let picture = &Picture::new(source, self.shape);
        let kept = self.pass.footprint().filter(|&(_, border)| border == Border::Keep);

        for (y, row) in band {
            let y = y as isize;
            self.start_row(picture, y, scratch);
            for (x, output) in (0..).zip(row.chunks_exact_mut(picture.channels)) {
                let is_kept = kept.is_some_and(|(margins, _)| picture.reaches_outside(x, y, margins));
                let pixel = if is_kept { picture.at(x, y) } else { self.pixel(picture, x, y, output, scratch) };
                for (sample, level) in output.iter_mut().zip(pixel) {
                    *sample = T::from_level(float::settled::<T>(level));
                }
            }
        }
    }

    fn scratch_len(&self) -> usize {
        match &self.pass {
            Pass::Box(_) | Pass::Gaussian(_) | Pass::FloatGaussian(_) | Pass::Pixelate(_) => {
                self.shape.width() * mean::SUMS
            }
            Pass::Median(pass) => (2 * pass.radius + 1).pow(2),
            _ => 0,
        }
    }

    fn cost(&self) -> Cost {
        let taps = match &self.pass {
            Pass::Fragment(pass) => pass.taps.len(),
            Pass::Box(pass) => pass.width + pass.height,
            Pass::Gaussian(pass) => pass.weights_x.len() + pass.weights_y.len(),
            Pass::FloatGaussian(pass) => pass.weights_x.len() + pass.weights_y.len(),
            Pass::ExtendedBox(pass) => 2 * pass.radius + 3,
            Pass::Pixelate(pass) => pass.height,
            Pass::Convolve(pass) => pass.weights.len(),
            Pass::Erode(pass) | Pass::Dilate(pass) => pass.width * pass.height,
            Pass::Median(pass) => (2 * pass.radius + 1).pow(2) * 2 * self.shape.layout().channels(),
            Pass::Sharpen(pass) => pass.neighbors.len(),
            _ => 1,
        };
        Cost { per_row: self.shape.width() as f32 * (6.0 + 3.0 * taps as f32), per_band: 0.0 }
    }
}
