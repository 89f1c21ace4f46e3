//! Matching what people type against fixed lists of words.

use crate::Error;

fn fold(text: &str) -> impl Iterator<Item = char> {
    text.trim().chars().map(|c| if c == '_' { '-' } else { c.to_ascii_lowercase() })
}

/// Whether `text` spells `word`, ignoring letter case and surrounding spaces, with `_` for `-`.
pub fn spells(text: &str, word: &str) -> bool {
    fold(text).eq(word.chars())
}

/// The word that `text` most likely misspells or abbreviates.
pub fn suggest(text: &str, words: &[&'static str]) -> Option<&'static str> {
    let typed: String = fold(text).take(64).collect();
    let (distance, nearest) =
        words.iter().map(|&word| (strsim::osa_distance(&typed, word), word)).min_by_key(|&(distance, _)| distance)?;
    if distance <= nearest.len().div_ceil(3) && distance < nearest.len() {
        return Some(nearest);
    }
    let overlaps = |word: &&str| word.starts_with(&typed) || (word.len() > 1 && typed.starts_with(word));
    words.iter().copied().find(overlaps).filter(|_| !typed.is_empty())
}

/// The error for a `name` that is none of the `known` ones.
pub fn unknown(what: &'static str, name: &str, known: &[&'static str]) -> Error {
    Error::UnknownName { what, name: name.trim().to_owned(), known: known.to_vec(), suggestion: suggest(name, known) }
}

/// What to write for a `what`, such as a filter or a border, that another library calls `name`.
pub(crate) fn advice(what: &str, name: &str) -> Option<&'static str> {
    const ADVICE: &[(&str, &[&str], &str)] = &[
        ("filter", &["blur"], "write box for the plain mean that OpenCV calls blur, or gaussian for a smooth one"),
        ("filter", &["filter2d", "kernel", "correlate"], "write convolve"),
        ("filter", &["min", "minimum", "min-filter"], "write erode"),
        ("filter", &["max", "maximum", "max-filter"], "write dilate"),
        ("filter", &["open", "opening"], "write erode, and then dilate"),
        ("filter", &["close", "closing"], "write dilate, and then erode"),
        ("filter", &["mosaic"], "write pixelate"),
        (
            "border",
            &["reflect"],
            "write mirror for what NumPy and PyTorch mean by it, c b [a b c d] c b, \
             or symmetric for what OpenCV and SciPy mean, b a [a b c d] d c",
        ),
        ("border", &["reflect-101", "reflect101"], "write mirror"),
        ("border", &["constant"], "write zero"),
        ("border", &["circular"], "write wrap"),
    ];
    let found = ADVICE.iter().find(|(kind, names, _)| *kind == what && names.iter().any(|known| spells(name, known)));
    found.map(|&(.., advice)| advice)
}

/// The one of a filter's `keys` that `text` misspells, or that another library calls `text`.
pub fn suggest_key(text: &str, keys: &[&'static str]) -> Option<&'static str> {
    const FOREIGN: &[(&[&str], &[&str])] = &[
        (&["ksize", "kernel-size"], &["size", "sigma", "weights"]),
        (&["kernel"], &["weights", "size"]),
        (&["radius"], &["sigma", "size"]),
        (&["bordertype", "border-type", "mode", "padding-mode"], &["border"]),
        (&["scale"], &["divisor"]),
        (&["delta", "offset"], &["bias"]),
        (&["percent"], &["amount"]),
    ];
    let ours = FOREIGN.iter().filter(|(theirs, _)| theirs.iter().any(|word| spells(text, word)));
    ours.flat_map(|(_, ours)| *ours).copied().find(|key| keys.contains(key)).or_else(|| suggest(text, keys))
}

/// Declares an enum whose variants each have one word, and perhaps other names, with `Display` and `FromStr`.
#[doc(hidden)]
#[macro_export]
macro_rules! word_enum {
    (
        $(#[$meta:meta])* $name:ident, $what:literal {
            $($(#[$variant_meta:meta])* $variant:ident = $word:literal $(| $alias:literal)*,)+
        }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        $(#[$meta])*
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_meta])* $variant,)+
        }

        impl $name {
            /// Every value.
            pub const ALL: &[Self] = &[$(Self::$variant),+];
            pub(crate) const WORDS: &[&str] = &[$($word),+];

            /// The word that `Display` writes and `FromStr` reads.
            pub const fn name(self) -> &'static str {
                Self::WORDS[self as usize]
            }
        }

        impl ::std::fmt::Display for $name {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl ::std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                $(if [$word $(, $alias)*].iter().any(|word| $crate::words::spells(text, word)) {
                    return Ok(Self::$variant);
                })+
                Err($crate::words::unknown($what, text, Self::WORDS))
            }
        }
    };
}
