use smalti_core::Shape;
use smalti_core::pass::BoxPass;

use crate::lanes::Lanes;
use crate::stage::Stage;
use crate::sums::float::halves::{ByHalves, Side};
use crate::sums::float::separable::{Kind, Separable};

pub fn stage<L: Lanes>(lanes: L, pass: &BoxPass, shape: Shape) -> Box<dyn Stage<f32>> {
    let sum = ByHalves::new(lanes, Side::new(pass.width, 0.0), Side::new(pass.height, 0.0), shape);
    Separable::stage(lanes, Box::new(sum), Kind::WeightedMean, shape, pass.border)
}
