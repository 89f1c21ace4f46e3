//! The blurs and `filter2D`.

use std::iter::repeat_n;

use pyo3::prelude::*;
use smalti::Border;
use smalti::filters::{BoxBlur, Convolve, ConvolveRounding, Gaussian, Weights};

use super::arguments::{
    BORDER_DEFAULT, BORDER_ISOLATED, Kernel, border, built, check_anchor, integer, pair, real, unsupported, window,
};
use super::source::Source;
use super::{Given, Object};
use crate::memory::Depth;

/// The most weights in a row or a column of convolve.
const LONGEST_KERNEL: u32 = 63;

/// Blur with Gaussian weights. Either a side of `ksize` or its sigma may be 0, and then follows from the other.
#[pyfunction]
#[pyo3(
    signature = (src, ksize, sigmaX, dst=None, sigmaY=None, borderType=None, hint=None),
    text_signature = "(src, ksize, sigmaX, dst=None, sigmaY=0, borderType=4, hint=0)"
)]
pub fn GaussianBlur<'py>(
    src: &Object<'py>,
    ksize: Given<'_, 'py>,
    sigmaX: Given<'_, 'py>,
    dst: Given<'_, 'py>,
    sigmaY: Given<'_, 'py>,
    borderType: Given<'_, 'py>,
    hint: Given<'_, 'py>,
) -> PyResult<Object<'py>> {
    let source = Source::of(src)?;
    let hint = integer("hint", hint, 0)?;
    if !matches!(hint, 0 | 1) {
        return Err(unsupported("hint", hint, "ALGO_HINT_DEFAULT or ALGO_HINT_ACCURATE"));
    }
    let x = real("sigmaX", sigmaX)?.max(0.0);
    let y = Some(real("sigmaY", sigmaY)?).filter(|&y| y > 0.0).unwrap_or(x);
    let ksize = pair("ksize", ksize, 0)?;
    let sigmas_wide = if source.depth == Depth::U8 { 6.0 } else { 8.0 };
    let side = |given: i32, sigma: f64| match given {
        1.. => Ok(given as u32),
        _ if sigma > 0.0 => Ok((sigmas_wide * sigma + 1.5) as u32 | 1),
        _ => Err(unsupported("ksize", ksize, "positive where sigmaX is 0")),
    };
    let filter = Gaussian::new()
        .sigma((x, y))
        .size((side(ksize.0, x)?, side(ksize.1, y)?))
        .border(border(integer("borderType", borderType, BORDER_DEFAULT)?, true)?);
    let larger_sigma = if y > x { "sigmaY" } else { "sigmaX" };
    source.filter(&[built(filter.build(), |key| if key == "size" { "ksize" } else { larger_sigma })?], dst)
}

/// Average a rectangle of `ksize` around each pixel.
#[pyfunction]
#[pyo3(signature = (src, ksize, dst=None, anchor=None, borderType=None), text_signature = "(src, ksize, dst=None, anchor=None, borderType=4)")]
pub fn blur<'py>(
    src: &Object<'py>,
    ksize: Given<'_, 'py>,
    dst: Given<'_, 'py>,
    anchor: Given<'_, 'py>,
    borderType: Given<'_, 'py>,
) -> PyResult<Object<'py>> {
    boxFilter(src, None, ksize, dst, anchor, None, borderType)
}

/// Average a rectangle of `ksize` around each pixel, or without `normalize`, add it up.
#[pyfunction]
#[pyo3(
    signature = (src, ddepth, ksize, dst=None, anchor=None, normalize=None, borderType=None),
    text_signature = "(src, ddepth, ksize, dst=None, anchor=None, normalize=True, borderType=4)"
)]
pub fn boxFilter<'py>(
    src: &Object<'py>,
    ddepth: Given<'_, 'py>,
    ksize: Given<'_, 'py>,
    dst: Given<'_, 'py>,
    anchor: Given<'_, 'py>,
    normalize: Given<'_, 'py>,
    borderType: Given<'_, 'py>,
) -> PyResult<Object<'py>> {
    let source = Source::of(src)?.at_depth(ddepth)?;
    let (width, height) = window(ksize)?;
    check_anchor(anchor, (width, height))?;
    let borderType = integer("borderType", borderType, BORDER_DEFAULT)?;
    let border = border(borderType, false)?;
    let filter = if normalize.map_or(Ok(true), Object::is_truthy)? {
        // With just this border, OpenCV does not blur across an image of one row or column.
        let side = |side, image| if borderType == BORDER_ISOLATED && image == 1 { 1 } else { side };
        let shape = source.form.shape;
        BoxBlur::new().size((side(width, shape.width()), side(height, shape.height()))).border(border).build()
    } else if width.max(height) <= LONGEST_KERNEL {
        convolve(Weights::from_rows(repeat_n(vec![1.0; width as usize], height as usize)), border).build()
    } else {
        return Err(unsupported("ksize", (width, height), &format!("at most {LONGEST_KERNEL} without normalize")));
    };
    source.filter(&[built(filter, |_| "ksize")?], dst)
}

/// Add up each pixel's window with the weights of `kernel`, which is not flipped, and then add `delta`.
#[pyfunction]
#[pyo3(
    signature = (src, ddepth, kernel, dst=None, anchor=None, delta=None, borderType=None),
    text_signature = "(src, ddepth, kernel, dst=None, anchor=None, delta=0, borderType=4)"
)]
pub fn filter2D<'py>(
    src: &Object<'py>,
    ddepth: Given<'_, 'py>,
    kernel: &Object<'py>,
    dst: Given<'_, 'py>,
    anchor: Given<'_, 'py>,
    delta: Given<'_, 'py>,
    borderType: Given<'_, 'py>,
) -> PyResult<Object<'py>> {
    let source = Source::of(src)?.at_depth(ddepth)?;
    let Kernel { size, entries } = Kernel::of(kernel, LONGEST_KERNEL as usize)?
        .ok_or_else(|| unsupported("kernel", kernel, "at least one number"))?;
    check_anchor(anchor, size)?;
    let border = border(integer("borderType", borderType, BORDER_DEFAULT)?, false)?;
    let delta = real("delta", delta)?;
    // A bias is on the 8-bit scale, and at most full scale. Floats have no such limit, so theirs is added afterwards.
    let (bias, afterwards) = match source.depth {
        Depth::F32 => (0.0, delta),
        Depth::U16 => (delta / 257.0, 0.0),
        _ => (delta, 0.0),
    };
    if bias.abs() > 255.0 {
        return Err(unsupported("delta", delta, "no larger in magnitude than a sample can be"));
    }
    let filter = convolve(Weights::from_rows(entries.chunks(size.0 as usize)), border).bias(bias).build();
    let result = source.filter(&[built(filter, |_| "kernel")?], dst)?;
    if afterwards == 0.0 { Ok(result) } else { result.call_method1("__iadd__", (afterwards,)) }
}

fn convolve(weights: Weights, border: Border) -> Convolve {
    Convolve::new().weights(weights).rounding(ConvolveRounding::Even).border(border)
}
