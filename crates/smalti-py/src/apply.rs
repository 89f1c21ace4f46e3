//! `smalti.apply`, and the functions of single filters. Every argument is checked before anything is written.

use std::slice;

use numpy::prelude::*;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};
use smalti::{Filter, Region};

use crate::area::Area;
use crate::error::argument;
use crate::filter::{self, PyFilter};
use crate::job::Job;
use crate::keywords::Keywords;
use crate::memory::{Array, Depth, Form, array};
use crate::{engines, picture};

type Object<'py> = Bound<'py, PyAny>;

/// Apply a filter, or a chain of them, to an image or a batch of images.
///
/// Parameters
/// ----------
/// array
///     HxW, HxWxC or NxHxWxC, of uint8, uint16 or float32, with 1 to 4 channels: an ndarray, or anything that NumPy
///     can view. Or a PIL image. Erode, dilate and median also take bool.
/// filters
///     A text such as "gaussian:sigma=3", a Filter, or a list of them to apply in order.
/// out
///     An ndarray of the same shape and type to fill. It may be, or overlap, `array`.
/// alpha
///     Whether the last channel is straight alpha. By default it is where the last axis has 2 or 4.
/// backend
///     "scalar", "rayon", "simd" or "simd-rayon" (the default). All give the same bytes.
/// isa
///     "auto" (the default), "portable", "avx2" or "avx512". All give the same bytes.
/// threads
///     The most threads to use, this one included. By default SMALTI_THREADS, or else one for each core.
/// mask
///     HxW, of uint8 or bool. 0 keeps a pixel, 255 or True filters it, and the values between blend.
/// regions, ellipses
///     The rectangles and ellipses to filter, as a sequence or an N x 4 array of (x, y, width, height).
/// invert
///     Whether to filter what mask, regions and ellipses do not cover.
/// channel_axis
///     0 for CxHxW and 1 for NxCxHxW, with any number of planes.
///
/// Returns
/// -------
/// `out`, or else a new C-contiguous array, or a new PIL image for a PIL image.
#[pyfunction]
#[pyo3(
    signature = (
        array, filters, *, out=None, alpha=None, backend=None, isa=None, threads=None,
        mask=None, regions=None, ellipses=None, invert=None, channel_axis=None
    ),
    text_signature = "(array, filters, *, out=None, alpha=None, backend=None, isa=None, threads=None, \
                      mask=None, regions=None, ellipses=None, invert=False, channel_axis=-1)"
)]
#[allow(clippy::too_many_arguments, reason = "they are Python's keywords")]
pub fn apply<'py>(
    array: &Object<'py>,
    filters: &Object<'py>,
    out: Option<Object<'py>>,
    alpha: Option<Object<'py>>,
    backend: Option<Object<'py>>,
    isa: Option<Object<'py>>,
    threads: Option<Object<'py>>,
    mask: Option<Object<'py>>,
    regions: Option<Object<'py>>,
    ellipses: Option<Object<'py>>,
    invert: Option<Object<'py>>,
    channel_axis: Option<Object<'py>>,
) -> PyResult<Object<'py>> {
    let options = Options { out, alpha, backend, isa, threads, mask, regions, ellipses, invert, channel_axis };
    filter::with_chain(filters, |chain| options.apply(array, chain))
}

/// What a filter's own function does with its arguments. `plain` is that filter with its defaults.
#[pyfunction]
#[pyo3(signature = (plain, array, positional, keywords, /))]
pub fn apply_keywords<'py>(
    plain: &Bound<'py, PyFilter>,
    array: &Object<'py>,
    positional: &Bound<'py, PyTuple>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Object<'py>> {
    let info = plain.get().0.info();
    let (mut options, mut keys) = (Options::default(), Keywords::after(info.name(), info, Options::NAMES));
    keys.add_positional(positional)?;
    for (name, value) in keywords {
        let name = name.cast::<PyString>()?.to_str()?;
        match options.slot(name) {
            Some(slot) => *slot = Some(value).filter(|value| !value.is_none()),
            None => keys.add(name, &value)?,
        }
    }
    options.apply(array, slice::from_ref(&keys.filter()?))
}

