use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::{Offset, Pass};
use crate::{Border, word_enum};

declare_bordered_filter! {
    Fragment = "fragment", "Average copies of the image that are shifted around a circle";
    count(u32): u32 = 4, Domain::Whole(1..=64), "How many copies";
    radius(f64): f64 = 5.66, Domain::Real(0.0..=1000.0), "How far each copy is shifted, in pixels";
    angle(f64): f64 = 45.0, Domain::Real(-360.0..=360.0), "The direction of the first tap, in degrees clockwise from east";
    rounding(Rounding): Rounding = Rounding::Nearest, Domain::Word(Rounding::WORDS), "How the mean is rounded";
}

word_enum! {
    /// How a mean becomes a whole number.
    Rounding, "rounding" {
        /// To the nearest, with halves up.
        Nearest = "nearest",
        /// Down.
        Floor = "floor",
    }
}

/// The mean of a list of taps.
#[derive(Clone, Debug, PartialEq)]
pub struct FragmentPass {
    /// From 1 to 64 taps of weight 1. They may coincide.
    pub taps: Vec<Offset>,
    /// How the mean is rounded.
    pub rounding: Rounding,
    /// The border.
    pub border: Border,
}

impl Fragment {
    pub(crate) fn taps(&self) -> Vec<Offset> {
        // The nudge settles exact halves, such as 5 * sin 30, which floating point misses to either side.
        let round = |v: f64| (v.abs() + 0.5 + 1e-9).floor().copysign(v) as isize;
        (0..self.count)
            .map(|k| (self.angle + 360.0 * f64::from(k) / f64::from(self.count)).to_radians())
            .map(|t| (round(self.radius * libm::cos(t)), round(self.radius * libm::sin(t))))
            .collect()
    }
}

impl Definition for Fragment {
    fn passes(&self, _: Target) -> Vec<Pass> {
        vec![Pass::Fragment(FragmentPass { taps: self.taps(), rounding: self.rounding, border: self.border })]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn taps_are_pinned() {
        assert_eq!(Fragment::new().taps(), [(4, 4), (-4, 4), (-4, -4), (4, -4)]);
        assert_eq!(
            Fragment::new().count(7).radius(10.0).angle(32.0).taps(),
            [(8, 5), (1, 10), (-7, 7), (-10, -1), (-5, -8), (3, -9), (9, -3)]
        );
    }

    #[test]
    fn exact_halves_round_away_from_zero() {
        assert_eq!(
            Fragment::new().count(6).radius(5.0).angle(0.0).taps(),
            [(5, 0), (3, 4), (-3, 4), (-5, 0), (-3, -4), (3, -4)]
        );
    }
}
