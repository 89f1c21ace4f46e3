//! Typed constructors. Each starts from the filter's defaults, and `build` checks the ranges.

/// Declares a filter's type, constructor and catalog entry from one list of keys.
///
/// A key reads `name(setter's argument): stored type = default, domain, help;`.
macro_rules! declare_filter {
    (
        $(#[$meta:meta])*
        $name:ident = $text:literal $(| $alias:literal)*, $summary:literal;
        $($key:ident($argument:ty): $type:ty = $default:expr, $domain:expr, $help:expr;)+
    ) => {
        #[doc = concat!("`", $text, "`: ", $summary, ".\n")]
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        #[must_use]
        pub struct $name {
            $($key: $type,)+
        }

        impl $name {
            pub(crate) const INFO: $crate::catalog::FilterInfo = $crate::catalog::FilterInfo {
                name: $text,
                aliases: &[$($alias),*],
                summary: $summary,
                keys: &[$($crate::catalog::KeyInfo {
                    name: stringify!($key),
                    help: $help,
                    domain: $domain,
                    default: || $crate::value::Value::text(&Self::new().$key),
                }),+],
                default: || $crate::filter::Kind::$name(Self::new()),
            };

            /// The filter with every key at its default.
            pub fn new() -> Self {
                Self { $($key: $default,)+ }
            }

            $(
                #[doc = concat!($help, ".")]
                pub fn $key(mut self, $key: $argument) -> Self {
                    self.$key = $key.into();
                    self
                }
            )+

            /// Checks every key against its range.
            pub fn build(self) -> Result<$crate::Filter, $crate::Error> {
                $crate::Filter::checked($crate::filter::Kind::$name(self))
            }
        }

        impl Default for $name {
            fn default() -> Self {
                Self::new()
            }
        }

        impl $crate::filter::Keys for $name {
            fn info(&self) -> &'static $crate::catalog::FilterInfo {
                &Self::INFO
            }

            fn get(&self, index: usize) -> &dyn $crate::value::Value {
                [$(&self.$key as &dyn $crate::value::Value),+][index]
            }

            fn set(&mut self, index: usize, text: &str) -> Option<()> {
                $(if Self::INFO.keys[index].name == stringify!($key) {
                    self.$key = $crate::value::Value::parse(text)?;
                })+
                Some(())
            }
        }
    };
}

/// [`declare_filter`], with `border` as the last key.
macro_rules! declare_bordered_filter {
    ($($declaration:tt)+) => {
        declare_filter! {
            $($declaration)+
            border($crate::Border): $crate::Border = $crate::Border::Clamp,
                $crate::catalog::Domain::Word($crate::Border::WORDS), "What happens to taps outside the image";
        }
    };
}

#[macro_use]
pub(crate) mod disc;

pub(crate) mod box_blur;
pub(crate) mod diffuse;
pub(crate) mod emboss;
mod fast_gaussian;
pub(crate) mod fragment;
pub(crate) mod funhouse;
pub(crate) mod gaussian;
pub(crate) mod light;
pub(crate) mod magnify;
pub(crate) mod sharpen;

pub use box_blur::BoxBlur;
pub use diffuse::Diffuse;
pub use emboss::{Direction, Emboss};
pub use fast_gaussian::FastGaussian;
pub use fragment::{Fragment, Rounding};
pub use funhouse::Funhouse;
pub use gaussian::Gaussian;
pub use light::Light;
pub use magnify::Magnify;
pub use sharpen::{Neighbors, Sharpen};

pub use crate::value::{Axes, Length};
