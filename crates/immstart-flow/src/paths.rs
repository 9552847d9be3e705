//! Successive shortest paths: the exact phase of both timeline engines.
//!
//! Every job starts at its cheapest end under the potentials, so no reduced cost is negative, but some nodes then
//! receive more machines than they send on, and others fewer. Each search moves one machine from a node with an
//! excess to the nearest with a deficit, along fixed arcs and by moving jobs from one end to another. Raising the
//! potentials of the nodes that it settled keeps every reduced cost from being negative. With no excess left, the
//! flow is optimal and the potentials prove it. Each search removes one unit of excess or gives up on its node, so
//! rounding cannot make it loop.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use immstart_core::SolveError;

use crate::Control;
use crate::block::PADDING;
use crate::rows::End;

const NONE: u32 = u32::MAX;

/// A timeline with potentials and a flow on its fixed arcs.
pub(crate) trait Residual {
    /// Visits the head and reduced cost of each fixed arc that can carry one more machine away from `node`.
    fn for_each_arc(&self, node: usize, visit: impl FnMut(usize, f64));

    /// Sends one machine along such an arc.
    fn send(&mut self, from: usize, to: usize);

    /// The least reduced cost of moving `job` from `node` to an end with no `penalty`.
    fn best_move(&self, job: usize, node: usize, penalty: &[f64]) -> End;

    /// Raises the potential of `node` by `reach − distance`.
    fn raise(&mut self, node: usize, reach: f64, distance: f64);

    /// Whether a search that reaches `node` must give up.
    fn is_fenced(&self, _node: usize) -> bool {
        false
    }
}

/// A way to reach `node`: from another, by moving `job` or else over a fixed arc.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Label {
    /// The bits of a float that is not negative, which sort as it does.
    distance: u64,
    node: u32,
    /// The position of the tail among the settled labels.
    parent: u32,
    job: u32,
}

/// What the searches on one network remember.
pub(crate) struct Search {
    /// The jobs that end at each node form a list, threaded through `next_job`.
    first_job: Vec<u32>,
    next_job: Vec<u32>,
    /// Infinite at settled nodes, so that a scan of a row passes over them.
    penalty: Vec<f64>,
    settled: Vec<Label>,
    /// Labels at the current distance, which need no sorting. Runs of unpriced instants make them common.
    level: VecDeque<Label>,
    /// (tail, job), to be labelled once `level` is empty: a deficit in it makes that needless.
    movers: Vec<(u32, u32)>,
    /// At most one label for each job: its best move, renewed when that is taken or its head is settled.
    further: BinaryHeap<Reverse<Label>>,
}

impl Search {
    /// Ends past the last of the `nodes` are left alone.
    pub(crate) fn new(nodes: usize, ends: &[u32]) -> Self {
        let mut first_job = vec![NONE; nodes];
        let next_job = ends
            .iter()
            .zip(0..)
            .map(|(&end, job)| {
                first_job.get_mut(end as usize).map_or(NONE, |first| std::mem::replace(first, job))
            })
            .collect();
        Self {
            first_job,
            next_job,
            penalty: vec![0.0; nodes + PADDING],
            settled: Vec::new(),
            level: VecDeque::new(),
            movers: Vec::new(),
            further: BinaryHeap::new(),
        }
    }

