//! `smalti video`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueHint;
use smalti::Filter;

use crate::coverage::CoverageArgs;
use crate::engine::EngineArgs;
use crate::frames::Recipe;
use crate::video::{self, Job};

const EXAMPLES: &str = "\
Examples:
  smalti video in.mp4 -o out.mp4 -f gaussian:sigma=3
  smalti video in.mp4 -o out.mp4 -f pixelate:16 --region 400x200+760+800
  smalti video in.mov -o out.mkv -f sharpen -- -c:v ffv1

It needs FFmpeg's ffmpeg and ffprobe on the PATH.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A video file that FFmpeg can read
    #[arg(value_hint = ValueHint::FilePath)]
    input: PathBuf,

    /// The file to write, whose extension picks the container
    #[arg(short, long, value_hint = ValueHint::FilePath)]
    output: PathBuf,

    /// A filter, as name or name:key=value,key=value; repeat it for a chain
    #[arg(short, long = "filter", value_name = "FILTER", required = true)]
    filters: Vec<Filter>,

    /// Output options for the FFmpeg that encodes, such as -crf 23 or -c:v ffv1
    #[arg(last = true, value_name = "FFMPEG_OPTIONS")]
    options: Vec<OsString>,

    #[command(flatten)]
    coverage: CoverageArgs,

    #[command(flatten)]
    engine: EngineArgs,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let recipe = Recipe { engine: args.engine.build()?, chain: args.filters, selection: args.coverage.load()? };
    video::run(&Job { input: &args.input, output: &args.output, options: &args.options }, recipe)?;
    Ok(ExitCode::SUCCESS)
}
