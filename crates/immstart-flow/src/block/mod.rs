//! Arithmetic on as many floats at a time as the processor allows.
//!
//! Nothing is fused or reordered, so every width gives the same bits.

mod power;

use std::ops::{Add, Div, Mul, Sub};

/// No vector instructions. It has two floats, since [`Block::power`] needs as many bits in integers as in floats.
pub(crate) use pulp::Scalar128b as Scalar;
pub(crate) use pulp::Simd;

/// The widest block. Whatever decides a result goes by groups of this many floats, whatever the processor.
pub(crate) const GROUP: usize = 8;

/// Evaluates `$task`, compiled for this processor, with `$simd` as its instruction set. Only what is inlined into
/// `$task` is so compiled, which is why the inner loops are all `#[inline(always)]`.
macro_rules! vectorised {
    ($simd:ident => $task:expr) => {
        match $crate::block::instructions() {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4($simd) => $simd.vectorize($crate::block::once(
                #[inline(always)]
                || $task,
            )),
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3($simd) => $simd.vectorize($crate::block::once(
                #[inline(always)]
                || $task,
            )),
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon($simd) => $simd.vectorize($crate::block::once(
                #[inline(always)]
                || $task,
            )),
            _ => {
                let $simd = $crate::block::Scalar;
                $crate::block::once(|| $task)()
            }
        }
    };
}
pub(crate) use vectorised;

/// Makes a closure `FnOnce` alone. Otherwise it is called through an adapter, which need not be inlined.
#[inline(always)]
pub(crate) fn once<T, F: FnOnce() -> T>(task: F) -> F {
    task
}

#[inline]
pub(crate) fn instructions() -> pulp::Arch {
    #[cfg(test)]
    if tests::SCALAR_ONLY.get() {
        return pulp::Arch::Scalar;
    }
    pulp::Arch::new()
}

/// One instruction, where `f64::min` takes three. If `a` is NaN it gives `b`.
#[inline(always)]
pub(crate) fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// One register of floats. Its operators take another block or a single float.
#[derive(Clone, Copy)]
pub(crate) struct Block<S: Simd>(S, S::f64s);

/// The plan of comparing two blocks.
#[derive(Clone, Copy)]
pub(crate) struct Mask<S: Simd>(S, S::m64s);

pub(crate) trait Operand<S: Simd>: Copy {
    fn register(self, simd: S) -> S::f64s;
}

impl<S: Simd> Operand<S> for f64 {
    #[inline(always)]
    fn register(self, simd: S) -> S::f64s {
        simd.splat_f64s(self)
    }
}

impl<S: Simd> Operand<S> for Block<S> {
    #[inline(always)]
    fn register(self, _: S) -> S::f64s {
        self.1
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd, T: Operand<S>> $operator<T> for Block<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.register(self.0)))
            }
        }
    )*};
}
operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

