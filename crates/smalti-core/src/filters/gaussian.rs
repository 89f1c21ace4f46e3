use super::Axes;
use crate::Border;
use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::Pass;

declare_bordered_filter! {
    /// Its cost grows with sigma, and above about sigma 50 its 8-bit weights are coarse: use
    /// [`FastGaussian`](super::FastGaussian) there.
    Gaussian = "gaussian", "Blur with fixed-point Gaussian weights";
    sigma(impl Into<Axes<f64>>): Axes<f64> = 1.0.into(), Domain::RealAxes(0.0..=250.0), "The standard deviation, in pixels";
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

fn weights(sigma: f64, one: u32) -> Vec<u32> {
    let sigmas_wide = if one == 256 { 6.0 } else { 8.0 };
    let radius = (sigmas_wide * sigma + 1.5).floor() as i32 / 2;
    if radius == 0 {
        return vec![one];
    }
    let bell: Vec<f64> = (-radius..=radius).map(|i| libm::exp(f64::from(-i * i) / (2.0 * sigma * sigma))).collect();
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

impl Definition for Gaussian {
    fn passes(&self, target: Target) -> Vec<Pass> {
        let (Axes { x, y }, one) = (self.sigma, target.max + 1);
        let weights_x = weights(x, one);
        let weights_y = if x == y { weights_x.clone() } else { weights(y, one) };
        vec![Pass::Gaussian(GaussianPass { weights_x, weights_y, border: self.border })]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_are_pinned() {
        assert_eq!(weights(0.0, 256), [256]);
        assert_eq!(weights(0.2, 256), [0, 256, 0]);
        assert_eq!(weights(1.0, 256), [1, 14, 62, 102, 62, 14, 1]);
        assert_eq!(weights(2.0, 256), [1, 2, 7, 16, 31, 45, 52, 45, 31, 16, 7, 2, 1]);
    }

    #[test]
    fn weights_sum_to_one_at_every_sigma() {
        for one in [256, 65536] {
            for step in 0..=5000 {
                let sum: u64 = weights(f64::from(step) * 0.05, one).into_iter().map(u64::from).sum();
                assert_eq!(sum, u64::from(one), "step {step}");
            }
        }
    }
}
