//! The progress bar on a terminal: over the files of a batch, or over the rows of one long file.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use smalti_files::Pixels;

/// A file is long from the start if its samples take so many bytes, and any file is after so much time.
const LONG_BYTES: u64 = 64 << 20;
const LONG_TIME: Duration = Duration::from_millis(500);

pub struct Progress {
    bar: ProgressBar,
    counts_rows: bool,
    start: Instant,
}

impl Progress {
    pub fn new(files: usize) -> anyhow::Result<Self> {
        let is_seen = io::stderr().is_terminal();
        let template =
            if files == 1 { "{wide_bar} {percent}%, {eta} left" } else { "{wide_bar} {pos}/{len}, {eta} left" };
        let bar = ProgressBar::hidden().with_style(ProgressStyle::with_template(template)?);
        bar.set_length(if files == 1 { 0 } else { files as u64 });
        if is_seen && files > 1 {
            show(&bar);
        }
        Ok(Self { bar, counts_rows: is_seen && files == 1, start: Instant::now() })
    }

    /// Counts the rows of a lone file as they pass this point. Each such point is an equal part of its work.
    pub fn watch(&self, pixels: Pixels) -> Pixels {
        if !self.counts_rows {
            return pixels;
        }
        let (bar, start) = (self.bar.clone(), self.start);
        bar.inc_length(pixels.size());
        pixels.map_bands(move |band| {
            bar.inc(band.bytes().len() as u64);
            if bar.is_hidden() && (bar.length() >= Some(2 * LONG_BYTES) || start.elapsed() >= LONG_TIME) {
                show(&bar);
            }
            Ok(band)
        })
    }

    /// Counts a file as done, and lets `tell` print about it without tearing the bar.
    pub fn file_done(&self, tell: Option<impl FnOnce()>) {
        tell.into_iter().for_each(|tell| self.bar.suspend(tell));
        self.bar.inc(1);
    }

    pub fn finish(self) {
        self.bar.finish_and_clear();
    }
}

fn show(bar: &ProgressBar) {
    bar.set_draw_target(ProgressDrawTarget::stderr());
    bar.tick();
}
