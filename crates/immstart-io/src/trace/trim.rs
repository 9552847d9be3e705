//! Cuts a log down to the machine that it ran on. Logs overlap, since their starts and ends are rounded or late.

use crate::Note;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use immstart_core::Jobs;

use crate::error::counted;

/// Jobs that were cut down to a machine: in order of release, while it is overfull, the running job that would end first
/// ends now. A job that alone is too wide has nothing left, and displaces no other.
#[derive(Debug, Clone)]
pub struct Trimmed {
    /// The jobs of which something is left, if any.
    pub jobs: Option<Jobs>,
    /// The share of the machine-hours that lay beyond the limit.
    pub overlap: f64,
    /// The share that was cut. It is more, since a job gives up all its machines.
    pub share: f64,
    /// What was cut, in words.
    pub note: Note,
}

impl Trimmed {
    /// Trims `jobs`, each of which holds `held(index)` of `limit` places. It is `None` if they fit as they are.
    pub fn of(jobs: &Jobs, limit: usize, held: impl Fn(usize) -> usize) -> Option<Self> {
        let works = trimmed_works(jobs, limit, &held);
        let all = || 0..works.len();
        let cut = all().filter(|&index| works[index] < jobs.works()[index]).count();
        if cut == 0 {
            return None;
        }
        let size =
            |works: &[f64]| all().map(|index| works[index] * held(index) as f64).sum::<f64>();
        let share = 1.0 - size(&works) / size(jobs.works());
        let left = Vec::from_iter(all().filter(|&index| works[index] > 0.0));
        let trimmed = jobs
            .select(left.iter().copied())
            .and_then(|kept| kept.with_works(left.iter().map(|&index| works[index]).enumerate()))
            .map(|kept| kept.with_start(jobs.early_start()))
            .ok();
        let percent = 100.0 * share;
        let digits = (1.0 - percent.log10().floor()).clamp(1.0, 6.0) as usize;
        let message = format!(
            "trimming the log's overlaps to {limit} cut {}, {} of them to nothing, and {percent:.digits$}% of the \
             machine-hours",
            counted(cut, "job"),
            works.len() - left.len(),
        );
        let overlap = time_beyond(jobs, limit, &held) / size(jobs.works());
        Some(Self { jobs: trimmed, overlap, share, note: Note::new("trimmed", message) })
    }
}

/// The integral of the places that `jobs` hold beyond `limit`.
fn time_beyond(jobs: &Jobs, limit: usize, held: impl Fn(usize) -> usize) -> f64 {
    let mut changes = Vec::new();
    for (index, (&release, &work)) in jobs.releases().iter().zip(jobs.works()).enumerate() {
        changes.extend([(release, held(index) as f64), (release + work, -(held(index) as f64))]);
    }
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut beyond, mut sum) = (-(limit as f64), 0.0);
    for [(time, change), (next, _)] in changes.array_windows() {
        beyond += change;
        sum += beyond.max(0.0) * (next - time);
    }
    sum
}

fn trimmed_works(jobs: &Jobs, limit: usize, held: impl Fn(usize) -> usize) -> Vec<f64> {
    let (releases, mut works) = (jobs.releases(), jobs.works().to_vec());
    let (mut running, mut busy) = (BinaryHeap::new(), 0);
    for index in jobs.by_release().filter(|&index| held(index) > 0) {
        if held(index) > limit {
            works[index] = 0.0;
            continue;
        }
        // Counted from the first release an end is positive, so its bits are in order.
        let end = releases[index] - jobs.first_release() + works[index];
        running.push(Reverse((end.to_bits(), index)));
        busy += held(index);
        // Jobs that are over come first, and lose nothing.
        while busy > limit
            && let Some(Reverse((_, first))) = running.pop()
        {
            works[first] = works[first].min(releases[index] - releases[first]);
            busy -= held(first);
        }
    }
    works
}
