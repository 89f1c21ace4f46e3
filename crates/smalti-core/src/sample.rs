/// The type of one channel of one pixel: `u8` or `u16`. The trait is sealed.
pub trait Sample: sealed::Sealed + Copy + Default + PartialEq + std::fmt::Debug + Send + Sync + 'static {}

impl Sample for u8 {}
impl Sample for u16 {}

/// LEVEL of the definitions: what one step of an 8-bit parameter is worth in `T`.
pub const fn level<T: Sample>() -> u32 {
    T::FULL / 255
}

pub(crate) mod sealed {
    /// What the kernels need of a sample. None of it is part of the public interface.
    pub trait Sealed: bytemuck::Pod {
        /// MAX of the definitions.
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
}
