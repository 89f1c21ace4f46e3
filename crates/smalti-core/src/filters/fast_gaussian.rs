use super::Axes;
use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::{BoxPass, Pass};

declare_bordered_filter! {
    /// It is a poor Gaussian below about sigma 3.
    FastGaussian = "fast-gaussian", "Blur with three boxes in a row, at the same cost for any sigma";
    sigma(impl Into<Axes<f64>>): Axes<f64> = 10.0.into(), Domain::RealAxes(0.0..=1000.0), "The standard deviation, in pixels";
}

/// The three radii, at most 1 apart and largest first, whose variance is nearest to sigma squared.
fn radii(sigma: f64) -> [usize; 3] {
    let split = |total: usize| [total.div_ceil(3), (total + 1) / 3, total / 3];
    let miss = |total| (split(total).iter().map(|r| r * (r + 1)).sum::<usize>() as f64 - 3.0 * sigma * sigma).abs();
    let mut total = 0;
    while miss(total + 1) < miss(total) {
        total += 1;
    }
    split(total)
}

impl Definition for FastGaussian {
    fn passes(&self, _: Target) -> Vec<Pass> {
        std::iter::zip(radii(self.sigma.x), radii(self.sigma.y))
            .map(|(x, y)| Pass::Box(BoxPass { width: 2 * x + 1, height: 2 * y + 1, border: self.border }))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn radii_are_pinned() {
        assert_eq!(radii(0.0), [0, 0, 0]);
        assert_eq!(radii(10.0), [10, 9, 9]);
        assert_eq!(radii(1000.0), [1000, 999, 999]);
    }

    #[test]
    fn a_tie_takes_the_smaller_radii() {
        // 3 lies midway between 2 (1, 0, 0) and 4 (1, 1, 0).
        assert_eq!(radii(1.0), [1, 0, 0]);
    }
}
