//! The median, erosion and dilation.

use std::iter::repeat_n;

use numpy::PyArray1;
use numpy::prelude::*;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use smalti::filters::{Dilate, Erode, Median, WindowShape};
use smalti::{Border, Filter};
use smalti_core::pass::{MorphologyPass, offsets};

use super::arguments::{Kernel, border, built, check_anchor, integer, unsupported, window};
use super::source::Source;
use super::{Given, Object};
use crate::error::wrong_type;
use crate::memory::Depth;

/// The longest side of the window of erode and dilate.
const LONGEST_ELEMENT: u32 = 1001;
const MOST_ITERATIONS: i32 = 1000;
/// In the order of `MORPH_RECT`, `MORPH_CROSS` and `MORPH_ELLIPSE`.
const SHAPES: [WindowShape; 3] = [WindowShape::Rectangle, WindowShape::Cross, WindowShape::Ellipse];

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Erode,
    Dilate,
}

/// Take the middle value of a square of side `ksize`.
#[pyfunction]
#[pyo3(signature = (src, ksize, dst=None))]
pub fn medianBlur<'py>(src: &Object<'py>, ksize: Given<'_, 'py>, dst: Given<'_, 'py>) -> PyResult<Object<'py>> {
    let (source, ksize) = (Source::of(src)?, integer("ksize", ksize, 0)?);
    let size = ksize.try_into().map_err(|_| unsupported("ksize", ksize, "positive"))?;
    source.filter(&[built(Median::new().size(size).build(), |_| "ksize")?], dst)
}

/// Take the least value under `kernel`: a rectangle, an ellipse or a cross.
#[pyfunction]
#[pyo3(
    signature = (src, kernel, dst=None, anchor=None, iterations=None, borderType=None, borderValue=None),
    text_signature = "(src, kernel, dst=None, anchor=None, iterations=1, borderType=0, borderValue=None)"
)]
pub fn erode<'py>(
    src: &Object<'py>,
    kernel: Given<'_, 'py>,
    dst: Given<'_, 'py>,
    anchor: Given<'_, 'py>,
    iterations: Given<'_, 'py>,
    borderType: Given<'_, 'py>,
    borderValue: Given<'_, 'py>,
) -> PyResult<Object<'py>> {
    morphology(src, &[Step::Erode], kernel, dst, anchor, iterations, borderType, borderValue)
}

/// Take the greatest value under `kernel`: a rectangle, an ellipse or a cross.
#[pyfunction]
#[pyo3(
    signature = (src, kernel, dst=None, anchor=None, iterations=None, borderType=None, borderValue=None),
    text_signature = "(src, kernel, dst=None, anchor=None, iterations=1, borderType=0, borderValue=None)"
)]
pub fn dilate<'py>(
    src: &Object<'py>,
    kernel: Given<'_, 'py>,
    dst: Given<'_, 'py>,
    anchor: Given<'_, 'py>,
    iterations: Given<'_, 'py>,
    borderType: Given<'_, 'py>,
    borderValue: Given<'_, 'py>,
) -> PyResult<Object<'py>> {
    morphology(src, &[Step::Dilate], kernel, dst, anchor, iterations, borderType, borderValue)
}

/// Erode, dilate, open (erode, then dilate) or close (dilate, then erode).
#[pyfunction]
#[pyo3(
    signature = (src, op, kernel, dst=None, anchor=None, iterations=None, borderType=None, borderValue=None),
    text_signature = "(src, op, kernel, dst=None, anchor=None, iterations=1, borderType=0, borderValue=None)"
)]
pub fn morphologyEx<'py>(
    src: &Object<'py>,
    op: Given<'_, 'py>,
    kernel: Given<'_, 'py>,
    dst: Given<'_, 'py>,
    anchor: Given<'_, 'py>,
    iterations: Given<'_, 'py>,
    borderType: Given<'_, 'py>,
    borderValue: Given<'_, 'py>,
) -> PyResult<Object<'py>> {
    let steps: &[Step] = match integer("op", op, 0)? {
        0 => &[Step::Erode],
        1 => &[Step::Dilate],
        2 => &[Step::Erode, Step::Dilate],
        3 => &[Step::Dilate, Step::Erode],
        other => return Err(unsupported("op", other, "MORPH_ERODE, MORPH_DILATE, MORPH_OPEN or MORPH_CLOSE")),
    };
    morphology(src, steps, kernel, dst, anchor, iterations, borderType, borderValue)
}

/// A rectangle, a cross or an ellipse of ones, in a uint8 array of `ksize`.
#[pyfunction]
#[pyo3(signature = (shape, ksize, anchor=None))]
pub fn getStructuringElement<'py>(
    py: Python<'py>,
    shape: Given<'_, 'py>,
    ksize: Given<'_, 'py>,
    anchor: Given<'_, 'py>,
) -> PyResult<Object<'py>> {
    let (number, size @ (width, height)) = (integer("shape", shape, 0)?, window(ksize)?);
    let shape = usize::try_from(number).ok().and_then(|index| SHAPES.get(index));
    let &shape = shape.ok_or_else(|| unsupported("shape", number, "MORPH_RECT, MORPH_CROSS or MORPH_ELLIPSE"))?;
    if width.max(height) > LONGEST_ELEMENT {
        return Err(unsupported("ksize", size, &format!("at most {LONGEST_ELEMENT}")));
    }
    check_anchor(anchor, size)?;
    let entries = PyArray1::from_iter(py, Element { size, shape }.drawn().map(u8::from));
    Ok(entries.reshape([height as usize, width as usize])?.into_any())
}

