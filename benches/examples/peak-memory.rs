//! Prints the most bytes that Smalti allocates on one thread, beyond the source and the destination.
//!
//! `peak-memory plan|run|in-place WIDTH HEIGHT FORMAT FILTER...`. `plan` only prepares the chain, which allocates
//! its scratch, so that it is quick at any radius.
#![forbid(unsafe_code)]

use anyhow::{Result, bail};
use peak_alloc::PeakAlloc;
use smalti::{Engine, Filter, Image, PixelFormat, Sample, Shape};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [mode, width, height, format, filters @ ..] = arguments.as_slice() else {
        bail!("usage: peak-memory plan|run|in-place WIDTH HEIGHT FORMAT FILTER...");
    };
    let format: PixelFormat = format.parse()?;
    let shape = Shape::new(width.parse()?, height.parse()?, format.layout());
    let chain = filters.iter().map(|text| text.parse()).collect::<Result<Vec<_>, _>>()?;
    let peak = if format.bits() == 8 { peak::<u8> } else { peak::<u16> };
    println!("{}", peak(mode, &chain, shape)?);
    Ok(())
}

fn peak<T: Sample>(mode: &str, chain: &[Filter], shape: Shape) -> Result<usize> {
    let engine = Engine::builder().threads(1).build()?;
    let images = if mode == "plan" { Shape::new(0, 0, shape.layout()) } else { shape };
    let (source, mut destination) = (Image::<T>::new(images)?, Image::new(images)?);
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    let mut plan = engine.plan(chain, shape)?;
    match mode {
        "plan" => {}
        "run" => plan.run(source.view(), &mut destination.view_mut())?,
        "in-place" => plan.run_in_place(&mut destination.view_mut())?,
        _ => bail!("unknown mode {mode:?}"),
    }
    Ok(HEAP.peak_usage() - before)
}
