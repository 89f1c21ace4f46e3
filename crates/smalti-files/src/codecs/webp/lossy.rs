//! Lossy WebP, through libwebp. The encoder of `image-webp` has one prediction mode and no adapted probabilities.
#![allow(unsafe_code)]

use std::{ptr, slice};

use anyhow::{Result, ensure};
use libwebp_sys::{WebPEncodeRGB, WebPEncodeRGBA, WebPFree};

use crate::picture::{Depth, Picture, has_color};

/// A file without metadata, of an RGB picture of 8 bits. Its alpha stays exact.
pub fn encode(picture: &Picture, quality: u8) -> Result<Vec<u8>> {
    let shape = picture.shape();
    assert!(has_color(shape) && picture.depth() == Depth::U8);
    let encode = if picture.has_alpha() { WebPEncodeRGBA } else { WebPEncodeRGB };
    let [width, height, stride] = [shape.width(), shape.height(), shape.row_len()].map(|len| len as i32);
    let mut file = ptr::null_mut();
    // SAFETY: the picture has `height` rows of `stride` bytes, with the channels that the function reads.
    let len = unsafe { encode(picture.bytes().as_ptr(), width, height, stride, quality.into(), &mut file) };
    ensure!(len > 0, "the picture is too large or too detailed for a lossy WebP of this quality");
    // SAFETY: on success libwebp hands over `len` bytes, which are copied before they are freed, once.
    unsafe {
        let bytes = slice::from_raw_parts(file, len).to_vec();
        WebPFree(file.cast());
        Ok(bytes)
    }
}
