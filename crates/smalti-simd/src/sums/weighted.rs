//! Chooses the sums and the terms for fragment, box and gaussian.

use std::any::Any;

use smalti_core::pass::Margins;
use smalti_core::{Border, Shape};

use crate::lanes::{Depth, Lanes, U32};
use crate::rows::opacity::ByOpacity;
use crate::stage::Stage;
use crate::sums::{Plain, Premultiplied, Terms, U64, WideSums};

/// A pass that is a weighted mean.
pub trait Weighted {
    /// The sum of all weights.
    fn total(&self) -> u64;

    /// The kernel that works for any sums and terms.
    fn general<L: Lanes, T: Depth, S: WideSums<L>, K: Terms<L, S>>(&self, lanes: L, shape: Shape) -> Box<dyn Stage<T>>;

    /// A faster kernel, which may ignore alpha. It is not asked for with `skip`.
    fn plain<L: Lanes, T: Depth>(&self, _: L, _: Shape) -> Option<Box<dyn Stage<T>>> {
        None
    }
}

pub fn stage<L: Lanes, T: Depth, W: Weighted>(
    lanes: L,
    pass: &W,
    shape: Shape,
    (margins, border): (Margins, Border),
) -> Box<dyn Stage<T>> {
    let full = u64::from(T::FULL);
    // The largest dividend is a whole mean and half a divisor.
    let fits_32_bits = |divisor: u64| divisor.saturating_mul(full).saturating_add(divisor / 2) < u32::MAX.into();
    let opaque = || {
        (border != Border::Skip).then(|| pass.plain(lanes, shape)).flatten().unwrap_or_else(|| {
            if const { T::BITS == 8 } || fits_32_bits(pass.total()) {
                pass.general::<L, T, U32<L>, Plain>(lanes, shape)
            } else {
                pass.general::<L, T, U64<L>, Plain>(lanes, shape)
            }
        })
    };
    if !shape.layout().has_alpha() {
        return opaque();
    }
    let transparent = if const { T::BITS == 8 } && fits_32_bits(pass.total() * full) {
        premultiplied::<L, T, U32<L>>(lanes, pass, shape)
    } else {
        premultiplied::<L, T, U64<L>>(lanes, pass, shape)
    };
    if border == Border::Zero {
        // Every row has transparent pixels at its ends.
        return transparent;
    }
    Box::new(ByOpacity { lanes, shape, margins, border, opaque: opaque(), transparent })
}

fn premultiplied<L: Lanes, T: Depth, S: WideSums<L>>(
    lanes: L,
    pass: &impl Weighted,
    shape: Shape,
) -> Box<dyn Stage<T>> {
    match shape.layout().channels() {
        2 => pass.general::<L, T, S, Premultiplied<2>>(lanes, shape),
        _ => pass.general::<L, T, S, Premultiplied<4>>(lanes, shape),
    }
}

/// The stage that `make` gives, where `T` is `u8`.
pub fn if_bytes<T: Depth>(make: impl FnOnce() -> Option<Box<dyn Stage<u8>>>) -> Option<Box<dyn Stage<T>>> {
    let mut stage = None;
    if let Some(slot) = (&mut stage as &mut dyn Any).downcast_mut() {
        *slot = make();
    }
    stage
}
