//! The composition of the frames of a GIF.
#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| smalti_fuzz::converts(file, smalti_files::Format::Gif));
