//! As much of FFmpeg's NUT container as one stream of raw video needs. Unlike Y4M, it gives each frame its own time.
//!
//! The headers are passed on as they came. Each frame gets a new label, which depends on no earlier frame.

use std::io::{self, BufRead, Read};

use anyhow::{Context, Result, ensure};

use super::{Format, Frame, FrameShape, Source};

const SIGNATURE: &[u8] = b"nut/multimedia container\0";

/// The first byte of every packet. Any other starts a frame.
const PACKET: u8 = b'N';
const MAIN_HEADER: u64 = 0x4E4D_7A56_1F5F_04AD;
const STREAM_HEADER: u64 = 0x4E53_1140_5BF2_F9DB;
const SYNCPOINT: u64 = 0x4E4B_E4AD_EECA_4569;

// A frame's flags. Most say which fields follow its first byte.
const IS_KEY: u64 = 1;
const HAS_TIME: u64 = 8;
const HAS_STREAM: u64 = 16;
const HAS_SIZE: u64 = 32;
const HAS_CHECKSUM: u64 = 64;
const HAS_RESERVED: u64 = 128;
const HAS_PREFIX: u64 = 1024;
const HAS_MATCH_TIME: u64 = 2048;
const HAS_FLAGS: u64 = 4096;

/// What the first byte of a frame stands for.
#[derive(Clone, Copy, Default)]
struct Code {
    flags: u64,
    ticks_since_last: i64,
    size_unit: u64,
    size_rest: u64,
    reserved: u64,
    prefix: u64,
}

pub struct Reader<R> {
    input: R,
    /// All that comes before the first frame's syncpoint.
    pub header: Vec<u8>,
    pub timing: Timing,
    shape: FrameShape,
    codes: Vec<Code>,
    /// Starts of small frames, which the stream leaves out and names by their index.
    prefixes: Vec<Vec<u8>>,
    /// The time of the last frame or syncpoint. At first, that of the first frame.
    pub ticks: u64,
}

/// What it takes to read and write a frame's time.
#[derive(Clone, Copy, Default)]
pub struct Timing {
    pub seconds_per_tick: f64,
    /// A coded time below this gives only its lowest bits.
    period: u64,
    /// The first byte of a frame that spells out all its fields.
    explicit_code: u8,
}

impl<R: BufRead> Reader<R> {
    /// Reads up to the first frame, or returns `None` if the input ends before that.
    pub fn new(mut input: R, format: Format) -> Result<Option<Self>> {
        let mut header = Vec::new();
        input.by_ref().take(SIGNATURE.len() as u64).read_to_end(&mut header)?;
        ensure!(SIGNATURE.starts_with(&header), "the frames are not in the NUT format that was asked for");
        let shape = FrameShape { width: 0, height: 0, format };
        let (timing, codes, prefixes) = (Timing::default(), Vec::new(), vec![Vec::new()]);
        let mut reader = Self { input, header, timing, shape, codes, prefixes, ticks: 0 };
        while !reader.input.fill_buf()?.is_empty() {
            let (kind, whole, start) = packet(&mut reader.input)?;
            let mut fields = &whole[start..whole.len() - 4];
            match kind {
                MAIN_HEADER => reader.read_main_header(&mut fields)?,
                STREAM_HEADER => reader.read_stream_header(&mut fields)?,
                SYNCPOINT => {
                    ensure!(reader.codes.len() == 256 && reader.shape.width > 0, "the NUT headers are missing");
                    return Ok(Some(Self { ticks: number(&mut fields)?, ..reader }));
                }
                _ => {}
            }
            reader.header.extend(whole);
        }
        Ok(None)
    }

