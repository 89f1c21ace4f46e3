use std::fmt;
use std::str::FromStr;

use smalti_core::{Error, words};

/// An instruction set for the SIMD back ends. All give the same bytes.
///
/// `FromStr` reads the names, and `auto` as [`Isa::best`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Isa {
    /// 128-bit vectors on any CPU: SSE2, NEON or WebAssembly SIMD. A big-endian CPU runs the reference instead.
    Portable,
    /// 256-bit vectors on x86-64.
    Avx2,
    /// 512-bit vectors on x86-64, from Ice Lake and Zen 4 on.
    Avx512,
}

impl Isa {
    /// Every instruction set, whether or not this CPU has it, from the slowest to the fastest.
    pub const ALL: &[Self] = &[Self::Portable, Self::Avx2, Self::Avx512];

    /// The fastest that this CPU runs.
    pub fn best() -> Self {
        Self::ALL.iter().copied().rfind(|isa| isa.is_available()).unwrap_or(Self::Portable)
    }

    /// Whether this CPU runs it.
    pub fn is_available(self) -> bool {
        match self {
            Self::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => crate::lanes::Avx2::detect().is_some(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => crate::lanes::Avx512::detect().is_some(),
            #[cfg(not(target_arch = "x86_64"))]
            _ => false,
        }
    }

    /// The word that `Display` writes and `FromStr` reads.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }
}

/// Refuses an instruction set that this CPU lacks.
pub fn require(isa: Isa) -> Result<Isa, Error> {
    let needs = match isa {
        _ if isa.is_available() => return Ok(isa),
        Isa::Avx512 => "x86-64 with AVX-512 F, BW, DQ, VL, VBMI and VNNI",
        _ => "x86-64 with AVX2",
    };
    Err(Error::IsaUnavailable { isa: isa.name(), needs })
}

impl fmt::Display for Isa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Isa {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let named = || Self::ALL.iter().map(|&isa| (isa.name(), isa)).chain([("auto", Self::best())]);
        named()
            .find(|(name, _)| words::spells(text, name))
            .map(|(_, isa)| isa)
            .ok_or_else(|| words::unknown("instruction set", text, &named().map(|(name, _)| name).collect::<Vec<_>>()))
    }
}
