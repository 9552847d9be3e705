//! A power function for blocks.

use pulp::bytemuck::cast;

use super::{Block, Simd};

impl<S: Simd> Block<S> {
    /// `self^exponent` for positive, normal floats, to about 1e-15 times the size of the result's logarithm.
    /// The standard library has no vector form of `powf`.
    // It is long, and a copy in every loop would take minutes to compile.
    #[inline(never)]
    pub(crate) fn power(self, exponent: f64) -> Self {
        self.0.vectorize(Power(self, exponent))
    }

    #[inline(always)]
    fn power_by_series(self, exponent: f64) -> Self {
        use std::f64::consts::{LN_2, SQRT_2};
        // The last bits of 2^52 + n are n. Shifts work on halves of a float, so n is put in the upper half.
        const WHOLE: f64 = (1_u64 << 52) as f64;
        const UPPER: f64 = (1_u64 << 32) as f64;
        const EXPONENT_BITS: f64 = f64::INFINITY;
        const ARTANH: [f64; 10] = [
            1.0 / 19.0,
            1.0 / 17.0,
            1.0 / 15.0,
            1.0 / 13.0,
            1.0 / 11.0,
            1.0 / 9.0,
            1.0 / 7.0,
            1.0 / 5.0,
            1.0 / 3.0,
            1.0,
        ];
        const EXP: [f64; 13] = {
            let (mut terms, mut order) = ([1.0; 13], 1);
            while order < 13 {
                terms[12 - order] = terms[13 - order] / order as f64;
                order += 1;
            }
            terms
        };
        let (simd, shift) = (self.0, self.0.splat_u32s(20));

        // self = 2^twos · fraction, with the fraction between √½ and √2, where the series for artanh is quick.
        let scale = Self(simd, simd.and_f64s((self * SQRT_2).1, simd.splat_f64s(EXPONENT_BITS)));
        let biased = Self(
            simd,
            simd.or_f64s(
                cast(simd.wrapping_dyn_shr_u32s(cast(scale.1), shift)),
                simd.splat_f64s(WHOLE),
            ),
        );
        let twos = (biased - WHOLE) * UPPER.recip() - 1023.0;
        let ratio = (self - scale) / (self + scale);
        let log = (twos + ratio * (ratio * ratio).polynomial(&ARTANH) * (2.0 / LN_2)) * exponent;

        let log = log.min(1024.0).max(-1022.0);
        let twos = (log + 1.5 * WHOLE) - 1.5 * WHOLE;
        let scale = Self(
            simd,
            cast(simd.wrapping_dyn_shl_u32s(cast(((twos + 1023.0) * UPPER + WHOLE).1), shift)),
        );
        scale * ((log - twos) * LN_2).polynomial(&EXP)
    }

    /// `terms` start with the highest power.
    #[inline(always)]
    fn polynomial<const N: usize>(self, terms: &[f64; N]) -> Self {
        let mut sum = Self::splat(self.0, terms[0]);
        for &term in &terms[1..] {
            sum = sum * self + term;
        }
        sum
    }
}

struct Power<S: Simd>(Block<S>, f64);

impl<S: Simd> pulp::WithSimd for Power<S> {
    type Output = Block<S>;

    #[inline(always)]
    fn with_simd<T: Simd>(self, _: T) -> Block<S> {
        self.0.power_by_series(self.1)
    }
}
