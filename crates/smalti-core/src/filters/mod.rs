//! Typed constructors. Each starts from the filter's defaults, and `build` checks the ranges.

/// The first of some expressions, which lets a macro fall back on a later one.
macro_rules! first {
    ($first:expr $(, $rest:expr)*) => {
        $first
    };
}

/// Declares a filter's type, constructor and catalog entry from one list of keys.
///
/// A key reads `name(setter's argument): stored type = default, domain, help;`. One whose presence matters to another
/// key is stored as an `Option`. Then `argument => type` names what the `Option` holds, and `None => value` the
/// default that the catalog shows. Keys that exclude each other follow the summary, as in `radius or size`.
macro_rules! declare_filter {
    (
        $(#[$meta:meta])*
        $name:ident = $text:literal $(| $alias:literal)*, $summary:literal $(, $either:ident or $other:ident)?;
        $(
            $key:ident($argument:ty $(=> $held:ty)?): $type:ty = $default:expr $(=> $shown:expr)?,
            $domain:expr, $help:expr;
        )+
    ) => {
        #[doc = concat!("`", $text, "`: ", $summary, ".\n")]
        $(#[$meta])*
        #[derive(Clone, Debug)]
        #[must_use]
        pub struct $name {
            $(pub(crate) $key: $type,)+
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
                    default: || $crate::value::Value::text(&first!($($shown,)? Self::new().$key)),
                }),+],
                exclusive_keys: first!($(Some([stringify!($either), stringify!($other)]),)? None),
                default: || $crate::filter::Kind::$name(Self::new()),
            };

            /// The filter with every key at its default.
            pub fn new() -> Self {
                Self { $($key: $default,)+ }
            }

            $(
                #[doc = concat!($help, ".")]
                pub fn $key(mut self, $key: $argument) -> Self {
                    $(let $key: $held = $key.into();)?
                    self.$key = $key.into();
                    self
                }
            )+

            /// Checks every key against its range.
            pub fn build(self) -> Result<$crate::Filter, $crate::Error> {
                $crate::Filter::checked($crate::filter::Kind::$name(self))
            }
        }

        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                let mut both = [self.clone(), other.clone()];
                both.iter_mut().for_each($crate::filter::Definition::drop_defaults);
                $(both[0].$key == both[1].$key)&&+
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
pub(crate) mod convolve;
pub(crate) mod diffuse;
pub(crate) mod emboss;
pub(crate) mod extended_box;
mod fast_gaussian;
pub(crate) mod fragment;
pub(crate) mod funhouse;
pub(crate) mod gaussian;
pub(crate) mod light;
pub(crate) mod magnify;
pub(crate) mod median;
pub(crate) mod morphology;
pub(crate) mod pixelate;
pub(crate) mod sharpen;
pub(crate) mod unsharp;

pub use box_blur::BoxBlur;
pub use convolve::{Convolve, ConvolveRounding, Divisor, Weights};
pub use diffuse::Diffuse;
pub use emboss::{Direction, Emboss};
pub use extended_box::ExtendedBox;
pub use fast_gaussian::FastGaussian;
pub use fragment::{Fragment, Rounding};
pub use funhouse::Funhouse;
pub use gaussian::Gaussian;
pub use light::Light;
pub use magnify::Magnify;
pub use median::Median;
pub use morphology::{Dilate, Erode, WindowShape};
pub use pixelate::Pixelate;
pub use sharpen::{Neighbors, Sharpen};
pub use unsharp::{Blur, Unsharp};

pub use crate::value::{Axes, Length};

/// The width and height of a window that is given by its `radius` or its `size`, or else has radius 1.
fn window(radius: Option<Axes<u32>>, size: Option<Axes<u32>>) -> (usize, usize) {
    let radius = radius.unwrap_or(1.into());
    let Axes { x, y } = size.unwrap_or(Axes { x: 2 * radius.x + 1, y: 2 * radius.y + 1 });
    (x as usize, y as usize)
}
