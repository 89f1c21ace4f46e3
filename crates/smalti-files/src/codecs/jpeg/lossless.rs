//! Lossless JPEG, which this libjpeg lacks: each sample is a Huffman-coded difference from its neighbors' prediction.

use anyhow::{Context, Result, bail, ensure};

use super::segments::{END, FIRST_RESTART, HUFFMAN_TABLES, RESTART_INTERVAL, SCAN, segments};
use super::survey::Header;
use crate::codecs::TRUNCATED;

/// All samples of a picture of 8 bits, interleaved.
pub fn decode(file: &[u8], header: &Header) -> Result<Vec<u8>> {
    let is_subsampled = header.components.iter().any(|[_, factors, _]| *factors != 0x11);
    ensure!(!is_subsampled || header.components.len() == 1, "subsampling is not supported in lossless JPEG");
    let len = usize::from(header.width) * usize::from(header.height) * header.components.len();
    let mut samples = smalti_core::zeroed(len)?;
    let (mut tables, mut restart_interval): ([Table; 4], _) = (Default::default(), 0);
    for segment in segments(file) {
        let segment = segment?;
        match (segment.marker, &segment.content[..]) {
            (HUFFMAN_TABLES, content) => read_tables(content, &mut tables).context("a Huffman table is damaged")?,
            (RESTART_INTERVAL, &[high, low]) => restart_interval = u16::from_be_bytes([high, low]).into(),
            (SCAN, &[_, ref members @ .., predictor, _, shift]) => {
                let member = |&[name, table]: &[u8; 2]| {
                    Some((header.components.iter().position(|it| it[0] == name)?, tables.get(usize::from(table >> 4))?))
                };
                let members = members.as_chunks().0.iter().map(member).collect::<Option<Vec<_>>>();
                let members =
                    members.filter(|it| (1..=4).contains(&it.len()) && (1..=7).contains(&predictor) && shift < 8);
                let scan = Scan { members: members.context("a scan is damaged")?, predictor, shift, restart_interval };
                scan.decode(Bits { rest: &file[segment.end as usize..], byte: 0, count: 0 }, header, &mut samples)?;
            }
            (END, _) => break,
            _ => {}
        }
    }
    Ok(samples)
}

#[derive(Default)]
struct Table {
    /// How many codes there are of each length from 1 up.
    counts: [u8; 16],
    symbols: Vec<u8>,
}

fn read_tables(mut content: &[u8], tables: &mut [Table; 4]) -> Option<()> {
    while let Some(&index) = content.split_off_first() {
        let counts: [u8; 16] = content.split_off(..16)?.try_into().ok()?;
        let symbols = content.split_off(..counts.iter().copied().map(usize::from).sum())?.to_vec();
        if let Some(table) = tables.get_mut(usize::from(index)) {
            *table = Table { counts, symbols };
        }
    }
    Some(())
}

struct Scan<'a> {
    /// The index of each component in a pixel, and its table.
    members: Vec<(usize, &'a Table)>,
    predictor: u8,
    /// How many low bits were dropped.
    shift: u8,
    /// In pixels, or 0.
    restart_interval: usize,
}

impl Scan<'_> {
    fn decode(&self, mut bits: Bits<'_>, header: &Header, samples: &mut [u8]) -> Result<()> {
        let (width, channels) = (usize::from(header.width), header.components.len());
        ensure!(self.restart_interval.is_multiple_of(width), "it restarts in the middle of a row");
        let rows_per_run = if self.restart_interval == 0 { usize::MAX } else { self.restart_interval / width };
        let row_len = width * channels;
        for y in 0..usize::from(header.height) {
            if y > 0 && y % rows_per_run == 0 {
                bits.restart((y / rows_per_run - 1) % 8)?;
            }
            for x in 0..width {
                for &(channel, table) in &self.members {
                    let at = y * row_len + x * channels + channel;
                    let back = |distance: usize| i32::from(samples[at - distance] >> self.shift);
                    let prediction = match (x, y % rows_per_run) {
                        (0, 0) => 128 >> self.shift,
                        (_, 0) => back(channels),
                        (0, _) => back(row_len),
                        _ => predict(self.predictor, back(channels), back(row_len), back(row_len + channels)),
                    };
                    samples[at] = ((prediction + bits.difference(table)?) as u8) << self.shift;
                }
            }
        }
        Ok(())
    }
}

fn predict(predictor: u8, left: i32, above: i32, corner: i32) -> i32 {
    match predictor {
        1 => left,
        2 => above,
        3 => corner,
        4 => left + above - corner,
        5 => left + ((above - corner) >> 1),
        6 => above + ((left - corner) >> 1),
        _ => (left + above) >> 1,
    }
}

struct Bits<'a> {
    rest: &'a [u8],
    /// Of which the low `count` bits are still to come.
    byte: u8,
    count: u8,
}

impl Bits<'_> {
    fn next(&mut self) -> Result<i32> {
        if self.count == 0 {
            (self.byte, self.rest, self.count) = match self.rest {
                [0xff, 0, rest @ ..] => (0xff, rest, 8),
                [byte @ ..=0xfe, rest @ ..] => (*byte, rest, 8),
                _ => bail!(TRUNCATED),
            };
        }
        self.count -= 1;
        Ok((self.byte >> self.count & 1).into())
    }

    fn restart(&mut self, number: usize) -> Result<()> {
        self.rest = self.rest.strip_prefix(&[0xff, FIRST_RESTART + number as u8]).context(TRUNCATED)?;
        self.count = 0;
        Ok(())
    }

    fn symbol(&mut self, table: &Table) -> Result<u8> {
        // The rank of the code so far among those of its length, and how many symbols have shorter codes.
        let (mut rank, mut shorter) = (0, 0);
        for count in table.counts.map(i32::from) {
            rank = 2 * rank + self.next()?;
            if rank < count {
                return Ok(table.symbols[(shorter + rank) as usize]);
            }
            (rank, shorter) = (rank - count, shorter + count);
        }
        bail!(TRUNCATED)
    }

    fn difference(&mut self, table: &Table) -> Result<i32> {
        let len = self.symbol(table)?;
        ensure!(len < 16, TRUNCATED);
        let value = (0..len).try_fold(0, |value, _| self.next().map(|bit| 2 * value + bit))?;
        Ok(if 2 * value < 1 << len { value + 1 - (1 << len) } else { value })
    }
}
