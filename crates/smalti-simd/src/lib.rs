//! The vector kernels: one generic source, compiled for each instruction set and chosen at run time.
//!
//! It knows no threads and never calls the reference. `docs/architecture.md` describes how the kernels work.
//! This crate is a part of `smalti` and has no stable interface of its own.

mod filters;
mod isa;
mod lanes;
mod probe;
mod rows;
mod scratch;
mod stage;
mod sums;

use std::any::Any;

pub use isa::{Isa, require};
use lanes::{Depth, Lanes};
pub use probe::{Path, Probe, Trace};
use rows::copy::Unchanged;
use rows::keep::{Inner, Keep};
use rows::keys::Ranked;
use smalti_core::kernel::{Blend, Kernel};
use smalti_core::pass::Pass;
use smalti_core::{Border, Layout, Sample, Shape};
use stage::{Probed, Stage};

/// Evaluates `$body` with `$lanes` set to the instruction set.
macro_rules! with_lanes {
    ($isa:expr, $lanes:ident => $body:expr) => {
        match $isa {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => {
                let $lanes = lanes::Avx512::detect().expect("required earlier");
                $body
            }
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => {
                let $lanes = lanes::Avx2::detect().expect("required earlier");
                $body
            }
            _ => {
                let $lanes = lanes::Portable;
                $body
            }
        }
    };
}

/// The vector kernel for masks. `isa` has passed [`require`].
pub fn blend<T: Sample>(layout: Layout, isa: Isa) -> Box<dyn Blend<T>> {
    let mut blend = None;
    blend_into(&mut blend, layout, isa);
    blend.expect("every sample type has a kernel")
}

/// Not generic, like [`prepare_into`].
#[inline(never)]
fn blend_into(slot: &mut dyn Any, layout: Layout, isa: Isa) {
    if let Some(slot) = slot.downcast_mut() {
        *slot = Some(with_lanes!(isa, lanes => sums::blend::blend::<_, u8>(lanes, layout)));
    } else if let Some(slot) = slot.downcast_mut() {
        *slot = Some(with_lanes!(isa, lanes => sums::blend::blend::<_, u16>(lanes, layout)));
    } else if let Some(slot) = slot.downcast_mut() {
        *slot = Some(with_lanes!(isa, lanes => sums::float::blend::blend(lanes, layout)));
    }
}

/// The vector kernel of a pass that was resolved for `T`. `isa` has passed [`require`], and `shape` has a pixel.
pub fn prepare<T: Sample>(pass: &Pass, shape: Shape, isa: Isa, probe: &Probe) -> Box<dyn Kernel<T>> {
    let mut kernel = None;
    prepare_into(&mut kernel, pass, shape, isa, probe);
    kernel.expect("every sample type has kernels")
}

/// Not generic, so that the kernels are compiled once, here and with this crate's settings, and not in every user.
#[inline(never)]
fn prepare_into(slot: &mut dyn Any, pass: &Pass, shape: Shape, isa: Isa, probe: &Probe) {
    if let Some(slot) = slot.downcast_mut() {
        let stage = |pass: &Pass| with_lanes!(isa, lanes => integer_stage::<_, u8>(lanes, pass, shape));
        *slot = Some(kernel(pass, shape, probe.clone(), stage));
    } else if let Some(slot) = slot.downcast_mut() {
        let stage = |pass: &Pass| with_lanes!(isa, lanes => integer_stage::<_, u16>(lanes, pass, shape));
        *slot = Some(kernel(pass, shape, probe.clone(), stage));
    } else if let Some(slot) = slot.downcast_mut() {
        let stage = |pass: &Pass| with_lanes!(isa, lanes => float_stage(lanes, pass, shape));
        *slot = Some(kernel(pass, shape, probe.clone(), stage));
    }
}

fn kernel<T: Sample>(
    pass: &Pass,
    shape: Shape,
    probe: Probe,
    stage: impl Fn(&Pass) -> Box<dyn Stage<T>>,
) -> Box<dyn Kernel<T>> {
    let Some((margins, Border::Keep)) = pass.footprint() else {
        return Box::new(Probed { stage: stage(pass), probe });
    };
    match Inner::of(shape, margins) {
        Some(inner) => {
            let stage = stage(&pass.clone().with_border(Border::Clamp));
            Box::new(Keep { filter: Probed { stage, probe }, inner })
        }
        None => Box::new(Probed { stage: Box::new(Unchanged(shape)), probe }),
    }
}

fn integer_stage<L: Lanes, T: Depth + Ranked>(lanes: L, pass: &Pass, shape: Shape) -> Box<dyn Stage<T>> {
    match pass {
        Pass::Fragment(pass) => filters::fragment::stage(lanes, pass, shape),
        Pass::Box(pass) => filters::box_blur::stage(lanes, pass, shape),
        Pass::Gaussian(pass) => filters::gaussian::stage(lanes, pass, shape),
        Pass::ExtendedBox(pass) => filters::extended_box::stage(lanes, pass, shape),
        Pass::Pixelate(pass) => filters::pixelate::stage(lanes, pass, shape),
        Pass::Unsharp(pass) => filters::unsharp::stage(lanes, pass, shape),
        Pass::Convolve(pass) => filters::convolve::stage(lanes, pass, shape),
        Pass::Sharpen(pass) => filters::sharpen::stage(lanes, pass, shape),
        Pass::Emboss(pass) => filters::emboss::stage(lanes, pass, shape),
        &Pass::Limit(max) => Box::new(rows::limit::Limit { max, shape }),
        _ => common_stage(lanes, pass, shape),
    }
}

fn float_stage<L: Lanes>(lanes: L, pass: &Pass, shape: Shape) -> Box<dyn Stage<f32>> {
    match pass {
        Pass::Fragment(pass) => filters::fragment::float::stage(lanes, pass, shape),
        Pass::Box(pass) => filters::box_blur::float::stage(lanes, pass, shape),
        Pass::FloatGaussian(pass) => filters::gaussian::float::stage(lanes, pass, shape),
        Pass::ExtendedBox(pass) => filters::extended_box::float::stage(lanes, pass, shape),
        Pass::Pixelate(pass) => filters::pixelate::float::stage(lanes, pass, shape),
        Pass::Unsharp(pass) => filters::unsharp::float::stage(lanes, pass, shape),
        Pass::Convolve(pass) => filters::convolve::float::stage(lanes, pass, shape),
        Pass::Sharpen(pass) => filters::sharpen::float::stage(lanes, pass, shape),
        Pass::Emboss(pass) => filters::emboss::float::stage(lanes, pass, shape),
        _ => common_stage(lanes, pass, shape),
    }
}

/// The kernels that serve every sample type.
fn common_stage<L: Lanes, T: Ranked>(lanes: L, pass: &Pass, shape: Shape) -> Box<dyn Stage<T>> {
    match pass {
        Pass::Erode(pass) => filters::morphology::stage::<L, T, false>(lanes, pass, shape),
        Pass::Dilate(pass) => filters::morphology::stage::<L, T, true>(lanes, pass, shape),
        Pass::Median(pass) => filters::median::stage(lanes, pass, shape),
        Pass::Diffuse(pass) => filters::diffuse::stage(lanes, pass, shape),
        Pass::Light(pass) => filters::light::stage(lanes, pass, shape),
        Pass::Magnify(pass) => filters::magnify::stage(lanes, pass, shape),
        Pass::Funhouse(pass) => filters::funhouse::stage(lanes, pass, shape),
        _ => unreachable!("{pass:?} was resolved for another sample type"),
    }
}
