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
///
/// A tap that is heavier than that is shared between pairs.
pub fn pairs(weights: &[u32], outputs: usize, bits: u32) -> Vec<Pair> {
    let (most, repeat) = if bits == 8 { (0xFF, 0x0001_0001) } else { (0x7FFF, 1) };
    let (mut pairs, mut is_open) = (Vec::<Pair>::with_capacity(weights.len() / 2 + 4), false);
    for tap in 0..weights.len() + outputs - 1 {
        let weight = |output| weights.get(tap.wrapping_sub(output)).filter(|_| output < outputs).map_or(0, |&w| w);
        let mut left: [u32; MOST_ROWS] = std::array::from_fn(weight);
        while left != [0; MOST_ROWS] {
            let share = left.map(|weight| weight.min(most));
            left = std::array::from_fn(|output| left[output] - share[output]);
            match pairs.last_mut().filter(|_| is_open) {
                Some(pair) => {
                    pair.taps[1] = tap;
                    pair.weights =
                        std::array::from_fn(|output| pair.weights[output] | ((share[output] * repeat) << bits));
                }
                None => pairs.push(Pair { taps: [tap; 2], weights: share.map(|weight| weight * repeat) }),
            }
            is_open = !is_open;
        }
    }
    pairs
}
