//! A safe decoder of rows over libjpeg-turbo's C code, as the `mozjpeg-sys` crate builds it.
//!
//! libjpeg reports a failure through a callback that must not return. Ours unwinds through its frames, which own
//! nothing: all of libjpeg's memory is in pools that `drop` frees.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_int, c_long};
use std::io::Read;
use std::panic::{self, AssertUnwindSafe};
use std::{mem, ptr};

use anyhow::{Error, Result, anyhow, ensure};
use mozjpeg_sys as sys;
use sys::{jpeg_common_struct, jpeg_decompress_struct};

use super::segments::END;
use crate::codecs::TRUNCATED;

/// Each scan is a pass over the whole picture, so a small file with many could take hours. Encoders write about ten.
const MAX_SCANS: usize = 500;

/// Decodes to gray, RGB or CMYK, as the file has one, three or four components. Missing or corrupt data is an error.
pub struct Decoder {
    /// From a `Box`. libjpeg keeps pointers into it.
    state: *mut State,
    has_started: bool,
    has_failed: bool,
}

struct State {
    info: jpeg_decompress_struct,
    errors: Errors,
    input: Input,
}

/// libjpeg points to the first field, from which the callbacks find the rest.
#[repr(C)]
struct Errors {
    manager: sys::jpeg_error_mgr,
    scans: usize,
}

/// Likewise.
#[repr(C)]
struct Input {
    manager: sys::jpeg_source_mgr,
    file: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    has_ended: bool,
}

// SAFETY: the decoder alone owns its state, and libjpeg ties nothing of it to a thread.
unsafe impl Send for Decoder {}

impl Decoder {
    /// Reads the header. Nothing of the picture's size is allocated before the first row is asked for.
    pub fn new(file: impl Read + Send + 'static) -> Result<Self> {
        let manager = sys::jpeg_source_mgr {
            next_input_byte: ptr::null(),
            bytes_in_buffer: 0,
            init_source: Some(do_nothing),
            fill_input_buffer: Some(fill),
            skip_input_data: Some(skip),
            resync_to_restart: Some(sys::jpeg_resync_to_restart),
            term_source: Some(do_nothing),
        };
        let input = Input { manager, file: Box::new(file), buffer: vec![0; 1 << 16], has_ended: false };
        // SAFETY: both hold only numbers, pointers, optional functions, and enumerations that have a 0.
        let (info, errors) = unsafe { mem::zeroed() };
        let state = Box::into_raw(Box::new(State { info, errors, input }));
        let mut decoder = Self { state, has_started: false, has_failed: false };
        // SAFETY: these are libjpeg's steps in their order, on a state that stays where it is until `drop`.
        decoder.attempt(|| unsafe {
            let manager = sys::jpeg_std_error(&mut (*state).errors.manager);
            manager.error_exit = Some(exit);
            manager.emit_message = Some(emit);
            (*state).info.common.err = (&raw mut (*state).errors).cast();
            sys::jpeg_create_decompress(&raw mut (*state).info);
            (*state).info.src = (&raw mut (*state).input).cast();
            sys::jpeg_read_header(&mut (*state).info, 1);
        })?;
        Ok(decoder)
    }

    /// The width, the height and the count of components.
    pub fn size(&self) -> (usize, usize, usize) {
        let info = self.info();
        (info.image_width as usize, info.image_height as usize, info.num_components as usize)
    }

    /// Decodes the next row, which has a byte for each component of each pixel.
    pub fn read_row(&mut self, row: &mut [u8]) -> Result<()> {
        let state = self.state;
        if !mem::replace(&mut self.has_started, true) {
            // SAFETY: the header has been read, and the input never asks libjpeg to suspend.
            self.attempt(|| unsafe {
                sys::jpeg_start_decompress(&mut (*state).info);
                super::kernels::install(&raw mut (*state).info);
            })?;
        }
        let len = self.info().output_width as usize * self.info().output_components as usize;
        ensure!(row.len() == len, "a row has {len} samples, not {}", row.len());
        // SAFETY: decompression has started, and the one row has the length that libjpeg writes.
        let count =
            self.attempt(|| unsafe { sys::jpeg_read_scanlines(&mut (*state).info, &mut row.as_mut_ptr(), 1) })?;
        ensure!(count == 1, TRUNCATED);
        Ok(())
    }

