use std::fmt;

use crate::catalog::{Domain, FilterInfo, KeyInfo};
use crate::filters::*;
use crate::pass::{FunhousePass, LightPass, MagnifyPass, MorphologyPass, Pass};
use crate::value::Value;
use crate::{Border, Error, Layout, Sample, Shape, level, words};

/// A filter with valid parameters.
///
/// Parse one from text, such as `"box:radius=5,border=wrap"`, or build one from a type in [`filters`](crate::filters).
/// `Display` writes the canonical text, which names the keys that differ from their defaults and parses back to an
/// equal filter.
#[derive(Clone, PartialEq)]
pub struct Filter(pub(crate) Kind);

impl Filter {
    /// The filter's name and keys.
    pub fn info(&self) -> &'static FilterInfo {
        self.0.definition().info()
    }

    /// How far from a pixel the filter reads in an image of `T`, or `None` where the result depends on the pixel's
    /// position. A tile with this much overlap gives the same bytes inside as the whole image.
    pub fn reach<T: Sample>(&self) -> Option<Reach> {
        Reach::of(&self.0.definition().passes(Target::of::<T>(Shape::new(0, 0, Layout::Gray))))
    }

    /// Whether this is a disc filter whose disc covers no pixel of the image, so that it only copies.
    pub fn misses(&self, shape: Shape) -> bool {
        shape.check_sides().is_ok()
            && self.0.definition().passes(Target::of::<u8>(shape)).iter().any(|pass| match pass {
                Pass::Light(LightPass { disc, .. })
                | Pass::Magnify(MagnifyPass { disc, .. })
                | Pass::Funhouse(FunhousePass { disc, .. }) => !disc.touches(shape),
                _ => false,
            })
    }

    pub(crate) fn checked(kind: Kind) -> Result<Self, Error> {
        let definition = kind.definition();
        for (index, key) in definition.info().keys.iter().enumerate() {
            let value = definition.get(index);
            if !value.lies_in(&key.domain) {
                return Err(invalid_value(definition.info(), key, &value.text().unwrap_or_default()));
            }
        }
        Self::settled(kind)
    }

    /// Checks keys that are each in range against one another, and brings them into their canonical form.
    pub(crate) fn settled(mut kind: Kind) -> Result<Self, Error> {
        let definition = kind.definition_mut();
        let info = definition.info();
        let is_given =
            |name| info.keys.iter().position(|key| key.name == name).and_then(|at| definition.get(at).text()).is_some();
        if let Some(keys) = info.exclusive_keys.filter(|keys| keys.iter().copied().all(is_given)) {
            return Err(Error::ExclusiveKeys { filter: info.name, keys });
        }
        definition.check()?;
        definition.drop_defaults();
        Ok(Self(kind))
    }
}

impl fmt::Debug for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Filter({self})")
    }
}

/// How many pixels to either side a filter reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Reach {
    /// Columns.
    pub x: usize,
    /// Rows.
    pub y: usize,
}

impl Reach {
    fn of(passes: &[Pass]) -> Option<Self> {
        passes.iter().try_fold(Self { x: 0, y: 0 }, |total, pass| {
            let Self { x, y } = match pass {
                Pass::Diffuse(_) | Pass::Pixelate(_) => return None,
                Pass::Unsharp(pass) => Self::of(&pass.blur)?,
                _ => {
                    let (margins, _) = pass.footprint()?;
                    Self { x: margins.left.max(margins.right), y: margins.top.max(margins.bottom) }
                }
            };
            Some(Self { x: total.x + x, y: total.y + y })
        })
    }
}

/// Turns a chain into the passes that run it on an image of `T`.
pub fn resolve<T: Sample>(chain: &[Filter], shape: Shape) -> Result<Vec<Pass>, Error> {
    shape.check_sides()?;
    let passes = chain.iter().map(|filter| filter.0.definition().passes(Target::of::<T>(shape)));
    Ok(passes.flat_map(|passes| if T::IS_FLOAT { exact_for_one_pixel(passes) } else { passes }).collect())
}

/// A blur of one pixel must copy floats, which weighting by alpha would not, and must still settle their NaNs.
fn exact_for_one_pixel(mut passes: Vec<Pass>) -> Vec<Pass> {
    fn copies(pass: &Pass) -> bool {
        match pass {
            Pass::Box(pass) => (pass.width, pass.height) == (1, 1),
            Pass::FloatGaussian(pass) => (pass.weights_x.len(), pass.weights_y.len()) == (1, 1),
            Pass::Unsharp(pass) => pass.blur.iter().all(copies),
            _ => false,
        }
    }
    passes.retain(|pass| !copies(pass));
    if passes.is_empty() {
        let (shape, border) = (WindowShape::Rectangle, Border::Clamp);
        passes.push(Pass::Erode(MorphologyPass { width: 1, height: 1, shape, border }));
    }
    passes
}

pub(crate) fn invalid_value(filter: &FilterInfo, key: &KeyInfo, value: &str) -> Error {
    Error::InvalidValue {
        filter: filter.name,
        key: key.name,
        value: value.trim().to_owned(),
        allowed: key.domain.to_string(),
        suggestion: if let Domain::Word(known) = key.domain { words::suggest(value, known) } else { None },
    }
}

/// What a filter is resolved for.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub(crate) shape: Shape,
    pub(crate) max: u32,
    pub(crate) level: u32,
    pub(crate) is_float: bool,
}

impl Target {
    pub(crate) fn of<T: Sample>(shape: Shape) -> Self {
        Self { shape, max: T::FULL, level: level::<T>(), is_float: T::IS_FLOAT }
    }
}

/// A filter's keys by their index in its [`FilterInfo`]. `declare_filter!` implements it.
pub(crate) trait Keys {
    fn info(&self) -> &'static FilterInfo;
    fn get(&self, index: usize) -> &dyn Value;
    /// `None` where the text is not a value of the key's type.
    fn set(&mut self, index: usize, text: &str) -> Option<()>;
}

pub(crate) trait Definition: Keys {
    fn passes(&self, target: Target) -> Vec<Pass>;

    /// Refuses keys that are each in range, but do not go together.
    fn check(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Unsets each optional key that only repeats its default, so that equal filters have equal fields and text.
    fn drop_defaults(&mut self) {}
}

macro_rules! kinds {
    ($($name:ident),*) => {
        #[derive(Clone, PartialEq)]
        pub(crate) enum Kind {
            $($name($name),)*
        }

        pub(crate) static ALL: &[FilterInfo] = &[$($name::INFO),*];

        impl Kind {
            pub(crate) fn definition(&self) -> &dyn Definition {
                match self {
                    $(Self::$name(filter) => filter,)*
                }
            }

            pub(crate) fn definition_mut(&mut self) -> &mut dyn Definition {
                match self {
                    $(Self::$name(filter) => filter,)*
                }
            }
        }
    };
}
kinds!(
    Fragment,
    BoxBlur,
    Gaussian,
    FastGaussian,
    ExtendedBox,
    Pixelate,
    Unsharp,
    Convolve,
    Erode,
    Dilate,
    Median,
    Sharpen,
    Emboss,
    Diffuse,
    Light,
    Magnify,
    Funhouse
);
