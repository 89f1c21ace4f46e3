//! Lets the harness force the paths that only large images take, and see which paths ran.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

macro_rules! paths {
    ($($(#[$meta:meta])* $name:ident,)+) => {
        /// A special path that the kernels choose by radius, size, opacity or store kind.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Path {
            $($(#[$meta])* $name,)+
        }

        impl Path {
            /// Every path.
            pub const ALL: &[Self] = &[$(Self::$name),+];
        }
    };
}

paths! {
    /// Pixels copied because `border=keep`.
    Keep,
    /// A pass that only copies.
    Unchanged,
    /// Rows of a tap filter that are all ends.
    NarrowRows,
    /// Results stored through the cache.
    CachedStores,
    /// Results stored past the cache.
    StreamedStores,
    /// Rows of a blur that read only opaque pixels.
    OpaqueRows,
    /// Rows of a blur that need alpha weights.
    TransparentRows,
    /// A vector of a byte mean that needs alpha weights.
    WeightedBytes,
    /// A vector of sharpen that may have hidden neighbors.
    HiddenNeighbors,
    /// A byte mean of four taps.
    MeanOfFour,
    /// A byte mean of nine taps, such as a box of radius 1.
    MeanOfNine,
    /// Sums of 3x3 bytes from shifted column sums.
    Square,
    /// A byte mean of another number of taps.
    MeanOfAny,
    /// The fragment of 16-bit samples.
    FragmentOfWords,
    /// The fragment with `border=skip`.
    FragmentSkip,
    /// The box that divides as it slides.
    BoxUniform,
    /// The box of bytes that sums along a row only what differs from the row above.
    BoxOfChanges,
    /// The box whose divisors vary.
    BoxWeighted,
    /// The box of transparent bytes whose sums wrap.
    BoxGuessed,
    /// A 3x3 or 5x5 box.
    SmallBox,
    /// A 3x3 or 5x5 Gaussian with binomial weights.
    SmallBinomial,
    /// The Gaussian that takes two taps at once.
    GaussianInPairs,
    /// The same, with few taps.
    GaussianUnrolled,
    /// The Gaussian of any sums.
    GaussianOfSums,
    /// A Gaussian with more taps than are summed in one trip.
    GaussianInGroups,
    /// Extended-box in 16-bit lanes.
    ExtendedBoxShort,
    /// Extended-box in 16-bit lanes, with a carry between two products.
    ExtendedBoxCarried,
    /// Extended-box in 32-bit lanes.
    ExtendedBoxLong,
    /// Extended-box that adds its few taps along a row.
    ExtendedBoxDirect,
    /// Extended-box from a running sum along a row.
    ExtendedBoxRunning,
    /// Convolve with 8-bit weights and 16-bit sums.
    ConvolveBytes,
    /// Convolve with 16-bit weights and 32-bit sums.
    ConvolveWords,
    /// Convolve in `f32`.
    ConvolveFloats,
    /// Convolve where the pixel itself may stand in for a tap.
    ConvolveStandIns,
    /// Erode or dilate that reads every row of a short window.
    ExtremesOfRows,
    /// Erode or dilate that joins two blocks of rows.
    ExtremesOfBlocks,
    /// Erode or dilate of 3x3 pixels, as a network.
    ExtremesOfSquare,
    /// A network that copies whole rows.
    NetworkOfNarrowRows,
    /// One that reads the middle of its rows from the source.
    NetworkOfWideRows,
    /// One that meets floats that are not their own keys.
    NetworkOfKeys,
    /// The median of 3x3 or 5x5 pixels.
    MedianOfNetwork,
    /// The median of bytes from sliding histograms.
    MedianOfHistograms,
    /// The median from the ranks of a tile.
    MedianOfRanks,
    /// The median with `border=skip`.
    MedianSkip,
    /// The Gaussian of floats with a short window.
    FloatPairs,
    /// The Gaussian of floats that lays its columns out as lines.
    FloatPairsOfColumns,
    /// A box of floats.
    FloatHalves,
    /// The same, so tall that it takes a few columns at a time.
    FloatHalvesInStrips,
    /// A blur of floats that divides as it sums.
    FloatMeans,
    /// A blur of floats whose divisors vary.
    FloatTotals,
    /// Convolve of floats.
    FloatConvolve,
    /// The same, with 3x3 weights of which none is 0.
    FloatNine,
    /// Convolve of floats where the pixel itself may stand in for a tap.
    FloatStandIns,
    /// Sums in 16-bit lanes.
    Sums16,
    /// Sums in 32-bit lanes.
    Sums32,
    /// Sums in 64-bit lanes.
    Sums64,
    /// A magnified row that the row above has already stretched.
    MagnifyReuse,
    /// Diffuse that selects among eight neighbors.
    DiffuseSelect,
    /// Pixels moved by vector gathers.
    GatheredPixels,
    /// Pixels moved one by one.
    SinglePixels,
}

/// The default probe changes and records nothing.
#[derive(Clone, Debug, Default)]
pub struct Probe {
    /// Treat every image as large: stream stores past the cache, and split over all threads.
    pub as_if_large: bool,
    /// Where to record the paths that run.
    pub trace: Option<Arc<Trace>>,
}

/// The set of paths that have run.
#[derive(Debug, Default)]
pub struct Trace(AtomicU64);

const _: () = assert!(Path::ALL.len() <= 64, "a trace has one bit for each path");

impl Trace {
    /// Whether `path` has run.
    pub fn reached(&self, path: Path) -> bool {
        self.0.load(Ordering::Relaxed) & (1 << path as u32) != 0
    }
}

impl Probe {
    /// Records that `path` runs.
    #[inline(always)]
    pub fn note(&self, path: Path) {
        if let Some(trace) = &self.trace {
            trace.0.fetch_or(1 << path as u32, Ordering::Relaxed);
        }
    }
}
