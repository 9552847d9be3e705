//! The two lanes as one flow network.
//!
//! Node `lane · nodes + k` is release k in that lane; the last of each stands for the horizon. A lane's potential is
//! the cost still to come plus the lane's rate times the time, which makes it rise along the lane as prices do.

use std::ops::Range;

use immstart_solve::Costs;

use super::windows::Window;
use crate::chain::Chain;
use crate::grid::{Grid, Sample};
use crate::paths::{Mover, Residual};
use crate::precise::Precise;
use crate::rows::{Context, End, LEAST_GAIN, Query, Row, Stay, exponent};
use crate::steps::Steps;
use immstart_solve::Threads;

pub(super) const ON: usize = 0;
pub(super) const OFF: usize = 1;

/// The jobs' rows in one lane, in order of release.
pub(super) struct Rows<R> {
    pub stays: Vec<Stay>,
    pub rows: Vec<R>,
}

pub(super) struct Lanes<'a, R> {
    pub steps: &'a Steps<'a>,
    pub times: &'a [f64],
    pub rows: &'a [Rows<R>; 2],
    pub chains: [Chain<'a>; 2],
    /// The machines woken at each node; negative if they are switched off there.
    woken: Vec<i32>,
    /// At each node, the difference in the lanes' rates times the time.
    drift: Vec<Precise>,
    exponent: f64,
    /// Where searches go.
    pub window: Window,
    /// The positions outside which they give up.
    pub unfenced: Range<usize>,
}

impl<'a, R: Row> Lanes<'a, R> {
    /// Potentials under which the off lane has the `congestion` prices, and every machine that is on is worth a wake.
    pub(super) fn new(
        steps: &'a Steps<'a>,
        (times, sample): (&'a [f64], &'a Sample),
        rows: &'a [Rows<R>; 2],
        congestion: &[(f64, f64)],
    ) -> Self {
        let mut congestion = congestion.iter().peekable();
        let price_at = |time: &f64| congestion.next_if(|it| it.0 == *time).map_or(0.0, |it| it.1);
        let off = Grid::new(sample, 0, &times.iter().map(price_at).collect::<Vec<_>>(), R::LOOKUP);
        let chains = [Grid::unpriced(sample, 0..times.len(), R::LOOKUP), off].map(Chain::empty);
        let gain = steps.lanes[ON].rate - steps.lanes[OFF].rate;
        let drift = |&time| Precise::product(gain, steps.rest.clock(time));
        let horizon = steps.lanes[ON].costs.problem().horizon();
        let drift = times.iter().chain([&horizon]).map(drift).collect();
        let (woken, window) = (vec![0; times.len() + 1], Window::everything(times.len() + 1));
        let (unfenced, exponent) = (window.whole.clone(), exponent(&steps.lanes[ON].costs));
        let mut lanes =
            Self { steps, times, rows, chains, woken, drift, exponent, window, unfenced };
        for node in 0..lanes.nodes() {
            let potential = lanes.across(OFF, node, lanes.chains[OFF].grid.potential(node))
                - steps.lanes[OFF].wake;
            lanes.chains[ON].grid.set_potential(node, potential);
        }
        lanes.open_everywhere();
        lanes
    }

    /// Ends the confinement to a window, once potentials have been set or shifted.
    pub(super) fn open_everywhere(&mut self) {
        self.window = Window::everything(self.nodes());
        self.chains.iter_mut().for_each(|chain| chain.grid.fit_lines(0..self.times.len()));
    }