fn morphology<'py>(
    src: &Object<'py>,
    steps: &[Step],
    kernel: Given<'_, 'py>,
    dst: Given<'_, 'py>,
    anchor: Given<'_, 'py>,
    iterations: Given<'_, 'py>,
    borderType: Given<'_, 'py>,
    borderValue: Given<'_, 'py>,
) -> PyResult<Object<'py>> {
    let (source, element) = (Source::of(src)?, Element::of(kernel)?);
    check_anchor(anchor, element.size)?;
    let outside = border(integer("borderType", borderType, 0)?, false)?;
    let (element, count) = element.repeated(integer("iterations", iterations, 1)?, outside)?;
    let mut chain = Vec::with_capacity(steps.len() * count);
    for &step in steps {
        let border = if outside == Border::Zero { constant_border(step, borderValue, &source)? } else { outside };
        chain.extend(repeat_n(element.filter(step, border)?, count));
    }
    source.filter(&chain, dst)
}

/// The border for `BORDER_CONSTANT`, whose value by default never wins.
fn constant_border(step: Step, borderValue: Given<'_, '_>, source: &Source<'_>) -> PyResult<Border> {
    let Some(given) = borderValue else { return Ok(Border::Skip) };
    // For the channels that are left out, OpenCV has 0 after a lone number, and keeps its default after a sequence.
    let (mut values, rest) = match given.extract::<f64>() {
        Ok(value) => (vec![value], 0.0),
        Err(_) => {
            (given.extract().map_err(|_| wrong_type("borderValue", "a number for each channel", given))?, f64::MAX)
        }
    };
    values.resize(source.channels(), rest);
    let (least, greatest) = match source.depth {
        Depth::Bool => (0.0, 1.0),
        Depth::U8 => (0.0, u8::MAX.into()),
        Depth::U16 => (0.0, u16::MAX.into()),
        Depth::F32 => (f64::NEG_INFINITY, f64::INFINITY),
    };
    match step {
        _ if values.iter().all(|&value| value == 0.0) => Ok(Border::Zero),
        Step::Erode if values.iter().all(|&value| value >= greatest) => Ok(Border::Skip),
        Step::Dilate if values.iter().all(|&value| value <= least) => Ok(Border::Skip),
        _ => Err(unsupported("borderValue", given, "0 in every channel, or in every channel a value that never wins")),
    }
}

/// A structuring element.
#[derive(Clone, Copy)]
struct Element {
    size: (u32, u32),
    shape: WindowShape,
}

impl Element {
    fn of(kernel: Given<'_, '_>) -> PyResult<Self> {
        let kernel = kernel.map(|kernel| Kernel::of(kernel, LONGEST_ELEMENT as usize)).transpose()?.flatten();
        let Some(Kernel { size, entries }) = kernel else {
            return Ok(Self { size: (3, 3), shape: WindowShape::Rectangle });
        };
        let taps = || entries.iter().map(|&entry| entry != 0.0);
        let mut candidates = SHAPES.into_iter().map(|shape| Self { size, shape });
        candidates.find(|element| element.drawn().eq(taps())).ok_or_else(|| {
            PyValueError::new_err(
                "kernel must be a rectangle, an ellipse or a cross, as getStructuringElement makes them",
            )
        })
    }

    /// The size of the engine's window. OpenCV's ellipse of one row is a single pixel.
    fn window(self) -> (u32, u32) {
        if self.shape == WindowShape::Ellipse && self.size.1 == 1 { (1, 1) } else { self.size }
    }

    /// Whether each entry is a tap, row by row.
    fn drawn(self) -> impl Iterator<Item = bool> {
        let (width, height) = (self.window().0 as usize, self.window().1 as usize);
        let pass = MorphologyPass { width, height, shape: self.shape, border: Border::Skip };
        let entries = offsets(height).flat_map(move |dy| offsets(self.size.0 as usize).map(move |dx| (dx, dy)));
        entries.map(move |offset| offsets(width).contains(&offset.0) && pass.covers(offset))
    }

    /// The element that gives OpenCV's result for so many iterations, and how often to apply it.
    fn repeated(self, iterations: i32, border: Border) -> PyResult<(Self, usize)> {
        if !(0..=MOST_ITERATIONS).contains(&iterations) {
            return Err(unsupported("iterations", iterations, &format!("from 0 to {MOST_ITERATIONS}")));
        }
        let (width, height) = self.size;
        if iterations > 1 && self.shape == WindowShape::Rectangle {
            // OpenCV takes one larger rectangle. With an even side that is off center, which a reflection shows.
            let size = ((width - 1) * iterations as u32 + 1, (height - 1) * iterations as u32 + 1);
            let is_centered = width % 2 == 1 && height % 2 == 1;
            if is_centered && size.0.max(size.1) <= LONGEST_ELEMENT {
                return Ok((Self { size, ..self }, 1));
            }
            if !is_centered && matches!(border, Border::Mirror | Border::Symmetric) {
                let accepted = "1 for a rectangle with an even side, where borderType reflects";
                return Err(unsupported("iterations", iterations, accepted));
            }
        }
        Ok((self, iterations as usize))
    }

    fn filter(self, step: Step, border: Border) -> PyResult<Filter> {
        let filter = match step {
            Step::Erode => Erode::new().size(self.window()).shape(self.shape).border(border).build(),
            Step::Dilate => Dilate::new().size(self.window()).shape(self.shape).border(border).build(),
        };
        built(filter, |_| "kernel")
    }
}
