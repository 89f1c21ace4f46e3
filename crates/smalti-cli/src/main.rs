//! The `smalti` command.
#![forbid(unsafe_code)]

mod batch;
mod commands;
mod coverage;
mod engine;
mod files;
mod frames;
mod report;
mod video;

use std::process::ExitCode;

use clap::Parser;

const EXAMPLES: &str = "\
Examples:
  smalti apply photo.jpg -f gaussian:sigma=3 -o soft.jpg
  smalti apply --recursive albums -f sharpen -o sharpened
  smalti video in.mp4 -f pixelate:16 --region 400x200+760+800 -o out.mp4
  smalti filters

Exit status: 0 success, 1 failure or a difference, 2 wrong usage.";

/// Fast image filters that give the same bytes on every CPU
#[derive(Parser)]
#[command(name = "smalti", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    // The shells of Windows leave wildcards to the program.
    let command = Cli::parse_from(wild::args_os()).command;
    // A panic is reported as an error, against the file that caused it where there is one.
    std::panic::set_hook(Box::new(|_| {}));
    smalti_files::catching_panics("smalti", || command.run()).unwrap_or_else(|error| report::failure(&error))
}
