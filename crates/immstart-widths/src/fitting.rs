//! Shortens the modes that jobs pick at good prices, until they fit.

use crate::tariff::{Tariff, cheapest};
use immstart_solve::vector::{first_below, vectorised};

/// So many holders are looked at in one vector step.
const LANES: usize = 8;

/// The jobs that hold the present instant and could end sooner. In a crowd they are thousands, and each overfull instant
/// reads them all, so each field is a list of its own.
#[derive(Default)]
struct Holders {
    ranks: Vec<u32>,
    widths: Vec<f64>,
    /// What each block would lose by ending now, less the prices paid so far; infinite if it cannot yet.
    losses: Vec<f64>,
    /// The mode that it would then take.
    shorter: Vec<u32>,
    /// The instant from which those two must be found again, or it has ended.
    stale_from: Vec<u32>,
}

/// Shortens `picks` until they fit. From left to right, at an overfull instant the jobs that lose least end there.
pub(crate) fn make_fit(tariff: &Tariff<'_>, picks: &mut [u32]) {
    vectorised(
        #[inline(always)]
        || sweep(tariff, picks),
    );
}

#[inline(always)]
fn sweep(tariff: &Tariff<'_>, picks: &mut [u32]) {
    let lowered = tariff.lowered;
    let end_of = |pick: u32| lowered.modes[pick as usize].end;
    let mut leaving = vec![0; lowered.times.len() + 1];
    let (mut excess, mut holders) = (-i64::from(lowered.resources[0].capacity), Holders::default());
    let mut arriving = lowered.jobs.iter().enumerate().peekable();
    for instant in 0..lowered.times.len() as u32 {
        while let Some((rank, job)) = arriving.next_if(|(_, job)| job.start == instant) {
            let (end, earliest) = (end_of(picks[rank]), end_of(job.modes.start));
            excess += i64::from(job.width);
            leaving[end as usize] += i64::from(job.width);
            if end > earliest {
                holders.add(rank, job.width, earliest);
            }
        }
        excess -= leaving[instant as usize];
        if excess > 0 {
            holders.refresh(tariff, picks, instant);
        }
        while excess > 0 {
            let nth = holders.losing_least(excess as f64, tariff.paid[0][instant as usize + 1]);
            let rank = holders.ranks[nth] as usize;
            let width = i64::from(lowered.jobs[rank].width);
            excess -= width;
            leaving[end_of(picks[rank]) as usize] -= width;
            picks[rank] = holders.shorter[nth];
            holders.remove(nth);
        }
    }
}

impl Holders {
    fn add(&mut self, rank: usize, width: u32, earliest_end: u32) {
        self.ranks.push(rank as u32);
        self.widths.push(width.into());
        self.losses.push(f64::INFINITY);
        self.shorter.push(0);
        self.stale_from.push(earliest_end);
    }

    fn remove(&mut self, nth: usize) {
        self.ranks.swap_remove(nth);
        self.widths.swap_remove(nth);
        self.losses.swap_remove(nth);
        self.shorter.swap_remove(nth);
        self.stale_from.swap_remove(nth);
    }

    /// Drops those that have ended by `instant`, and finds what the others would lose by doing so.
    #[inline(always)]
    fn refresh(&mut self, tariff: &Tariff<'_>, picks: &[u32], instant: u32) {
        let (lowered, mut nth) = (tariff.lowered, 0);
        while let Some(skipped) = first_below(&self.stale_from[nth..], instant + 1) {
            nth += skipped;
            let (job, pick) =
                (&lowered.jobs[self.ranks[nth] as usize], picks[self.ranks[nth] as usize]);
            if lowered.modes[pick as usize].end <= instant {
                self.remove(nth);
                continue;
            }
            let ended = lowered.modes_of(job).take_while(|(_, mode)| mode.end <= instant);
            let (shorter, cost) = cheapest(ended, |mode| tariff.own(job, mode));
            let later = || lowered.modes_of(job).skip_while(|(_, mode)| mode.end <= instant);
            let wanted = later().take_while(|(position, _)| *position <= pick);
            let (_, onwards) = cheapest(wanted, |mode| tariff.priced(job, mode));
            let loss = (cost - onwards) / f64::from(job.width) - tariff.paid[0][job.start as usize];
            self.losses[nth] = loss.min(f64::MAX.sqrt());
            self.shorter[nth] = if shorter < job.modes.end { shorter } else { job.modes.start };
            self.stale_from[nth] = later().next().map_or(u32::MAX, |(_, mode)| mode.end);
        }
    }

    /// The one that loses least for what it frees of the `excess`, once so much has been `paid` for each block.
    #[inline(always)]
    fn losing_least(&self, excess: f64, paid: f64) -> usize {
        // Freeing more than the excess is of no use.
        let rate = |loss: f64, width: f64| {
            let (loss, counted) = (loss + paid, if width > excess { width } else { excess });
            loss * if loss > 0.0 { counted } else { 1.0 }
        };
        let ((losses, rest), (widths, _)) =
            (self.losses.as_chunks::<LANES>(), self.widths.as_chunks::<LANES>());
        let (mut least, mut chunks) = ([f64::INFINITY; LANES], [0; LANES]);
        for (chunk, (losses, widths)) in losses.iter().zip(widths).enumerate() {
            for lane in 0..LANES {
                let rate = rate(losses[lane], widths[lane]);
                chunks[lane] = if rate < least[lane] { chunk } else { chunks[lane] };
                least[lane] = if rate < least[lane] { rate } else { least[lane] };
            }
        }
        let of_lanes = (0..LANES).map(|lane| (least[lane], chunks[lane] * LANES + lane));
        let of_rest = (self.losses.len() - rest.len()..self.losses.len())
            .map(|nth| (rate(self.losses[nth], self.widths[nth]), nth));
        of_lanes.chain(of_rest).fold((f64::INFINITY, 0), |a, b| if b.0 < a.0 { b } else { a }).1
    }
}