    fn info(&self) -> &jpeg_decompress_struct {
        // SAFETY: the state is alive, and changes only through `&mut self`.
        unsafe { &(*self.state).info }
    }

    /// Calls libjpeg, unless it has failed before, after which it may only be destroyed.
    fn attempt<T>(&mut self, call: impl FnOnce() -> T) -> Result<T> {
        ensure!(!self.has_failed, TRUNCATED);
        panic::catch_unwind(AssertUnwindSafe(call)).map_err(|payload| {
            self.has_failed = true;
            payload.downcast::<Error>().map_or_else(|other| panic::resume_unwind(other), |error| *error)
        })
    }
}

impl Drop for Decoder {
    fn drop(&mut self) {
        // SAFETY: libjpeg may be destroyed in any state, a zeroed one too, and nothing points to the box afterwards.
        unsafe {
            sys::jpeg_destroy_decompress(&mut (*self.state).info);
            drop(Box::from_raw(self.state));
        }
    }
}

/// Leaves libjpeg for [`Decoder::attempt`], without running the panic hook.
fn fail(error: Error) -> ! {
    panic::resume_unwind(Box::new(error))
}

unsafe extern "C-unwind" fn exit(common: &mut jpeg_common_struct) {
    /// The bindings declare a shorter buffer than libjpeg writes, and a constant one.
    type Format = unsafe extern "C-unwind" fn(&mut jpeg_common_struct, *mut [u8; 200]);
    let mut text = [0; 200];
    // SAFETY: `err` is our manager, whose formatter is libjpeg's own and has this signature in C.
    unsafe {
        let format: Option<Format> = mem::transmute((*common.err).format_message);
        format.into_iter().for_each(|format| format(common, &mut text));
    }
    fail(anyhow!("{}", CStr::from_bytes_until_nul(&text).unwrap_or_default().to_string_lossy()))
}

/// libjpeg only warns of damage, and makes up pixels. Here that is a failure, except where no pixel is in doubt.
unsafe extern "C-unwind" fn emit(common: &mut jpeg_common_struct, level: c_int) {
    // SAFETY: `err` points to our `Errors`, which nothing else uses during the call.
    let errors = unsafe { &mut *common.err.cast::<Errors>() };
    match errors.manager.msg_code as sys::J_MESSAGE_CODE {
        sys::JTRC_SOS if errors.scans == MAX_SCANS => fail(anyhow!("it has more than {MAX_SCANS} scans")),
        sys::JTRC_SOS => errors.scans += 1,
        sys::JWRN_EXTRANEOUS_DATA | sys::JWRN_JFIF_MAJOR | sys::JWRN_ADOBE_XFORM | sys::JWRN_NOT_SEQUENTIAL => {}
        sys::JWRN_HIT_MARKER | sys::JWRN_MUST_RESYNC => fail(anyhow!(TRUNCATED)),
        // SAFETY: it is called as libjpeg would call it.
        _ if level < 0 => unsafe { exit(common) },
        _ => {}
    }
}

unsafe extern "C-unwind" fn fill(info: &mut jpeg_decompress_struct) -> sys::boolean {
    // SAFETY: `src` points to our `Input`, which nothing else uses during the call.
    let input = unsafe { &mut *info.src.cast::<Input>() };
    let mut len = input.file.read(&mut input.buffer).unwrap_or_else(|error| fail(error.into()));
    if len == 0 {
        // A whole picture may lack its end marker. If pixels are missing too, libjpeg runs into this one.
        if mem::replace(&mut input.has_ended, true) {
            fail(anyhow!(TRUNCATED));
        }
        input.buffer[..2].copy_from_slice(&[0xff, END]);
        len = 2;
    }
    (input.manager.next_input_byte, input.manager.bytes_in_buffer) = (input.buffer.as_ptr(), len);
    1
}

unsafe extern "C-unwind" fn skip(info: &mut jpeg_decompress_struct, count: c_long) {
    let mut count = usize::try_from(count).unwrap_or(0);
    // SAFETY: `src` points to our manager, and its position moves only within the bytes that it has.
    unsafe {
        while count > (*info.src).bytes_in_buffer {
            count -= (*info.src).bytes_in_buffer;
            fill(info);
        }
        (*info.src).next_input_byte = (*info.src).next_input_byte.add(count);
        (*info.src).bytes_in_buffer -= count;
    }
}

unsafe extern "C-unwind" fn do_nothing(_: &mut jpeg_decompress_struct) {}
