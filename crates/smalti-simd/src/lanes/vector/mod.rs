//! A register with a lane type. Integer arithmetic wraps, and signed values are kept in two's complement.

use std::marker::PhantomData;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Shl, Shr, Sub};
use std::ptr::copy_nonoverlapping;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use smalti_core::Sample;

use super::Lanes;

/// An unsigned lane type.
pub trait Integer: Pod + Send + Sync {}
impl Integer for u8 {}
impl Integer for u16 {}
impl Integer for u32 {}
impl Integer for u64 {}

/// A sample type, as a lane type.
pub trait Depth: Sample + Integer {
    /// The lane type of twice the width.
    type Double: Integer;
    const BLACK: Self;
    const WHITE: Self;
    const BITS: u32 = 8 * size_of::<Self>() as u32;
}

impl Depth for u8 {
    type Double = u16;
    const BLACK: Self = 0;
    const WHITE: Self = Self::MAX;
}

impl Depth for u16 {
    type Double = u32;
    const BLACK: Self = 0;
    const WHITE: Self = Self::MAX;
}

#[derive(Clone, Copy)]
pub struct Vector<L: Lanes, E> {
    pub(super) raw: L::Raw,
    lanes: L,
    element: PhantomData<E>,
}

pub type U8<L> = Vector<L, u8>;
pub type U16<L> = Vector<L, u16>;
pub type U32<L> = Vector<L, u32>;
pub type F32<L> = Vector<L, f32>;
pub type F64<L> = Vector<L, f64>;

