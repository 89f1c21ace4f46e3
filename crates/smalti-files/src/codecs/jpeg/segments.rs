//! The marker segments of a JPEG.

use std::io::{self, BufRead};
use std::iter;

pub const BASELINE_FRAME: u8 = 0xc0;
pub const LOSSLESS_FRAME: u8 = 0xc3;
pub const HUFFMAN_TABLES: u8 = 0xc4;
pub const FIRST_RESTART: u8 = 0xd0;
pub const END: u8 = 0xd9;
pub const SCAN: u8 = 0xda;
pub const NUMBER_OF_LINES: u8 = 0xdc;
pub const RESTART_INTERVAL: u8 = 0xdd;

pub struct Segment {
    pub marker: u8,
    pub content: Vec<u8>,
    /// The offset in the file just past the content.
    pub end: u64,
}

impl Segment {
    /// The offset of the content.
    pub fn start(&self) -> u64 {
        self.end - self.content.len() as u64
    }
}

/// The whole segments of a file, without the coded data between them.
pub fn segments(mut file: impl BufRead) -> impl Iterator<Item = io::Result<Segment>> {
    let mut position = 0;
    iter::from_fn(move || match next(&mut file, &mut position) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => None,
        result => Some(result),
    })
}

fn next(file: &mut impl BufRead, position: &mut u64) -> io::Result<Segment> {
    let marker = loop {
        *position += file.skip_until(0xff)? as u64;
        if let marker @ (0xc0..=0xcf | 0xd9..=0xfe) = *file.fill_buf()?.first().ok_or(io::ErrorKind::UnexpectedEof)? {
            break marker;
        }
    };
    file.consume(1);
    *position += 1;
    let mut content = Vec::new();
    if marker != END {
        let mut len = [0; 2];
        file.read_exact(&mut len)?;
        content.resize(u16::from_be_bytes(len).saturating_sub(2).into(), 0);
        file.read_exact(&mut content)?;
        *position += 2 + content.len() as u64;
    }
    Ok(Segment { marker, content, end: *position })
}
