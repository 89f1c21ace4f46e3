//! YUV4MPEG2: a line of text, then frames that each start with a line.
//!
//! The lines are passed on as they came. The `y4m` crate would rewrite them without the interlacing, and copy each frame.

use std::io::{BufRead, Read};

use anyhow::{Context, Result, bail, ensure};
use smalti::{PixelFormat, Shape, YuvRange};

use super::{Format, Frame, FrameShape, Source, fill};

pub const SIGNATURE: &[u8] = b"YUV4MPEG2 ";
const LONGEST_LINE: u64 = 4096;

pub struct Reader<R> {
    input: R,
    /// The first line, with its end.
    pub header: Vec<u8>,
    pub shape: FrameShape,
    pub is_interlaced: bool,
    count: u64,
}

impl<R: BufRead> Reader<R> {
    pub fn new(mut input: R) -> Result<Self> {
        let mut header = vec![0; SIGNATURE.len()];
        ensure!(fill(&mut input, &mut header)? > 0, "the input is empty");
        ensure!(
            header == SIGNATURE,
            "the input is not Y4M: give --size and --format for raw frames, or use `smalti video` for a video file"
        );
        read_line(&mut input, &mut header)?;
        ensure!(header.ends_with(b"\n"), "the Y4M header is cut short, or longer than {LONGEST_LINE} bytes");

        let text = String::from_utf8_lossy(&header[SIGNATURE.len()..]);
        let value = |key: &str| text.split_ascii_whitespace().filter_map(|word| word.strip_prefix(key)).next_back();
        let side = |key: &str, name: &str| {
            let side =
                value(key).and_then(|side| side.parse().ok()).filter(|side| (1..=Shape::MAX_SIDE).contains(side));
            side.with_context(|| format!("the Y4M header gives no {name} from 1 to {}", Shape::MAX_SIDE))
        };
        let range = if value("XCOLORRANGE=") == Some("FULL") { YuvRange::Full } else { YuvRange::Limited };
        let format = format(value("C").or(value("XYSCSS=")).unwrap_or("420"), range)?;
        let shape = FrameShape { width: side("W", "width")?, height: side("H", "height")?, format };
        let is_interlaced = matches!(value("I"), Some("t" | "b" | "m"));
        Ok(Self { input, header, shape, is_interlaced, count: 0 })
    }
}

fn format(colorspace: &str, range: YuvRange) -> Result<Format> {
    let name = match colorspace.to_ascii_lowercase().as_str() {
        "mono" => return Ok(Format::Packed(PixelFormat::Gray)),
        "mono16" => return Ok(Format::Packed(PixelFormat::Gray16Le)),
        "420" | "420jpeg" | "420mpeg2" | "420paldv" => "yuv420p".to_owned(),
        name @ ("422" | "444") => format!("yuv{name}p"),
        name => format!("yuv{name}"),
    };
    let Ok(format) = name.parse() else {
        bail!(
            "the Y4M colorspace C{colorspace} is not supported: convert it to 420, 422 or 444 of 8, 10 or 12 bits, \
             or to mono or mono16, as with FFmpeg's -pix_fmt"
        );
    };
    Ok(Format::Yuv(format, range))
}

fn read_line(input: &mut impl BufRead, line: &mut Vec<u8>) -> Result<usize> {
    input.take(LONGEST_LINE).read_until(b'\n', line).context("cannot read the frames")
}

impl<R: BufRead + Send + 'static> Source for Reader<R> {
    fn shape(&self) -> FrameShape {
        self.shape
    }

    fn read(&mut self, frame: &mut Frame) -> Result<bool> {
        frame.label.clear();
        if read_line(&mut self.input, &mut frame.label)? == 0 {
            return Ok(false);
        }
        self.count += 1;
        let (count, label) = (self.count, frame.label.as_slice());
        ensure!(
            label == b"FRAME\n" || (label.starts_with(b"FRAME ") && label.ends_with(b"\n")),
            "frame {count} does not start with a whole FRAME line: the Y4M is damaged, or is not {} as its header says",
            self.shape
        );
        let samples = frame.samples();
        let (read, needed) = (fill(&mut self.input, samples)?, samples.len());
        ensure!(read == needed, "the input ends in a partial frame: frame {count} has {read} of {needed} bytes");
        Ok(true)
    }
}
