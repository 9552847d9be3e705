//! The min-cost flow networks that the peers solve, built from the same per-job costs that immstart uses.
//!
//! In each, a job is a node with a unit for each of its machines to send along one arc, and its release takes as many.
//! Capacities never bind; they are there for the solvers that want them.

mod lanes;
mod paper;
mod timeline;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use immstart::load::first_after;
use immstart::solving::JobCost;
pub(super) use lanes::two_lanes;
pub(super) use paper::network_h;
pub(super) use timeline::{loads_at_free_optimum, timeline};

/// The share of the total that rounding every cost to a whole number may lose.
const ROUNDING: f64 = 1e-8;

/// What a builder is told besides the problem.
#[derive(Clone, Copy)]
pub(super) struct Hints {
    /// Our total. No arc that costs more by itself is kept, so that 64-bit costs can be precise enough.
    pub total: f64,
    pub most_arcs: usize,
    /// The relative gap to reach, for a peer that searches. It takes the place of the unit of cost.
    pub gap: Option<f64>,
}

/// The network has more arcs than fit in the memory cap.
pub(super) struct TooLarge;

/// Independent networks whose least costs, with a constant, add up to a problem's total.
pub(super) struct Networks {
    pub constant: f64,
    parts: Vec<Part>,
    hints: Hints,
    arcs: usize,
}

#[derive(Default)]
struct Part {
    supplies: Vec<i32>,
    tails: Vec<i32>,
    heads: Vec<i32>,
    capacities: Vec<i32>,
    costs: Vec<f64>,
}

impl Networks {
    /// `constant` is what the jobs cost with their cheapest arcs, and the fleet with no jobs.
    fn new(constant: f64, hints: Hints) -> Self {
        Self { constant, parts: Vec::new(), hints, arcs: 0 }
    }

    pub(super) fn arcs(&self) -> usize {
        self.arcs
    }

    pub(super) fn is_one_part(&self) -> bool {
        self.parts.len() == 1
    }

    fn begin_part(&mut self, nodes: usize) {
        self.parts.push(Part { supplies: vec![0; nodes], ..Part::default() });
    }

    fn part(&mut self) -> &mut Part {
        self.parts.last_mut().expect("a part has begun")
    }

    fn add_arc(&mut self, tail: usize, head: usize, capacity: usize, cost: f64) {
        let part = self.part();
        part.tails.push(tail as i32);
        part.heads.push(head as i32);
        part.capacities.push(capacity as i32);
        part.costs.push(cost);
        self.arcs += 1;
    }

    fn send(&mut self, from: usize, to: usize, units: usize) {
        self.part().supplies[from] += units as i32;
        self.part().supplies[to] -= units as i32;
    }

    /// Adds a job that starts at node `release`, with its choices as (node, cost above the job's cheapest).
    fn add_job(
        &mut self,
        release: usize,
        width: usize,
        choices: impl IntoIterator<Item = (usize, f64)>,
    ) -> Result<(), TooLarge> {
        let dearest = self.hints.total - self.constant + ROUNDING * self.hints.total.abs();
        let job = self.part().supplies.len();
        self.part().supplies.push(0);
        self.send(job, release, width);
        for (head, cost) in choices.into_iter().filter(|&(_, cost)| cost <= dearest) {
            self.add_arc(job, head, width, cost);
        }
        if self.arcs > self.hints.most_arcs { Err(TooLarge) } else { Ok(()) }
    }

    /// The coarsest cost, and so the fastest to scale, that keeps the total precise; coarser only if sums could overflow.
    fn cost_unit(&self, part: &Part) -> f64 {
        if let Some(gap) = self.hints.gap {
            return gap * self.hints.total.abs();
        }
        let all_nodes: usize = self.parts.iter().map(|part| part.supplies.len()).sum();
        let dearest = part.costs.iter().fold(0.0_f64, |most, cost| most.max(cost.abs()));
        (ROUNDING * self.hints.total.abs() / all_nodes as f64)
            .max(dearest * part.supplies.len() as f64 / 2_f64.powi(60))
    }

    /// Writes the format that xtask/peers/README.md describes.
    pub(super) fn save(&self, path: &Path) -> io::Result<()> {
        let mut file = BufWriter::with_capacity(1 << 20, File::create(path)?);
        for part in &self.parts {
            for count in [part.supplies.len(), part.costs.len()] {
                file.write_all(&(count as i64).to_ne_bytes())?;
            }
            file.write_all(&self.cost_unit(part).to_ne_bytes())?;
            for column in [&part.supplies, &part.tails, &part.heads, &part.capacities] {
                column.iter().try_for_each(|value| file.write_all(&value.to_ne_bytes()))?;
            }
            part.costs.iter().try_for_each(|cost| file.write_all(&cost.to_ne_bytes()))?;
        }
        file.flush()
    }
}

/// The ends from `first` on at which a job is cheaper than at any earlier one, as (position in `times`, cost).
/// The position after the last stands for a job that outlasts them all.
fn useful_ends(job: &JobCost<'_>, times: &[f64], first: usize) -> Vec<(usize, f64)> {
    let release = job.terms.release;
    let mut ends: Vec<(usize, f64)> = Vec::new();
    let mut offer = |end: usize, cost: f64| {
        if ends.last().is_none_or(|last| cost < last.1) {
            ends.pop_if(|last| last.0 == end);
            ends.push((end, cost));
        }
    };
    if job.terms.profile().has_levels() {
        job.for_each_minimum(|level| {
            offer(first_after(times, first, release, level.duration), level.cost)
        });
    } else if let Some(free) = job.best_within(f64::INFINITY) {
        let last = first_after(times, first, release, free.duration);
        for (end, time) in times.iter().enumerate().take(last).skip(first) {
            if let Some(choice) = job.best_within(time - release) {
                offer(end, choice.cost);
            }
        }
        offer(last, free.cost);
    }
    ends
}

/// The least that a job can cost, and its duration then unless it is rejected.
fn free_optimum(job: &JobCost<'_>) -> (f64, Option<f64>) {
    let run = job.best_within(f64::INFINITY).filter(|run| run.cost <= job.rejection);
    run.map_or((job.rejection, None), |run| (run.cost, Some(run.duration)))
}
