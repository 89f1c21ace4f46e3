//! EXIF blocks.
#![no_main]

libfuzzer_sys::fuzz_target!(|block: &[u8]| smalti_fuzz::converts_with_segment(0xe1, b"Exif\0\0", block));
