/// The type of one channel of one pixel: `u8`, `u16` or `f32`. The trait is sealed.
///
/// Floats are neither clamped nor rounded to levels. 1.0 is their full scale, for alpha and for keys on the 8-bit scale.
pub trait Sample: sealed::Sealed + Copy + Default + PartialEq + std::fmt::Debug + Send + Sync + 'static {}

impl Sample for u8 {}
impl Sample for u16 {}
impl Sample for f32 {}

/// The one NaN that a filter writes.
pub const NAN: f32 = f32::from_bits(0x7FC0_0000);

/// LEVEL of the definitions: what one step of an 8-bit parameter is worth in `T`. For `f32` the steps are only counted,
/// and [`of_full_scale`] converts them.
pub const fn level<T: Sample>() -> u32 {
    if T::IS_FLOAT { 1 } else { T::FULL / 255 }
}

/// What so many steps of an 8-bit parameter are worth in `f32`.
#[inline]
pub fn of_full_scale(steps: impl Into<f64>) -> f32 {
    (steps.into() / 255.0) as f32
}

pub(crate) mod sealed {
    /// What the kernels need of a sample. None of it is part of the public interface.
    ///
    /// The level of an `f32` is its bits. Code that only moves or compares levels suits every type; arithmetic does not.
    pub trait Sealed: bytemuck::Pod {
        #[doc(hidden)]
        const IS_FLOAT: bool = false;
        /// The greatest level, which for integers is MAX of the definitions.
        #[doc(hidden)]
        const FULL: u32;
        #[doc(hidden)]
        fn to_level(self) -> u32;
        /// `level` must not exceed `FULL`.
        #[doc(hidden)]
        fn from_level(level: u32) -> Self;
    }

    macro_rules! integer_sample {
        ($($type:ty),*) => {$(
            impl Sealed for $type {
                const FULL: u32 = <$type>::MAX as u32;

                #[inline(always)]
                fn to_level(self) -> u32 {
                    self.into()
                }

                #[inline(always)]
                fn from_level(level: u32) -> Self {
                    debug_assert!(level <= Self::FULL);
                    level as Self
                }
            }
        )*};
    }
    integer_sample!(u8, u16);

    impl Sealed for f32 {
        const IS_FLOAT: bool = true;
        const FULL: u32 = u32::MAX;

        #[inline(always)]
        fn to_level(self) -> u32 {
            self.to_bits()
        }

        #[inline(always)]
        fn from_level(level: u32) -> Self {
            Self::from_bits(level)
        }
    }
}
