//! The reference: each definition of `docs/filters.md` as plain per-pixel code.
//!
//! It is written to be read, not to be fast, and shares no arithmetic with the vector kernels.
//! This crate is a part of `smalti` and has no stable interface of its own.
#![forbid(unsafe_code)]

mod convolve;
mod diffuse;
mod emboss;
mod extended_box;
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

use picture::Picture;
use smalti_core::kernel::{Band, Cost, Kernel, Source};
use smalti_core::pass::Pass;
use smalti_core::{Border, Sample, Shape};

/// The reference kernel of a pass.
pub fn prepare<T: Sample>(pass: Pass, shape: Shape) -> Box<dyn Kernel<T>> {
    Box::new(Reference { pass, shape })
}

struct Reference {
    pass: Pass,
    shape: Shape,
}

impl<T: Sample> Kernel<T> for Reference {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64]) {
        let picture = &Picture::new(source, self.shape);
        let kept = self.pass.footprint().filter(|&(_, border)| border == Border::Keep);

        for (y, row) in band {
            let y = y as isize;
            match &self.pass {
                Pass::Box(pass) => separable::sum_columns(pass, picture, y, scratch.as_chunks_mut().0),
                Pass::Gaussian(pass) => separable::sum_columns(pass, picture, y, scratch.as_chunks_mut().0),
                Pass::Pixelate(pass) => pixelate::sum_cells(pass, picture, y, scratch.as_chunks_mut().0),
                _ => {}
            }
            for (x, output) in (0..).zip(row.chunks_exact_mut(picture.channels)) {
                let pixel = match &self.pass {
                    _ if kept.is_some_and(|(margins, _)| picture.reaches_outside(x, y, margins)) => picture.at(x, y),
                    Pass::Fragment(pass) => fragment::pixel(pass, picture, x, y),
                    Pass::Box(pass) => separable::pixel(pass, picture, x, y, scratch.as_chunks().0),
                    Pass::Gaussian(pass) => separable::pixel(pass, picture, x, y, scratch.as_chunks().0),
                    Pass::ExtendedBox(pass) => extended_box::pixel(pass, picture, x, y),
                    Pass::Pixelate(pass) => pixelate::pixel(pass, picture, x, scratch.as_chunks().0),
                    Pass::Unsharp(pass) => unsharp::pixel(pass, picture, x, y, output),
                    Pass::Convolve(pass) => convolve::pixel(pass, picture, x, y),
                    Pass::Erode(pass) => morphology::pixel(pass, picture, x, y, u32::min),
                    Pass::Dilate(pass) => morphology::pixel(pass, picture, x, y, u32::max),
                    Pass::Median(pass) => median::pixel(pass, picture, x, y, scratch),
                    Pass::Sharpen(pass) => sharpen::pixel(pass, picture, x, y),
                    Pass::Emboss(pass) => emboss::pixel(pass, picture, x, y),
                    Pass::Diffuse(pass) => diffuse::pixel(pass, picture, x, y),
                    Pass::Light(pass) => light::pixel(pass, picture, x, y),
                    Pass::Magnify(pass) => magnify::pixel(pass, picture, x, y),
                    Pass::Funhouse(pass) => funhouse::pixel(pass, picture, x, y),
                };
                for (sample, level) in output.iter_mut().zip(pixel) {
                    *sample = T::from_level(level);
                }
            }
        }
    }

    fn scratch_len(&self) -> usize {
        match &self.pass {
            Pass::Box(_) | Pass::Gaussian(_) | Pass::Pixelate(_) => self.shape.width() * mean::SUMS,
            Pass::Median(pass) => (2 * pass.radius + 1).pow(2),
            _ => 0,
        }
    }

    fn cost(&self) -> Cost {
        let taps = match &self.pass {
            Pass::Fragment(pass) => pass.taps.len(),
            Pass::Box(pass) => pass.width + pass.height,
            Pass::Gaussian(pass) => pass.weights_x.len() + pass.weights_y.len(),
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