/// Defines methods by the operation of [`Lanes`] for each lane size in bytes.
macro_rules! methods {
    ($($(#[$doc:meta])* $vis:vis $name:ident($($other:ident)?) $({ $($size:literal: $sized:ident),+ })? $(= $any:ident)?;)+) => {$(
        $(#[$doc])*
        #[inline(always)]
        $vis fn $name(self $(, $other: Self)?) -> Self {
            let operands = (self.raw, $($other.raw)?);
            methods!(@call self, operands, [$($other)?], $($($size: $sized),+)? $($any)?)
        }
    )+};
    (@call $self:ident, $operands:ident, [], $any:ident) => { $self.with($self.lanes.$any($operands.0)) };
    (@call $self:ident, $operands:ident, [$other:ident], $any:ident) => {
        $self.with($self.lanes.$any($operands.0, $operands.1))
    };
    (@call $self:ident, $operands:ident, [$other:ident], $($size:literal: $sized:ident),+) => {{
        const { assert!($(size_of::<E>() == $size)||+, "no such operation on lanes of this size") };
        $(if size_of::<E>() == $size {
            return $self.with($self.lanes.$sized($operands.0, $operands.1));
        })+
        unreachable!()
    }};
}

// It follows the macro, which it uses.
mod by_type;

impl<L: Lanes, E: Pod> Vector<L, E> {
    pub const LEN: usize = L::BYTES / size_of::<E>();

    #[inline(always)]
    fn new(lanes: L, raw: L::Raw) -> Self {
        Self { raw, lanes, element: PhantomData }
    }

    #[inline(always)]
    pub(super) fn with<F: Pod>(self, raw: L::Raw) -> Vector<L, F> {
        Vector::new(self.lanes, raw)
    }

    #[inline(always)]
    pub fn lanes(self) -> L {
        self.lanes
    }

    /// The same bits, as other lanes.
    #[inline(always)]
    pub fn cast<F: Pod>(self) -> Vector<L, F> {
        self.with(self.raw)
    }

    /// The first elements of a slice. Lanes past its end are 0.
    #[inline(always)]
    pub fn load(lanes: L, elements: &[E]) -> Self {
        Self::load_first(lanes, elements, Self::LEN)
    }

    /// Writes as many lanes as the slice has room for.
    #[inline(always)]
    pub fn store(self, elements: &mut [E]) {
        self.store_first(elements, Self::LEN);
    }

    /// `count` is at most `LEN`.
    #[inline(always)]
    fn load_first(lanes: L, elements: &[E], count: usize) -> Self {
        if elements.len() < count {
            return Self::new(lanes, lanes.load_short(cast_slice(elements)));
        }
        let mut raw = L::Raw::zeroed();
        // SAFETY: both sides hold `count` elements, and any bits are valid in a register.
        unsafe { copy_nonoverlapping(elements.as_ptr().cast::<u8>(), (&raw mut raw).cast(), count * size_of::<E>()) };
        Self::new(lanes, raw)
    }

    /// `count` is at most `LEN`.
    #[inline(always)]
    fn store_first(self, elements: &mut [E], count: usize) {
        if elements.len() < count {
            return self.lanes.store_short(self.raw, cast_slice_mut(elements));
        }
        let (from, to) = ((&raw const self.raw).cast::<u8>(), elements.as_mut_ptr().cast());
        // SAFETY: both sides hold `count` elements, and any bits are valid in an `E`.
        unsafe { copy_nonoverlapping(from, to, count * size_of::<E>()) };
    }
}

impl<L: Lanes, E: Integer> Vector<L, E> {
    /// The low bits of `value` in every lane.
    #[inline(always)]
    pub fn splat(lanes: L, value: u32) -> Self {
        const { assert!(size_of::<E>() <= 4) };
        let bits = match size_of::<E>() {
            1 => (value & 0xFF) * 0x0101_0101,
            2 => (value & 0xFFFF) * 0x0001_0001,
            _ => value,
        };
        Self::new(lanes, lanes.splat32(bits))
    }

    /// Like [`load`](Self::load), from narrower elements.
    #[inline(always)]
    pub fn widen<T: Integer>(lanes: L, elements: &[T]) -> Self {
        const { assert!(size_of::<T>() <= size_of::<E>()) };
        let raw = Vector::load_first(lanes, elements, Self::LEN).raw;
        let widened = match (size_of::<T>(), size_of::<E>()) {
            (1, 2) => lanes.widen_8_to_16(raw),
            (1, 4) => lanes.widen_8_to_32(raw),
            (2, 4) => lanes.widen_16_to_32(raw),
            _ => raw,
        };
        Self::new(lanes, widened)
    }

    /// Like [`store`](Self::store), to narrower elements, which the lanes must fit.
    #[inline(always)]
    pub fn narrow<T: Integer>(self, elements: &mut [T]) {
        const { assert!(size_of::<T>() <= size_of::<E>()) };
        let narrowed = match (size_of::<E>(), size_of::<T>()) {
            (2, 1) => self.lanes.narrow_16_to_8(self.raw),
            (4, 1) => self.lanes.narrow_32_to_8(self.raw),
            (4, 2) => self.lanes.narrow_32_to_16(self.raw),
            _ => self.raw,
        };
        self.with::<T>(narrowed).store_first(elements, Self::LEN);
    }

    /// All bits of the last of every `channels` lanes, which span at most 8 bytes.
    #[inline(always)]
    pub fn alpha_mask(lanes: L, channels: usize) -> Self {
        let (bits, pixel_bits) = (8 * size_of::<E>(), 8 * size_of::<E>() * channels);
        let last = (u64::MAX >> (64 - bits)) << (pixel_bits - bits);
        Self::new(lanes, lanes.splat64(last * (u64::MAX / (u64::MAX >> (64 - pixel_bits)))))
    }

    /// The bits that are set in all `rows`.
    #[inline(always)]
    pub fn common_bits<'a>(lanes: L, rows: impl IntoIterator<Item = &'a [E]>) -> Self {
        let mut common = Self::splat(lanes, u32::MAX);
        for row in rows {
            common = common & Self::load(lanes, row);
        }
        common
    }

    #[inline(always)]
    pub fn is_opaque(self, channels: usize) -> bool {
        self.lanes.is_zero(Self::alpha_mask(self.lanes, channels).and_not(self).raw)
    }

    /// All bits of each group of `count` lanes that is entirely 0. A group has 1, 2, 4 or 8 bytes.
    #[inline(always)]
    pub fn zero_mask(self, count: usize) -> Self {
        let zero = self.lanes.splat32(0);
        self.with(match count * size_of::<E>() {
            1 => self.lanes.eq8(self.raw, zero),
            2 => self.lanes.eq16(self.raw, zero),
            4 => self.lanes.eq32(self.raw, zero),
            _ => self.lanes.eq64(self.raw, zero),
        })
    }

    /// The highest bit of each byte, that of the first in bit 0.
    #[inline(always)]
    pub fn top_bits(self) -> u64 {
        self.lanes.top_bits(self.raw)
    }

    /// The bits of `set` where `self` has ones, and of `clear` elsewhere.
    #[inline(always)]
    pub fn select(self, set: Self, clear: Self) -> Self {
        (self & set) | clear.and_not(self)
    }

    /// Limits signed lanes to `0..=most`.
    #[inline(always)]
    pub fn clamp_signed(self, most: u32) -> Self {
        self.max_signed(Self::splat(self.lanes, 0)).min_signed(Self::splat(self.lanes, most))
    }

    /// The last `count` lanes of `earlier`, then the first ones of `self`. `count` is a constant below `LEN`.
    #[inline(always)]
    pub fn after(self, earlier: Self, count: usize) -> Self {
        self.with(self.lanes.slide(earlier.raw, self.raw, count * size_of::<E>()))
    }

    /// The bytes at any `indices`. Only where [`Lanes::SHUFFLES_BYTES`].
    #[inline(always)]
    pub fn shuffled(self, indices: U8<L>) -> Self {
        self.with(self.lanes.shuffle_bytes(self.raw, indices.raw))
    }

    methods! {
        /// `self & !other`.
        pub and_not(other) = and_not;
        pub saturating_add(other) { 1: saturating_add8, 2: saturating_add16 };
        pub saturating_sub(other) { 1: saturating_sub8, 2: saturating_sub16 };
        /// The upper half of the product. With 32-bit lanes, those of `other` must be alike.
        pub mul_high(other) { 2: mul_high_u16, 4: mul_high_u32 };
        /// Lanes of 8 and 16 bits are compared as unsigned, and those of 32 as signed.
        pub least(other) { 1: min_u8, 2: min_u16, 4: min_i32 };
        /// Like [`least`](Self::least).
        pub greatest(other) { 1: max_u8, 2: max_u16, 4: max_i32 };
        pub max_unsigned(other) { 4: max_u32 };
        pub min_signed(other) { 2: min_i16, 4: min_i32 };
        pub max_signed(other) { 2: max_i16, 4: max_i32 };
    }
}

macro_rules! operators {
    ($([$($generic:tt)*] $element:ty: $trait:ident $name:ident $operation:tt $($any:ident)?;)+) => {$(
        impl<L: Lanes, $($generic)*> $trait for Vector<L, $element> {
            type Output = Self;
            methods!($name(other) $operation $($any)?;);
        }
    )+};
}

operators! {
    [E: Integer] E: BitAnd bitand = and;
    [E: Integer] E: BitOr bitor = or;
    [E: Integer] E: BitXor bitxor = xor;
    [E: Integer] E: Add add { 1: add8, 2: add16, 4: add32, 8: add64 };
    [E: Integer] E: Sub sub { 1: sub8, 2: sub16, 4: sub32, 8: sub64 };
    [E: Integer] E: Mul mul { 2: mul16, 4: mul32 };
    [] f32: Add add = add_f32;
    [] f32: Sub sub = sub_f32;
    [] f32: Mul mul = mul_f32;
    [] f32: Div div = div_f32;
    [] f64: Add add = add_f64;
    [] f64: Mul mul = mul_f64;
    [] f64: Div div = div_f64;
}

macro_rules! shift_operator {
    ($trait:ident $name:ident $words:ident $double_words:ident) => {
        impl<L: Lanes, E: Integer> $trait<u32> for Vector<L, E> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, bits: u32) -> Self {
                const { assert!(matches!(size_of::<E>(), 2 | 4), "no such shift") };
                let Self { lanes, raw, .. } = self;
                self.with(if size_of::<E>() == 2 { lanes.$words(raw, bits) } else { lanes.$double_words(raw, bits) })
            }
        }
    };
}

shift_operator!(Shl shl shl16 shl32);
shift_operator!(Shr shr shr16 shr32);