    pub(super) fn costs(&self) -> &Costs<'_> {
        &self.steps.lanes[OFF].costs
    }

    pub(super) fn nodes(&self) -> usize {
        self.woken.len()
    }

    /// The lane and the position in it of a node of the network.
    pub(super) fn locate(&self, node: usize) -> (usize, usize) {
        if node < self.nodes() { (ON, node) } else { (OFF, node - self.nodes()) }
    }

    fn time(&self, node: usize) -> f64 {
        self.times.get(node).copied().unwrap_or(self.costs().problem().horizon())
    }

    /// A `potential` in `lane` at the time of `node`, in the other lane's terms.
    #[inline]
    fn across(&self, lane: usize, node: usize, potential: Precise) -> Precise {
        potential + if lane == ON { -self.drift[node] } else { self.drift[node] }
    }

    /// For each node, the machines that arrive there less those that leave.
    pub(super) fn excess(&self, ends: &[u32]) -> Vec<i32> {
        let nodes = self.nodes();
        let mut excess = vec![0; 2 * nodes];
        let mut carry = |tail: usize, head: usize, machines: i32| {
            excess[tail] -= machines;
            excess[head] += machines;
        };
        carry(nodes - 1, 0, self.steps.lanes[ON].costs.problem().fleet().units() as i32);
        for (stay, &end) in self.rows[ON].stays.iter().zip(ends) {
            carry(stay.start as usize, end as usize, 1);
        }
        for (position, &woken) in self.woken.iter().enumerate() {
            carry(nodes + position, position, woken);
        }
        for (lane, chain) in self.chains.iter().enumerate() {
            for (node, &free) in (lane * nodes..).zip(&chain.free) {
                carry(node, node + 1, free);
            }
        }
        excess
    }

    /// Wakes a machine wherever the on lane lacks one. The excess returned has every off node take any number.
    pub(super) fn fill_from_store(&mut self, ends: &[u32]) -> Vec<i32> {
        let (mut excess, nodes) = (self.excess(ends), self.nodes());
        for (woken, excess) in self.woken.iter_mut().zip(&mut excess) {
            *woken = (-*excess).max(0);
            *excess += *woken;
        }
        excess[nodes..].fill(i32::MIN);
        excess
    }

    /// Lets the machines in the store pass along the off lane as far as they may, once the on lane is balanced.
    pub(super) fn limit_store(&mut self, ends: &[u32]) {
        let mut stored = self.excess(ends).split_off(self.nodes());
        (1..stored.len()).for_each(|position| stored[position] += stored[position - 1]);
        self.chains[OFF].pass(&stored);
    }

    /// The off lane's potentials at the window's first position and at its last.
    pub(super) fn borders(&self) -> [Precise; 2] {
        let whole = &self.window.whole;
        [whole.start, whole.end - 1].map(|position| self.chains[OFF].grid.potential(position))
    }

    /// Raises both lanes' potentials at `positions` alike.
    pub(super) fn shift(&mut self, positions: Range<usize>, rise: Precise) {
        for Chain { grid, .. } in &mut self.chains {
            positions
                .clone()
                .for_each(|node| grid.set_potential(node, grid.potential(node) + rise));
        }
    }

    /// The cost still to come of a machine that is on at each release.
    pub(super) fn values(&self) -> Vec<(f64, f64)> {
        let to_come = |node| {
            self.chains[ON].grid.potential(node)
                - Precise::product(
                    self.steps.lanes[ON].rate,
                    self.steps.rest.clock(self.time(node)),
                )
        };
        let at_horizon = to_come(self.times.len());
        self.times
            .iter()
            .enumerate()
            .map(|(node, &time)| (time, to_come(node).above(at_horizon)))
            .collect()
    }

    #[inline(always)]
    pub(super) fn context(&self, lane: usize) -> Context<'_> {
        Context {
            costs: &self.steps.lanes[lane].costs,
            grid: &self.chains[lane].grid,
            exponent: self.exponent,
        }
    }

    /// The cheapest end of `job` in either lane, counted from the potential `base` of node `from`.
    #[inline(always)]
    fn cheapest(&self, job: usize, from: usize, base: Precise, limit: f64) -> End {
        let ((own_lane, near), start) =
            (self.locate(from), self.rows[ON].stays[job].start as usize);
        let (mut best, whole) = (End::NONE, &self.window.whole);
        for (lane, Rows { stays, rows }) in self.rows.iter().enumerate() {
            // A row pays its lane's rate from the job's release, so the lanes' terms are matched there.
            let base = if lane == own_lane { base } else { self.across(own_lane, start, base) };
            let (offset, first) = (lane * self.nodes(), start.max(whole.start));
            let last = (stays[job].free_end as usize).min(whole.end - 1);
            if last < first {
                continue;
            }
            let query = Query { first, last, base, near, limit: limit.min(best.value) };
            let end = rows[job].cheapest(&self.context(lane), query);
            if end.value < best.value {
                best = End { node: offset + end.node, ..end };
            }
        }
        best
    }

    #[inline(always)]
    fn for_each_real_arc(&self, node: usize, mut visit: impl FnMut(usize, f64)) {
        let (lane, position) = self.locate(node);
        let here = self.across(lane, position, self.chains[lane].grid.potential(position));
        let is_undone =
            if lane == ON { self.woken[position] > 0 } else { self.woken[position] < 0 };
        let crossing = self.steps.lanes[lane].wake
            + self.chains[1 - lane].grid.potential(position).above(here);
        visit((1 - lane) * self.nodes() + position, if is_undone { 0.0 } else { crossing });
        self.chains[lane].for_each_arc(position, |head, cost| visit(node - position + head, cost));
    }

    fn for_each_arc_of_border(
        &self,
        lane: usize,
        position: usize,
        mut visit: impl FnMut(usize, f64),
    ) {
        let (open, offset) = (&self.window.open, lane * self.nodes());
        self.chains[lane].for_each_arc(position, |head, cost| {
            if open.contains(&head) {
                visit(offset + head, cost);
            }
        });
        visit((1 - lane) * self.nodes() + position, 0.0);
    }

    /// Each job's cheapest end.
    pub(super) fn best_ends(&self, threads: &Threads) -> Vec<u32> {
        let stays = &self.rows[ON].stays;
        threads.collect(stays.len(), |job| {
            let Stay { start, free_end, .. } = stays[job];
            let base = self.chains[ON].grid.potential(start as usize);
            let best = self.cheapest(job, free_end as usize, base, f64::INFINITY);
            if best.value.is_finite() { best.node as u32 } else { free_end }
        })
    }

    /// The jobs that `windows` kept from a cheaper end than they have, each with that end.
    pub(super) fn cheaper_ends(&self, windows: &[Window], ends: &[u32]) -> Vec<(u32, usize)> {
        let (mut cheaper, mut windows) = (Vec::new(), windows.iter().peekable());
        for (job, &end) in ends.iter().enumerate() {
            let [on, off] = [ON, OFF].map(|lane| self.rows[lane].stays[job]);
            let (first, last) = (on.start as usize, on.free_end.max(off.free_end) as usize);
            while windows.next_if(|window| window.whole.end <= first).is_some() {}
            let Some(Window { whole, .. }) = windows.peek() else { break };
            if last < whole.start || (whole.start <= first && last < whole.end) {
                continue;
            }
            let ((lane, position), cost) =
                (self.locate(end as usize), self.cost(job, end as usize));
            let best =
                self.cheapest(job, end as usize, self.chains[lane].grid.potential(position), cost);
            if best.value < cost - LEAST_GAIN * cost.abs() {
                cheaper.push((job as u32, best.node));
            }
        }
        cheaper
    }
}

