//! The problem in discrete form: each job picks one of its ends, and no instant may be overfull.

use std::ops::Range;

use immstart_solve::lowering::{Bottlenecks, Kept, loads};

/// Jobs that compete for room at some instants. A job at its earliest end takes none, so that always fits.
///
/// A *selection* names one end for each job, by its position in [`ends`](Self::ends).
#[derive(Default)]
pub(crate) struct Packing {
    /// For each instant, the units that are left when every job takes its earliest end.
    pub room: Vec<u32>,
    /// In a [`Subproblem`], by their earliest ends.
    pub jobs: Vec<Contender>,
    /// For each end, the first instant that the job no longer holds. They rise within a job.
    pub ends: Vec<u32>,
    /// For each end, what it costs more than the job's latest. They fall within a job, to 0.
    pub costs: Vec<f64>,
}

/// A job of a [`Packing`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Contender {
    pub width: u32,
    /// The positions of its earliest and its latest end.
    pub earliest: u32,
    pub latest: u32,
}

impl Contender {
    pub(crate) fn ends(self) -> Range<usize> {
        self.earliest as usize..self.latest as usize + 1
    }
}

/// What is left of a packing when each job is kept to some of its ends, and where that came from.
pub(crate) struct Subproblem {
    pub packing: Packing,
    /// For each of its instants, jobs and ends, the one that it stands for.
    pub instants: Vec<u32>,
    pub jobs: Vec<u32>,
    pub ends: Vec<u32>,
}

impl Packing {
    /// The instants that `job` may hold or leave.
    #[inline]
    pub(crate) fn contested(&self, job: Contender) -> Range<usize> {
        self.ends[job.earliest as usize] as usize..self.ends[job.latest as usize] as usize
    }

    /// The number of pairs of a job and an instant that it contests.
    pub(crate) fn pairs(&self) -> usize {
        self.jobs.iter().map(|&job| self.contested(job).len()).sum()
    }

    /// The number of jobs that contest each instant.
    pub(crate) fn contenders(&self) -> Vec<i64> {
        loads(self.room.len(), self.jobs.iter().map(|&job| (self.contested(job), 1)))
    }

    pub(crate) fn cost(&self, selection: &[u32]) -> f64 {
        selection.iter().map(|&end| self.costs[end as usize]).sum()
    }

    /// The room that `selection` leaves at each instant; negative where it is overfull.
    pub(crate) fn spare(&self, selection: &[u32]) -> Vec<i64> {
        let holds = self.jobs.iter().zip(selection).map(|(&job, &end)| {
            (self.contested(job).start..self.ends[end as usize] as usize, job.width)
        });
        let loads = loads(self.room.len(), holds);
        self.room.iter().zip(loads).map(|(&room, load)| i64::from(room) - load).collect()
    }

    /// The position of the last end of `job` that is at or before `instant`.
    #[inline]
    pub(crate) fn last_end_by(&self, job: Contender, instant: usize) -> u32 {
        job.earliest + self.ends[job.ends()].partition_point(|&end| end as usize <= instant) as u32
            - 1
    }

