//! What feeds a kernel: borders, taps, opacity, the kept rim, and pixels from anywhere.

pub mod chords;
pub mod copy;
pub mod keep;
pub mod keys;
pub mod limit;
pub mod lines;
pub mod mover;
pub mod opacity;
pub mod outside;
pub mod pad;
pub mod squares;
pub mod taps;
