//! The segments of a JPEG, lossless JPEG, and the layer over libjpeg.
#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| smalti_fuzz::converts(file, smalti_files::Format::Jpeg));
