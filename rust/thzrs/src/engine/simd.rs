//! The two precisions, and the vector instructions chosen at run time.
//!
//! Only additions and multiplications are used, never fused, so every instruction set gives the
//! same bits.

use std::ops::{AddAssign, Mul, Neg};

use bytemuck::Pod;
use pulp::{Simd, WithSimd};

/// Cells to a block: the unit in which rows are padded, tiled and given their coefficients.
pub(crate) const BLOCK: usize = 16;
pub(crate) type Block<T> = [T; BLOCK];

/// `f32` or `f64`.
pub(crate) trait Real:
    Pod + Send + Sync + AddAssign + Mul<Output = Self> + Neg<Output = Self> + PartialEq + Into<f64>
{
    /// One vector register.
    type Pack<S: Simd>: Pod;
    fn of(value: f64) -> Self;
    /// A block with every bit of one lane set, and no other.
    fn lane_mask<'a>(lane: usize) -> &'a Block<Self>;
    fn splat<S: Simd>(simd: S, value: Self) -> Self::Pack<S>;
    fn add<S: Simd>(simd: S, a: Self::Pack<S>, b: Self::Pack<S>) -> Self::Pack<S>;
    fn sub<S: Simd>(simd: S, a: Self::Pack<S>, b: Self::Pack<S>) -> Self::Pack<S>;
    fn times<S: Simd>(simd: S, a: Self::Pack<S>, b: Self::Pack<S>) -> Self::Pack<S>;
    fn and<S: Simd>(simd: S, a: Self::Pack<S>, b: Self::Pack<S>) -> Self::Pack<S>;
}

macro_rules! real {
    ($real:ty, $pack:ident, $splat:ident, $($name:ident = $operation:ident),+) => {
        impl Real for $real {
            type Pack<S: Simd> = S::$pack;
            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $real
            }
            #[inline(always)]
            fn lane_mask<'a>(lane: usize) -> &'a Block<Self> {
                static MASKS: [Block<$real>; BLOCK] = {
                    let (mut masks, mut lane) = ([[0.0; BLOCK]; BLOCK], 0);
                    while lane < BLOCK {
                        masks[lane][lane] = <$real>::from_bits(!0);
                        lane += 1;
                    }
                    masks
                };
                &MASKS[lane]
            }
            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$pack {
                simd.$splat(value)
            }
            $(#[inline(always)]
            fn $name<S: Simd>(simd: S, a: S::$pack, b: S::$pack) -> S::$pack {
                simd.$operation(a, b)
            })+
        }
    };
}
real!(f32, f32s, splat_f32s, add = add_f32s, sub = sub_f32s, times = mul_f32s, and = and_f32s);
real!(f64, f64s, splat_f64s, add = add_f64s, sub = sub_f64s, times = mul_f64s, and = and_f64s);

/// Registers to a block.
#[inline(always)]
pub(crate) const fn packs<T: Real, S: Simd>() -> usize {
    size_of::<Block<T>>() / size_of::<T::Pack<S>>()
}

#[inline(always)]
pub(crate) fn load<T: Real, S: Simd>(block: &Block<T>, pack: usize) -> T::Pack<S> {
    bytemuck::cast_slice(block)[pack]
}

#[inline(always)]
pub(crate) fn store<T: Real, S: Simd>(block: &mut Block<T>, pack: usize, value: T::Pack<S>) {
    bytemuck::cast_slice_mut(block)[pack] = value;
}

/// As [`load`] from the first block, but one cell further on.
#[inline(always)]
pub(crate) fn load_next<T: Real, S: Simd>(pair: &[Block<T>; 2], pack: usize) -> T::Pack<S> {
    bytemuck::cast_slice(&pair.as_flattened()[1..=BLOCK])[pack]
}

/// The last lane of `before`, and then all but the last of `pack`.
#[inline(always)]
pub(crate) fn slide<T: Real, S: Simd>(simd: S, before: T::Pack<S>, pack: T::Pack<S>) -> T::Pack<S> {
    straddle::<T, S, false>(simd, before, pack)
}

/// All but the first lane of `pack`, and then the first of `after`.
#[inline(always)]
pub(crate) fn slide_back<T: Real, S: Simd>(
    simd: S,
    pack: T::Pack<S>,
    after: T::Pack<S>,
) -> T::Pack<S> {
    straddle::<T, S, true>(simd, pack, after)
}

