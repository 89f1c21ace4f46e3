//! Uncompressed video in a pipe, for `smalti stream` and `smalti video`.

mod filter;
mod format;
pub mod nut;
mod pump;
pub mod raw;
pub mod y4m;

use std::io::{self, Read, Write};

use anyhow::{Context, Result};
pub use filter::Recipe;
pub use format::{Format, FrameShape};
pub use pump::{pump, widen_pipe};

/// What both commands say about interlaced video.
pub const INTERLACED: &str = "the video is interlaced: each frame is filtered whole, which mixes its two fields; \
                              deinterlace it first, as with FFmpeg's bwdif filter";

/// One frame as the pipe holds it, with little-endian samples.
pub struct Frame {
    /// What the container puts before the samples.
    pub label: Vec<u8>,
    /// When it shows, where the container says so.
    pub ticks: u64,
    memory: Vec<u8>,
}

impl Frame {
    /// That of a cache line, which suits every sample type and vector.
    const ALIGNMENT: usize = 64;

    pub fn new(shape: FrameShape) -> Result<Self> {
        let len = shape.bytes().and_then(|bytes| bytes.checked_add(Self::ALIGNMENT));
        let memory = len.and_then(|len| bytemuck::try_zeroed_vec(len).ok());
        Ok(Self {
            label: Vec::new(),
            ticks: 0,
            memory: memory.with_context(|| format!("out of memory for {shape} frames"))?,
        })
    }

    pub fn samples(&mut self) -> &mut [u8] {
        let (start, len) = (self.memory.as_ptr().addr().wrapping_neg() % Self::ALIGNMENT, self.memory.len());
        &mut self.memory[start..][..len - Self::ALIGNMENT]
    }

    pub fn write_to(&mut self, output: &mut impl Write) -> io::Result<()> {
        output.write_all(&self.label)?;
        output.write_all(self.samples())?;
        output.flush()
    }
}

/// Frames of one shape, out of some container.
pub trait Source: Send + 'static {
    fn shape(&self) -> FrameShape;

    /// Fills `frame` with the next one. `false` means that the input has ended after a whole frame.
    fn read(&mut self, frame: &mut Frame) -> Result<bool>;
}

/// Reads until the buffer is full or the input ends, and returns the count of bytes.
fn fill(input: &mut impl Read, buffer: &mut [u8]) -> Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match input.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error).context("cannot read the frames"),
        }
    }
    Ok(filled)
}
