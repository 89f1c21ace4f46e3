//! Runs `smalti apply`, `stream` and `filters` on small files that the tests build.

mod animation;
mod batch;
mod damage;
mod descriptions;
mod floats;
mod formats;
mod heif;
mod help;
mod large;
mod make;
mod metadata;
mod regions;
mod sandbox;
mod stacks;
mod stream;
mod tiff;
mod unusual;
#[cfg(unix)]
mod video;
#[cfg(unix)]
mod writing;
