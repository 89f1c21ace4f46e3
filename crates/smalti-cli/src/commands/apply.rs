//! `smalti apply`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueHint;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use smalti::Filter;
use smalti_files::{DEFAULT_MAX_PIXELS, Format};

use crate::batch::{self, Chain, Recipe, Request};
use crate::coverage::CoverageArgs;
use crate::engine::EngineArgs;

const EXAMPLES: &str = "\
Examples:
  smalti apply photo.jpg -f gaussian:sigma=3 -o soft.jpg
  smalti apply scan.tiff -f box:radius=2 -f emboss -o relief.png
  smalti apply street.jpg -f gaussian:sigma=20 --ellipse 200x260+840+310 -o redacted.jpg
  smalti apply --recursive albums -f sharpen --to webp -o sharpened
  smalti apply --in-place *.png -f fragment
  smalti apply - -f emboss --to png -o - < photo.jpg > relief.png

`smalti filters` lists the filters.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// PNG, JPEG, BMP, TIFF, WebP, GIF, PNM, HEIC or AVIF files, folders of them, or - for standard input
    #[arg(value_name = "INPUT", required = true, value_hint = ValueHint::AnyPath)]
    inputs: Vec<PathBuf>,

    /// The file to write, a folder for several, or - for standard output
    #[arg(short, long, required_unless_present = "in_place", value_hint = ValueHint::AnyPath)]
    output: Option<PathBuf>,

    /// A filter, as name or name:key=value,key=value; repeat it for a chain
    #[arg(short, long = "filter", value_name = "FILTER", required = true)]
    filters: Vec<Filter>,

    /// Enter subfolders, and keep their tree in the output folder
    #[arg(short, long)]
    recursive: bool,

    /// Allow a result to replace its input, as each does without --output
    #[arg(long)]
    in_place: bool,

    /// The format to write [default: that of the output's extension]
    #[arg(long, value_name = "FORMAT", ignore_case = true, requires = "output", value_parser = format_parser())]
    to: Option<Format>,

    /// The quality of JPEG and of lossy WebP, from 1 to 100 [default: 90]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=100))]
    quality: Option<u8>,

    /// Write WebP lossy, at --quality, rather than lossless
    #[arg(long)]
    lossy: bool,

    /// Drop the ICC profile, EXIF, XMP and all other metadata
    #[arg(long)]
    strip: bool,

    /// Read only the first frame of an animation, or the first page of a TIFF
    #[arg(long)]
    first_frame: bool,

    /// The most pixels in a file, over all its frames; M stands for millions and G for billions
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_PIXELS, value_parser = parse_count)]
    max_pixels: u64,

    #[command(flatten)]
    coverage: CoverageArgs,

    #[command(flatten)]
    engine: EngineArgs,
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    let value = |format: Format| PossibleValue::new(format.names()[0]).aliases(&format.names()[1..]);
    PossibleValuesParser::new(Format::WRITTEN.map(value)).try_map(|name| Format::named(&name).ok_or("not a format"))
}

fn parse_count(text: &str) -> Result<u64, &'static str> {
    let scaled = |suffixes: [char; 2], unit: u64| text.strip_suffix(suffixes).map(|digits| (digits, unit));
    let (digits, unit) = scaled(['M', 'm'], 1_000_000).or(scaled(['G', 'g'], 1_000_000_000)).unwrap_or((text, 1));
    let count = digits.parse::<u64>().ok().and_then(|count| count.checked_mul(unit));
    count.filter(|&count| count > 0).ok_or("write a positive whole number, as in 800000000 or 800M")
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let Args { quality, lossy, strip, first_frame, max_pixels, .. } = args;
    // Bad engine flags are one error, not one for each file.
    args.engine.build()?;
    let request =
        Request { inputs: &args.inputs, output: args.output.as_deref(), format: args.to, recursive: args.recursive };
    let batch = request.batch()?;
    batch::check(&batch.jobs, args.coverage.mask_path(), args.in_place)?;
    let chain = Chain { filters: args.filters, selection: args.coverage.load()? }.into();
    batch::run(&batch, &Recipe { chain, quality, lossy, strip, first_frame, max_pixels }, &args.engine)
}
