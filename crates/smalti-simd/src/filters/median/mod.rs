//! The median, by one of three methods, each of which reads one value wherever the border gives no pixel.

mod histograms;
mod networks;
mod ranks;
mod skip;

use smalti_core::filters::WindowShape;
use smalti_core::pass::{MedianPass, MorphologyPass};
use smalti_core::{Border, Shape};

use super::morphology;
use crate::lanes::Lanes;
use crate::rows::keys::Ranked;
use crate::rows::outside::Extended;
use crate::rows::squares::Squares;
use crate::stage::Stage;

pub fn stage<L: Lanes, T: Ranked>(lanes: L, pass: &MedianPass, shape: Shape) -> Box<dyn Stage<T>> {
    let MedianPass { radius, border } = *pass;
    if radius == 0 {
        let pixel = MorphologyPass { width: 1, height: 1, shape: WindowShape::Rectangle, border };
        return morphology::stage::<L, T, false>(lanes, &pixel, shape);
    }
    let with_outside = |outside: T| -> Box<dyn Stage<T>> {
        let window = || Window { shape, radius, border, outside, image: Extended::new(shape, border, outside) };
        match radius {
            1 => Squares::stage::<networks::Of3x3>(lanes, shape, border, outside),
            2 => Squares::stage::<networks::Of5x5>(lanes, shape, border, outside),
            _ if histograms::suit::<T>(shape) => Box::new(histograms::Histograms::new(window())),
            _ => Box::new(ranks::Ranks::new(lanes, window())),
        }
    };
    match border {
        Border::Skip => Box::new(skip::Skip { lanes, shape, low: with_outside(T::FIRST), high: with_outside(T::LAST) }),
        _ => with_outside(T::default()),
    }
}

/// A square window on an image.
struct Window<T> {
    shape: Shape,
    radius: usize,
    border: Border,
    /// What a tap reads where the border gives it no pixel.
    outside: T,
    image: Extended<T>,
}

impl<T> Window<T> {
    fn side(&self) -> usize {
        2 * self.radius + 1
    }

    /// How many taps come before the median.
    fn half(&self) -> u16 {
        (self.side() * self.side() / 2) as u16
    }
}
