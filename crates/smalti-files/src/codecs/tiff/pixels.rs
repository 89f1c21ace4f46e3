//! Turns a page's samples into gray or RGB with straight alpha.

use anyhow::Result;
use smalti_core::Image;

use super::page::{Colors, Page};
use super::samples;
use crate::codecs::cmyk;
use crate::picture::{Depth, Picture, divide};

/// Decodes a page. This changes the file's bytes, but none that another page needs.
pub fn read(file: &mut [u8], page: &Page) -> Result<Picture> {
    if page.is_deep() {
        interpret(samples::read(file, page)?, page).map(Picture::U16)
    } else {
        interpret(samples::read(file, page)?, page).map(Picture::U8)
    }
}

fn interpret<T: Depth>(samples: Vec<T>, page: &Page) -> Result<Image<T>> {
    let channels = page.shape.layout().channels();
    let is_associated = page.alpha.as_ref().is_some_and(|alpha| alpha.is_associated);
    let is_plain = matches!(page.colors, Colors::BlackIsZero | Colors::Rgb) && page.bits >= 8 && !is_associated;
    if is_plain && page.samples == channels {
        return Ok(Image::from_vec(samples, page.shape)?);
    }

    let stored_max = (1 << page.bits) - 1;
    let widen = |sample: T| if page.bits < 8 { divide(sample.into() * T::MAX, stored_max) } else { sample.into() };
    let mut image = Image::new(page.shape)?;
    for (pixel, stored) in image.as_mut_slice().chunks_exact_mut(channels).zip(samples.chunks_exact(page.samples)) {
        let alpha = page.alpha.as_ref().map(|alpha| widen(stored[alpha.index]));
        let level = |index: usize| match alpha {
            Some(alpha @ 1..) if is_associated => divide(widen(stored[index]) * T::MAX, alpha).min(T::MAX),
            _ => widen(stored[index]),
        };
        match &page.colors {
            Colors::WhiteIsZero => pixel[0] = T::of(T::MAX - level(0)),
            Colors::BlackIsZero => pixel[0] = T::of(level(0)),
            Colors::Rgb => pixel[..3].copy_from_slice(&[0, 1, 2].map(level).map(T::of)),
            Colors::Cmyk => pixel[..3].copy_from_slice(&cmyk::to_rgb([0, 1, 2, 3].map(level).map(T::of))),
            Colors::Palette(colors) => {
                pixel[..3].copy_from_slice(&colors[stored[0].into() as usize].map(|level| T::of(level.into())));
            }
        }
        if let Some(alpha) = alpha {
            pixel[channels - 1] = T::of(alpha);
        }
    }
    Ok(image)
}
