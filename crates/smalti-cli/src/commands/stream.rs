//! `smalti stream`.

use std::io::{self, BufReader, IsTerminal, Write};
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use smalti::{Filter, Shape, YuvRange};
use smalti_files::output;

use crate::coverage::CoverageArgs;
use crate::engine::EngineArgs;
use crate::frames::{self, Format, FrameShape, Recipe, Source, raw, y4m};
use crate::report::{self, Usage};

const EXAMPLES: &str = "\
Examples:
  smalti stream -f gaussian:sigma=3 < in.y4m > out.y4m
  smalti stream --size 1920x1080 --format nv12 -f pixelate:16 --region 400x200+760+800 < in.yuv > out.yuv

`smalti video` filters a video file, and keeps its sound, timing and colors.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The width and height of raw frames, as in 1920x1080 [default: the input is Y4M]
    #[arg(long, value_name = "WxH", requires = "format", value_parser = parse_size)]
    size: Option<(usize, usize)>,

    /// The pixel format of raw frames, under FFmpeg's name for it
    #[arg(long, ignore_case = true, requires = "size", value_parser = Format::parser())]
    format: Option<Format>,

    /// The range of YUV frames [default: limited, unless the Y4M header or the format says full]
    #[arg(long, ignore_case = true, value_parser = range_parser())]
    range: Option<YuvRange>,

    /// A filter, as name or name:key=value,key=value; repeat it for a chain
    #[arg(short, long = "filter", value_name = "FILTER", required = true)]
    filters: Vec<Filter>,

    #[command(flatten)]
    coverage: CoverageArgs,

    #[command(flatten)]
    engine: EngineArgs,
}

fn range_parser() -> impl TypedValueParser<Value = YuvRange> {
    PossibleValuesParser::new(YuvRange::ALL.iter().map(|range| range.name())).try_map(|name| name.parse())
}

pub(super) fn parse_size(text: &str) -> Result<(usize, usize), String> {
    let side = |text: &str| text.parse().ok().filter(|side| (1..=Shape::MAX_SIDE).contains(side));
    text.split_once(['x', 'X'])
        .and_then(|(width, height)| side(width).zip(side(height)))
        .ok_or_else(|| format!("write WxH, as in 1920x1080, with sides from 1 to {}", Shape::MAX_SIDE))
}

pub fn run(args: Args) -> Result<ExitCode> {
    let engine = args.engine.build()?;
    ensure!(
        !io::stdin().is_terminal() && !io::stdout().is_terminal(),
        Usage("frames do not belong on a terminal: redirect standard input and standard output".into())
    );
    ensure!(
        !args.coverage.mask_path().is_some_and(output::is_standard),
        Usage("the mask cannot come from standard input, which has the frames".into())
    );
    let recipe = Recipe { engine, chain: args.filters, selection: args.coverage.load()? };
    frames::widen_pipe(io::stdin());
    frames::widen_pipe(io::stdout());

    let result = if let Some(((width, height), format)) = args.size.zip(args.format) {
        let shape = FrameShape { width, height, format: with_range(format, args.range)? };
        stream(raw::Reader::new(io::stdin(), shape)?, &[], recipe)
    } else {
        let mut reader = y4m::Reader::new(BufReader::new(io::stdin()))?;
        reader.shape.format = with_range(reader.shape.format, args.range)?;
        if reader.is_interlaced {
            report::line(format_args!("warning: {}", frames::INTERLACED));
        }
        let header = reader.header.clone();
        stream(reader, &header, recipe)
    };
    match result {
        // The reader has left, as `head` does.
        Err(error) if error.downcast_ref().is_some_and(|it: &io::Error| it.kind() == io::ErrorKind::BrokenPipe) => {}
        result => result?,
    }
    Ok(ExitCode::SUCCESS)
}

fn with_range(format: Format, range: Option<YuvRange>) -> Result<Format> {
    match (format, range) {
        (_, None) => Ok(format),
        (Format::Yuv(format, _), Some(range)) => Ok(Format::Yuv(format, range)),
        _ => bail!(Usage(format!("--range is for YUV frames, and these are {}", format.name()))),
    }
}

fn stream(source: impl Source, header: &[u8], recipe: Recipe) -> Result<()> {
    const CANNOT_WRITE: &str = "cannot write to standard output";
    let filter = recipe.prepare(source.shape())?;
    let mut output = io::stdout().lock();
    output.write_all(header).context(CANNOT_WRITE)?;
    frames::pump(source, filter, |frame| frame.write_to(&mut output).context(CANNOT_WRITE))
}
