//! Subgradient steps that need no scale.

/// The weight of the newest subgradient in the running mean, and in that of its square.
const NEWEST: (f64, f64) = (0.3, 0.1);

/// Running means of each coordinate's subgradient and of its square, as in Kingma and Ba's Adam.
pub(crate) struct Ascent {
    means: Vec<(f64, f64)>,
}

impl Ascent {
    pub(crate) fn new(coordinates: usize) -> Self {
        Self { means: vec![(0.0, 0.0); coordinates] }
    }

    /// For each coordinate a direction of about −1 to 1, nearer 0 the more its subgradient has changed sign.
    pub(crate) fn directions(
        &mut self,
        subgradient: impl Iterator<Item = f64>,
    ) -> impl Iterator<Item = f64> {
        self.means.iter_mut().zip(subgradient).map(|((mean, square), slope)| {
            *mean += NEWEST.0 * (slope - *mean);
            *square += NEWEST.1 * (slope * slope - *square);
            *mean / (square.sqrt() + f64::MIN_POSITIVE)
        })
    }
}

/// `count` step sizes that fall in equal ratios from `first` to `last`.
pub(crate) fn steps(count: usize, first: f64, last: f64) -> impl Iterator<Item = f64> {
    let ratio = (last / first).powf((count as f64).recip());
    std::iter::successors(Some(first), move |step| Some(step * ratio)).take(count)
}
