//! A safe layer over the part of libheif that we use, which version 1.12 and all later ones have.
//!
//! The library is loaded when it is first needed, so Smalti builds and runs without it.
#![allow(unsafe_code)]

use std::ffi::{CStr, OsString, c_char, c_int, c_void};
use std::marker::PhantomData;
use std::sync::OnceLock;
use std::{env, ptr, slice};

use anyhow::{Result, bail, ensure};
use smalti_core::Shape;

use crate::picture::{self, Depth, Picture};

/// Names the one file to load, instead of the usual ones.
const PATH_VARIABLE: &str = "SMALTI_LIBHEIF";

const USUAL_NAMES: &[&str] = if cfg!(windows) {
    &["heif.dll", "libheif.dll"]
} else if cfg!(target_os = "macos") {
    &["/opt/homebrew/lib/libheif.1.dylib", "/usr/local/lib/libheif.1.dylib", "/opt/local/lib/libheif.1.dylib"]
} else {
    &["libheif.so.1"]
};

/// A context, a handle or an image.
type Object = *mut c_void;

#[repr(C)]
struct Status {
    code: c_int,
    subcode: c_int,
    message: *const c_char,
}

/// The start of `heif_color_profile_nclx`.
#[repr(C)]
struct ColorCodes {
    version: u8,
    primaries: c_int,
    transfer: c_int,
}

/// Declares functions as `heif.h` does, without the `heif_` of their names.
macro_rules! library {
    ($($name:ident($($parameter:ty),*) $(-> $result:ty)?;)*) => {
        #[allow(non_snake_case, reason = "the names are libheif's")]
        pub struct Library {
            $($name: unsafe extern "C" fn($($parameter),*) $(-> $result)?,)*
            /// Keeps the functions loaded.
            file: libloading::Library,
        }

        impl Library {
            fn bind(file: libloading::Library) -> Option<Self> {
                // SAFETY: the types are those of libheif's stable interface.
                unsafe { Some(Self { $($name: *file.get(concat!("heif_", stringify!($name))).ok()?,)* file }) }
            }
        }
    };
}

library! {
    context_alloc() -> Object;
    context_free(Object);
    context_read_from_memory_without_copy(Object, *const u8, usize, *const c_void) -> Status;
    context_get_number_of_top_level_images(Object) -> c_int;
    context_get_list_of_top_level_image_IDs(Object, *mut u32, c_int) -> c_int;
    context_get_primary_image_ID(Object, *mut u32) -> Status;
    context_get_image_handle(Object, u32, *mut Object) -> Status;
    image_handle_release(Object);
    image_handle_get_width(Object) -> c_int;
    image_handle_get_height(Object) -> c_int;
    image_handle_has_alpha_channel(Object) -> c_int;
    image_handle_is_premultiplied_alpha(Object) -> c_int;
    image_handle_get_luma_bits_per_pixel(Object) -> c_int;
    image_handle_get_number_of_auxiliary_images(Object, c_int) -> c_int;
    image_handle_get_raw_color_profile_size(Object) -> usize;
    image_handle_get_raw_color_profile(Object, *mut u8) -> Status;
    image_handle_get_nclx_color_profile(Object, *mut *mut ColorCodes) -> Status;
    nclx_color_profile_free(*mut ColorCodes);
    image_handle_get_number_of_metadata_blocks(Object, *const c_char) -> c_int;
    image_handle_get_list_of_metadata_block_IDs(Object, *const c_char, *mut u32, c_int) -> c_int;
    image_handle_get_metadata_type(Object, u32) -> *const c_char;
    image_handle_get_metadata_content_type(Object, u32) -> *const c_char;
    image_handle_get_metadata_size(Object, u32) -> usize;
    image_handle_get_metadata(Object, u32, *mut u8) -> Status;
    decode_image(Object, *mut Object, c_int, c_int, *const c_void) -> Status;
    image_release(Object);
    image_get_chroma_format(Object) -> c_int;
    image_get_width(Object, c_int) -> c_int;
    image_get_height(Object, c_int) -> c_int;
    image_get_bits_per_pixel_range(Object, c_int) -> c_int;
    image_get_plane_readonly(Object, c_int, *mut c_int) -> *const u8;
}

impl Library {
    pub fn get() -> Option<&'static Self> {
        static LIBRARY: OnceLock<Option<Library>> = OnceLock::new();
        let usual = || USUAL_NAMES.iter().map(OsString::from).collect();
        LIBRARY
            .get_or_init(|| {
                env::var_os(PATH_VARIABLE).map_or_else(usual, |path| vec![path]).iter().find_map(Self::load)
            })
            .as_ref()
    }

    fn load(name: &OsString) -> Option<Self> {
        // SAFETY: loading libheif only registers its codecs.
        let library = Self::bind(unsafe { libloading::Library::new(name) }.ok()?)?;
        // SAFETY: this is its signature since 1.13, and it takes null for the defaults. It loads the codecs' plugins.
        unsafe {
            if let Ok(init) = library.file.get::<unsafe extern "C" fn(*const c_void) -> Status>("heif_init") {
                init(ptr::null());
            }
        }
        Some(library)
    }
}

