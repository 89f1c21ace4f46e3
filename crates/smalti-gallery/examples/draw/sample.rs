//! Renders the mosaic. Its arithmetic is IEEE 754 and `libm`, so every platform draws the same pixels.

use std::fs;
use std::path::Path;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{Rgb, RgbImage};

use crate::Outcome;
use crate::scene::{HEIGHT, WIDTH, color_at};

/// Points to a pixel, along each axis.
const GRID: u32 = 3;
/// Samples are multiples of this, which the eye misses in the glass and which makes the file much smaller.
const STEP: u8 = 5;

pub fn write(path: &Path) -> Outcome {
    let mut png = Vec::new();
    let encoder = PngEncoder::new_with_quality(&mut png, CompressionType::Best, FilterType::Adaptive);
    RgbImage::from_fn(WIDTH, HEIGHT, pixel).write_with_encoder(encoder)?;
    Ok(fs::write(path, png).map_err(|error| format!("cannot write {}: {error}", path.display()))?)
}

fn pixel(x: u32, y: u32) -> Rgb<u8> {
    let place = |pixel: u32, step: u32| f64::from(pixel) + (f64::from(step) + 0.5) / f64::from(GRID);
    let mut sum = [0.0; 3];
    for index in 0..GRID * GRID {
        let color = color_at((place(x, index % GRID), place(y, index / GRID)));
        sum = [0, 1, 2].map(|c| sum[c] + color.0[c].min(255.0));
    }
    Rgb(sum.map(|total| (total / f64::from(GRID * GRID) / f64::from(STEP)).round() as u8 * STEP))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{SAMPLE, in_repository};

    #[test]
    fn the_committed_sample_is_what_the_program_draws() {
        let sample = image::open(in_repository(SAMPLE)).unwrap().into_rgb8();
        assert_eq!(sample.dimensions(), (WIDTH, HEIGHT));
        for (x, y, committed) in sample.enumerate_pixels().step_by(37) {
            assert_eq!(*committed, pixel(x, y), "at {x},{y}");
        }
    }
}
