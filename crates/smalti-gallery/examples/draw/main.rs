//! Draws the project's pictures: `sample` writes `fixtures/sample.png`, and `gallery` filters it into `docs/images`.
#![forbid(unsafe_code)]

mod color;
mod gallery;
mod glass;
mod sample;
mod scene;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

type Outcome = Result<(), Box<dyn Error>>;

const SAMPLE: &str = "fixtures/sample.png";
const GALLERY: &str = "docs/images";

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let outcome = match arguments.as_slice() {
        [word] if word == "sample" => sample::write(&in_repository(SAMPLE)),
        [word] if word == "gallery" => gallery::write(&in_repository(SAMPLE), &in_repository(GALLERY)),
        _ => {
            eprintln!("usage: draw sample     draws {SAMPLE}");
            eprintln!("       draw gallery    filters it into {GALLERY}");
            return ExitCode::from(2);
        }
    };
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
