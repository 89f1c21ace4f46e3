//! What light, magnify and funhouse share: a center and a radius.

use super::Length;
use crate::Shape;
use crate::catalog::Domain;

pub(super) const CENTER: Domain = Domain::Length { pixels: -1_000_000..=1_000_000, percent: -1000.0..=1000.0 };
pub(super) const RADIUS: Domain = Domain::Length { pixels: 0..=1_000_000, percent: 0.0..=1000.0 };

/// `declare_filter!`, with `x`, `y` and `radius` as the first keys.
macro_rules! declare_disc_filter {
    ($name:ident = $text:literal, $summary:literal; $($keys:tt)+) => {
        use super::Length;
        use super::disc::{CENTER, Disc, RADIUS};

        declare_filter! {
            $name = $text, $summary;
            x(Length): Length = Length::Percent(50.0), CENTER, "The center's column, in pixels or percent of the width";
            y(Length): Length = Length::Percent(50.0), CENTER, "The center's row, in pixels or percent of the height";
            radius(Length): Option<Length> = None, RADIUS,
                "In pixels or percent of the shorter side; by default, up to the nearest edge";
            $($keys)+
        }

        impl $name {
            fn disc(&self, shape: $crate::Shape) -> Disc {
                Disc::resolve(self.x, self.y, self.radius, shape)
            }
        }
    };
}

/// The pixels that are less than `radius` from (`x`, `y`). Each field is less than 2^24 in size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Disc {
    /// cx of the definitions.
    pub x: i64,
    /// cy of the definitions.
    pub y: i64,
    /// R of the definitions.
    pub radius: i64,
}

impl Disc {
    pub(super) fn resolve(x: Length, y: Length, radius: Option<Length>, shape: Shape) -> Self {
        let pixels = |length, side: i64| match length {
            Length::Pixels(pixels) => i64::from(pixels),
            Length::Percent(percent) => (percent * side as f64 / 100.0).floor() as i64,
        };
        let (width, height) = (shape.width() as i64, shape.height() as i64);
        let (x, y) = (pixels(x, width), pixels(y, height));
        let to_nearest_edge = x.min(y).min(width - x).min(height - y).max(0);
        Self { x, y, radius: radius.map_or(to_nearest_edge, |radius| pixels(radius, width.min(height))) }
    }

    pub(crate) fn touches(self, shape: Shape) -> bool {
        let gap = |center: i64, side: usize| center - center.clamp(0, side as i64 - 1);
        !shape.is_empty() && gap(self.x, shape.width()).pow(2) + gap(self.y, shape.height()).pow(2) < self.radius.pow(2)
    }
}