    /// Moves jobs between `ends` until no `excess` is left `among` some nodes, and says whether that was possible.
    /// A search gives up when it reaches a fenced node, and all give up once that has wasted much.
    pub(crate) fn balance(
        &mut self,
        network: &mut impl Residual,
        among: impl Iterator<Item = usize> + Clone,
        excess: &mut [i32],
        ends: &mut [u32],
        control: &Control,
    ) -> Result<bool, SolveError> {
        let patience = among.clone().count() / 4;
        let sources: Vec<usize> = among.filter(|&node| excess[node] > 0).collect();
        // Taken from left to right, each excess would use up the next one's deficit and send it further afield.
        let slots = sources.len().next_power_of_two().max(2);
        let scattered = (0..slots)
            .filter_map(|nth| sources.get(nth.reverse_bits() >> (usize::BITS - slots.ilog2())));
        let mut wasted = 0;
        for &source in scattered {
            while excess[source] > 0 {
                control.check()?;
                let Some(target) = self.nearest_deficit(network, excess, source) else {
                    wasted += self.settled.len() + 1;
                    self.settled
                        .drain(..)
                        .for_each(|label| self.penalty[label.node as usize] = 0.0);
                    if wasted > patience {
                        return Ok(false);
                    }
                    break;
                };
                self.augment(network, ends, target);
                excess[source] -= 1;
                excess[target.node as usize] += 1;
            }
        }
        Ok(wasted == 0)
    }

    fn nearest_deficit(
        &mut self,
        network: &impl Residual,
        excess: &[i32],
        source: usize,
    ) -> Option<Label> {
        self.level.clear();
        self.further.clear();
        self.level.push_back(Label { distance: 0, node: source as u32, parent: NONE, job: NONE });
        self.movers.clear();
        loop {
            let label = match self.level.pop_front() {
                Some(label) => label,
                None => {
                    while let Some((parent, job)) = self.movers.pop() {
                        let tail = self.settled[parent as usize];
                        let end =
                            network.best_move(job as usize, tail.node as usize, &self.penalty);
                        if end.value.is_finite() {
                            self.further.push(Reverse(tail.step(parent, end.node, end.value, job)));
                        }
                    }
                    self.further.pop()?.0
                }
            };
            let node = label.node as usize;
            if network.is_fenced(node) {
                return None;
            }
            if excess[node] < 0 {
                return Some(label);
            }
            if label.job != NONE {
                self.movers.push((label.parent, label.job));
            }
            if self.penalty[node] > 0.0 {
                continue;
            }
            self.penalty[node] = f64::INFINITY;
            let position = self.settled.len() as u32;
            self.settled.push(label);
            let mut job = self.first_job[node];
            while job != NONE {
                self.movers.push((position, job));
                job = self.next_job[job as usize];
            }
            network.for_each_arc(node, |head, cost| {
                if self.penalty[head] == 0.0 {
                    let next = label.step(position, head, cost, NONE);
                    if next.distance == label.distance {
                        self.level.push_back(next)
                    } else {
                        self.further.push(Reverse(next))
                    }
                }
            });
        }
    }

    fn augment(&mut self, network: &mut impl Residual, ends: &mut [u32], target: Label) {
        let mut label = target;
        while let Some(&tail) = self.settled.get(label.parent as usize) {
            if label.job == NONE {
                network.send(tail.node as usize, label.node as usize);
            } else {
                self.move_job(label.job, tail.node as usize, label.node as usize);
                ends[label.job as usize] = label.node;
            }
            label = tail;
        }
        for label in self.settled.drain(..) {
            self.penalty[label.node as usize] = 0.0;
            if label.distance < target.distance {
                let (reach, distance) =
                    (f64::from_bits(target.distance), f64::from_bits(label.distance));
                network.raise(label.node as usize, reach, distance);
            }
        }
    }

    fn move_job(&mut self, job: u32, from: usize, to: usize) {
        let after = std::mem::replace(&mut self.next_job[job as usize], self.first_job[to]);
        self.first_job[to] = job;
        let mut before = self.first_job[from];
        if before == job {
            self.first_job[from] = after;
            return;
        }
        while self.next_job[before as usize] != job {
            before = self.next_job[before as usize];
        }
        self.next_job[before as usize] = after;
    }
}

impl Label {
    /// The label one arc further. Rounding can leave a reduced cost just below zero.
    fn step(self, position: u32, head: usize, cost: f64, job: u32) -> Self {
        let distance = f64::from_bits(self.distance) + if cost > 0.0 { cost } else { 0.0 };
        Self { distance: distance.to_bits(), node: head as u32, parent: position, job }
    }
}
