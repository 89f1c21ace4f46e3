//! The values of float cases, which aim at overflow, cancellation, denormals, signed zeros, infinities and NaN.

use crate::fill::{Alpha, Colors};
use crate::random::hash;

/// The patterns are drawn at 16 bits, and this level becomes 1.0.
pub const FULL: u32 = 0xFFFF;

/// The bits of 1e8, -0, a denormal, infinity, a NaN with sign and payload, -3e38, 0, -infinity, and a signaling NaN.
pub const SPECIALS: [u32; 9] =
    [0x4CBE_BC20, 0x8000_0000, 0x0000_0123, 0x7F80_0000, 0xFFC1_2345, 0xFF61_B1E6, 0, 0xFF80_0000, 0x7F80_0001];

/// The colors that mean more than noise only to floats.
pub const COLORS: &[Colors] =
    &[Colors::Signed, Colors::Zeros, Colors::Huge, Colors::Tiny, Colors::Spike, Colors::Specials, Colors::Bits];

const SIGN: u32 = 1 << 31;

fn of_level(level: u32) -> u32 {
    (level as f32 / FULL as f32).to_bits()
}

fn special(choice: u32) -> u32 {
    SPECIALS[choice as usize % SPECIALS.len()]
}

/// The bits of a color whose pattern gives `level`.
pub fn color(colors: Colors, level: u32, is_spot: bool, seed: u32) -> u32 {
    let bits = hash([level.into(), seed.into()]) as u32;
    let with_exponents = |first: u32, count: u32| bits & 0x807F_FFFF | (first + level % count) << 23;
    match colors {
        Colors::Signed => with_exponents(100, 50),
        Colors::Zeros if level.is_multiple_of(64) => bits & (SIGN | 1),
        // Mostly of one sign, since only a sum of nothing but -0 is -0.
        Colors::Zeros => seed << 31,
        Colors::Huge => with_exponents(247, 8),
        Colors::Tiny => with_exponents(0, 3) & !(0x7F_FFFF << (seed % 24) & 0x7F_FFFF),
        Colors::Spike if is_spot => special(seed),
        Colors::Spike => 0,
        Colors::Specials if level.is_multiple_of(3 << (seed % 8)) => special(bits),
        Colors::Bits => bits,
        _ => of_level(level),
    }
}

/// The bits of an alpha sample whose pattern gives `level`.
pub fn alpha(alpha: Alpha, level: u32) -> u32 {
    match (alpha, level % 64) {
        (Alpha::Wild, 0) => special(level / 64),
        (Alpha::Wild, 1..16) => SIGN,
        (Alpha::Wild, 16..48) => [-1f32, 1.0, 2.5][level as usize % 3].to_bits(),
        _ => of_level(level),
    }
}