/// A register's worth of two neighbours, from the second lane of `low` if `EARLY` or else its last.
#[inline(always)]
fn straddle<T: Real, S: Simd, const EARLY: bool>(
    simd: S,
    low: T::Pack<S>,
    high: T::Pack<S>,
) -> T::Pack<S> {
    // Left to itself the compiler goes through memory, and stalls on the two fresh stores.
    #[cfg(target_arch = "x86_64")]
    {
        use bytemuck::cast;
        let (simd, single): (&dyn std::any::Any, _) = (&simd, size_of::<T>() == 4);
        if let Some(pulp::x86::V3 { avx2, .. }) = simd.downcast_ref() {
            let middle = avx2._mm256_permute2x128_si256::<0x21>(cast(low), cast(high));
            return cast(match (EARLY, single) {
                (true, true) => avx2._mm256_alignr_epi8::<4>(middle, cast(low)),
                (true, false) => avx2._mm256_alignr_epi8::<8>(middle, cast(low)),
                (false, true) => avx2._mm256_alignr_epi8::<12>(cast(high), middle),
                (false, false) => avx2._mm256_alignr_epi8::<8>(cast(high), middle),
            });
        }
        if let Some(pulp::x86::V4 { avx512f, .. }) = simd.downcast_ref() {
            return cast(match (EARLY, single) {
                (true, true) => avx512f._mm512_alignr_epi32::<1>(cast(high), cast(low)),
                (true, false) => avx512f._mm512_alignr_epi32::<2>(cast(high), cast(low)),
                (false, true) => avx512f._mm512_alignr_epi32::<15>(cast(high), cast(low)),
                (false, false) => avx512f._mm512_alignr_epi32::<14>(cast(high), cast(low)),
            });
        }
    }
    let _ = simd;
    let (mut slid, both) = ([high], [low, high]);
    let (into, from): (&mut [T], &[T]) =
        (bytemuck::cast_slice_mut(&mut slid), bytemuck::cast_slice(&both));
    let first = if EARLY { 1 } else { into.len() - 1 };
    for (lane, value) in into.iter_mut().enumerate() {
        *value = from[first + lane];
    }
    slid[0]
}

/// Asks for a cache line to be brought into the second cache, where the processor has a way to.
#[inline(always)]
pub(crate) fn prefetch<S: Simd>(simd: S, address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    {
        use pulp::x86::{V3, V4};
        let simd: &dyn std::any::Any = &simd;
        let sse =
            simd.downcast_ref().map(|v: &V3| v.sse).or(simd.downcast_ref().map(|v: &V4| v.sse));
        if let Some(sse) = sse {
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address.cast());
        }
    }
    let _ = (simd, address);
}

/// By its bits, so that skipping it cannot even change the sign of a zero.
pub(crate) fn is_zero<T: Real>(blocks: &[Block<T>]) -> bool {
    bytemuck::cast_slice::<_, u32>(blocks).iter().fold(0, |any, bits| any | bits) == 0
}

/// An instruction set that this processor has.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Isa {
    /// 128-bit vectors as the compiler maps them: SSE2, NEON or plain arithmetic.
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    /// The 512-bit layout in portable code, so that it is tested on every processor.
    #[cfg(test)]
    Portable512,
}

impl Isa {
    /// From the narrowest to the widest.
    pub fn available() -> Vec<Self> {
        let sets = [
            #[cfg(test)]
            Some(Self::Portable512),
            Some(Self::Baseline),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Self::Avx512),
        ];
        sets.into_iter().flatten().collect()
    }

    pub fn best() -> Self {
        Self::available().pop().unwrap_or(Self::Baseline)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Baseline => "baseline",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "AVX2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "AVX-512",
            #[cfg(test)]
            Self::Portable512 => "portable 512",
        }
    }

    #[inline]
    pub fn run<Op: WithSimd>(self, op: Op) -> Op::Output {
        match self {
            Self::Baseline => apart(pulp::Scalar128b, op),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => Simd::vectorize(simd, op),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => Simd::vectorize(simd, op),
            #[cfg(test)]
            Self::Portable512 => apart(pulp::Scalar512b, op),
        }
    }
}

/// Keeps the portable kernel out of its caller, which the other instruction sets share.
#[inline(never)]
fn apart<S: Simd, Op: WithSimd>(simd: S, op: Op) -> Op::Output {
    op.with_simd(simd)
}
