//! One module for each subcommand. Each has its `Args`, and a `run` that returns the exit status or an error.

mod apply;
mod bench;
mod compare;
mod completions;
mod filters;
mod stream;
mod verify;
mod video;

use std::process::ExitCode;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Filter image files or folders
    Apply(apply::Args),
    /// Filter a video file, by way of FFmpeg
    Video(video::Args),
    /// Filter Y4M or raw video frames from standard input to standard output
    Stream(stream::Args),
    /// Check that every back end gives the reference's bytes on this machine
    Verify(verify::Args),
    /// Tell whether, where and by how much two pictures differ
    Compare(compare::Args),
    /// Time the back ends and instruction sets against each other
    Bench(bench::Args),
    /// List the filters with their keys, defaults and ranges
    Filters(filters::Args),
    /// Print the completion script for a shell
    Completions(completions::Args),
}

impl Command {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::Apply(args) => apply::run(args),
            Self::Video(args) => video::run(args),
            Self::Stream(args) => stream::run(args),
            Self::Verify(args) => verify::run(args),
            Self::Compare(args) => compare::run(args),
            Self::Bench(args) => bench::run(args),
            Self::Filters(args) => filters::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}
