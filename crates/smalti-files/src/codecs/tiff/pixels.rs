//! Turns a page's samples into gray or RGB with straight alpha.

use smalti_core::{Layout, Shape};

use super::page::{Colors, Page};
use super::samples::{Rows, Word};
use crate::Pixels;
use crate::picture::{Depth, Integer, divide, unmultiplied};

/// What the samples of a picture mean. Alpha, if there is any, comes right after the color.
struct Meaning {
    colors: Colors,
    bits: usize,
    has_alpha: bool,
    is_associated: bool,
}

/// The color and alpha of a page.
pub fn of_page(page: &Page) -> Pixels {
    let alpha = page.alpha.as_ref();
    let wanted = (0..page.colors.samples()).chain(alpha.map(|alpha| alpha.index)).collect();
    let is_associated = alpha.is_some_and(|alpha| alpha.is_associated);
    let meaning =
        Meaning { colors: page.colors.clone(), bits: page.storage.bits, has_alpha: alpha.is_some(), is_associated };
    read(page, page.shape, wanted, meaning)
}

/// One of a page's other channels, as a gray picture.
pub fn of_channel(page: &Page, index: usize) -> Pixels {
    // Where the first plane is inverted for display, the others must be too, to stay comparable with it.
    let colors = if matches!(page.colors, Colors::WhiteIsZero) { Colors::WhiteIsZero } else { Colors::BlackIsZero };
    let meaning = Meaning { colors, bits: page.storage.bits, has_alpha: false, is_associated: false };
    read(page, Shape::new(page.shape.width(), page.shape.height(), Layout::Gray), vec![index], meaning)
}

fn read(page: &Page, shape: Shape, wanted: Vec<usize>, meaning: Meaning) -> Pixels {
    match page.depth() {
        Depth::U8 => read_as::<u8>(page, shape, wanted, meaning, interpret_integers),
        Depth::U16 => read_as::<u16>(page, shape, wanted, meaning, interpret_integers),
        Depth::F32 => read_as::<u32>(page, shape, wanted, meaning, interpret_floats),
    }
}

fn read_as<W: Word>(
    page: &Page,
    shape: Shape,
    wanted: Vec<usize>,
    meaning: Meaning,
    interpret: impl Fn(&Meaning, &[W], &mut [W]) + Send + 'static,
) -> Pixels {
    let is_plain =
        matches!(meaning.colors, Colors::BlackIsZero | Colors::Rgb) && meaning.bits >= 8 && !meaning.is_associated;
    let (samples, channels) = (wanted.len(), shape.layout().channels());
    let (mut rows, mut stored) = (Rows::new(page.storage.clone(), wanted), Vec::new());
    Pixels::read_in_bands(shape, page.depth(), move |band, _| {
        for row in band.rows_mut().map(bytemuck::cast_slice_mut::<u8, W>) {
            if is_plain {
                rows.read(row)?;
                continue;
            }
            stored.resize(shape.width() * samples, W::zeroed());
            rows.read(&mut stored)?;
            for (pixel, stored) in row.chunks_exact_mut(channels).zip(stored.chunks_exact(samples)) {
                interpret(&meaning, stored, pixel);
            }
        }
        Ok(())
    })
}

fn interpret_integers<T: Integer>(meaning: &Meaning, stored: &[T], pixel: &mut [T]) {
    let stored_max = (1 << meaning.bits) - 1;
    let widen = |sample: T| match meaning.bits {
        1 => sample.into() * T::MAX,
        ..8 => divide(sample.into() * T::MAX, stored_max),
        _ => sample.into(),
    };
    let alpha = meaning.has_alpha.then(|| widen(stored[stored.len() - 1]));
    let level = |index: usize| match alpha {
        Some(alpha) if meaning.is_associated => unmultiplied::<T>(widen(stored[index]), alpha),
        _ => widen(stored[index]),
    };
    match &meaning.colors {
        Colors::WhiteIsZero => pixel[0] = T::of(T::MAX - level(0)),
        Colors::BlackIsZero => pixel[0] = T::of(level(0)),
        Colors::Rgb => pixel[..3].copy_from_slice(&[0, 1, 2].map(level).map(T::of)),
        Colors::Cmyk(inks) => pixel[..3].copy_from_slice(&inks.to_rgb([0, 1, 2, 3].map(level).map(T::of))),
        Colors::Palette(colors) => {
            pixel[..3].copy_from_slice(&colors[stored[0].into() as usize].map(|level| T::of(level.into())));
        }
    }
    if let Some(alpha) = alpha {
        pixel[pixel.len() - 1] = T::of(alpha);
    }
}

/// Floats are only ever gray or RGB.
fn interpret_floats(meaning: &Meaning, stored: &[u32], pixel: &mut [u32]) {
    pixel.copy_from_slice(stored);
    let alpha = f32::from_bits(stored[stored.len() - 1]);
    for level in bytemuck::cast_slice_mut::<u32, f32>(&mut pixel[..meaning.colors.samples()]) {
        if meaning.is_associated && alpha != 0.0 {
            *level /= alpha;
        }
        if matches!(meaning.colors, Colors::WhiteIsZero) {
            *level = 1.0 - *level;
        }
    }
}