    fn read_main_header(&mut self, fields: &mut &[u8]) -> Result<()> {
        let [version, streams, _, time_bases, numerator, denominator] = numbers(fields)?;
        ensure!((version, streams, time_bases) == (3, 1, 1), "the NUT stream is not version 3 with one time base");
        self.timing.seconds_per_tick = numerator as f64 / denominator as f64;

        // Runs of codes. A run gives only its first few fields, and three of the others stay as they were.
        let mut code = Code { size_unit: 1, ..Code::default() };
        while self.codes.len() < 256 {
            let [flags, count] = numbers(fields)?;
            let given = (0..count).map(|_| number(fields)).collect::<io::Result<Vec<_>>>()?;
            let field = |index: usize| given.get(index).copied();
            code = Code {
                flags,
                ticks_since_last: field(0).map_or(code.ticks_since_last, signed),
                size_unit: field(1).unwrap_or(code.size_unit),
                size_rest: field(3).unwrap_or(0),
                reserved: field(4).unwrap_or(0),
                prefix: field(7).unwrap_or(code.prefix),
            };
            for step in 0..field(5).unwrap_or(code.size_unit.saturating_sub(code.size_rest)).min(256) {
                if self.codes.len() == usize::from(PACKET) {
                    self.codes.push(Code::default());
                }
                self.codes.push(Code { size_rest: code.size_rest + step, ..code });
            }
        }
        let is_explicit = |code: &Code| (code.flags, code.size_unit, code.size_rest) == (HAS_FLAGS, 1, 0);
        self.timing.explicit_code = self.codes.iter().position(is_explicit).context("NUT has no explicit code")? as u8;
        for _ in 0..if fields.is_empty() { 0 } else { number(fields)? } {
            self.prefixes.push(counted_bytes(fields)?);
        }
        Ok(())
    }

    fn read_stream_header(&mut self, fields: &mut &[u8]) -> Result<()> {
        let [_id, _class] = numbers(fields)?;
        let _codec = counted_bytes(fields)?;
        let [_time_base, time_bits, _longest_gap, _delay, _flags] = numbers(fields)?;
        let _codec_data = counted_bytes(fields)?;
        let [width, height] = numbers(fields)?;
        (self.shape.width, self.shape.height) = (width.try_into()?, height.try_into()?);
        self.timing.period = 1 << time_bits.min(32);
        Ok(())
    }

    /// Reads what follows a frame's first byte up to its samples, and returns their count and the index of their prefix.
    fn read_label(&mut self, code: Code) -> io::Result<(u64, u64)> {
        let input = &mut self.input;
        let flags = code.flags ^ if code.flags & HAS_FLAGS == 0 { 0 } else { number(input)? };
        let mut field = |flag: u64| (flags & flag != 0).then(|| number(input)).transpose();
        field(HAS_STREAM)?;
        let period = self.timing.period;
        self.ticks = match field(HAS_TIME)? {
            None => self.ticks.wrapping_add_signed(code.ticks_since_last),
            Some(coded) if coded >= period => coded - period,
            Some(low_bits) => {
                let earliest = self.ticks.wrapping_sub((period - 1) / 2);
                earliest.wrapping_add(low_bits.wrapping_sub(earliest) % period)
            }
        };
        let size = field(HAS_SIZE)?.unwrap_or(0).wrapping_mul(code.size_unit).wrapping_add(code.size_rest);
        field(HAS_MATCH_TIME)?;
        let prefix = field(HAS_PREFIX)?.unwrap_or(code.prefix);
        for _ in 0..field(HAS_RESERVED)?.unwrap_or(code.reserved) {
            number(input)?;
        }
        if flags & HAS_CHECKSUM != 0 {
            input.read_exact(&mut [0; 4])?;
        }
        Ok((size, if size > 4096 { 0 } else { prefix }))
    }
}

impl<R: BufRead + Send + 'static> Source for Reader<R> {
    fn shape(&self) -> FrameShape {
        self.shape
    }

    fn read(&mut self, frame: &mut Frame) -> Result<bool> {
        let first = loop {
            match self.input.fill_buf()?.first() {
                None => return Ok(false),
                Some(&PACKET) => {
                    if let (SYNCPOINT, whole, start) = packet(&mut self.input)? {
                        self.ticks = number(&mut &whole[start..])?;
                    }
                }
                Some(&first) => break first,
            }
        };
        self.input.consume(1);
        let (size, prefix) = self.read_label(self.codes[usize::from(first)])?;
        let samples = frame.samples();
        ensure!(size == samples.len() as u64, "a frame has {size} bytes, which does not suit {}", self.shape);
        let prefix = self.prefixes.get(prefix as usize).context("a NUT frame names a prefix that does not exist")?;
        prefix.as_slice().chain(&mut self.input).read_exact(samples)?;
        self.timing.label(frame, self.ticks);
        Ok(true)
    }
}

