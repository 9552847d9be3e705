//! Cuts a log down to the machine that it ran on. Logs overlap, since their starts and ends are rounded or late.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use immstart_core::Jobs;

/// The work that is left of each job if at most `limit` machines may be busy. In order of release, while more are, the
/// running job that would end first ends now. A job that alone is too wide has none left, and displaces no other.
pub(super) fn trimmed_works(jobs: &Jobs, limit: usize) -> Vec<f64> {
    let (releases, mut works) = (jobs.releases(), jobs.works().to_vec());
    let (mut running, mut busy) = (BinaryHeap::new(), 0);
    for index in jobs.by_release() {
        if jobs.width(index) > limit {
            works[index] = 0.0;
            continue;
        }
        // Counted from the first release an end is positive, so its bits are in order.
        let end = releases[index] - jobs.first_release() + works[index];
        running.push(Reverse((end.to_bits(), index)));
        busy += jobs.width(index);
        // Jobs that are over come first, and lose nothing.
        while busy > limit
            && let Some(Reverse((_, first))) = running.pop()
        {
            works[first] = works[first].min(releases[index] - releases[first]);
            busy -= jobs.width(first);
        }
    }
    works
}
