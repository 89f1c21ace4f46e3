//! What a decoder must ask before it allocates pixels.

use anyhow::{Result, bail, ensure};
use smalti_core::{Error, Shape};

use crate::budget::{Budget, Reservation};
use crate::format::Format;
use crate::picture::Depth;

/// The usual limit on the pixels of one file.
pub const DEFAULT_MAX_PIXELS: u64 = 500_000_000;

/// The limits on one file. It holds that file's share of a batch's memory until it is dropped.
pub struct Intake<'a> {
    max_pixels: u64,
    first_frame: bool,
    has_more_frames: bool,
    output: Option<Format>,
    budget: Option<&'a Budget>,
    /// What the frames need if they are held whole.
    bytes: u64,
    reservation: Option<Reservation<'a>>,
}

impl<'a> Intake<'a> {
    /// With `first_frame`, later frames and pages are not read.
    pub fn new(max_pixels: u64, first_frame: bool) -> Self {
        Self {
            max_pixels,
            first_frame,
            has_more_frames: false,
            output: None,
            budget: None,
            bytes: 0,
            reservation: None,
        }
    }

    /// Also refuses frames that `output` cannot hold, and waits for memory from `budget`.
    pub fn bound_for(self, output: Format, budget: &'a Budget) -> Self {
        Self { output: Some(output), budget: Some(budget), ..self }
    }

    /// Whether the frames after the first are of no interest.
    pub(super) fn stops_at_first_frame(&self) -> bool {
        self.first_frame
    }

    /// Whether the decoder has met a second frame, wanted or not.
    pub fn has_more_frames(&self) -> bool {
        self.has_more_frames
    }

    /// How many of a file's frames to decode.
    pub(super) fn wanted(&mut self, frames: usize) -> Result<usize> {
        ensure!(frames > 0, "it holds no picture");
        self.has_more_frames = frames > 1;
        match self.output {
            _ if self.first_frame => Ok(1),
            Some(format) if frames > 1 && !format.holds_frames() => bail!(
                "it has {frames} frames or pages, and {format} output holds one; \
                 write GIF, PNG or TIFF, or pass --first-frame"
            ),
            _ => Ok(frames),
        }
    }

    /// Refuses a file whose further frames cannot be read, unless they are of no interest.
    pub(super) fn pass_over(&mut self, cause_and_advice: &str) -> Result<()> {
        ensure!(self.first_frame, "{cause_and_advice}, or pass --first-frame");
        self.has_more_frames = true;
        Ok(())
    }

    /// Waits for the memory to hold the frames whole, unless a decoder has done so.
    pub fn reserve(&mut self) {
        if self.reservation.is_none() {
            self.reservation = self.budget.map(|budget| budget.reserve(self.bytes));
        }
    }

    /// Checks all that will be decoded, given as shapes with their counts of frames, and waits for the memory.
    pub(super) fn admit(&mut self, frames: impl IntoIterator<Item = (Shape, usize)>, depth: Depth) -> Result<()> {
        self.admit_rows(frames, depth).map(|()| self.reserve())
    }

    /// The same without the wait, for a decoder that holds only a few rows.
    pub(super) fn admit_rows(&mut self, frames: impl IntoIterator<Item = (Shape, usize)>, depth: Depth) -> Result<()> {
        let (mut pixels, mut samples) = (0, 0);
        let mut oversized = None;
        for (shape, count) in frames {
            ensure!(!shape.is_empty(), "it holds a picture of {}x{} pixels", shape.width(), shape.height());
            let area = shape.width() as u128 * shape.height() as u128 * count as u128;
            pixels += area;
            samples += area * shape.layout().channels() as u128;
            oversized = oversized.or((shape.width().max(shape.height()) > Shape::MAX_SIDE).then_some(shape));
        }
        let limit = self.max_pixels;
        ensure!(
            pixels <= limit.into(),
            "it has {pixels} pixels in all, over the limit of {limit} that `smalti apply --max-pixels` raises"
        );
        if let Some(shape) = oversized {
            bail!(Error::SideTooLong { shape });
        }
        // Decoding, filtering and encoding each hold about one more image.
        self.bytes = u64::try_from(samples * 2 * depth.bytes() as u128).unwrap_or(u64::MAX);
        Ok(())
    }
}
