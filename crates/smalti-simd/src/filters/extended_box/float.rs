use smalti_core::Shape;
use smalti_core::pass::{Axis, ExtendedBoxPass};

use crate::lanes::Lanes;
use crate::stage::Stage;
use crate::sums::float::halves::{ByHalves, Side};
use crate::sums::float::separable::{Kind, Separable};

pub fn stage<L: Lanes>(lanes: L, pass: &ExtendedBoxPass, shape: Shape) -> Box<dyn Stage<f32>> {
    let (long, short) = (Side::new(2 * pass.radius + 1, pass.fraction), Side::new(1, 0.0));
    let (x, y) = if pass.axis == Axis::X { (long, short) } else { (short, long) };
    Separable::stage(lanes, Box::new(ByHalves::new(lanes, x, y, shape)), Kind::ExtendedBox, shape, pass.border)
}
