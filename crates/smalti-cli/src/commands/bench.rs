//! `smalti bench`: checks that the back ends agree, then times them against each other.

mod race;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use serde_json::json;
use smalti::{Backend, Engine, Filter, Image, Isa, Layout, Sample, Shape, catalog};
use smalti_files::{Picture, with_image};

use super::stream::parse_size;
use crate::{files, report};
use race::{Race, Timing};

const EXAMPLES: &str = "\
Examples:
  smalti bench
  smalti bench photo.jpg -f gaussian:sigma=3 -f sharpen
  smalti bench --size 640x480 --json

The back ends take turns, and each ratio is a median over those rounds. Reading the file is not timed.
\"x copy\" is the time over that of a plain copy on one thread.";

const DEFAULT_SIZE: (usize, usize) = (1920, 1080);

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The picture to filter [default: 8-bit RGB noise]
    image: Option<PathBuf>,

    /// A filter to time; repeat it to time several, each on its own [default: all]
    #[arg(short, long = "filter", value_name = "FILTER")]
    filters: Vec<Filter>,

    /// Tile or crop the picture to this size [default: its own, or 1920x1080]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<(usize, usize)>,

    /// Print one JSON object instead of tables
    #[arg(long)]
    json: bool,
}

pub fn run(mut args: Args) -> Result<ExitCode> {
    if args.filters.is_empty() {
        args.filters = catalog::filters().iter().map(|info| info.name().parse()).collect::<Result<_, _>>()?;
    }
    let picture = match &args.image {
        Some(path) => files::load(path)?,
        None => Picture::U8(noise(args.size.unwrap_or(DEFAULT_SIZE))?),
    };
    with_image!(picture, image => bench(&args, &tiled(image, args.size)?))?;
    Ok(ExitCode::SUCCESS)
}

fn bench<T: Sample>(args: &Args, source: &Image<T>) -> Result<()> {
    let (engines, shape, bits) = (engines()?, source.shape(), 8 * size_of::<T>());
    let mut results = Vec::new();
    if !args.json {
        report::print(format!("{shape}, {bits}-bit\n"))?;
    }
    for filter in &args.filters {
        if filter.misses(shape) {
            report::line(format_args!("warning: the disc of {filter} covers no pixel of a {shape} image"));
        }
        let timings = Race::checked(&engines, filter, source)?.run()?;
        if args.json {
            results.extend(engines.iter().zip(&timings).map(|(engine, timing)| record(filter, engine, timing)));
        } else {
            report::print(table(filter, &engines, &timings))?;
        }
    }
    if args.json {
        let (width, height, channels) = (shape.width(), shape.height(), shape.layout().channels());
        let all = json!({ "width": width, "height": height, "channels": channels, "bits": bits, "results": results });
        report::print(format!("{all:#}\n"))?;
    }
    Ok(())
}

/// Every back end on every instruction set that this CPU has, the reference first.
fn engines() -> Result<Vec<Engine>> {
    let mut engines = Vec::new();
    for &backend in Backend::ALL {
        let isas = if backend.is_simd() { Isa::ALL } else { &[Isa::Portable] };
        for &isa in isas.iter().filter(|isa| isa.is_available()) {
            engines.push(Engine::builder().backend(backend).isa(isa).build()?);
        }
    }
    Ok(engines)
}

fn isa_name(engine: &Engine) -> Option<&'static str> {
    engine.backend().is_simd().then(|| engine.isa().name())
}

fn table(filter: &Filter, engines: &[Engine], timings: &[Timing]) -> String {
    let mut text = format!("\n{filter}: all outputs agree\n");
    text += "  back end    isa       threads          ms      MP/s  x scalar    x copy\n";
    for (engine, Timing { seconds, pixels_per_second, speedup, copy_ratio }) in engines.iter().zip(timings) {
        let (backend, isa, threads) = (engine.backend().name(), isa_name(engine).unwrap_or("-"), engine.threads());
        let (ms, rate) = (seconds * 1e3, pixels_per_second / 1e6);
        text +=
            &format!("  {backend:<12}{isa:<10}{threads:>7}{ms:>12.3}{rate:>10.1}{speedup:>10.1}{copy_ratio:>10.1}\n");
    }
    text
}

fn record(filter: &Filter, engine: &Engine, timing: &Timing) -> serde_json::Value {
    json!({
        "filter": filter.to_string(),
        "backend": engine.backend().name(),
        "isa": isa_name(engine),
        "threads": engine.threads(),
        "milliseconds": timing.seconds * 1e3,
        "megapixels_per_second": timing.pixels_per_second / 1e6,
        "speedup_over_scalar": timing.speedup,
        "ratio_to_copy": timing.copy_ratio,
    })
}

fn noise((width, height): (usize, usize)) -> Result<Image<u8>> {
    let mut image = Image::new(Shape::new(width, height, Layout::Rgb))?;
    let mut state = 1u32;
    image.as_mut_slice().fill_with(|| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 24) as u8
    });
    Ok(image)
}

fn tiled<T: Sample>(tile: Image<T>, size: Option<(usize, usize)>) -> Result<Image<T>> {
    let shape = size.map_or(tile.shape(), |(width, height)| Shape::new(width, height, tile.shape().layout()));
    if shape == tile.shape() {
        return Ok(tile);
    }
    let (mut image, rows) = (Image::new(shape)?, tile.view().rows().collect::<Vec<_>>());
    for (to, from) in image.view_mut().rows_mut().zip(rows.iter().cycle()) {
        to.iter_mut().zip(from.iter().cycle()).for_each(|(to, from)| *to = *from);
    }
    Ok(image)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_picture_is_tiled_and_cropped_by_whole_pixels() {
        let tile = Image::<u8>::from_vec((1..=8).collect(), Shape::new(2, 2, Layout::GrayAlpha)).unwrap();
        let grown = tiled(tile.clone(), Some((3, 3))).unwrap();
        assert_eq!(grown.as_slice(), [1, 2, 3, 4, 1, 2, 5, 6, 7, 8, 5, 6, 1, 2, 3, 4, 1, 2]);
        assert_eq!(tiled(tile, Some((1, 2))).unwrap().as_slice(), [1, 2, 5, 6]);
    }
}
