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

/// Declares an enum whose variants each have one word, with `Display` and `FromStr`.
#[doc(hidden)]
#[macro_export]
macro_rules! word_enum {
    ($(#[$meta:meta])* $name:ident, $what:literal { $($(#[$variant_meta:meta])* $variant:ident = $word:literal,)+ }) => {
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
                let found = Self::ALL.iter().find(|value| $crate::words::spells(text, value.name()));
                found.copied().ok_or_else(|| $crate::words::unknown($what, text, Self::WORDS))
            }
        }
    };
}
