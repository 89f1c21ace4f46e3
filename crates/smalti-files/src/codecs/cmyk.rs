//! CMYK to RGB, in integers, so that the result is the same on every CPU.

use crate::metadata::Metadata;
use crate::notes::Notes;
use crate::picture::{Depth, divide};

/// The light that is left by cyan, magenta, yellow and black ink.
pub fn to_rgb<T: Depth>([cyan, magenta, yellow, black]: [T; 4]) -> [T; 3] {
    [cyan, magenta, yellow].map(|ink| T::of(divide((T::MAX - ink.into()) * (T::MAX - black.into()), T::MAX)))
}

/// Tells of the conversion, and drops the profile, which describes inks.
pub fn note_conversion(metadata: &mut Metadata, notes: &mut Notes) {
    notes.notice("CMYK was converted to RGB without color management");
    if metadata.profile.take().is_some() {
        notes.warn("the ICC profile is lost: it is for CMYK, and the output is not");
    }
}
