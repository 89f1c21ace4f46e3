//! The taps that have any weight, two at a time, as multiply-adds take them.

/// The most output rows that share the loads of a pair.
pub const MOST_ROWS: usize = 4;

#[derive(Clone, Copy)]
pub struct Pair {
    /// Counted from the first tap of the first output.
    pub taps: [usize; 2],
    /// For each output, both weights in turn, as often as they fit.
    pub weights: [u32; MOST_ROWS],
}

/// The pairs for so many consecutive `outputs`. A weight has 8 `bits`, or 16 of which one is the sign.
pub fn pairs(weights: &[u32], outputs: usize, bits: u32) -> Vec<Pair> {
    let repeat = if bits == 8 { 0x0001_0001 } else { 1 };
    let (mut pairs, mut shares) = (Vec::with_capacity(weights.len() / 2 + 4), shares(weights, outputs, bits));
    while let Some((first, low)) = shares.next() {
        let (second, high) = shares.next().unwrap_or((first, [0; MOST_ROWS]));
        let weights = std::array::from_fn(|output| (low[output] | (high[output] << bits)) * repeat);
        pairs.push(Pair { taps: [first, second], weights });
    }
    pairs
}

/// Each tap that has any weight, with that for each output. One that is too heavy for `bits` comes several times.
pub fn shares(weights: &[u32], outputs: usize, bits: u32) -> impl Iterator<Item = (usize, [u32; MOST_ROWS])> {
    let most = if bits == 8 { 0xFF } else { 0x7FFF };
    (0..weights.len() + outputs - 1).flat_map(move |tap| {
        let weight = |output| weights.get(tap.wrapping_sub(output)).filter(|_| output < outputs).map_or(0, |&w| w);
        let mut left: [u32; MOST_ROWS] = std::array::from_fn(weight);
        std::iter::from_fn(move || {
            let share = left.map(|weight| weight.min(most));
            left = std::array::from_fn(|output| left[output] - share[output]);
            (share != [0; MOST_ROWS]).then_some((tap, share))
        })
    })
}

/// The loops over up to this many pairs are unrolled.
pub const FEW: usize = 5;

/// Evaluates `$few` on a copy of `$pairs` whose length is a constant, and on room for their taps, or else `$many`.
macro_rules! unrolling {
    ($pairs:expr, |$copy:ident, $taps:ident| $few:expr, $many:expr) => {
        unrolling!(@lengths $pairs, $copy, $taps, $few, $many, 2 3 4 5)
    };
    (@lengths $pairs:expr, $copy:ident, $taps:ident, $few:expr, $many:expr, $($len:literal)+) => {
        match $pairs.len() {
            $($len => {
                let ($copy, mut $taps) = (<[_; $len]>::try_from($pairs).expect("it has that length"), [&[][..]; 2 * $len]);
                $few
            })+
            _ => $many,
        }
    };
}

pub(super) use unrolling;
