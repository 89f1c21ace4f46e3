//! Builds test files without the command's own encoders.

use libjpeg_turbo_rs::PixelFormat;
use smalti::{Engine, Image, Layout, Sample, Shape};

#[derive(Clone, Debug, PartialEq)]
pub struct Pixels {
    pub width: usize,
    pub height: usize,
    pub channels: usize,
    pub max: u16,
    pub samples: Vec<u16>,
}

impl Pixels {
    /// One row of 8-bit pixels.
    pub fn row(channels: usize, samples: &[u16]) -> Self {
        Self { width: samples.len() / channels, height: 1, channels, max: 255, samples: samples.to_vec() }
    }

    pub fn deep(self) -> Self {
        Self { max: 65_535, ..self }
    }

    /// No sample is 0, so no color hides under alpha.
    pub fn noise(width: usize, height: usize, channels: usize, max: u16) -> Self {
        let sample =
            |index: usize| ((index as u64 + 1).pow(2).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as u16 % max + 1;
        Self { width, height, channels, max, samples: (0..width * height * channels).map(sample).collect() }
    }

    pub fn from_bytes(width: usize, height: usize, channels: usize, deep: bool, bytes: &[u8]) -> Self {
        let sample = |bytes: &[u8]| bytes.iter().fold(0, |sample, &byte| sample << 8 | u16::from(byte));
        let samples = bytes.chunks(1 + usize::from(deep)).map(sample).collect();
        Self { width, height, channels, max: if deep { 65_535 } else { 255 }, samples }
    }

    pub fn from_pam(file: &[u8]) -> Self {
        let end = file.windows(7).position(|window| window == b"ENDHDR\n").unwrap();
        let words = str::from_utf8(&file[..end]).unwrap().split_whitespace();
        let numbers: Vec<usize> = words.filter_map(|word| word.parse().ok()).collect();
        Self::from_bytes(numbers[0], numbers[1], numbers[2], numbers[3] > 255, &file[end + 7..])
    }

    /// The samples, big-endian.
    pub fn bytes(&self) -> Vec<u8> {
        self.samples.iter().flat_map(|it| it.to_be_bytes().into_iter().skip(usize::from(self.max == 255))).collect()
    }

    /// What the library makes of them.
    pub fn filtered(&self, chain: &[&str]) -> Self {
        fn run<T: Sample + TryFrom<u16> + Into<u16>>(pixels: &Pixels, chain: &[&str]) -> Vec<u16> {
            let shape = Shape::new(pixels.width, pixels.height, Layout::ALL[pixels.channels - 1]);
            let samples = pixels.samples.iter().map(|&sample| T::try_from(sample).ok().unwrap()).collect();
            let mut image = Image::from_vec(samples, shape).unwrap();
            for filter in chain {
                Engine::new().apply_in_place(&filter.parse().unwrap(), &mut image.view_mut()).unwrap();
            }
            image.into_vec().into_iter().map(Into::into).collect()
        }
        Self { samples: if self.max == 255 { run::<u8>(self, chain) } else { run::<u16>(self, chain) }, ..*self }
    }

    pub fn png_info(&self) -> png::Info<'static> {
        use png::ColorType::*;
        let mut info = png::Info::with_size(self.width as u32, self.height as u32);
        info.color_type = [Grayscale, GrayscaleAlpha, Rgb, Rgba][self.channels - 1];
        info.bit_depth = if self.max == 255 { png::BitDepth::Eight } else { png::BitDepth::Sixteen };
        info
    }

    pub fn png(&self) -> Vec<u8> {
        png(self.png_info(), &self.bytes())
    }

    /// For gray and RGB.
    pub fn pnm(&self) -> Vec<u8> {
        let header = format!("P{} {} {} {}\n", 5 + self.channels / 3, self.width, self.height, self.max);
        [header.into_bytes(), self.bytes()].concat()
    }

    /// A JPEG of quality 90, after whatever `adjust` sets.
    pub fn jpeg(&self, adjust: impl for<'a> Fn(JpegEncoder<'a>) -> JpegEncoder<'a>) -> Vec<u8> {
        let format = match self.channels {
            1 => PixelFormat::Grayscale,
            3 => PixelFormat::Rgb,
            _ => PixelFormat::Cmyk,
        };
        adjust(JpegEncoder::new(&self.bytes(), self.width, self.height, format).quality(90)).encode().unwrap()
    }
}

