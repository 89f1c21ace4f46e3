use std::iter::repeat_n;

use super::Axes;
use crate::Border;
use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::Pass;

pub(crate) const SIGMA: f64 = 2.0;

declare_bordered_filter! {
    /// It has the bytes of Pillow's `GaussianBlur(sigma)` and `BoxBlur(radius)`. Each channel is filtered alone, alpha too.
    ExtendedBox = "extended-box", "Blur with boxes of a fractional radius, as Pillow does", sigma or radius;
    sigma(impl Into<Axes<f64>> => Axes<f64>): Option<Axes<f64>> = None => SIGMA, Domain::RealAxes(0.0..=1000.0),
        "The standard deviation of all passes together, in pixels";
    radius(impl Into<Axes<f64>> => Axes<f64>): Option<Axes<f64>> = None, Domain::RealAxes(0.0..=2000.0),
        "Pixels to each side in one pass, instead of a sigma";
    passes(u32): Option<u32> = None => 3, Domain::Whole(1..=6), "Passes along each axis; with a radius, 1 by default";
}

/// A direction in the image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// Along a row.
    X,
    /// Down a column.
    Y,
}

/// One box along one axis, in each channel alone. Its weights sum to 2^24, or to 1 less.
#[derive(Clone, Debug, PartialEq)]
pub struct ExtendedBoxPass {
    /// Where the taps lie.
    pub axis: Axis,
    /// n of the definition: the taps to each side that have the weight `inner`.
    pub radius: usize,
    /// The weight of the taps `-radius..=radius`.
    pub inner: u32,
    /// The weight of the two taps next to those.
    pub outer: u32,
    /// For floats, the weight of those two taps where the others have weight 1.
    pub fraction: f32,
    /// The border.
    pub border: Border,
}

impl ExtendedBoxPass {
    /// The weights are fractions of 2 to this power.
    pub const SHIFT: u32 = 24;

    fn new(axis: Axis, radius: f32, border: Border) -> Self {
        let (one, whole) = (1u32 << Self::SHIFT, radius as u32);
        let inner = (one as f32 / (radius * 2.0 + 1.0)) as u32;
        let outer = (one - (2 * whole + 1) * inner) / 2;
        Self { axis, radius: whole as usize, inner, outer, fraction: radius - whole as f32, border }
    }
}

/// The radius at which `passes` boxes have the variance of a Gaussian (Gwosdek, Grewenig, Bruhn and Weickert, 2011).
fn radius_for(sigma: f32, passes: u32) -> f32 {
    let variance = sigma * sigma / passes as f32;
    let length = (12.0 * f64::from(variance) + 1.0).sqrt() as f32;
    let l = ((length - 1.0) / 2.0).floor();
    l + ((2.0 * l + 1.0) * (l * (l + 1.0) - 3.0 * variance)) / (6.0 * (variance - (l + 1.0) * (l + 1.0)))
}

impl ExtendedBox {
    fn default_passes(&self) -> u32 {
        if self.radius.is_some() { 1 } else { 3 }
    }
}

impl Definition for ExtendedBox {
    fn passes(&self, _: Target) -> Vec<Pass> {
        let (sigma, count) = (self.sigma.unwrap_or(SIGMA.into()), self.passes.unwrap_or(self.default_passes()));
        let (x, y) = match self.radius {
            Some(radius) => (radius.x as f32, radius.y as f32),
            None => (radius_for(sigma.x as f32, count), radius_for(sigma.y as f32, count)),
        };
        [(Axis::X, x), (Axis::Y, y)]
            .into_iter()
            .filter(|&(_, radius)| radius != 0.0)
            .map(|(axis, radius)| Pass::ExtendedBox(ExtendedBoxPass::new(axis, radius, self.border)))
            .flat_map(|pass| repeat_n(pass, count as usize))
            .collect()
    }

    fn drop_defaults(&mut self) {
        self.sigma.take_if(|sigma| *sigma == SIGMA.into());
        self.passes = self.passes.filter(|&passes| passes != self.default_passes());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inner_weights_never_exceed_the_whole() {
        for whole in 0..=2000 {
            let pass = ExtendedBoxPass::new(Axis::X, whole as f32, Border::Clamp);
            let total = (2 * whole + 1) * pass.inner + 2 * pass.outer;
            assert!(matches!((1 << 24) - total, 0 | 1) && pass.outer <= whole, "radius {whole}");
        }
    }
}