    /// Lets jobs run on into spare room, those first that save most.
    pub(crate) fn lengthen(&self, selection: &mut [u32]) {
        let mut spare = self.spare(selection);
        let furthest = |spare: &[i64], job: Contender, end: u32| {
            let ahead = self.contested(Contender { earliest: end, ..job });
            let fitting =
                spare[ahead.clone()].iter().take_while(|&&spare| spare >= job.width.into());
            self.last_end_by(job, ahead.start + fitting.count())
        };
        let saving = |index: usize| {
            let (end, later) =
                (selection[index], furthest(&spare, self.jobs[index], selection[index]));
            (later > end).then(|| (self.costs[end as usize] - self.costs[later as usize], index))
        };
        let mut savings: Vec<(f64, usize)> = (0..selection.len()).filter_map(saving).collect();
        savings.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, index) in savings {
            let (job, earliest) = (self.jobs[index], selection[index]);
            selection[index] = furthest(&spare, job, earliest);
            let gained = self.contested(Contender { earliest, latest: selection[index], ..job });
            spare[gained].iter_mut().for_each(|spare| *spare -= i64::from(job.width));
        }
    }

    /// Keeps each job to the ends of its entry in `allowed`, whose earliest ends must fit together. The latest ends
    /// are cut to those that can fit, and are best for the jobs that the subproblem leaves out.
    pub(crate) fn restrict(&self, allowed: &mut [Contender]) -> Subproblem {
        let earliest: Vec<u32> = allowed.iter().map(|job| job.earliest).collect();
        let room: Vec<u32> = self.spare(&earliest).into_iter().map(|spare| spare as u32).collect();
        let bottlenecks = Bottlenecks::of(&room);
        for job in allowed.iter_mut() {
            job.latest = self.last_end_by(*job, bottlenecks.first(self.contested(*job), job.width));
        }
        let kept =
            Kept::overfull(&room, allowed.iter().map(|&job| (self.contested(job), job.width)));

        let room = kept.instants.iter().map(|&instant| room[instant as usize]).collect();
        let mut packing = Self { room, ..Self::default() };
        let (mut jobs, mut ends) = (Vec::new(), Vec::new());
        let position = |end: usize| kept.before[self.ends[end] as usize];
        for (index, &job) in allowed.iter().enumerate() {
            let (first, last) = (job.earliest as usize, job.latest as usize);
            if position(first) == position(last) {
                continue;
            }
            let earliest = ends.len() as u32;
            for end in job.ends().filter(|&end| end == last || position(end) < position(end + 1)) {
                packing.ends.push(position(end));
                packing.costs.push(self.costs[end] - self.costs[last]);
                ends.push(end as u32);
            }
            jobs.push((Contender { earliest, latest: ends.len() as u32 - 1, ..job }, index as u32));
        }
        jobs.sort_by_key(|(job, _)| packing.ends[job.earliest as usize]);
        let origins;
        (packing.jobs, origins) = jobs.into_iter().unzip();
        Subproblem { packing, instants: kept.instants, jobs: origins, ends }
    }
}

impl Subproblem {
    /// The stretches of instants that no job joins, each as a problem of its own.
    pub(crate) fn stretches(&self) -> Vec<Self> {
        let whole = &self.packing;
        let (mut stretches, mut instants) = (Vec::<Self>::new(), 0..0);
        for (&job, &origin) in whole.jobs.iter().zip(&self.jobs) {
            let contested = whole.contested(job);
            if contested.start >= instants.end {
                instants = contested.start..contested.start;
                let packing = Packing::default();
                stretches.push(Self { packing, instants: vec![], jobs: vec![], ends: vec![] });
            }
            let Self { packing, instants: own, jobs, ends } =
                stretches.last_mut().expect("one began");
            let further = instants.end..instants.end.max(contested.end);
            instants.end = further.end;
            packing.room.extend(&whole.room[further.clone()]);
            own.extend(&self.instants[further]);
            let earliest = ends.len() as u32;
            ends.extend(&self.ends[job.ends()]);
            packing
                .ends
                .extend(whole.ends[job.ends()].iter().map(|end| end - instants.start as u32));
            packing.costs.extend(&whole.costs[job.ends()]);
            packing.jobs.push(Contender { earliest, latest: ends.len() as u32 - 1, ..job });
            jobs.push(origin);
        }
        stretches
    }

    /// Its own among `values`, which has one for each instant of the packing that this came from.
    pub(crate) fn at_its_instants(&self, values: &[f64]) -> Vec<f64> {
        self.instants.iter().map(|&instant| values[instant as usize]).collect()
    }

    /// Writes the ends of `own`, a selection here, into a `selection` of the packing that this came from.
    pub(crate) fn lift(&self, own: &[u32], selection: &mut [u32]) {
        for (&job, &end) in self.jobs.iter().zip(own) {
            selection[job as usize] = self.ends[end as usize];
        }
    }
}