/// The positions of the ones in `bits`, rising.
#[inline(always)]
pub(crate) fn set_bits(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

impl<S: Simd> Mask<S> {
    /// A bit for each float, the first lowest.
    #[inline(always)]
    pub(crate) fn bits(self) -> u32 {
        // A mask is either such bits already, or as wide as the floats.
        match pulp::bytemuck::bytes_of(&self.1) {
            &[bits] => u32::from(bits),
            bytes => {
                let floats = bytes.as_chunks().0.iter().map(|&float| u64::from_ne_bytes(float));
                floats.enumerate().fold(0, |bits, (at, float)| bits | ((float >> 63) as u32) << at)
            }
        }
    }

    #[inline(always)]
    pub(crate) fn choose(self, if_true: impl Operand<S>, if_false: impl Operand<S>) -> Block<S> {
        Block(
            self.0,
            self.0.select_f64s(self.1, if_true.register(self.0), if_false.register(self.0)),
        )
    }
}

impl<S: Simd> Block<S> {
    pub(crate) const WIDTH: usize = S::F64_LANES;

    #[inline(always)]
    pub(crate) fn splat(simd: S, value: f64) -> Self {
        Self(simd, simd.splat_f64s(value))
    }

    #[inline(always)]
    pub(crate) fn filled_with(self, value: f64) -> Self {
        Self::splat(self.0, value)
    }

    #[inline(always)]
    pub(crate) fn simd(self) -> S {
        self.0
    }

    #[inline(always)]
    pub(crate) fn first(self) -> f64 {
        pulp::bytemuck::cast_slice(&[self.1])[0]
    }

    /// 0, 1, 2 and so on.
    #[inline(always)]
    pub(crate) fn positions(simd: S) -> Self {
        Self::load(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0], 0)
    }

    #[inline(always)]
    pub(crate) fn load(simd: S, values: &[f64], at: usize) -> Self {
        Self(simd, S::as_simd_f64s(&values[at..at + Self::WIDTH]).0[0])
    }

    #[inline(always)]
    pub(crate) fn store(self, values: &mut [f64], at: usize) {
        S::as_mut_simd_f64s(&mut values[at..at + Self::WIDTH]).0[0] = self.1;
    }

    #[inline(always)]
    pub(crate) fn below(self, other: impl Operand<S>) -> Mask<S> {
        Mask(self.0, self.0.less_than_f64s(self.1, other.register(self.0)))
    }

    #[inline(always)]
    pub(crate) fn above(self, other: impl Operand<S>) -> Mask<S> {
        Mask(self.0, self.0.greater_than_f64s(self.1, other.register(self.0)))
    }

    /// Where `self` is NaN it gives `other`.
    #[inline(always)]
    pub(crate) fn min(self, other: impl Operand<S>) -> Self {
        // Elsewhere than on x86 the instruction would keep the NaN.
        if cfg!(target_arch = "x86_64") {
            Self(self.0, self.0.min_f64s(self.1, other.register(self.0)))
        } else {
            self.below(other).choose(self, other)
        }
    }

    #[inline(always)]
    pub(crate) fn max(self, other: impl Operand<S>) -> Self {
        if cfg!(target_arch = "x86_64") {
            Self(self.0, self.0.max_f64s(self.1, other.register(self.0)))
        } else {
            self.above(other).choose(self, other)
        }
    }

    #[inline(always)]
    pub(crate) fn least(self) -> f64 {
        self.0.reduce_min_f64s(self.1)
    }

    #[inline(always)]
    pub(crate) fn greatest(self) -> f64 {
        self.0.reduce_max_f64s(self.1)
    }

    /// The order of addition depends on the width, so this is only for whole numbers.
    #[inline(always)]
    pub(crate) fn count(self) -> usize {
        self.0.reduce_sum_f64s(self.1) as i32 as usize
    }

    #[inline(always)]
    pub(crate) fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f64s(self.1))
    }

    /// Applies a scalar `rule` to each float.
    #[inline(always)]
    pub(crate) fn map(self, rule: impl Fn(f64) -> f64) -> Self {
        let mut values = [0.0; GROUP];
        self.store(&mut values, 0);
        values[..Self::WIDTH].iter_mut().for_each(|value| *value = rule(*value));
        Self::load(self.0, &values, 0)
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use std::cell::Cell;

    use immstart_core::{Fleet, Objective, PowerModel, Problem};
    use immstart_testkit::{Dice, assert_close, poisson_jobs};

    use super::Block;
    use crate::Solver;

    thread_local!(pub(crate) static SCALAR_ONLY: Cell<bool> = const { Cell::new(false) });

    #[test]
    fn power_agrees_with_the_standard_library() {
        let power =
            |base, exponent| vectorised!(simd => Block::splat(simd, base).power(exponent).least());
        let mut dice = Dice::new(1);
        for _ in 0..20_000 {
            let (base, exponent) = (dice.between(-30.0, 30.0).exp(), dice.between(0.01, 4.0));
            assert_close(power(base, exponent), base.powf(exponent), 5e-14, (base, exponent));
        }
        assert_eq!(power(1e100, 19.0), f64::INFINITY);
    }

    #[test]
    fn vector_and_scalar_instructions_give_the_same_bits() {
        for (alpha, machines) in [(3.0, 40), (2.5, 40), (2.2, 40), (3.0, 150)] {
            let fleet =
                Fleet::identical(machines, PowerModel::builder().alpha(alpha).build().unwrap())
                    .unwrap();
            let problem = Problem::new(
                poisson_jobs(7, 2000, 1.25 * machines as f64),
                fleet,
                Objective::default(),
            )
            .unwrap();
            let [vector, scalar] = [false, true].map(|scalar_only| {
                SCALAR_ONLY.set(scalar_only);
                Solver::new().with_threads(1).solve(&problem).unwrap()
            });
            assert_eq!(
                (vector.schedule(), vector.certificate()),
                (scalar.schedule(), scalar.certificate())
            );
        }
    }
}