impl Timing {
    /// Labels a frame to show at this time: a syncpoint, then the frame's own header.
    pub fn label(self, frame: &mut Frame, ticks: u64) {
        let size = frame.samples().len() as u64;
        let label = &mut frame.label;
        label.clear();
        label.extend(SYNCPOINT.to_be_bytes());
        label.push(0);
        let start = label.len();
        // The distance to the last syncpoint serves only to seek.
        put_with_checksum(label, start, [ticks, 0]);
        label[start - 1] = (label.len() - start) as u8;

        let start = label.len();
        label.push(self.explicit_code);
        put_with_checksum(label, start, [IS_KEY | HAS_TIME | HAS_SIZE | HAS_CHECKSUM, ticks + self.period, size]);
        frame.ticks = ticks;
    }
}

/// Appends numbers, and then the CRC of all bytes from `start` on.
fn put_with_checksum<const N: usize>(bytes: &mut Vec<u8>, start: usize, numbers: [u64; N]) {
    for number in numbers {
        let groups = (number | 1).ilog2() / 7;
        bytes.extend((0..=groups).rev().map(|group| (number >> (7 * group)) as u8 & 0x7F | u8::from(group > 0) << 7));
    }
    let shift = |crc: u32, _| (crc << 1) ^ ((crc >> 31) * 0x04C1_1DB7);
    let crc = bytes[start..].iter().fold(0, |crc, &byte| (0..8).fold(crc ^ (u32::from(byte) << 24), shift));
    bytes.extend(crc.to_be_bytes());
}

/// A packet's kind, all its bytes, and where its fields start in them. Its last four bytes are a checksum.
fn packet(input: &mut impl Read) -> Result<(u64, Vec<u8>, usize)> {
    let mut kind = [0; 8];
    input.read_exact(&mut kind)?;
    let mut whole = kind.to_vec();
    while whole.len() == kind.len() || whole[whole.len() - 1] & 0x80 != 0 {
        append(input, 1, &mut whole)?;
    }
    let len = number(&mut &whole[kind.len()..])?;
    ensure!(kind[0] == PACKET && len >= 4, "a NUT packet is malformed");
    // The length of a long packet has a checksum of its own.
    append(input, if len > 4096 { 4 } else { 0 }, &mut whole)?;
    let start = whole.len();
    append(input, len, &mut whole)?;
    Ok((u64::from_be_bytes(kind), whole, start))
}

fn append(input: &mut impl Read, count: u64, bytes: &mut Vec<u8>) -> io::Result<()> {
    let read = input.take(count).read_to_end(bytes)?;
    if read as u64 == count { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
}

fn counted_bytes(input: &mut impl Read) -> io::Result<Vec<u8>> {
    let (count, mut bytes) = (number(input)?, Vec::new());
    append(input, count, &mut bytes).map(|()| bytes)
}

/// Seven bits to a byte, the highest first. The top bit says that more follow.
fn number(input: &mut impl Read) -> io::Result<u64> {
    let (mut number, mut byte) = (0, [0x80]);
    while byte[0] & 0x80 != 0 {
        input.read_exact(&mut byte)?;
        number = number << 7 | u64::from(byte[0] & 0x7F);
    }
    Ok(number)
}

fn numbers<const N: usize>(input: &mut impl Read) -> io::Result<[u64; N]> {
    let mut numbers = [0; N];
    for slot in &mut numbers {
        *slot = number(input)?;
    }
    Ok(numbers)
}

/// 0, 1, 2, 3, 4 stand for 0, 1, -1, 2, -2.
fn signed(number: u64) -> i64 {
    let size = number.div_ceil(2) as i64;
    if number % 2 == 1 { size } else { -size }
}
