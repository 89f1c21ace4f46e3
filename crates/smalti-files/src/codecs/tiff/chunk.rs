//! Decompresses a strip or a tile, a row at a time. So a page in one long strip needs no more memory than any other.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::ops::Range;

use anyhow::{Result, ensure};
use flate2::bufread::ZlibDecoder;
use ruzstd::decoding::StreamingDecoder;
use weezl::{BitOrder, LzwStatus};

use super::fax;
use super::storage::{Compression, Storage};
use crate::codecs::{TRUNCATED, jpeg};

/// Fills a buffer of [`Storage::chunk_row_len`] with the next row.
pub type Chunk = Box<dyn FnMut(&mut [u8]) -> Result<()> + Send>;

/// Opens the chunk in a range of the file, of which so many columns and rows lie on the page.
pub fn open(storage: &Storage, range: Range<u64>, columns: usize, rows: usize) -> Result<Chunk> {
    let file = storage.starts.reader.source.reader(range);
    let mut file: Box<dyn BufRead + Send> =
        if storage.is_bit_reversed { Box::new(BufReader::new(Reversed(file))) } else { Box::new(file) };
    let mut bytes: Box<dyn Read + Send> = match &storage.compression {
        Compression::None => Box::new(file),
        Compression::Deflate => Box::new(ZlibDecoder::new(file)),
        Compression::Zstandard => Box::new(StreamingDecoder::new(file)?),
        Compression::PackBits => Box::new(PackBits { file, left: 0, repeated: None }),
        Compression::Lzw => {
            // Before TIFF 5, codes were packed from the lowest bit. The first code, which is always the same, tells.
            let decoder = match file.fill_buf()? {
                [0, second, ..] if second & 1 == 1 => weezl::decode::Decoder::new(BitOrder::Lsb, 8),
                _ => weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8),
            };
            Box::new(Lzw { file, decoder })
        }
        Compression::Fax(coding) => return fax::open(file, *coding, storage.chunk_width),
        Compression::Jpeg { tables, is_ycbcr } => {
            let tables = tables.as_ref().map(|entry| entry.bytes()).unwrap_or_default();
            return open_jpeg(file, &tables, *is_ycbcr, storage, [columns, rows]);
        }
    };
    Ok(Box::new(move |row| Ok(bytes.read_exact(row)?)))
}

fn open_jpeg(
    mut file: Box<dyn BufRead + Send>,
    tables: &[u8],
    is_ycbcr: bool,
    storage: &Storage,
    [columns, rows]: [usize; 2],
) -> Result<Chunk> {
    // The page says whether the samples are YCbCr. An Adobe segment passes that on to the decoder.
    let start = b"\xff\xd8\xff\xee\0\x0eAdobe\0\x64\0\0\0\0";
    let tables = tables.get(2..tables.len().saturating_sub(2)).unwrap_or_default();
    file.read_exact(&mut [0; 2])?;
    let mut decoder = jpeg::Decoder::new(Cursor::new([start, &[is_ycbcr.into()][..], tables].concat()).chain(file))?;
    let (width, height, samples) = decoder.size();
    // The last strip may have the rows of the others, which is more than the page has if it is the only one.
    let fits =
        (columns..=storage.chunk_width).contains(&width) && (rows..=storage.chunk_height + 2048).contains(&height);
    ensure!(fits && samples == storage.interleaved(), "a JPEG strip does not match its page");
    Ok(Box::new(move |row| decoder.read_row(&mut row[..width * samples])))
}

struct Reversed<R>(R);

impl<R: Read> Read for Reversed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(buffer)?;
        buffer[..len].iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        Ok(len)
    }
}

struct Lzw<R> {
    file: R,
    decoder: weezl::decode::Decoder,
}

impl<R: BufRead> Read for Lzw<R> {
    /// What follows the bytes that are asked for may be damaged, or lack its end code.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A step that only refills the decoder's own buffer is reported as no progress, so one is not yet the end.
        let mut idle_steps = 0;
        while idle_steps < 2 {
            let step = self.decoder.decode_bytes(self.file.fill_buf()?, buffer);
            self.file.consume(step.consumed_in);
            match step.status {
                _ if step.consumed_out > 0 => return Ok(step.consumed_out),
                Ok(LzwStatus::Done) => break,
                Ok(_) => idle_steps = if step.consumed_in == 0 { idle_steps + 1 } else { 0 },
                Err(_) => return Err(io::Error::other(TRUNCATED)),
            }
        }
        Ok(0)
    }
}

struct PackBits<R> {
    file: R,
    /// Of the current run.
    left: usize,
    repeated: Option<u8>,
}

impl<R: BufRead> Read for PackBits<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut next = || self.file.by_ref().bytes().next().unwrap_or(Err(io::ErrorKind::UnexpectedEof.into()));
        while self.left == 0 {
            (self.left, self.repeated) = match usize::from(next()?) {
                128 => (0, None),
                code @ ..128 => (code + 1, None),
                code => (257 - code, Some(next()?)),
            };
        }
        let len = self.left.min(buffer.len());
        match self.repeated {
            Some(byte) => buffer[..len].fill(byte),
            None => self.file.read_exact(&mut buffer[..len])?,
        }
        self.left -= len;
        Ok(len)
    }
}
