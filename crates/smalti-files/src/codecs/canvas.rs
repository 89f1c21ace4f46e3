//! Composes the partial frames of a GIF, PNG or WebP animation into whole ones, since a filter needs its neighbors.

use std::ops::Range;

use anyhow::{Result, bail};
use smalti_core::{Image, Shape};

use crate::document::{Delay, Document, Frame};
use crate::metadata::Metadata;
use crate::picture::{self, Depth, Integer, Picture, divide};

/// What becomes of a patch's rectangle once its frame has been shown.
#[derive(Clone, Copy, PartialEq)]
pub enum Disposal {
    Keep,
    Clear,
    Restore,
}

/// A frame as the file stores it. What lies outside the canvas is cut off.
pub struct Patch {
    pub picture: Picture,
    pub left: usize,
    pub top: usize,
    /// Whether it is drawn over the canvas, or replaces its rectangle.
    pub blends: bool,
    pub disposal: Disposal,
    pub delay: Delay,
}

pub struct Canvas {
    picture: Picture,
    shown: Vec<(Picture, Delay)>,
}

impl Canvas {
    /// A clear canvas. The shape's layout has alpha.
    pub fn new(shape: Shape, depth: Depth) -> Result<Self> {
        Ok(Self { picture: Picture::new(shape, depth)?, shown: Vec::new() })
    }

    /// Adds the frame that a patch completes.
    pub fn draw(&mut self, mut patch: Patch) -> Result<()> {
        patch.picture = patch.picture.with_layout(self.picture.shape().layout())?;
        let picture = match &mut self.picture {
            Picture::U8(canvas) => draw(canvas, &patch)?.into(),
            Picture::U16(canvas) => draw(canvas, &patch)?.into(),
            Picture::F32(_) => bail!("no animation holds floats"),
        };
        self.shown.push((picture, patch.delay));
        Ok(())
    }

    /// The animation. It has alpha if its file declares that, or if any frame shows the canvas through.
    pub fn finish(self, declares_alpha: bool, plays: u32, metadata: Metadata) -> Result<Document> {
        let alpha = declares_alpha || !self.shown.iter().all(|(picture, _)| picture.is_opaque());
        let layout = picture::layout(picture::has_color(self.picture.shape()), alpha);
        let mut frames = Vec::new();
        for (picture, delay) in self.shown {
            // The orientation applies to every frame.
            let metadata = Metadata { orientation: metadata.orientation, ..Metadata::default() };
            frames.push(Frame { delay: Some(delay), ..Frame::new(picture.with_layout(layout)?, metadata) });
        }
        frames[0].metadata = metadata;
        Ok(Document { plays, ..Document::of(frames) })
    }
}

/// Returns the frame to show, and leaves the canvas as the next patch must find it.
fn draw<T: Integer>(canvas: &mut Image<T>, patch: &Patch) -> Result<Image<T>> {
    let shape = canvas.shape();
    let channels = shape.layout().channels();
    let mut shown = Image::new(shape)?;
    shown.as_mut_slice().copy_from_slice(canvas.as_slice());

    // A GIF may pause with a patch of no pixels.
    if patch.picture.shape().is_empty() {
        return Ok(shown);
    }
    let rows = bytemuck::cast_slice::<_, T>(patch.picture.bytes()).chunks_exact(patch.picture.shape().row_len());
    for (row, span) in rows.zip(spans(shape, patch)) {
        let target = &mut shown.as_mut_slice()[span.clone()];
        if patch.blends {
            target.chunks_exact_mut(channels).zip(row.chunks_exact(channels)).for_each(|(to, from)| blend(to, from));
        } else {
            target.copy_from_slice(&row[..span.len()]);
        }
        match patch.disposal {
            Disposal::Keep => canvas.as_mut_slice()[span].copy_from_slice(target),
            Disposal::Clear => canvas.as_mut_slice()[span].fill(T::default()),
            Disposal::Restore => {}
        }
    }
    Ok(shown)
}

/// The canvas's samples that each row of the patch covers.
fn spans(canvas: Shape, patch: &Patch) -> impl Iterator<Item = Range<usize>> {
    let column = |x: usize| x.min(canvas.width()) * canvas.layout().channels();
    let (start, end) = (column(patch.left), column(patch.left + patch.picture.shape().width()));
    (patch.top..canvas.height()).map(move |y| y * canvas.row_len() + start..y * canvas.row_len() + end)
}

/// Puts one pixel over another. Both end in straight alpha.
fn blend<T: Integer>(under: &mut [T], over: &[T]) {
    let last = over.len() - 1;
    let alpha: u64 = over[last].into();
    if alpha == T::MAX {
        under.copy_from_slice(over);
    } else if alpha > 0 {
        let (over_weight, under_weight) = (alpha * T::MAX, under[last].into() * (T::MAX - alpha));
        let total = over_weight + under_weight;
        for (under, &over) in under[..last].iter_mut().zip(over) {
            *under = T::of(divide(over.into() * over_weight + (*under).into() * under_weight, total));
        }
        under[last] = T::of(divide(total, T::MAX));
    }
}
