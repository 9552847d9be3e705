//! The packing that a lowered problem makes, once each mode has its cost.

use crate::packing::{Contender, Packing};
use crate::tariff::Tariff;

/// A packing of the lowered jobs, in their order, over all instants.
pub(crate) struct Charged {
    pub packing: Packing,
    /// The position of the mode that each end stands for.
    modes: Vec<u32>,
    /// The total less the packing's cost.
    pub constant: f64,
}

impl Charged {
    /// The modes that can pay, at their own costs under `tariff`.
    pub(crate) fn of(tariff: &Tariff<'_>) -> Self {
        let lowered = tariff.lowered;
        let (mut packing, mut modes, mut constant) =
            (Packing::default(), Vec::new(), tariff.constant);
        for job in &lowered.jobs {
            let earliest = modes.len();
            for (position, mode) in lowered.modes_of(job) {
                let (end, cost) = (mode.end, tariff.own(job, mode));
                match packing.ends[earliest..].last().zip(packing.costs.last()) {
                    Some((_, &least)) if cost >= least => continue,
                    Some((&last, _)) if last == end => {
                        packing.ends.pop();
                        packing.costs.pop();
                        modes.pop();
                    }
                    _ => {}
                }
                packing.ends.push(end);
                packing.costs.push(cost);
                modes.push(position);
            }
            let (latest, least) = (modes.len() - 1, packing.costs[modes.len() - 1]);
            packing.costs[earliest..].iter_mut().for_each(|cost| *cost -= least);
            packing.jobs.push(Contender {
                width: job.width,
                earliest: earliest as u32,
                latest: latest as u32,
            });
            constant += least;
        }
        let forced = lowered.jobs.iter().zip(&packing.jobs);
        let forced =
            forced.map(|(job, &own)| (job.start as usize..packing.contested(own).start, job.width));
        packing.room = lowered.resources[0].room(lowered.times.len(), forced);
        Self { packing, modes, constant }
    }

    /// The position of each job's mode under `selection`.
    pub(crate) fn picks(&self, selection: &[u32]) -> Vec<u32> {
        selection.iter().map(|&end| self.modes[end as usize]).collect()
    }
}
