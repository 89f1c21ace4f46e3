//! The `smalti` command.
#![forbid(unsafe_code)]

mod commands;
mod engine;
mod files;
mod picture;
mod report;

use std::process::ExitCode;

use clap::Parser;

const EXAMPLES: &str = "\
Examples:
  smalti apply photo.jpg -f gaussian:sigma=3 -o soft.jpg
  smalti apply --recursive albums -f sharpen -o sharpened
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
    Cli::parse().command.run().unwrap_or_else(|error| report::failure(&error))
}
