//! XMP packets.
#![no_main]

libfuzzer_sys::fuzz_target!(|packet: &[u8]| {
    smalti_fuzz::converts_with_segment(0xe1, b"http://ns.adobe.com/xap/1.0/\0", packet);
});
