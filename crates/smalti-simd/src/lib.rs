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

/// The vector kernel for masks, if there is one. `isa` has passed [`require`].
pub fn blend<T: Sample>(layout: Layout, isa: Isa) -> Option<Box<dyn Blend<T>>> {
    let mut blend = None;
    blend_into(&mut blend, layout, isa);
    blend
}

/// Not generic, like [`prepare_into`].
#[inline(never)]
fn blend_into(slot: &mut dyn Any, layout: Layout, isa: Isa) {
    if let Some(slot) = slot.downcast_mut() {
        *slot = Some(with_lanes!(isa, lanes => sums::blend::blend::<_, u8>(lanes, layout)));
    } else if let Some(slot) = slot.downcast_mut() {
        *slot = Some(with_lanes!(isa, lanes => sums::blend::blend::<_, u16>(lanes, layout)));
    }
}

/// The vector kernel of a pass, if it has one. `isa` has passed [`require`], and `shape` has at least one pixel.
pub fn prepare<T: Sample>(pass: &Pass, shape: Shape, isa: Isa, probe: &Probe) -> Option<Box<dyn Kernel<T>>> {
    if lacks_kernel(pass) {
        return None;
    }
    let mut kernel = None;
    prepare_into(&mut kernel, pass, shape, isa, probe);
    kernel
}

fn lacks_kernel(pass: &Pass) -> bool {
    match pass {
        Pass::Erode(_) | Pass::Dilate(_) | Pass::Median(_) => false,

        _ => false,
    }
}

/// Not generic, so that the kernels are compiled once, here and with this crate's settings, and not in every user.
#[inline(never)]
fn prepare_into(slot: &mut dyn Any, pass: &Pass, shape: Shape, isa: Isa, probe: &Probe) {
    if let Some(slot) = slot.downcast_mut() {
        *slot = Some(kernel::<u8>(pass, shape, isa, probe.clone()));
    } else if let Some(slot) = slot.downcast_mut() {
        *slot = Some(kernel::<u16>(pass, shape, isa, probe.clone()));
    }
}

fn kernel<T: Depth + Ranked>(pass: &Pass, shape: Shape, isa: Isa, probe: Probe) -> Box<dyn Kernel<T>> {
    let Some((margins, Border::Keep)) = pass.footprint() else {
        return Box::new(Probed { stage: dispatch(pass, shape, isa), probe });
    };
    match Inner::of(shape, margins) {
        Some(inner) => {
            let stage = dispatch(&pass.clone().with_border(Border::Clamp), shape, isa);
            Box::new(Keep { filter: Probed { stage, probe }, inner })
        }
        None => Box::new(Probed { stage: Box::new(Unchanged(shape)), probe }),
    }
}

fn dispatch<T: Depth + Ranked>(pass: &Pass, shape: Shape, isa: Isa) -> Box<dyn Stage<T>> {
    with_lanes!(isa, lanes => stage(lanes, pass, shape))
}

fn stage<L: Lanes, T: Depth + Ranked>(lanes: L, pass: &Pass, shape: Shape) -> Box<dyn Stage<T>> {
    match pass {
        Pass::Fragment(pass) => filters::fragment::stage(lanes, pass, shape),
        Pass::Box(pass) => filters::box_blur::stage(lanes, pass, shape),
        Pass::Gaussian(pass) => filters::gaussian::stage(lanes, pass, shape),
        Pass::ExtendedBox(pass) => filters::extended_box::stage(lanes, pass, shape),
        Pass::Pixelate(pass) => filters::pixelate::stage(lanes, pass, shape),
        Pass::Unsharp(pass) => filters::unsharp::stage(lanes, pass, shape),
        Pass::Convolve(pass) => filters::convolve::stage(lanes, pass, shape),
        Pass::Erode(pass) => filters::morphology::stage::<L, T, false>(lanes, pass, shape),
        Pass::Dilate(pass) => filters::morphology::stage::<L, T, true>(lanes, pass, shape),
        Pass::Median(pass) => filters::median::stage(lanes, pass, shape),
        Pass::Sharpen(pass) => filters::sharpen::stage(lanes, pass, shape),
        Pass::Emboss(pass) => filters::emboss::stage(lanes, pass, shape),
        Pass::Diffuse(pass) => filters::diffuse::stage(lanes, pass, shape),
        Pass::Light(pass) => filters::light::stage(lanes, pass, shape),
        Pass::Magnify(pass) => filters::magnify::stage(lanes, pass, shape),
        Pass::Funhouse(pass) => filters::funhouse::stage(lanes, pass, shape),
        &Pass::Limit(max) => Box::new(rows::limit::Limit { max, shape }),
        _ => unreachable!("{pass:?} has no vector kernel"),
    }
}