pub type JpegEncoder<'a> = libjpeg_turbo_rs::Encoder<'a>;

/// A file of `fixtures/files`.
pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../fixtures/files/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Any small valid file.
pub fn photo() -> Vec<u8> {
    Pixels::noise(24, 16, 3, 255).png()
}

pub fn png(info: png::Info<'_>, bytes: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    png::Encoder::with_info(&mut file, info).unwrap().write_header().unwrap().write_image_data(bytes).unwrap();
    file
}

/// Puts a marker segment at the start of a JPEG.
pub fn with_segment(jpeg: &[u8], marker: u8, content: &[u8]) -> Vec<u8> {
    [&jpeg[..2], &[0xff, marker], &(content.len() as u16 + 2).to_be_bytes(), content, &jpeg[2..]].concat()
}

/// Bytes that pass for an ICC profile of a color space.
pub fn profile(space: &[u8; 4], len: usize) -> Vec<u8> {
    let mut profile = Pixels::noise(len, 1, 1, 255).bytes();
    profile[16..20].copy_from_slice(space);
    profile
}

#[derive(Clone)]
pub enum Value {
    Shorts(Vec<u16>),
    Longs(Vec<u32>),
    Ratio(u32, u32),
    Text(&'static str),
    Opaque(Vec<u8>),
}

/// A big-endian TIFF file or EXIF block, so that the command must swap what it carries over.
pub struct Tiff {
    pub bytes: Vec<u8>,
    link: usize,
}

impl Tiff {
    pub fn new() -> Self {
        Self { bytes: b"MM\0*\0\0\0\0".to_vec(), link: 4 }
    }

    pub fn data(&mut self, bytes: &[u8]) -> u32 {
        self.bytes.extend(bytes);
        (self.bytes.len() - bytes.len()) as u32
    }

    /// Of two fields with one tag, the later counts.
    pub fn directory(&mut self, fields: &[(u16, Value)]) -> Value {
        let fields: std::collections::BTreeMap<_, _> = fields.iter().cloned().collect();
        let mut table = (fields.len() as u16).to_be_bytes().to_vec();
        for (tag, value) in fields {
            let (kind, count, mut bytes): (u16, usize, Vec<u8>) = match value {
                Value::Shorts(all) => (3, all.len(), all.iter().flat_map(|it| it.to_be_bytes()).collect()),
                Value::Longs(all) => (4, all.len(), all.iter().flat_map(|it| it.to_be_bytes()).collect()),
                Value::Ratio(above, below) => (5, 1, [above.to_be_bytes(), below.to_be_bytes()].concat()),
                Value::Text(text) => (2, text.len() + 1, [text.as_bytes(), b"\0"].concat()),
                Value::Opaque(bytes) => (7, bytes.len(), bytes),
            };
            if bytes.len() > 4 {
                bytes = self.data(&bytes).to_be_bytes().to_vec();
            }
            bytes.resize(4, 0);
            table.extend([&tag.to_be_bytes()[..], &kind.to_be_bytes(), &(count as u32).to_be_bytes(), &bytes].concat());
        }
        table.extend([0; 4]);
        Value::Longs(vec![self.data(&table)])
    }

    /// Adds a directory to the main chain.
    pub fn chain(mut self, fields: &[(u16, Value)]) -> Self {
        let Value::Longs(offset) = self.directory(fields) else { unreachable!() };
        self.bytes[self.link..][..4].copy_from_slice(&offset[0].to_be_bytes());
        self.link = self.bytes.len() - 4;
        self
    }

    /// Adds a page of one uncompressed strip, gray or RGB unless `fields` say otherwise.
    pub fn page(mut self, pixels: &Pixels, fields: &[(u16, Value)]) -> Self {
        let bytes = pixels.bytes();
        let usual = [
            short(256, pixels.width as u16),
            short(257, pixels.height as u16),
            short(258, pixels.max.count_ones() as u16),
            short(262, if pixels.channels < 3 { 1 } else { 2 }),
            (273, Value::Longs(vec![self.data(&bytes)])),
            short(277, pixels.channels as u16),
            (279, Value::Longs(vec![bytes.len() as u32])),
        ];
        self.chain(&[&usual, fields].concat())
    }
}

pub fn short(tag: u16, value: u16) -> (u16, Value) {
    (tag, Value::Shorts(vec![value]))
}
