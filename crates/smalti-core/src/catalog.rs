//! What each filter is called and which keys it takes, for help texts, bindings and test generators.

use std::fmt;
use std::ops::RangeInclusive;

use crate::filter::{ALL, Kind};

/// Every filter.
pub fn filters() -> &'static [FilterInfo] {
    ALL
}

/// The names and keys of one filter.
#[derive(Debug)]
pub struct FilterInfo {
    pub(crate) name: &'static str,
    pub(crate) aliases: &'static [&'static str],
    pub(crate) summary: &'static str,
    pub(crate) keys: &'static [KeyInfo],
    pub(crate) exclusive_keys: Option<[&'static str; 2]>,
    pub(crate) default: fn() -> Kind,
}

impl FilterInfo {
    /// The name in canonical text.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Other names that the parser accepts.
    pub fn aliases(&self) -> &'static [&'static str] {
        self.aliases
    }

    /// What the filter does, in one line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// The keys, in canonical order. In text, the first value may leave out its key, and then belongs to the first.
    pub fn keys(&self) -> &'static [KeyInfo] {
        self.keys
    }

    /// Two keys of which only one may be given, such as `radius` and `size`. The first has a default.
    pub fn exclusive_keys(&self) -> Option<[&'static str; 2]> {
        self.exclusive_keys
    }
}

/// One key of a filter.
#[derive(Debug)]
pub struct KeyInfo {
    pub(crate) name: &'static str,
    pub(crate) help: &'static str,
    pub(crate) domain: Domain,
    pub(crate) default: fn() -> Option<String>,
}

impl KeyInfo {
    /// The name in canonical text.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What the key sets, in one line.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// The values that it takes.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// The value as text where no key is given, or `None` where there is none or it depends on the image.
    pub fn default(&self) -> Option<String> {
        (self.default)()
    }
}

/// The values that a key takes. `Display` describes them in words.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Domain {
    /// A whole number.
    Whole(RangeInclusive<i64>),
    /// A real number.
    Real(RangeInclusive<f64>),
    /// A whole number for both axes, or one for each, as in `5x0`.
    WholeAxes(RangeInclusive<i64>),
    /// A real number for both axes, or one for each, as in `2x0.5`.
    RealAxes(RangeInclusive<f64>),
    /// One of these words.
    Word(&'static [&'static str]),
    /// Whole pixels, as in `40`, or a real percentage, as in `12.5%`.
    Length {
        /// The range in pixels.
        pixels: RangeInclusive<i64>,
        /// The range in percent.
        percent: RangeInclusive<f64>,
    },
    /// An odd whole number.
    Odd(RangeInclusive<i64>),
    /// An odd whole number for both axes, or one for each, as in `5x3`.
    OddAxes(RangeInclusive<i64>),
    /// Equally long rows of real numbers, as in `0 -1 0;-1 5 -1;0 -1 0`.
    Weights {
        /// The most rows, and the most numbers in a row.
        side: usize,
        /// The range of each number.
        each: RangeInclusive<f64>,
    },
    /// A real number of either sign whose magnitude is in this range, or `sum` where the weights add up to one such.
    Divisor(RangeInclusive<f64>),
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn span<N: fmt::Display>(range: &RangeInclusive<N>, unit: &str) -> String {
            format!("from {}{unit} to {}{unit}", range.start(), range.end())
        }
        match self {
            Self::Whole(range) => write!(f, "a whole number {}", span(range, "")),
            Self::Real(range) => write!(f, "a number {}", span(range, "")),
            Self::WholeAxes(range) => write!(f, "a whole number {}, or two as in 5x{}", span(range, ""), range.start()),
            Self::RealAxes(range) => write!(f, "a number {}, or two as in 2x0.5", span(range, "")),
            Self::Word(words) => write!(f, "one of {}", words.join(", ")),
            Self::Length { pixels, percent } => {
                write!(f, "whole pixels {}, or a percentage {}", span(pixels, ""), span(percent, "%"))
            }
            Self::Odd(range) => write!(f, "an odd number {}", span(range, "")),
            Self::OddAxes(range) => write!(f, "an odd number {}, or two as in 5x3", span(range, "")),
            Self::Weights { side, each } => write!(
                f,
                "up to {side} equally long rows of up to {side} numbers {}, as in 0 -1 0;-1 5 -1;0 -1 0",
                span(each, "")
            ),
            Self::Divisor(range) => {
                write!(f, "a number or the word sum, from {:e} to {:e} in magnitude", range.start(), range.end())
            }
        }
    }
}
