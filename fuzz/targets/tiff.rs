//! The pages of a TIFF: directories, stacks, strips, tiles, fax codings and CMYK profiles.
#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| smalti_fuzz::converts(file, smalti_files::Format::Tiff));
