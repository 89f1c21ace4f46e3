//! The types that a key can have, each with its text form and range check.

use crate::Border;
use crate::catalog::Domain;
use crate::filters::{Blur, ConvolveRounding, Direction, Neighbors, Rounding, WindowShape};

/// A value for each axis. Converts from one value for both, or from an `(x, y)` pair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axes<N> {
    pub(crate) x: N,
    pub(crate) y: N,
}

impl<N: Copy> From<N> for Axes<N> {
    fn from(both: N) -> Self {
        Self { x: both, y: both }
    }
}

impl<N> From<(N, N)> for Axes<N> {
    fn from((x, y): (N, N)) -> Self {
        Self { x, y }
    }
}

/// A position or a radius.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Length {
    /// Whole pixels.
    Pixels(i32),
    /// A percentage of a side of the image, rounded down to whole pixels.
    Percent(f64),
}

pub(crate) trait Value {
    fn parse(text: &str) -> Option<Self>
    where
        Self: Sized;

    /// `None` for a default that has no text.
    fn text(&self) -> Option<String>;

    fn lies_in(&self, domain: &Domain) -> bool;
}

macro_rules! whole_values {
    ($($type:ty),*) => {$(
        impl Value for $type {
            fn parse(text: &str) -> Option<Self> {
                text.trim().parse::<i64>().ok()?.try_into().ok()
            }

            fn text(&self) -> Option<String> {
                Some(self.to_string())
            }

            fn lies_in(&self, domain: &Domain) -> bool {
                let number = i64::from(*self);
                match domain {
                    Domain::Whole(range) | Domain::WholeAxes(range) | Domain::Length { pixels: range, .. } => {
                        range.contains(&number)
                    }
                    Domain::Odd(range) | Domain::OddAxes(range) => range.contains(&number) && number % 2 == 1,
                    _ => false,
                }
            }
        }
    )*};
}
whole_values!(u32, i32);

impl Value for f64 {
    fn parse(text: &str) -> Option<Self> {
        text.trim().parse().ok()
    }

    fn text(&self) -> Option<String> {
        // Adding 0 turns -0 into 0, so that equal filters have equal text.
        Some((self + 0.0).to_string())
    }

    fn lies_in(&self, domain: &Domain) -> bool {
        matches!(domain, Domain::Real(range) | Domain::RealAxes(range) | Domain::Length { percent: range, .. }
            if range.contains(self))
    }
}

impl<N: Value + PartialEq> Value for Axes<N> {
    fn parse(text: &str) -> Option<Self> {
        let (x, y) = text.split_once(['x', 'X']).unwrap_or((text, text));
        Some(Self { x: N::parse(x)?, y: N::parse(y)? })
    }

    fn text(&self) -> Option<String> {
        let (x, y) = (self.x.text()?, self.y.text()?);
        Some(if x == y { x } else { format!("{x}x{y}") })
    }

    fn lies_in(&self, domain: &Domain) -> bool {
        self.x.lies_in(domain) && self.y.lies_in(domain)
    }
}

impl Value for Length {
    fn parse(text: &str) -> Option<Self> {
        match text.trim().strip_suffix('%') {
            Some(percent) => f64::parse(percent).map(Self::Percent),
            None => i32::parse(text).map(Self::Pixels),
        }
    }

    fn text(&self) -> Option<String> {
        match self {
            Self::Pixels(pixels) => pixels.text(),
            Self::Percent(percent) => Some(percent.text()? + "%"),
        }
    }

    fn lies_in(&self, domain: &Domain) -> bool {
        match self {
            Self::Pixels(pixels) => pixels.lies_in(domain),
            Self::Percent(percent) => percent.lies_in(domain),
        }
    }
}

impl<V: Value> Value for Option<V> {
    fn parse(text: &str) -> Option<Self> {
        V::parse(text).map(Some)
    }

    fn text(&self) -> Option<String> {
        self.as_ref()?.text()
    }

    fn lies_in(&self, domain: &Domain) -> bool {
        self.as_ref().is_none_or(|value| value.lies_in(domain))
    }
}

macro_rules! word_values {
    ($($type:ty),*) => {$(
        impl Value for $type {
            fn parse(text: &str) -> Option<Self> {
                text.parse().ok()
            }

            fn text(&self) -> Option<String> {
                Some(self.to_string())
            }

            fn lies_in(&self, _: &Domain) -> bool {
                true
            }
        }
    )*};
}
word_values!(Blur, Border, ConvolveRounding, Direction, Neighbors, Rounding, WindowShape);
