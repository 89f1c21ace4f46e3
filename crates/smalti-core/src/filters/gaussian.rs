use super::Axes;
use crate::Border;
use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::Pass;

declare_bordered_filter! {
    /// Its cost grows with sigma, and above about sigma 50 its 8-bit weights are coarse: use
    /// [`FastGaussian`](super::FastGaussian) there.
    Gaussian = "gaussian", "Blur with fixed-point Gaussian weights";
    sigma(impl Into<Axes<f64>> => Axes<f64>): Option<Axes<f64>> = None => 1.0, Domain::RealAxes(0.0..=250.0),
        "The standard deviation, in pixels; with a size it is 0 by default, which picks one to suit the size";
    size(impl Into<Axes<u32>> => Axes<u32>): Option<Axes<u32>> = None, Domain::OddAxes(1..=2001),
        "The window's width and height; by default, as much as sigma needs";
}

/// A mean whose weights are the products of two symmetric lists. Each list has an odd length and sums to MAX + 1.
#[derive(Clone, Debug, PartialEq)]
pub struct GaussianPass {
    /// From left to right.
    pub weights_x: Vec<u32>,
    /// From top to bottom.
    pub weights_y: Vec<u32>,
    /// The border.
    pub border: Border,
}

/// The weights of one axis, which sum to `one`.
fn weights(sigma: f64, size: Option<u32>, one: u32) -> Vec<u32> {
    let sigmas_wide = if one == 256 { 6.0 } else { 8.0 };
    let scaled = |list: &[u32]| list.iter().map(|weight| weight * one / list.iter().sum::<u32>()).collect();
    match size {
        None => bell(sigma, (sigmas_wide * sigma + 1.5).floor() as u32 / 2, one),
        Some(size) if sigma != 0.0 => bell(sigma, size / 2, one),
        Some(3) => scaled(&[1, 2, 1]),
        Some(5) => scaled(&[1, 4, 6, 4, 1]),
        Some(7) => scaled(&[2, 7, 14, 18, 14, 7, 2]),
        Some(9) => scaled(&[4, 13, 30, 51, 60, 51, 30, 13, 4]),
        Some(size) => bell(0.15 * f64::from(size) + 0.35, size / 2, one),
    }
}

fn bell(sigma: f64, radius: u32, one: u32) -> Vec<u32> {
    let radius = radius as i32;
    // The square of a tiny sigma is 0, which would make the center NaN.
    let height = |i: i32| if i == 0 { 1.0 } else { libm::exp(f64::from(-i * i) / (2.0 * sigma * sigma)) };
    let bell: Vec<f64> = (-radius..=radius).map(height).collect();
    let total: f64 = bell.iter().sum();

    let (center, last) = (bell.len() / 2, bell.len() - 1);
    let mut weights = vec![0; bell.len()];
    let mut carry = 0.0;
    for i in 0..center {
        let exact = bell[i] / total * f64::from(one) + carry;
        let weight = exact.round_ties_even();
        (weights[i], weights[last - i]) = (weight as u32, weight as u32);
        carry = exact - weight;
    }
    weights[center] = one - weights.iter().sum::<u32>();
    weights
}

impl Gaussian {
    fn default_sigma(&self) -> Axes<f64> {
        if self.size.is_some() { 0.0 } else { 1.0 }.into()
    }
}

impl Definition for Gaussian {
    fn passes(&self, target: Target) -> Vec<Pass> {
        let (sigma, one) = (self.sigma.unwrap_or(self.default_sigma()), target.max + 1);
        let (x, y) = ((sigma.x, self.size.map(|size| size.x)), (sigma.y, self.size.map(|size| size.y)));
        let weights_x = weights(x.0, x.1, one);
        let weights_y = if x == y { weights_x.clone() } else { weights(y.0, y.1, one) };
        vec![Pass::Gaussian(GaussianPass { weights_x, weights_y, border: self.border })]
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
    fn weights_sum_to_one_at_every_sigma() {
        for one in [256, 65536] {
            for step in 0..=5000 {
                let sum: u64 = weights(f64::from(step) * 0.05, None, one).into_iter().map(u64::from).sum();
                assert_eq!(sum, u64::from(one), "step {step}");
            }
        }
    }
}
