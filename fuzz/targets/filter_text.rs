//! Filter text: what is accepted prints as text that means the same.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    match text.parse::<smalti_core::Filter>() {
        Ok(filter) => assert_eq!(filter.to_string().parse().ok(), Some(filter)),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
