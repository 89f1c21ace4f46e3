//! From the `f32` sums of convolve to samples, without the steps that would change nothing.

use smalti_core::filters::ConvolveRounding;
use smalti_core::pass::ConvolvePass;

use crate::lanes::{Depth, F32, Lanes, U32, Vector};

#[derive(Clone, Copy)]
pub struct Rounding {
    divisor: f32,
    /// Only for a power of two, where multiplying by it gives the same.
    reciprocal: Option<f32>,
    bias: f32,
    /// Whether the divisor is 1 and the bias 0.
    is_plain: bool,
    /// Whether a result may be too large for an integer lane.
    overflows: bool,
    rounding: ConvolveRounding,
}

/// Whether a normal number is a power of two, of either sign.
pub fn is_power_of_two(number: f32) -> bool {
    number.to_bits() << 9 == 0
}

/// The block of `$value` for each `$vector` in `$block`. Unlike `map` it leaves no closure to inline.
macro_rules! each {
    ($vector:ident in $block:expr => $value:expr) => {
        each!(@at $vector, $block, $value, 0 1 2 3)
    };
    (@at $vector:ident, $block:expr, $value:expr, $($index:literal)+) => {
        [$({
            let $vector = $block[$index];
            $value
        }),+]
    };
}

pub(super) use each;

impl Rounding {
    /// For sums that count in `unit`s, which is a power of two.
    pub fn new<T: Depth>(pass: &ConvolvePass, unit: f32) -> Self {
        let divisor = pass.divisor / unit;
        let largest_sum = pass.weights.iter().map(|weight| weight.abs()).sum::<f32>() * T::FULL as f32;
        Self {
            divisor,
            reciprocal: is_power_of_two(divisor).then(|| divisor.recip()),
            bias: pass.bias,
            is_plain: divisor == 1.0 && pass.bias == 0.0,
            overflows: largest_sum / pass.divisor.abs() > (1 << 29) as f32,
            rounding: pass.rounding,
        }
    }

    #[inline(always)]
    pub fn apply<L: Lanes, T: Depth>(self, mut block: [F32<L>; 4]) -> [Vector<L, T>; 2] {
        let lanes = block[0].lanes();
        if !self.is_plain {
            let bias = F32::constant(lanes, self.bias);
            block = match self.reciprocal {
                Some(reciprocal) => each!(sums in block => sums * F32::constant(lanes, reciprocal) + bias),
                None => each!(sums in block => sums / F32::constant(lanes, self.divisor) + bias),
            };
        }
        if self.overflows {
            let (least, most) = (F32::constant(lanes, 0.0), F32::constant(lanes, T::FULL as f32));
            block = each!(values in block => values.max(least).min(most));
        }
        // Truncating differs from the floor only below 0.
        U32::saturate(match self.rounding {
            ConvolveRounding::Even => each!(values in block => values.round()),
            ConvolveRounding::Floor => each!(values in block => values.trunc()),
            _ => each!(values in block => (values + F32::constant(lanes, 0.5)).trunc()),
        })
    }
}
