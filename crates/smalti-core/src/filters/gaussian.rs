use super::Axes;
use crate::Border;
use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::{Margins, Pass};

declare_bordered_filter! {
    /// Its cost grows with sigma, and above about sigma 50 its 8-bit weights are coarse: use
    /// [`FastGaussian`](super::FastGaussian) there.
    Gaussian = "gaussian", "Blur with fixed-point Gaussian weights";
    sigma(impl Into<Axes<f64>> => Axes<f64>): Option<Axes<f64>> = None => 1.0, Domain::RealAxes(0.0..=250.0),
        "The standard deviation, in pixels; with a size it is 0 by default, which picks one to suit the size";
    size(impl Into<Axes<u32>> => Axes<u32>): Option<Axes<u32>> = None, Domain::OddAxes(1..=2001),
        "The window's width and height; by default, as much as sigma needs";
}

/// A mean whose weights are the products of two symmetric lists. Each list has an odd length and sums to MAX + 1, or
/// for floats to 1.
#[derive(Clone, Debug, PartialEq)]
pub struct GaussianPass<W = u32> {
    /// From left to right.
    pub weights_x: Vec<W>,
    /// From top to bottom.
    pub weights_y: Vec<W>,
    /// The border.
    pub border: Border,
}

impl<W> GaussianPass<W> {
    /// How far the taps reach.
    pub fn margins(&self) -> Margins {
        Margins::window(self.weights_x.len() / 2, self.weights_y.len() / 2)
    }
}

/// The exact shares of one axis's taps, up to the center, which is left out. Without a size there are `radius` of them.
fn shares(sigma: f64, size: Option<u32>, radius: u32) -> Vec<f64> {
    let listed = |list: &[u8], total: f64| list.iter().map(|&weight| f64::from(weight) / total).collect();
    match size {
        None => bell(sigma, radius),
        Some(size) if sigma != 0.0 => bell(sigma, size / 2),
        Some(3) => listed(&[1], 4.0),
        Some(5) => listed(&[1, 4], 16.0),
        Some(7) => listed(&[2, 7, 14], 64.0),
        Some(9) => listed(&[4, 13, 30, 51], 256.0),
        Some(size) => bell(sigma_for(size), size / 2),
    }
}

/// The sigma of an axis that has only a size.
pub(crate) fn sigma_for(size: u32) -> f64 {
    0.15 * f64::from(size) + 0.35
}

fn bell(sigma: f64, radius: u32) -> Vec<f64> {
    let height = |i: i32| libm::exp(f64::from(-i * i) / (2.0 * sigma * sigma));
    let mut side: Vec<f64> = (-(radius as i32)..0).map(height).collect();
    let total: f64 = side.iter().chain(&[1.0]).chain(side.iter().rev()).sum();
    side.iter_mut().for_each(|height| *height /= total);
    side
}

fn mirrored<W: Copy>(side: &[W], center: W) -> Vec<W> {
    side.iter().chain([&center]).chain(side.iter().rev()).copied().collect()
}

/// The weights of one axis, which sum to `one`.
fn weights(sigma: f64, size: Option<u32>, one: u32) -> Vec<u32> {
    let sigmas_wide = if one == 256 { 6.0 } else { 8.0 };
    let mut carry = 0.0;
    let round = |share: f64| {
        let exact = share * f64::from(one) + carry;
        let weight = exact.round_ties_even();
        carry = exact - weight;
        weight as u32
    };
    let radius = (sigmas_wide * sigma + 1.5).floor() as u32 / 2;
    let side: Vec<u32> = shares(sigma, size, radius).into_iter().map(round).collect();
    mirrored(&side, one - 2 * side.iter().sum::<u32>())
}

/// The weights of one axis. Added in the order of the definition they make exactly 1, so 0 to 1 stays within 0 to 1.
fn float_weights(sigma: f64, size: Option<u32>) -> Vec<f32> {
    /// Smaller weights would make denormal products, which some CPUs take a hundred times as long for.
    const LEAST: f64 = 1.0 / (1u128 << 64) as f64;
    let round = |share: f64| if share < LEAST { 0.0 } else { share as f32 };
    let side: Vec<f32> = shares(sigma, size, (4.0 * sigma + 0.5) as u32).into_iter().map(round).collect();
    mirrored(&side, 1.0 - side.iter().fold(0.0, |sum, weight| sum + 2.0 * weight))
}

impl Gaussian {
    pub(crate) fn default_sigma(&self) -> Axes<f64> {
        if self.size.is_some() { 0.0 } else { 1.0 }.into()
    }

    fn pass<W: Clone>(&self, weights: impl Fn(f64, Option<u32>) -> Vec<W>) -> GaussianPass<W> {
        let sigma = self.sigma.unwrap_or(self.default_sigma());
        let (x, y) = ((sigma.x, self.size.map(|size| size.x)), (sigma.y, self.size.map(|size| size.y)));
        let weights_x = weights(x.0, x.1);
        let weights_y = if x == y { weights_x.clone() } else { weights(y.0, y.1) };
        GaussianPass { weights_x, weights_y, border: self.border }
    }
}

impl Definition for Gaussian {
    fn passes(&self, target: Target) -> Vec<Pass> {
        vec![if target.is_float {
            Pass::FloatGaussian(self.pass(float_weights))
        } else {
            Pass::Gaussian(self.pass(|sigma, size| weights(sigma, size, target.max + 1)))
        }]
    }

    fn drop_defaults(&mut self) {
        self.sigma = self.sigma.filter(|&sigma| sigma != self.default_sigma());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_are_pinned() {
        assert_eq!(weights(0.0, None, 256), [256]);
        assert_eq!(weights(0.2, None, 256), [0, 256, 0]);
        assert_eq!(weights(1.0, None, 256), [1, 14, 62, 102, 62, 14, 1]);
        assert_eq!(weights(2.0, None, 256), [1, 2, 7, 16, 31, 45, 52, 45, 31, 16, 7, 2, 1]);
    }

    #[test]
    fn a_size_fixes_the_length_whatever_sigma_is() {
        assert_eq!(weights(0.0, Some(1), 256), [256]);
        assert_eq!(weights(0.0, Some(5), 256), [16, 64, 96, 64, 16]);
        assert_eq!(weights(0.0, Some(3), 65536), [16384, 32768, 16384]);
        assert_eq!(weights(1e-200, Some(3), 256), [0, 256, 0]);
        assert_eq!(weights(250.0, Some(3), 256), [85, 86, 85]);
    }

    #[test]
    fn float_weights_are_positive_and_add_up_to_exactly_one() {
        assert_eq!(float_weights(0.0, Some(5)), [0.0625, 0.25, 0.375, 0.25, 0.0625]);
        assert_eq!(float_weights(0.1, Some(3)), [0.0, 1.0, 0.0]);
        for step in 0..=2500 {
            let weights = float_weights(f64::from(step) * 0.1, None);
            let (side, center) = (&weights[..weights.len() / 2], weights[weights.len() / 2]);
            assert_eq!(side.iter().fold(0.0, |sum, weight| sum + weight * 2.0) + center, 1.0, "step {step}");
            assert!(weights.iter().all(|&weight| weight > 0.0), "step {step}");
        }
    }

    #[test]
    fn weights_sum_to_one_at_every_sigma() {
        for one in [256, 65536] {
            for step in 0..=5000 {
                let sum: u64 = weights(f64::from(step) * 0.05, None, one).into_iter().map(u64::from).sum();
                assert_eq!(sum, u64::from(one), "step {step}");
            }
        }
    }
}
