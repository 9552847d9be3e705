//! A sample of the instants at which a job could end, for a job that crosses too many to list.

/// Under a power law a job has a duration for each instant. Where that makes more than this many for each job, and
/// [`FEW`] further ones, the longest lists are sampled.
const PER_JOB: usize = 16;
const FEW: usize = 2_000_000;

/// The most instants that any job may list, if jobs have these `counts`; `None` if all can be.
pub(crate) fn limit(mut counts: Vec<usize>) -> Option<usize> {
    counts.sort_unstable();
    let mut left = PER_JOB * counts.len() + FEW;
    for (nth, &count) in counts.iter().enumerate() {
        let share = left / (counts.len() - nth);
        if count > share {
            return Some(share);
        }
        left -= count;
    }
    None
}

/// Where a job's best duration is expected.
#[derive(Clone, Copy)]
pub(crate) struct Focus {
    pub duration: f64,
    /// The logarithm of the factor within which the sample is even. Beyond it, it thins out.
    pub spread: f64,
}

/// About `most` of `instants`, such that a job which must end by any of them loses little by ending at the last listed
/// one before. `window` is the time from its release to an instant.
pub(crate) fn around(
    focus: Focus,
    instants: &[u32],
    most: usize,
    window: impl Fn(u32) -> f64,
) -> Vec<u32> {
    // The first may be the release itself.
    let (&first, mut rest) = instants.split_first().expect("there are more than the most");
    let centre = focus.duration.clamp(window(rest[0]), window(rest[rest.len() - 1]));
    let place = |instant: u32| ((window(instant) / centre).ln() / focus.spread).asinh();
    let (mut sample, end) = (vec![first], place(rest[rest.len() - 1]));
    while let Some(&next) = rest.first() {
        let (from, left) = (place(next), most.saturating_sub(sample.len()).max(1));
        let longest = centre * (focus.spread * (from + (end - from) / left as f64).sinh()).exp();
        sample.push(next);
        rest = &rest[rest.partition_point(|&instant| window(instant) <= longest).max(1)..];
    }
    sample
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_instant_is_far_after_the_last_listed_one() {
        // A burst, a long quiet time, and then a steady stream.
        let window = |instant: u32| f64::from(instant) + if instant > 7 { 5e4 } else { 0.0 };
        let instants: Vec<u32> = (0..100_000).collect();
        let sample = around(Focus { duration: 7e4, spread: 0.7 }, &instants, 40, window);
        assert!(sample.len() <= 41, "{}", sample.len());
        for instant in 8..100_000 {
            let listed = sample[sample.partition_point(|&listed| listed <= instant) - 1];
            assert!(window(instant) <= 1.1 * window(listed), "{instant} follows {listed}");
        }
    }
}
