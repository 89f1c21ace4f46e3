//! Runs `smalti apply`, `stream` and `filters` on small files that the tests build.

mod animation;
mod batch;
mod damage;
mod descriptions;
mod formats;
mod help;
mod make;
mod metadata;
mod sandbox;
mod stream;
mod tiff;
#[cfg(unix)]
mod writing;
