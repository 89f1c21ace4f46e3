//! `smalti compare`.

use std::iter::zip;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use smalti::{Image, Layout, Sample, Shape};
use smalti_files::{Picture, output};

use crate::files;
use crate::report::{self, Usage};

#[derive(clap::Args)]
pub struct Args {
    /// An image file
    a: PathBuf,

    /// The image file to compare it with
    b: PathBuf,

    /// Accept samples that differ by up to N, on the pictures' own scale: 255, 65535, or 1 for floats
    #[arg(long, value_name = "N", default_value_t = 0.0, value_parser = parse_tolerance)]
    tolerance: f32,

    /// Write a heat map: black where equal, blue within the tolerance, red to white up to the largest difference
    #[arg(long, value_name = "OUT.png")]
    diff: Option<PathBuf>,
}

fn parse_tolerance(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|it: &f32| it.is_finite() && *it >= 0.0).ok_or("write a number from 0 up, as in 2 or 1e-6")
}

pub fn run(args: Args) -> Result<ExitCode> {
    if output::is_standard(&args.a) && output::is_standard(&args.b) {
        bail!(Usage("only one of the pictures can come from standard input".into()));
    }
    if let Some(diff) = &args.diff {
        let target = output::resolve(diff).ok().and_then(|path| files::identity(&path));
        if target.is_some() && [&args.a, &args.b].iter().any(|input| files::identity(input) == target) {
            bail!(Usage(format!("the heat map would overwrite {}, which is being compared", report::name(diff))));
        }
    }
    let (a, b) = (files::load(&args.a)?, files::load(&args.b)?);
    let same = match (&a, &b) {
        (Picture::U8(a), Picture::U8(b)) if a.shape() == b.shape() => compare(a, b, &args)?,
        (Picture::U16(a), Picture::U16(b)) if a.shape() == b.shape() => compare(a, b, &args)?,
        (Picture::F32(a), Picture::F32(b)) if a.shape() == b.shape() => compare(a, b, &args)?,
        _ => {
            report::print(format!("different: {}, but {}\n", describe(&args.a, &a), describe(&args.b, &b)))?;
            if args.diff.is_some() {
                bail!("no heat map was written, since that takes pictures of one size, layout and depth");
            }
            false
        }
    };
    Ok(if same { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn describe(path: &Path, picture: &Picture) -> String {
    format!("{} is {} of {}", files::input_name(path), picture.shape(), picture.depth())
}

/// Any NaN equals any other, and is infinitely far from a number.
fn difference(a: f32, b: f32) -> f32 {
    match (a.is_nan(), b.is_nan()) {
        (false, false) if a != b => (a - b).abs(),
        (true, false) | (false, true) => f32::INFINITY,
        _ => 0.0,
    }
}

/// Tells how two images of one shape differ, and returns whether that is within the tolerance.
fn compare<T: Sample + Into<f32>>(a: &Image<T>, b: &Image<T>, args: &Args) -> Result<bool> {
    let (shape, tolerance) = (a.shape(), args.tolerance);
    let (a, b) = (a.as_slice(), b.as_slice());
    let differences: Vec<f32> = zip(a, b).map(|(&a, &b)| difference(a.into(), b.into())).collect();
    let largest = differences.iter().copied().fold(0.0, f32::max);
    let count_above = |limit: f32| differences.iter().filter(|&&difference| difference > limit).count();

    let summary = format!("{} of {} samples differ, by at most {largest}", count_above(0.0), a.len());
    let mut text = match largest {
        0.0 => format!("identical: all {} samples are equal\n", a.len()),
        _ if largest <= tolerance => format!("within the tolerance of {tolerance}: {summary}\n"),
        _ if tolerance == 0.0 => format!("different: {summary}\n"),
        _ => format!("different: {summary}; {} of them by more than {tolerance}\n", count_above(tolerance)),
    };
    let limit = if largest > tolerance { tolerance } else { 0.0 };
    if let Some(index) = differences.iter().position(|&difference| difference > limit) {
        let channels = shape.layout().channels();
        let (x, y, channel) = (index / channels % shape.width(), index / shape.row_len(), index % channels);
        let which = if limit > 0.0 { "first beyond the tolerance" } else { "first" };
        let (a, b) = (a[index].into(), b[index].into());
        text += &format!("{which}: pixel ({x}, {y}), channel {channel}: {a} against {b}\n");
    }
    report::print(text)?;

    if let Some(path) = &args.diff {
        let pixels = differences.chunks(shape.layout().channels());
        // Floats have no least difference.
        let least = if size_of::<T>() < size_of::<f32>() { tolerance.floor() + 1.0 } else { tolerance };
        let hottest = differences.iter().copied().filter(|it| it.is_finite()).fold(0.0, f32::max);
        let colors =
            pixels.flat_map(|pixel| heat(pixel.iter().copied().fold(0.0, f32::max), tolerance, least..=hottest));
        let map = Image::from_vec(colors.collect(), Shape::new(shape.width(), shape.height(), Layout::Rgb))?;
        files::save(path, Picture::U8(map))?;
    }
    Ok(largest <= tolerance)
}

/// Even the least difference is a full red, so that one wrong level in a photograph can be seen.
fn heat(difference: f32, tolerance: f32, glowing: RangeInclusive<f32>) -> [u8; 3] {
    if difference == 0.0 {
        return [0, 0, 0];
    }
    if difference <= tolerance {
        return [0, 0, 160];
    }
    let [above, span] = [difference, *glowing.end()].map(|it| f64::from(it - glowing.start()));
    let glow = (510.0 * above / span.max(f64::MIN_POSITIVE)).min(510.0) as u32;
    [255, glow.min(255) as u8, glow.saturating_sub(255) as u8]
}
