//! Photoshop's resources, and the IPTC data in them.
#![no_main]

libfuzzer_sys::fuzz_target!(|resources: &[u8]| smalti_fuzz::converts_with_segment(0xed, b"Photoshop 3.0\0", resources));
