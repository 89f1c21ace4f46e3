use std::sync::Arc;

use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::{Offset, Pass, offsets};
use crate::value::Value;
use crate::{Border, Error, of_full_scale, word_enum};

const DIVISOR: Domain = Domain::Divisor(1e-6..=1e10);

declare_bordered_filter! {
    /// The weights lie over the window as written, without being flipped. Alpha is copied.
    Convolve = "convolve", "Add up each pixel's window with your own weights";
    weights(impl Into<Weights>): Weights = [[1.0]].into(), Domain::Weights { side: 63, each: -1e6..=1e6 },
        "Rows from the top, with a semicolon between rows and spaces between numbers";
    divisor(impl Into<Divisor>): Divisor = Divisor::Number(1.0), DIVISOR,
        "What the result is divided by; sum stands for the sum of the weights";
    bias(f64): f64 = 0.0, Domain::Real(-255.0..=255.0), "What is added after that, on the 8-bit scale";
    rounding(ConvolveRounding): ConvolveRounding = ConvolveRounding::Nearest, Domain::Word(ConvolveRounding::WORDS),
        "How the result is rounded; OpenCV's way is even";
}

word_enum! {
    /// How the result of convolve becomes a whole number.
    ConvolveRounding, "rounding" {
        /// To the nearest, with halves up.
        Nearest = "nearest",
        /// To the nearest, with halves to the even number.
        Even = "even",
        /// Down.
        Floor = "floor",
    }
}

/// The weights of convolve. Converts from an array of rows, such as `[[1.0, 2.0, 1.0], [2.0, 4.0, 2.0]]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Weights {
    rows: Arc<[Vec<f64>]>,
}

impl Weights {
    /// The weights with these rows, from the top. [`Convolve::build`] checks that they are equally long.
    pub fn from_rows(rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Self {
        Self { rows: rows.into_iter().map(|row| row.as_ref().to_vec()).collect() }
    }

    fn each(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().flatten().copied()
    }
}

impl<const WIDTH: usize, const HEIGHT: usize> From<[[f64; WIDTH]; HEIGHT]> for Weights {
    fn from(rows: [[f64; WIDTH]; HEIGHT]) -> Self {
        Self::from_rows(rows)
    }
}

impl Value for Weights {
    fn parse(text: &str) -> Option<Self> {
        let row = |row: &str| row.split_whitespace().map(f64::parse).collect();
        Some(Self { rows: text.split(';').map(row).collect::<Option<_>>()? })
    }

    fn text(&self) -> Option<String> {
        let row = |row: &Vec<f64>| row.iter().filter_map(f64::text).collect::<Vec<_>>().join(" ");
        Some(self.rows.iter().map(row).collect::<Vec<_>>().join(";"))
    }

    fn lies_in(&self, domain: &Domain) -> bool {
        let Domain::Weights { side, each } = domain else { return false };
        let width = self.rows.first().map_or(0, Vec::len);
        [width, self.rows.len()].iter().all(|len| (1..=*side).contains(len))
            && self.rows.iter().all(|row| row.len() == width)
            && self.each().all(|weight| each.contains(&weight))
    }
}

/// What convolve divides by. Converts from a number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Divisor {
    /// This number.
    Number(f64),
    /// The sum of the weights, so that a flat area keeps its level.
    Sum,
}

impl From<f64> for Divisor {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl Value for Divisor {
    fn parse(text: &str) -> Option<Self> {
        if crate::words::spells(text, "sum") { Some(Self::Sum) } else { f64::parse(text).map(Self::Number) }
    }

    fn text(&self) -> Option<String> {
        match self {
            Self::Number(number) => number.text(),
            Self::Sum => Some("sum".to_owned()),
        }
    }

    fn lies_in(&self, domain: &Domain) -> bool {
        match self {
            Self::Number(number) => matches!(domain, Domain::Divisor(range) if range.contains(&number.abs())),
            Self::Sum => true,
        }
    }
}

/// A sum of products in `f32`, over the [`offsets`] of a window.
#[derive(Clone, Debug, PartialEq)]
pub struct ConvolvePass {
    /// Columns in the window.
    pub width: usize,
    /// Rows in the window.
    pub height: usize,
    /// Row by row from the top left.
    pub weights: Vec<f32>,
    /// What the sum is divided by.
    pub divisor: f32,
    /// B of the definition.
    pub bias: f32,
    /// How the result is rounded.
    pub rounding: ConvolveRounding,
    /// The border.
    pub border: Border,
}

impl ConvolvePass {
    /// Each tap with its weight, in the order in which they are added.
    pub fn taps(&self) -> impl Iterator<Item = (Offset, f32)> {
        let window = offsets(self.height).flat_map(|dy| offsets(self.width).map(move |dx| (dx, dy)));
        window.zip(self.weights.iter().copied())
    }
}

impl Convolve {
    fn divisor_as_number(&self) -> f64 {
        match self.divisor {
            Divisor::Number(number) => number,
            Divisor::Sum => self.weights.each().sum(),
        }
    }
}

impl Definition for Convolve {
    fn passes(&self, target: Target) -> Vec<Pass> {
        vec![Pass::Convolve(ConvolvePass {
            width: self.weights.rows[0].len(),
            height: self.weights.rows.len(),
            weights: self.weights.each().map(|weight| weight as f32).collect(),
            divisor: self.divisor_as_number() as f32,
            // Adding 0 turns -0 into 0, so that no result is -0 and no sum needs a first term of 0.
            bias: if target.is_float {
                of_full_scale(self.bias) + 0.0
            } else {
                (self.bias * f64::from(target.level)) as f32
            },
            rounding: self.rounding,
            border: self.border,
        })]
    }

    fn check(&self) -> Result<(), Error> {
        let sum = self.divisor_as_number();
        if Divisor::Number(sum).lies_in(&DIVISOR) {
            return Ok(());
        }
        let allowed = format!("{DIVISOR}, but these weights sum to {}", sum + 0.0);
        Err(Error::InvalidValue { filter: "convolve", key: "divisor", value: "sum".into(), allowed, suggestion: None })
    }
}
