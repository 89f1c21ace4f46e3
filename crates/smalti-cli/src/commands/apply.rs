//! `smalti apply`.

use std::path::PathBuf;
use std::process::ExitCode;

use smalti::Filter;

use crate::engine::EngineArgs;
use crate::files;

#[derive(clap::Args)]
pub struct Args {
    /// An image file
    input: PathBuf,

    /// The file to write
    #[arg(short, long)]
    output: PathBuf,

    /// A filter, as name or name:key=value,key=value; repeat it for a chain
    #[arg(short, long = "filter", value_name = "FILTER", required = true)]
    filters: Vec<Filter>,

    #[command(flatten)]
    engine: EngineArgs,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let engine = args.engine.build()?;
    files::save(&args.output, files::load(&args.input)?.filtered(&engine, &args.filters)?)?;
    Ok(ExitCode::SUCCESS)
}
