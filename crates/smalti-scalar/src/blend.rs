//! Masks: the weighted mean of a result and its source.

use smalti_core::filters::Rounding;
use smalti_core::kernel::Blend;
use smalti_core::{Layout, Sample};

use crate::float;
use crate::mean::{self, Sums};
use crate::picture::Pixel;

pub struct Reference(pub Layout);

impl<T: Sample> Blend<T> for Reference {
    fn run(&self, coverage: &[u8], results: &[T], pixels: &mut [T]) {
        let channels = self.0.channels();
        let alpha = self.0.has_alpha().then_some(channels - 1);
        let read = |samples: &[T]| -> Pixel { std::array::from_fn(|c| samples.get(c).map_or(0, |s| s.to_level())) };

        for ((&m, f), p) in coverage.iter().zip(results.chunks(channels)).zip(pixels.chunks_mut(channels)) {
            match m {
                0 => {}
                255 => p.copy_from_slice(f),
                _ if T::IS_FLOAT => {
                    let term = |pixel, weight: u8| float::Sums::of(read(pixel), alpha) * weight.into();
                    let mean = (term(f, m) + term(p, 255 - m)).mean(read(p), alpha).map(float::settled::<T>);
                    p.iter_mut().zip(mean).for_each(|(sample, level)| *sample = T::from_level(level));
                }
                _ => {
                    let mut sums = Sums::default();
                    mean::add(&mut sums, m.into(), mean::terms(read(f), alpha));
                    mean::add(&mut sums, (255 - m).into(), mean::terms(read(p), alpha));
                    let mean = mean::divide(sums, read(p), alpha, Rounding::Nearest);
                    p.iter_mut().zip(mean).for_each(|(sample, level)| *sample = T::from_level(level));
                }
            }
        }
    }
}
