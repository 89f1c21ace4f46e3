//! The known answers, which come from a separate implementation of the definitions.

use smalti::{PixelFormat, Sample, Shape};

use crate::Case;
use crate::case::Depth;
use crate::fill::Colors;
use crate::floats::SPECIALS;
use crate::generate::THREADS;

/// A copy of `fixtures/vectors.tsv`, since a package holds only the files of its own folder.
const VECTORS: &str = include_str!("../vectors.tsv");
const FLOAT_VECTORS: &str = include_str!("../float-vectors.tsv");

/// A case for each row.
pub fn cases() -> impl Iterator<Item = Case> {
    let rows = [VECTORS, FLOAT_VECTORS]
        .into_iter()
        .flat_map(|file| file.lines().filter(|line| !line.starts_with('#')).skip(1));
    rows.zip(THREADS.into_iter().cycle()).map(|(row, threads)| {
        let case = parse(row).unwrap_or_else(|| panic!("the built-in known answer {row:?} is malformed"));
        Case { threads, ..case }
    })
}

fn parse(row: &str) -> Option<Case> {
    let [filter, format, width, height, hash] = row.split('\t').collect::<Vec<_>>().try_into().ok()?;
    let format: PixelFormat = format.parse().ok()?;
    let shape = Shape::new(width.parse().ok()?, height.parse().ok()?, format.layout());
    let mut case = Case::plain(filter.parse().ok()?, shape, Depth::ALL[format.bits() as usize / 16]);
    case.fill.colors = Colors::Vector;
    case.answer = Some(u64::from_str_radix(hash, 16).ok()?);
    Some(case)
}

/// The input that the head of each file describes.
pub fn input<T: Sample>(shape: Shape) -> Vec<T> {
    let (width, channels) = (shape.width(), shape.layout().channels());
    let (mut state, opaque) = (1u32, if T::IS_FLOAT { 1f32.to_bits() } else { T::FULL });
    let sample = |index: usize| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let is_alpha = shape.layout().has_alpha() && index % channels == channels - 1;
        let fraction = (state >> 8) as f32 / (1 << 24) as f32;
        T::from_level(match index / channels % width {
            _ if T::IS_FLOAT && shape.height().is_multiple_of(2) && index.is_multiple_of(101) => {
                SPECIALS[index / 101 % SPECIALS.len()]
            }
            x if is_alpha && x < width / 4 => 0,
            x if is_alpha && x >= width / 2 => opaque,
            _ if T::IS_FLOAT => if is_alpha { fraction } else { 2.0 * fraction - 0.5 }.to_bits(),
            _ => state >> T::FULL.leading_zeros(),
        })
    };
    (0..shape.row_len() * shape.height()).map(sample).collect()
}

/// 64-bit FNV-1a of little-endian samples.
pub fn hash<T: Sample>(samples: &[T]) -> u64 {
    let bytes = samples.iter().flat_map(|sample| sample.to_level().to_le_bytes().into_iter().take(size_of::<T>()));
    bytes.fold(0xCBF2_9CE4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_built_in_copy_equals_the_fixture_and_is_read_whole() {
        let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/vectors.tsv");
        assert!(std::fs::read_to_string(fixture).unwrap() == VECTORS, "copy {fixture} into this crate");
        assert_eq!(cases().count(), 683 + 358);
    }
}
