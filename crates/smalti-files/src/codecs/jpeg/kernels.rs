//! Gives libjpeg vector code for the inverse DCT and for YCbCr to RGB, which are half of its time in plain C.
//!
//! Its own needs an assembler, so the kernels are those of `libjpeg-turbo-rs`, which compute the same. They see only
//! blocks and rows of known sizes. libjpeg calls each step through a table, whose layout is in its `jpegint.h`.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_uint, c_void};
use std::slice;
use std::sync::LazyLock;

use libjpeg_turbo_rs::simd::{self, SimdRoutines};
use mozjpeg_sys::{J_COLOR_SPACE, jpeg_component_info as Component, jpeg_decompress_struct as Info};

static KERNELS: LazyLock<SimdRoutines> = LazyLock::new(simd::detect);

type Rows = *const *mut u8;

/// The last fields of [`Info`], which its bindings keep private.
#[repr(C)]
struct Steps {
    transform: *mut Step<[Transform; 10]>,
    upsampling: *mut c_void,
    conversion: *mut Step<Conversion>,
    quantization: *mut c_void,
}

#[repr(C)]
struct Step<Work> {
    start: *const c_void,
    work: Work,
}

type Transform = Option<unsafe extern "C" fn(*const Info, *const Component, *const [i16; 64], Rows, c_uint)>;
type Conversion = Option<unsafe extern "C" fn(*const Info, *const [Rows; 3], c_uint, Rows, c_int)>;

/// # Safety
/// Decompression has started, at full size and in one pass of output.
pub unsafe fn install(info: *mut Info) {
    // SAFETY: starting has filled the tables, and libjpeg does not set them again in that pass.
    unsafe {
        let steps = &*info.add(1).cast::<Steps>().sub(1);
        let components = slice::from_raw_parts((*info).comp_info, (*info).num_components as usize);
        for (work, component) in (*steps.transform).work.iter_mut().zip(components) {
            if !component.quant_table.is_null() {
                *work = Some(transform);
            }
        }
        if ((*info).jpeg_color_space, (*info).out_color_space) == (J_COLOR_SPACE::JCS_YCbCr, J_COLOR_SPACE::JCS_RGB) {
            (*steps.conversion).work = Some(convert);
        }
    }
}

unsafe extern "C" fn transform(_: *const Info, of: *const Component, block: *const [i16; 64], rows: Rows, x: c_uint) {
    let mut samples = [0; 64];
    // SAFETY: libjpeg passes a whole block, and eight rows with room for it at `x`. The component has a table.
    unsafe {
        (KERNELS.idct_islow)(&*block, &(*(*of).quant_table).quantval, &mut samples);
        for (y, row) in samples.as_chunks::<8>().0.iter().enumerate() {
            (*rows.add(y)).add(x as usize).cast::<[u8; 8]>().write(*row);
        }
    }
}

unsafe extern "C" fn convert(info: *const Info, planes: *const [Rows; 3], top: c_uint, rows: Rows, count: c_int) {
    // SAFETY: libjpeg passes three planes with `count` rows of the output's width from `top`, and as many rows of RGB.
    unsafe {
        let width = (*info).output_width as usize;
        for y in 0..count as usize {
            let [luma, blue, red] = (*planes).map(|plane| slice::from_raw_parts(*plane.add(top as usize + y), width));
            KERNELS.ycbcr_to_rgb_row(luma, blue, red, slice::from_raw_parts_mut(*rows.add(y), 3 * width), width);
        }
    }
}
