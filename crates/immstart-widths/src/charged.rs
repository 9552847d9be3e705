//! The packing that a lowered problem makes, once each mode has its charge for rest.

use immstart_solve::lowering::{Lowered, LoweredJob, Mode};

use crate::packing::{Contender, Packing};

/// A packing of the lowered jobs, in their order, over all instants.
pub(crate) struct Charged {
    pub packing: Packing,
    /// The position of the mode that each end stands for.
    modes: Vec<u32>,
    /// The total less the packing's cost.
    pub constant: f64,
}

impl Charged {
    /// The modes that can pay, if each also costs its `charge`.
    pub(crate) fn of(lowered: &Lowered, charge: impl Fn(&LoweredJob, &Mode) -> f64) -> Self {
        let (mut packing, mut modes, mut constant) =
            (Packing::default(), Vec::new(), lowered.empty_fleet);
        for job in &lowered.jobs {
            let earliest = modes.len();
            for position in job.modes.clone() {
                let mode = &lowered.modes[position];
                let (end, cost) = (mode.end as u32, mode.cost + charge(job, mode));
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
                modes.push(position as u32);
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
        let forced = forced.map(|(job, &own)| (job.start..packing.contested(own).start, job.width));
        packing.room = lowered.resources[0].room(lowered.times.len(), forced);
        Self { packing, modes, constant }
    }

    /// Each job's duration under `selection`, in the problem's order.
    pub(crate) fn durations(&self, lowered: &Lowered, selection: &[u32]) -> Vec<Option<f64>> {
        let mut durations = vec![None; lowered.jobs.len()];
        for (job, &end) in lowered.jobs.iter().zip(selection) {
            let duration = lowered.modes[self.modes[end as usize] as usize].duration;
            durations[job.index] = Some(duration).filter(|duration| !duration.is_nan());
        }
        durations
    }
}