impl<R: Row> Residual for Lanes<'_, R> {
    #[inline(always)]
    fn for_each_arc(&self, node: usize, visit: impl FnMut(usize, f64)) {
        let (lane, position) = self.locate(node);
        if !self.window.open.contains(&position) {
            return self.for_each_arc_of_border(lane, position, visit);
        }
        self.for_each_real_arc(node, visit);
    }

    fn send(&mut self, tail: usize, head: usize) {
        let ((lane, from), (next_lane, to)) = (self.locate(tail), self.locate(head));
        if !self.window.open.contains(&from) && !self.window.open.contains(&to) {
            // Within a border only an arc that really costs nothing carries the machine. Any other leaves an excess.
            let mut is_free = false;
            self.for_each_real_arc(tail, |other, cost| is_free |= other == head && cost <= 0.0);
            if !is_free {
                return;
            }
        }
        if lane == next_lane {
            self.chains[lane].send(from, to);
        } else {
            self.woken[from] += if lane == OFF { 1 } else { -1 };
        }
    }

    #[inline(always)]
    fn cost(&self, job: usize, node: usize) -> f64 {
        let (lane, position) = self.locate(node);
        self.rows[lane].rows[job].cost(&self.context(lane), position)
    }

    #[inline(always)]
    fn best_move(&self, mover: &Mover, node: usize, potential: Precise, limit: f64) -> End {
        self.cheapest(mover.job as usize, node, potential, limit)
    }

    #[inline(always)]
    fn hide(&mut self, node: usize) -> Precise {
        let (lane, position) = self.locate(node);
        self.chains[lane].grid.hide(position)
    }

    #[inline(always)]
    fn is_hidden(&self, node: usize) -> bool {
        let (lane, position) = self.locate(node);
        self.chains[lane].grid.is_hidden(position)
    }

    #[inline(always)]
    fn reveal(&mut self, node: usize, potential: Precise) {
        let (lane, position) = self.locate(node);
        self.chains[lane].grid.reveal(position, potential);
    }

    fn refit(&mut self) {
        self.chains.iter_mut().for_each(|chain| chain.grid.refit());
    }

    fn is_fenced(&self, node: usize) -> bool {
        !self.unfenced.contains(&self.locate(node).1)
    }
}
