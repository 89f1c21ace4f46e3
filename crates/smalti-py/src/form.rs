//! What an array's sizes and strides mean as images.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use smalti::{Error, Layout, Shape};

use crate::error::exception;

/// The sizes of an HxW, HxWxC or NxHxWxC array.
#[derive(Clone, Copy)]
pub struct Form {
    /// N, H, W and C, with 1 for an axis that the array lacks.
    sizes: [usize; 4],
    dimensions: usize,
}

impl Form {
    pub fn of(sizes: &[usize]) -> PyResult<Self> {
        let Some(padded @ [_, height, width, 1..=4]) = padded(sizes, 1) else {
            let hint = if sizes.len() == 3 { "; for a batch of gray images, pass array[..., None]" } else { "" };
            return Err(PyValueError::new_err(format!(
                "array must be HxW, HxWxC or NxHxWxC with 1 to 4 channels, not of shape {}{hint}",
                tuple_text(sizes)
            )));
        };
        let form = Self { sizes: padded, dimensions: sizes.len() };
        if width.max(height) > Shape::MAX_SIDE {
            return Err(exception(Error::SideTooLong {
                shape: form.shape(form.layout(None)?.unwrap_or(Layout::Gray)),
            }));
        }
        Ok(form)
    }

    /// The sizes as NumPy has them.
    pub fn sizes(&self) -> &[usize] {
        let first = usize::from(self.dimensions < 4);
        &self.sizes[first..first + self.dimensions]
    }

    pub fn is_empty(self) -> bool {
        self.sizes.contains(&0)
    }

    pub fn channels(self) -> usize {
        self.sizes[3]
    }

    /// The form of one of the channels.
    pub fn plane(mut self) -> Self {
        self.sizes[3] = 1;
        self
    }

    pub fn shape(self, layout: Layout) -> Shape {
        Shape::new(self.sizes[2], self.sizes[1], layout)
    }

    /// `None` for two channels without alpha, which the engine has no layout for.
    pub fn layout(self, alpha: Option<bool>) -> PyResult<Option<Layout>> {
        let channels = self.channels();
        let alpha = alpha.unwrap_or(channels.is_multiple_of(2));
        let fits = |layout: &Layout| layout.channels() == channels && layout.has_alpha() == alpha;
        match Layout::ALL.iter().copied().find(fits) {
            None if alpha => Err(PyValueError::new_err(format!("alpha=True needs 2 or 4 channels, not {channels}"))),
            layout => Ok(layout),
        }
    }

    /// `None` unless rows are packed, and both rows and images follow each other at whole samples.
    pub fn spacing(self, byte_strides: &[isize], sample_size: usize) -> Option<Spacing> {
        let byte_strides = padded(byte_strides, 0)?;
        let (mut strides, mut span) = ([0; 4], 1);
        for axis in (0..4).rev() {
            // The stride of an axis with one entry means nothing.
            let bytes = if self.sizes[axis] == 1 { span * sample_size } else { byte_strides[axis].try_into().ok()? };
            let (stride, may_leave_gaps) = (bytes / sample_size, axis < 2);
            if !bytes.is_multiple_of(sample_size) || stride < span || (stride > span && !may_leave_gaps) {
                return None;
            }
            strides[axis] = stride;
            span += self.sizes[axis].checked_sub(1)? * stride;
        }
        Some(Spacing { image: strides[0], row: strides[1], span })
    }
}

/// Where the images of an array lie, in samples.
#[derive(Clone, Copy)]
pub struct Spacing {
    pub image: usize,
    pub row: usize,
    /// From the first sample to the end of the last.
    pub span: usize,
}

/// Whether entries of an array may share memory, as those of a broadcast one do. No slice or transpose of an ordinary
/// array is mistaken for one.
pub fn overlaps_itself(sizes: &[usize], byte_strides: &[isize], sample_size: usize) -> bool {
    let mut axes = [(0, 1); 4];
    for (axis, (&size, stride)) in axes.iter_mut().zip(sizes.iter().zip(byte_strides)) {
        *axis = (stride.unsigned_abs(), size);
    }
    axes.sort_unstable();
    let mut span = sample_size;
    axes.into_iter().filter(|&(_, size)| size > 1).any(|(stride, size)| {
        let overlaps = stride < span;
        span = span.saturating_add(stride.saturating_mul(size - 1));
        overlaps
    })
}

/// Sizes as Python prints them.
pub fn tuple_text(sizes: &[usize]) -> String {
    let entries: Vec<_> = sizes.iter().map(usize::to_string).collect();
    format!("({}{})", entries.join(", "), if sizes.len() == 1 { "," } else { "" })
}

fn padded<N: Copy>(axes: &[N], missing: N) -> Option<[N; 4]> {
    match *axes {
        [h, w] => Some([missing, h, w, missing]),
        [h, w, c] => Some([missing, h, w, c]),
        [n, h, w, c] => Some([n, h, w, c]),
        _ => None,
    }
}
