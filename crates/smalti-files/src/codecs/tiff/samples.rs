//! Gathers the rows of a page from its strips or tiles, as interleaved samples.

use std::io::{Cursor, Read};

use anyhow::Result;
use bytemuck::Pod;

use super::chunk::{self, Chunk};
use super::storage::{Predictor, Storage};

/// What holds one stored sample: `u8` for up to 8 bits, `u16`, and `u32` for the bits of a float.
pub trait Word: Pod + Send {
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn swapped(self) -> Self;
}

macro_rules! word {
    ($($type:ty),*) => {$(
        impl Word for $type {
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }

            fn swapped(self) -> Self {
                self.swap_bytes()
            }
        }
    )*};
}
word!(u8, u16, u32);

/// Reads some of each pixel's samples, with the values that the file has, from the top row down.
pub struct Rows<W> {
    storage: Storage,
    /// Their indices in a pixel.
    wanted: Vec<usize>,
    y: usize,
    /// For each plane that is read, the chunks of the current row from left to right.
    planes: Vec<Vec<Chunk>>,
    /// A row of one chunk, and the same as it is stored, where that is not in words.
    line: Vec<W>,
    packed: Vec<u8>,
}

impl<W: Word> Rows<W> {
    pub fn new(storage: Storage, wanted: Vec<usize>) -> Self {
        Self { storage, wanted, y: 0, planes: Vec::new(), line: Vec::new(), packed: Vec::new() }
    }

    pub fn read(&mut self, row: &mut [W]) -> Result<()> {
        if self.y.is_multiple_of(self.storage.chunk_height) {
            let planes = if self.storage.is_planar { &self.wanted[..] } else { &[0] };
            self.planes.clear();
            self.planes =
                planes.iter().map(|&plane| open_chunks(&self.storage, plane, self.y)).collect::<Result<_>>()?;
        }
        self.y += 1;
        let Self { storage, wanted, planes, line, packed, .. } = self;
        let (interleaved, channels) = (storage.interleaved(), wanted.len());
        line.resize(storage.chunk_width * interleaved, W::zeroed());
        for (plane, chunks) in planes.iter_mut().enumerate() {
            for (chunk, part) in chunks.iter_mut().zip(row.chunks_mut(storage.chunk_width * channels)) {
                read_line(chunk, storage, line, packed)?;
                if interleaved == channels {
                    part.copy_from_slice(&line[..part.len()]);
                } else if storage.is_planar {
                    part[plane..].iter_mut().step_by(channels).zip(&*line).for_each(|(to, from)| *to = *from);
                } else {
                    for (to, from) in part.chunks_exact_mut(channels).zip(line.chunks_exact(interleaved)) {
                        to.iter_mut().zip(&*wanted).for_each(|(to, &index)| *to = from[index]);
                    }
                }
            }
        }
        Ok(())
    }
}

fn open_chunks(storage: &Storage, plane: usize, top: usize) -> Result<Vec<Chunk>> {
    let rows = storage.chunk_height.min(storage.height - top);
    let lefts = (0..storage.width).step_by(storage.chunk_width);
    let open = |(range, left): (_, usize)| -> Result<Chunk> {
        let mut chunk = chunk::open(storage, range, storage.chunk_width.min(storage.width - left), rows)?;
        if storage.chunk_width >= storage.width {
            return Ok(chunk);
        }
        // A decoder for each tile of a row would take more memory than their samples.
        let (mut bytes, row_len) = (Vec::new(), storage.chunk_row_len());
        for start in (0..rows).map(|y| y * row_len) {
            bytes.resize(start + row_len, 0);
            chunk(&mut bytes[start..])?;
        }
        let mut bytes = Cursor::new(bytes);
        Ok(Box::new(move |row| Ok(bytes.read_exact(row)?)))
    };
    storage.chunks_at(plane, top)?.into_iter().zip(lefts).map(open).collect()
}

/// Reads a chunk's next row, and undoes its packing, its byte order and its predictor.
fn read_line<W: Word>(chunk: &mut Chunk, storage: &Storage, line: &mut [W], packed: &mut Vec<u8>) -> Result<()> {
    let (bits, stride) = (storage.bits, storage.interleaved());
    if bits >= 8 && storage.predictor != Predictor::FloatingPoint {
        chunk(bytemuck::cast_slice_mut(line))?;
        if storage.starts.reader.is_big_endian != cfg!(target_endian = "big") {
            line.iter_mut().for_each(|word| *word = word.swapped());
        }
        if storage.predictor == Predictor::Horizontal {
            accumulate(line, stride);
        }
        return Ok(());
    }
    packed.resize(storage.chunk_row_len(), 0);
    chunk(packed)?;
    if bits < 8 {
        for (to, at) in bytemuck::cast_slice_mut::<W, u8>(line).iter_mut().zip((0..).step_by(bits)) {
            let pair = u16::from_be_bytes([packed[at / 8], packed.get(at / 8 + 1).copied().unwrap_or(0)]);
            *to = (pair << (at % 8) >> (16 - bits)) as u8;
        }
    } else {
        // The highest bytes of all floats come first, then the next, and all are stored as differences.
        accumulate(packed, stride);
        let len = line.len();
        for (index, to) in bytemuck::cast_slice_mut::<W, u32>(line).iter_mut().enumerate() {
            *to = u32::from_be_bytes([0, 1, 2, 3].map(|byte| packed[byte * len + index]));
        }
    }
    Ok(())
}

fn accumulate<W: Word>(differences: &mut [W], stride: usize) {
    for index in stride..differences.len() {
        differences[index] = differences[index].plus(differences[index - stride]);
    }
}
