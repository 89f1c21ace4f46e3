//! Frames with nothing between them.

use std::io::{Chain, Cursor, Read};

use anyhow::{Result, bail, ensure};

use super::{Frame, FrameShape, Source, fill, y4m};
use crate::report::Usage;

pub struct Reader<R> {
    input: Chain<Cursor<Vec<u8>>, R>,
    shape: FrameShape,
    count: u64,
}

impl<R: Read> Reader<R> {
    /// Refuses Y4M, whose headers would be taken for pixels.
    pub fn new(mut input: R, shape: FrameShape) -> Result<Self> {
        // Byte by byte, since a frame may be shorter than the signature, and the next may wait for its result.
        let (mut start, mut byte) = (Vec::new(), [0]);
        while y4m::SIGNATURE.starts_with(&start) && fill(&mut input, &mut byte)? == 1 {
            start.extend(byte);
            ensure!(
                start != y4m::SIGNATURE,
                Usage("the input is Y4M, not raw frames: leave out --size and --format".into())
            );
        }
        Ok(Self { input: Cursor::new(start).chain(input), shape, count: 0 })
    }
}

impl<R: Read + Send + 'static> Source for Reader<R> {
    fn shape(&self) -> FrameShape {
        self.shape
    }

    fn read(&mut self, frame: &mut Frame) -> Result<bool> {
        let samples = frame.samples();
        self.count += 1;
        match fill(&mut self.input, samples)? {
            0 => Ok(false),
            read if read == samples.len() => Ok(true),
            read => bail!(
                "the input ends in a partial frame: frame {} has {read} of {} bytes; check --size and --format",
                self.count,
                samples.len()
            ),
        }
    }
}