/// # Safety
/// The pointer is null, or to a C string.
unsafe fn text(pointer: *const c_char) -> String {
    // SAFETY: as the caller promises.
    if pointer.is_null() { String::new() } else { unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into() }
}

impl Status {
    /// Must be called at once, while the message is alive.
    fn check(self) -> Result<()> {
        const UNSUPPORTED_CODEC: c_int = 3000;
        const NO_SUCH_DECODER: c_int = 6003;
        // SAFETY: libheif sets the message to a C string.
        let message = unsafe { text(self.message) };
        match (self.code, self.subcode) {
            (0, _) => Ok(()),
            (_, UNSUPPORTED_CODEC | NO_SUCH_DECODER) => {
                bail!("libheif lacks the decoder; install its plugin, libde265 for HEIC or dav1d for AVIF ({message})")
            }
            _ => bail!("{}", message.trim_end()),
        }
    }
}

/// An object of libheif that is not null, with the function that releases it.
struct Owned(Object, unsafe extern "C" fn(Object));

impl Owned {
    fn made_by(make: impl FnOnce(*mut Object) -> Status, release: unsafe extern "C" fn(Object)) -> Result<Self> {
        let mut object = ptr::null_mut();
        make(&mut object).check()?;
        ensure!(!object.is_null(), "libheif gave no picture");
        Ok(Self(object, release))
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: the object is released once, by the function for its kind.
        unsafe { (self.1)(self.0) }
    }
}

/// A parsed file, which reads from the bytes that it borrows.
pub struct File<'a> {
    library: &'static Library,
    context: Owned,
    bytes: PhantomData<&'a [u8]>,
}

impl<'a> File<'a> {
    pub fn new(library: &'static Library, bytes: &'a [u8]) -> Result<Self> {
        // SAFETY: the context is checked before its use, and cannot outlive the bytes.
        unsafe {
            let context = (library.context_alloc)();
            ensure!(!context.is_null(), "out of memory");
            let context = Owned(context, library.context_free);
            (library.context_read_from_memory_without_copy)(context.0, bytes.as_ptr(), bytes.len(), ptr::null())
                .check()?;
            Ok(Self { library, context, bytes: PhantomData })
        }
    }

    /// The pictures that are not thumbnails, tiles or maps. The primary one comes first.
    pub fn pictures(&self) -> Result<Vec<u32>> {
        let (library, context, mut primary) = (self.library, self.context.0, 0);
        // SAFETY: the context is alive, and the list has the room that libheif is told of.
        unsafe {
            (library.context_get_primary_image_ID)(context, &mut primary).check()?;
            let count = (library.context_get_number_of_top_level_images)(context).max(0);
            let mut ids = vec![primary; count as usize];
            (library.context_get_list_of_top_level_image_IDs)(context, ids.as_mut_ptr(), count);
            ids.sort_by_key(|&id| id != primary);
            Ok(ids)
        }
    }

    pub fn handle(&self, id: u32) -> Result<Handle<'_>> {
        // SAFETY: the context is alive.
        let make = |handle| unsafe { (self.library.context_get_image_handle)(self.context.0, id, handle) };
        Ok(Handle {
            library: self.library,
            object: Owned::made_by(make, self.library.image_handle_release)?,
            file: PhantomData,
        })
    }
}

/// One picture of a file, before it is decoded.
pub struct Handle<'a> {
    library: &'static Library,
    object: Owned,
    file: PhantomData<&'a File<'a>>,
}

