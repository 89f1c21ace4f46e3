//! The reference: each definition of `docs/filters.md` as plain per-pixel code.
//!
//! It is written to be read, not to be fast, and shares no arithmetic with the vector kernels.
//! This crate is a part of `smalti` and has no stable interface of its own.
#![forbid(unsafe_code)]

mod diffuse;
mod emboss;
mod fragment;
mod funhouse;
mod light;
mod magnify;
mod mean;
mod picture;
mod separable;
mod sharpen;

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
        let columns = scratch.as_chunks_mut().0;

        for (y, row) in band {
            let y = y as isize;
            match &self.pass {
                Pass::Box(pass) => separable::sum_columns(pass, picture, y, columns),
                Pass::Gaussian(pass) => separable::sum_columns(pass, picture, y, columns),
                _ => {}
            }
            for (x, output) in (0..).zip(row.chunks_exact_mut(picture.channels)) {
                let pixel = match &self.pass {
                    _ if kept.is_some_and(|(margins, _)| picture.reaches_outside(x, y, margins)) => picture.at(x, y),
                    Pass::Fragment(pass) => fragment::pixel(pass, picture, x, y),
                    Pass::Box(pass) => separable::pixel(pass, picture, x, y, columns),
                    Pass::Gaussian(pass) => separable::pixel(pass, picture, x, y, columns),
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
        match self.pass {
            Pass::Box(_) | Pass::Gaussian(_) => self.shape.width() * mean::SUMS,
            _ => 0,
        }
    }

    fn cost(&self) -> Cost {
        let taps = match &self.pass {
            Pass::Fragment(pass) => pass.taps.len(),
            Pass::Box(pass) => 2 * (pass.radius_x + pass.radius_y + 1),
            Pass::Gaussian(pass) => pass.weights_x.len() + pass.weights_y.len(),
            Pass::Sharpen(pass) => pass.neighbors.len(),
            _ => 1,
        };
        Cost { per_row: self.shape.width() as f32 * (6.0 + 3.0 * taps as f32), per_band: 0.0 }
    }
}