/// The keywords of `apply` that were given, and are not `None`.
#[derive(Default)]
struct Options<'py> {
    out: Option<Object<'py>>,
    alpha: Option<Object<'py>>,
    backend: Option<Object<'py>>,
    isa: Option<Object<'py>>,
    threads: Option<Object<'py>>,
    mask: Option<Object<'py>>,
    regions: Option<Object<'py>>,
    ellipses: Option<Object<'py>>,
    invert: Option<Object<'py>>,
    channel_axis: Option<Object<'py>>,
}

impl<'py> Options<'py> {
    const NAMES: &'static [&'static str] =
        &["out", "alpha", "backend", "isa", "threads", "mask", "regions", "ellipses", "invert", "channel_axis"];

    fn slot(&mut self, name: &str) -> Option<&mut Option<Object<'py>>> {
        Some(match name {
            "out" => &mut self.out,
            "alpha" => &mut self.alpha,
            "backend" => &mut self.backend,
            "isa" => &mut self.isa,
            "threads" => &mut self.threads,
            "mask" => &mut self.mask,
            "regions" => &mut self.regions,
            "ellipses" => &mut self.ellipses,
            "invert" => &mut self.invert,
            "channel_axis" => &mut self.channel_axis,
            _ => return None,
        })
    }

    fn apply(&self, picture: &Object<'py>, chain: &[Filter]) -> PyResult<Object<'py>> {
        let alpha = argument("alpha", "a bool or None", self.alpha.as_ref())?;
        let channel_axis = argument("channel_axis", "an int", self.channel_axis.as_ref())?.unwrap_or(-1);
        if !picture::is_pil(picture)? {
            let out = self.out.as_ref().map(|out| array::cast("out", out)).transpose()?;
            return Ok(self.run(&picture::view("array", picture)?, chain, out, channel_axis, alpha)?.into_any());
        }
        if self.out.is_some() {
            return Err(PyTypeError::new_err("out must be None for a PIL image, whose result is a new image"));
        }
        if !matches!(channel_axis, -1 | 2) {
            return Err(PyValueError::new_err(format!("channel_axis must be -1 for a PIL image, not {channel_axis}")));
        }
        let (copy, pixels, alpha) = picture::copy_pil(picture, alpha)?;
        self.run(&pixels, chain, Some(&pixels), -1, Some(alpha))?;
        Ok(copy)
    }

    fn run(
        &self,
        array: &Array<'py>,
        chain: &[Filter],
        out: Option<&Array<'py>>,
        channel_axis: isize,
        alpha: Option<bool>,
    ) -> PyResult<Array<'py>> {
        let depth = Depth::of("array", &array.dtype())?;
        depth.check("array", chain)?;
        let form = &Form::of(array.shape(), channel_axis, alpha)?;
        let backend = argument("backend", "a str or None", self.backend.as_ref())?;
        let isa = argument("isa", "a str or None", self.isa.as_ref())?;
        let crew = &engines::choose(backend, isa, self.threads.as_ref())?;
        if let Some(out) = out {
            array::check_out(out, array)?;
        }
        Job { crew, chain, form, depth, area: &self.area(form, depth)? }.run(array, out)
    }

    fn area(&self, form: &Form, depth: Depth) -> PyResult<Area<'py>> {
        let mut area = Area::default();
        area.invert = argument("invert", "a bool", self.invert.as_ref())?.unwrap_or(false);
        if let Some(mask) = &self.mask {
            area.set_mask(mask, form.shape, depth)?;
        }
        if let Some(regions) = &self.regions {
            area.add_regions("regions", regions, Region::rectangle)?;
        }
        if let Some(ellipses) = &self.ellipses {
            area.add_regions("ellipses", ellipses, Region::ellipse)?;
        }
        Ok(area)
    }
}
