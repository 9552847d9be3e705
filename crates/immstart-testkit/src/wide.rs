//! Jobs that hold several machines: random widths, and the optimum by trying every set of machines for each job.

use std::collections::HashMap;

use immstart_core::{Instance, Jobs, Problem};

use crate::{Dice, Model};

/// `problem` on `machines` machines, with seeded widths. One job in twenty is wider than the fleet.
pub fn widened(problem: &Problem, seed: u64, machines: usize) -> Problem {
    let (mut dice, mut instance) = (Dice::new(!seed), Instance::from(problem));
    let mut width = || {
        if dice.chance(0.05) {
            machines + 1
        } else {
            dice.count(1, machines).min(dice.count(1, machines))
        }
    };
    instance.jobs = Jobs::new(problem.jobs().iter().map(|job| job.with_width(width())))
        .expect("widths are valid")
        .with_start(problem.jobs().early_start());
    instance.problem_on(machines).expect("the parts fit")
}

/// The least weighted sum on machines without slots, or its limit; infinite if there is no schedule.
pub fn least_wide_total(problem: &Problem) -> f64 {
    let mut search = Enumeration { problem, model: Model::of(problem), known: HashMap::new() };
    let order: Vec<usize> = problem.jobs().by_release().collect();
    search.least(&order, &vec![None; problem.fleet().machines()])
}

struct Enumeration<'a> {
    problem: &'a Problem,
    model: Model<'a>,
    /// By the number of jobs left and the next job on each machine, sorted.
    known: HashMap<(usize, Vec<Option<usize>>), f64>,
}

impl Enumeration<'_> {
    /// The least cost of `jobs`, which come before the `next` job on each machine, and of all rest until those.
    fn least(&mut self, jobs: &[usize], next: &[Option<usize>]) -> f64 {
        let Some((&job, earlier)) = jobs.split_last() else {
            return next.iter().map(|&first| self.model.first_step(self.release(first))).sum();
        };
        let mut key = (jobs.len(), next.to_vec());
        key.1.sort_unstable();
        if let Some(&least) = self.known.get(&key) {
            return least;
        }
        let (fee, width) = (self.model.jobs[job].reject_fee(), self.model.jobs[job].width());
        let mut least = fee.map_or(f64::INFINITY, |fee| fee + self.least(earlier, next));
        for set in (0..1_u32 << next.len()).filter(|set| set.count_ones() as usize == width) {
            let (mut next, mut followers) = (next.to_vec(), Vec::new());
            for machine in (0..next.len()).filter(|machine| set >> machine & 1 == 1) {
                followers.push(self.release(next[machine].replace(job)));
            }
            let step = self.model.wide_step(job, &followers);
            if step.is_finite() {
                least = least.min(step + self.least(earlier, &next));
            }
        }
        self.known.insert(key, least);
        least
    }

    fn release(&self, job: Option<usize>) -> Option<f64> {
        job.map(|job| self.problem.jobs().releases()[job])
    }
}