impl Handle<'_> {
    fn ask(&self, question: unsafe extern "C" fn(Object) -> c_int) -> usize {
        // SAFETY: the handle is alive, and each caller passes a function that takes one.
        unsafe { question(self.object.0) }.max(0) as usize
    }

    pub fn width(&self) -> usize {
        self.ask(self.library.image_handle_get_width)
    }

    pub fn height(&self) -> usize {
        self.ask(self.library.image_handle_get_height)
    }

    pub fn has_alpha(&self) -> bool {
        self.ask(self.library.image_handle_has_alpha_channel) != 0
    }

    pub fn is_premultiplied(&self) -> bool {
        self.ask(self.library.image_handle_is_premultiplied_alpha) != 0
    }

    pub fn is_deep(&self) -> bool {
        self.ask(self.library.image_handle_get_luma_bits_per_pixel) > 8
    }

    /// Whether it has maps other than alpha.
    pub fn has_companions(&self) -> bool {
        const OMIT_ALPHA: c_int = 2;
        // SAFETY: the handle is alive.
        unsafe { (self.library.image_handle_get_number_of_auxiliary_images)(self.object.0, OMIT_ALPHA) > 0 }
    }

    pub fn profile(&self) -> Option<Vec<u8>> {
        // SAFETY: the handle is alive, and the buffer has the size that libheif asks for.
        unsafe {
            let mut bytes = vec![0; (self.library.image_handle_get_raw_color_profile_size)(self.object.0)];
            (!bytes.is_empty()).then_some(())?;
            (self.library.image_handle_get_raw_color_profile)(self.object.0, bytes.as_mut_ptr()).check().ok()?;
            Some(bytes)
        }
    }

    /// The code points of the primaries and of the transfer function.
    pub fn color_codes(&self) -> Option<[u8; 2]> {
        let mut codes = ptr::null_mut();
        // SAFETY: the handle is alive, and what it hands over is read before it is freed, once.
        unsafe {
            (self.library.image_handle_get_nclx_color_profile)(self.object.0, &mut codes).check().ok()?;
            let pair = codes.as_ref().map(|codes| [codes.primaries as u8, codes.transfer as u8])?;
            (self.library.nclx_color_profile_free)(codes);
            Some(pair)
        }
    }

    /// The blocks of metadata, each with its media type, or else its kind.
    pub fn blocks(&self) -> Vec<(String, Vec<u8>)> {
        let (library, handle) = (self.library, self.object.0);
        // SAFETY: the handle is alive, each buffer has the size that libheif asks for, and both types are C strings.
        unsafe {
            let count = (library.image_handle_get_number_of_metadata_blocks)(handle, ptr::null()).max(0);
            let mut ids = vec![0; count as usize];
            (library.image_handle_get_list_of_metadata_block_IDs)(handle, ptr::null(), ids.as_mut_ptr(), count);
            let block = |id| {
                let mut kind = text((library.image_handle_get_metadata_type)(handle, id));
                if kind == "mime" {
                    kind = text((library.image_handle_get_metadata_content_type)(handle, id));
                }
                let mut bytes = vec![0; (library.image_handle_get_metadata_size)(handle, id)];
                (library.image_handle_get_metadata)(handle, id, bytes.as_mut_ptr()).check().ok()?;
                Some((kind, bytes))
            };
            ids.into_iter().filter_map(block).collect()
        }
    }

    fn decode(&self, space: c_int, chroma: c_int) -> Result<Owned> {
        // SAFETY: the handle is alive, and null asks for the default options, which turn and crop the picture.
        let make = |image| unsafe { (self.library.decode_image)(self.object.0, image, space, chroma, ptr::null()) };
        Owned::made_by(make, self.library.image_release)
    }

    pub fn is_stored_gray(&self) -> Result<bool> {
        const AS_STORED: c_int = 99;
        const MONOCHROME: c_int = 0;
        let image = self.decode(AS_STORED, AS_STORED)?;
        // SAFETY: the image is alive.
        Ok(unsafe { (self.library.image_get_chroma_format)(image.0) } == MONOCHROME)
    }

    /// The upright picture, and how many bits of a sample are in use. More than 8 come in big-endian order.
    pub fn decode_rgb(&self) -> Result<(Picture, u32)> {
        const RGB: c_int = 1;
        const INTERLEAVED: c_int = 10;
        let (library, depth) = (self.library, if self.is_deep() { Depth::U16 } else { Depth::U8 });
        // The codes run through RGB and RGBA of 8 bits, and then of 16.
        let chroma = 10 + c_int::from(self.has_alpha()) + 2 * c_int::from(self.is_deep());
        let image = self.decode(RGB, chroma)?;
        // SAFETY: the image is alive. Its plane has `height` rows `stride` apart, each checked to hold a whole row.
        unsafe {
            let ask =
                |question: unsafe extern "C" fn(Object, c_int) -> c_int| question(image.0, INTERLEAVED).max(0) as usize;
            let (width, height) = (ask(library.image_get_width), ask(library.image_get_height));
            let (bits, mut stride) = (ask(library.image_get_bits_per_pixel_range), 0);
            let plane = (library.image_get_plane_readonly)(image.0, INTERLEAVED, &mut stride);
            let shape = Shape::new(width, height, picture::layout(true, self.has_alpha()));
            let is_as_announced = (library.image_get_chroma_format)(image.0) == chroma
                && (1..=self.width() * self.height()).contains(&(width * height))
                && (depth == Depth::U8 || (8..=16).contains(&bits))
                && !plane.is_null()
                && stride.max(0) as usize >= shape.row_len() * depth.bytes();
            ensure!(is_as_announced, "its picture is not of the size and type that its header states");
            let mut picture = Picture::new(shape, depth)?;
            for (y, row) in picture.rows_mut().enumerate() {
                row.copy_from_slice(slice::from_raw_parts(plane.add(y * stride as usize), row.len()));
            }
            Ok((picture, bits as u32))
        }
    }
}
