//! Each job's cheapest mode at some duals, which is most of a step of the ascent.

use immstart_solve::Threads;
use immstart_solve::lowering::{ENERGY, LoweredJob, QOS};
use immstart_solve::vector::vectorised;

use crate::tariff::{Tariff, cheapest};

/// The jobs that one thread takes at a time.
pub(crate) const CHUNK: usize = 1 << 14;

/// A job's cheapest mode, with all that the slopes need of it, so that they read no modes again.
#[derive(Clone, Copy, Default)]
pub(crate) struct Choice {
    pub pick: u32,
    pub end: u32,
    /// Whether its blocks then idle until they are taken, where they could switch off.
    pub idles: bool,
}

/// Finds each job's choice among so many `useful` first modes. Returns the sums of their accounts, and the bound.
pub(crate) fn choose(
    tariff: &Tariff<'_>,
    useful: &[u32],
    choices: &mut [Choice],
    threads: &Threads,
) -> (Vec<f64>, f64) {
    let lowered = tariff.lowered;
    let chunks =
        lowered.jobs.chunks(CHUNK).zip(useful.chunks(CHUNK)).zip(choices.chunks_mut(CHUNK));
    let parts = threads.each(chunks.collect(), |((jobs, useful), choices)| {
        vectorised(
            #[inline(always)]
            || choose_among(tariff, jobs, useful, choices),
        )
    });
    let (mut sums, mut costs) = (lowered.fixed.clone(), 0.0);
    for part in parts {
        sums.iter_mut().zip(part.0).for_each(|(sum, own)| *sum += own);
        costs += part.1;
    }
    (sums, tariff.constant - tariff.refund + costs)
}

/// The same for some `jobs`, with the sum of their costs.
#[inline(always)]
fn choose_among(
    tariff: &Tariff<'_>,
    jobs: &[LoweredJob],
    useful: &[u32],
    choices: &mut [Choice],
) -> (Vec<f64>, f64) {
    let lowered = tariff.lowered;
    let (modes, rates, paid) = (&lowered.modes[..], &tariff.rates[..], &tariff.paid[0][..]);
    let (mut sums, mut energy, mut service, mut costs) =
        (vec![0.0; lowered.fixed.len()], 0.0, 0.0, 0.0);
    let energy_rate = rates[ENERGY];
    for ((job, &useful), choice) in jobs.iter().zip(useful).zip(choices) {
        let (first, width) = (job.modes.start as usize, f64::from(job.width));
        let own = (job.modes.start..).zip(&modes[first..first + useful as usize]);
        let before = paid[job.start as usize];
        let (position, cost) = cheapest(
            own,
            #[inline(always)]
            |mode| {
                energy_rate * tariff.energy(job, mode)
                    + rates[mode.account as usize] * mode.service
                    + width * (paid[mode.end as usize] - before)
            },
        );
        // If every cost overflows there is no cheapest.
        let pick = position.min(job.modes.end - 1);
        let mode = &modes[pick as usize];
        let idles = lowered
            .waking
            .as_ref()
            .is_some_and(|waking| mode.idling + tariff.onwards[mode.end as usize].0 < waking.wake);
        *choice = Choice { pick, end: mode.end, idles };
        energy += tariff.energy(job, mode);
        costs += cost;
        // A write to a place that depends on the pick would hold up the next job.
        match mode.account {
            QOS => service += mode.service,
            rare => sums[rare as usize] += mode.service,
        }
    }
    (sums[ENERGY], sums[QOS as usize]) = (energy, service);
    (sums, costs)
}
