//! What the ascents of a bound share.

mod knapsack;

pub use knapsack::{Item, Knapsack};

/// The weight of the newest slope in the running mean, and in that of its size.
const NEWEST: (f32, f32) = (0.45, 0.1);
/// In steps: the least and the most that a multiplier's logarithm moves.
const STRIDES: (f64, f64) = (0.04, 1.4);

/// `count` step sizes that fall in equal ratios from `first` to `last`.
pub fn steps((count, first, last): (usize, f64, f64)) -> impl Iterator<Item = f64> {
    let ratio = (last / first).powf((count as f64).recip());
    std::iter::successors(Some(first), move |step| Some(step * ratio)).take(count)
}

/// For each coordinate, the running means of its slope and of that slope's size.
pub struct Momentum {
    means: Vec<f32>,
    sizes: Vec<f32>,
}

impl Momentum {
    /// At rest.
    pub fn new(coordinates: usize) -> Self {
        Self { means: vec![0.0; coordinates], sizes: vec![0.0; coordinates] }
    }

    /// For each coordinate a direction from −1 to 1, nearer 0 the more its slope has changed sign. `done` steps came
    /// before these slopes.
    #[inline]
    pub fn directions(&mut self, slopes: &[f32], done: usize) -> impl Iterator<Item = f64> {
        let newest_size = (1.0 / (done + 1) as f32).max(NEWEST.1);
        self.means.iter_mut().zip(&mut self.sizes).zip(slopes).map(move |((mean, size), slope)| {
            // Left to decay, these would reach the subnormal numbers, which are slow.
            *mean = (*mean + NEWEST.0 * (slope - *mean) + 1.0) - 1.0;
            *size += newest_size * (slope.abs() + 1e-3 - *size);
            f64::from((*mean / *size).clamp(-1.0, 1.0))
        })
    }
}

/// A multiplier's last step, as a logarithm.
#[derive(Clone, Copy, Default)]
pub struct Stride(f64);

impl Stride {
    /// The factor by which the multiplier of a limit with this `excess` moves, in a step of this size.
    pub fn factor(&mut self, step: f64, excess: f64) -> f64 {
        if excess == 0.0 {
            return 1.0;
        }
        // The stride grows while the use stays on one side of the limit, and halves when it crosses.
        let size = match self.0 * excess {
            0.0 => 0.7 * step,
            ..0.0 => 0.5 * self.0.abs(),
            _ => 1.5 * self.0.abs(),
        };
        self.0 = size.clamp(STRIDES.0 * step, STRIDES.1 * step).copysign(excess);
        self.0.exp()
    }
}

/// Bits that look random, and are the same on every run: the output function of Steele, Lea and Flood's SplitMix64.
#[inline]
pub fn scramble(seed: u64) -> u64 {
    let mix = |bits: u64, shift: u32, factor: u64| (bits ^ (bits >> shift)).wrapping_mul(factor);
    let start = seed.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mix(mix(mix(start, 30, 0xbf58_476d_1ce4_e5b9), 27, 0x94d0_49bb_1331_11eb), 31, 1)
}

/// `price` to seven digits, which are all that the knapsacks saw, so that files are shorter.
pub fn shortened(price: f64) -> f64 {
    let places = 6 - price.log10().floor() as i32;
    let scale = 10_f64.powi(places.abs());
    match places {
        -22..0 => (price / scale).round() * scale,
        0..=22 => (price * scale).round() / scale,
        _ => price,
    }
}
