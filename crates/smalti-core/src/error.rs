use std::fmt;

use crate::Shape;
use crate::words::advice;
use crate::yuv::{YuvFormat, YuvShape};

/// Why a call was refused. A call that returns an error has not written to its destination.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's line explains its fields")]
pub enum Error {
    /// A side exceeds [`Shape::MAX_SIDE`].
    SideTooLong { shape: Shape },
    /// The stride is shorter than a row.
    StrideTooShort { shape: Shape, stride: usize },
    /// The rows span more samples than a `usize` can count.
    SizeOverflow { shape: Shape, stride: usize },
    /// The buffer has fewer samples than its shape and stride need.
    BufferTooShort { shape: Shape, stride: usize, needed: usize, available: usize },
    /// The buffer of an owned image has more samples than its shape needs.
    BufferTooLong { shape: Shape, needed: usize, available: usize },
    /// The rectangle does not lie inside the image.
    CropOutside { shape: Shape, x: usize, y: usize, width: usize, height: usize },
    /// The source and the destination differ in size or layout.
    ShapeMismatch { source: Shape, destination: Shape },
    /// The plan was prepared for another size or layout.
    PlanMismatch { planned: Shape, given: Shape },
    /// The mask is not a gray image of the same size as the image.
    MaskMismatch { image: Shape, mask: Shape },
    /// A region's corner or size is beyond `max`.
    RegionTooLarge { x: i64, y: i64, width: u64, height: u64, max: u32 },
    /// The `given` rows do not continue the picture, of which a stream has `received` so many.
    RowsMismatch { picture: Shape, received: usize, given: Shape },
    /// The frame has more or fewer planes than its format.
    PlaneCount { format: YuvFormat, needed: usize, given: usize },
    /// A plane, counted from 0, has another size or layout than the plan's frames give it.
    PlaneMismatch { frame: YuvShape, plane: usize, needed: Shape, given: Shape },
    /// The format's samples are of another type, whose name is `needed`.
    SampleMismatch { format: YuvFormat, needed: &'static str },
    /// Another library's pixel type has no counterpart here.
    UnsupportedPixels { found: String },
    /// The text is not of the form `name` or `name:key=value,key=value`.
    Syntax { text: String, problem: String },
    /// There is no filter, back end or the like (`what`) of this name.
    UnknownName { what: &'static str, name: String, known: Vec<&'static str>, suggestion: Option<&'static str> },
    /// The filter has no such key.
    UnknownKey {
        filter: &'static str,
        key: String,
        value: String,
        known: Vec<&'static str>,
        suggestion: Option<&'static str>,
    },
    /// The key is given twice; `value` is the second.
    RepeatedKey { filter: &'static str, key: &'static str, value: String },
    /// Both keys are given, but they exclude each other.
    ExclusiveKeys { filter: &'static str, keys: [&'static str; 2] },
    /// The value is malformed or out of range.
    InvalidValue {
        filter: &'static str,
        key: &'static str,
        value: String,
        allowed: String,
        suggestion: Option<&'static str>,
    },
    /// This CPU lacks the instruction set.
    IsaUnavailable { isa: &'static str, needs: &'static str },
    /// The thread count is 0 or above `max`.
    InvalidThreads { threads: usize, max: usize },
    /// The system would not start a pool's threads. An engine does not fail so: it carries on with the calling thread.
    ThreadSpawn { cause: String },
    /// The system refused an allocation.
    OutOfMemory { bytes: usize },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SideTooLong { shape } => {
                write!(f, "a {shape} image is too large: each side may have up to {} pixels", Shape::MAX_SIDE)
            }
            Self::StrideTooShort { shape, stride } => {
                let row = shape.row_len();
                write!(f, "a stride of {stride} samples is shorter than a row of a {shape} image, which has {row}")
            }
            Self::SizeOverflow { shape, stride } => {
                write!(f, "the size of a {shape} image with a stride of {stride} samples overflows")
            }
            Self::BufferTooShort { shape, stride, needed, available } => write!(
                f,
                "the buffer is too short: a {shape} image with a stride of {stride} needs {needed} samples, not {available}"
            ),
            Self::BufferTooLong { shape, needed, available } => {
                write!(f, "the buffer is too long: a packed {shape} image has {needed} samples, not {available}")
            }
            Self::CropOutside { shape, x, y, width, height } => {
                write!(f, "a {width}x{height} rectangle at ({x}, {y}) does not lie inside a {shape} image")
            }
            Self::ShapeMismatch { source, destination } => {
                write!(f, "the source is {source} but the destination is {destination}")
            }
            Self::PlanMismatch { planned, given } => write!(f, "the plan is for {planned} but the image is {given}"),
            Self::MaskMismatch { image, mask } => {
                let (width, height) = (image.width(), image.height());
                write!(f, "the mask is {mask}, but it must be gray and as large as the image, {width}x{height}")
            }
            Self::RegionTooLarge { x, y, width, height, max } => {
                write!(
                    f,
                    "the region {width}x{height}{x:+}{y:+} is out of range: each number may be up to {max} in size"
                )
            }
            Self::RowsMismatch { picture, received, given } => {
                let left = picture.height() - received;
                write!(f, "{given} rows do not continue a {picture} picture, of which {left} rows are left")
            }
            Self::PlaneCount { format, needed, given } => {
                write!(f, "a {format} frame has {needed} planes, not {given}")
            }
            Self::PlaneMismatch { frame, plane, needed, given } => {
                write!(f, "plane {plane} of a {frame} frame must be {needed}, not {given}")
            }
            Self::SampleMismatch { format, needed } => write!(f, "the samples of {format} must be {needed}"),
            Self::UnsupportedPixels { found } => {
                write!(f, "{found} pixels are not supported: use gray or RGB, with or without alpha, of u8, u16 or f32")
            }
            Self::Syntax { text, problem } => {
                write!(f, "cannot read the filter {text:?}: {problem}; write name or name:key=value,key=value")
            }
            Self::UnknownName { what, name, known, suggestion } => {
                let hint = hint(advice(what, name), *suggestion);
                write!(f, "unknown {what} {name:?}{hint}; choose from {}", known.join(", "))
            }
            Self::UnknownKey { filter, key, value, known, suggestion } => {
                let (hint, known) = (hint(None, *suggestion), known.join(", "));
                write!(f, "{filter}: unknown key {key:?} with value {value:?}{hint}; its keys are {known}")
            }
            Self::RepeatedKey { filter, key, value } => {
                write!(f, "{filter}: {key} is repeated with value {value:?}; each key may be given once")
            }
            Self::ExclusiveKeys { filter, keys: [first, second] } => {
                write!(f, "{filter}: {first} and {second} exclude each other; give only one of them")
            }
            Self::InvalidValue { filter, key, value, allowed, suggestion } => {
                let hint = hint(advice(key, value), *suggestion);
                write!(f, "{filter}: {key} cannot be {value:?}{hint}; it must be {allowed}")
            }
            Self::IsaUnavailable { isa, needs } => write!(f, "this CPU cannot run {isa}, which needs {needs}"),
            Self::InvalidThreads { threads, max } => {
                write!(f, "threads cannot be {threads}; it must be from 1 to {max}")
            }
            Self::ThreadSpawn { cause } => write!(f, "cannot start threads: {cause}"),
            Self::OutOfMemory { bytes } => write!(f, "out of memory: cannot allocate {bytes} bytes"),
        }
    }
}

impl std::error::Error for Error {}

fn hint(advice: Option<&str>, suggestion: Option<&str>) -> String {
    match (advice, suggestion) {
        (Some(advice), _) => format!(" ({advice})"),
        (None, Some(word)) => format!(" (did you mean {word:?}?)"),
        (None, None) => String::new(),
    }
}
