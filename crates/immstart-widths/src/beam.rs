//! A schedule by beam search, from left to right.
//!
//! Every job runs on until an instant is overfull. There the search branches on which jobs end, each at its last end
//! so far, so no branch is a dead end. A state is the set of jobs that have ended early. It is ranked by what they
//! cost, plus what the others still would at the prices of later instants.

use immstart_solve::Control;

use crate::eviction::{Bid, Evictions};
use crate::packing::{Contender, Packing};
use crate::payments::Payments;
use immstart_solve::climbing::scramble;

/// A job loses at least this share of what it could still save, however dear the prices make going on.
const LEAST_LOSS: f64 = 0.02;
/// The search for jobs to end sees this many more than it needs.
const SPARE_BIDS: usize = 24;
const NONE: u32 = u32::MAX;

/// A job that contests the present instant, and still runs in some state.
#[derive(Clone, Copy, Default)]
struct Running {
    index: u32,
    job: Contender,
    /// Its place in the states' sets.
    bit: u32,
    /// The position of its last end so far.
    reached: u32,
    last_instant: u32,
}

#[derive(Clone, Copy, Default)]
struct State {
    /// The cost of the jobs that have ended early.
    cost: f64,
    /// The width of those among them that are still [`Running`], and a hash of that set.
    freed: i64,
    hash: u64,
    /// Its last entry in the trail.
    trail: u32,
}

/// A state for after the present instant.
struct Child {
    rank: f64,
    hash: u64,
    parent: usize,
    /// Where the bits of the jobs that it ends are listed.
    evicted: std::ops::Range<usize>,
}

struct Beam<'a, P> {
    packing: &'a Packing,
    payments: &'a P,
    /// For each end, the least cost plus payment among it and the job's later ones.
    onwards: Vec<f64>,
    running: Vec<Running>,
    load: i64,
    free_bits: Vec<u32>,
    /// For each bit: its job as of the last overfull instant, and that job's cost to come.
    by_bit: Vec<(Running, f64)>,
    states: Vec<State>,
    /// For each state, `words` words in which the bits of the jobs that have ended are set.
    ended: Vec<u64>,
    words: usize,
    /// (entry before, job, end): every state's early ends, as lists that share their beginnings.
    trail: Vec<(u32, u32, u32)>,
    bids: Vec<Bid>,
    evictions: Evictions,
    children: Vec<Child>,
    evicted: Vec<u32>,
    spare: (Vec<State>, Vec<u64>),
}

/// A selection that fits, from a beam of `breadth` states, or of one once the time is up.
pub(crate) fn search<P: Payments>(
    packing: &Packing,
    payments: &P,
    mut breadth: usize,
    control: &Control,
) -> Vec<u32> {
    let mut beam = Beam::new(packing, payments);
    let mut entering = packing.jobs.iter().enumerate().peekable();
    for (instant, &room) in packing.room.iter().enumerate() {
        if instant.is_multiple_of(1024) && control.should_stop() {
            breadth = 1;
        }
        beam.retire(|running| (running.last_instant as usize) < instant);
        while let Some((index, &job)) =
            entering.next_if(|job| packing.contested(*job.1).start == instant)
        {
            beam.admit(index, job);
        }
        let excess = beam.load - i64::from(room);
        if beam.states.iter().any(|state| state.freed < excess) {
            beam.branch(instant, excess, breadth);
        }
    }
    let best = beam.states.iter().min_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut selection: Vec<u32> = packing.jobs.iter().map(|job| job.latest).collect();
    let mut entry = best.map_or(NONE, |state| state.trail);
    while let Some(&(before, job, end)) = beam.trail.get(entry as usize) {
        (selection[job as usize], entry) = (end, before);
    }
    packing.lengthen(&mut selection);
    selection
}

impl<'a, P: Payments> Beam<'a, P> {
    fn new(packing: &'a Packing, payments: &'a P) -> Self {
        let mut onwards = vec![0.0; packing.ends.len()];
        for (index, &job) in packing.jobs.iter().enumerate() {
            let mut least = f64::INFINITY;
            for end in job.ends().rev() {
                least = least.min(
                    packing.costs[end] + payments.until(index, job, packing.ends[end] as usize),
                );
                onwards[end] = least;
            }
        }
        let most = packing.contenders().into_iter().max().unwrap_or(0) as usize;
        let words = most.div_ceil(64);
        Self {
            packing,
            payments,
            onwards,
            running: Vec::new(),
            load: 0,
            free_bits: (0..most as u32).rev().collect(),
            by_bit: vec![Default::default(); most],
            states: vec![State { trail: NONE, ..State::default() }],
            ended: vec![0; words],
            words,
            trail: Vec::new(),
            bids: Vec::new(),
            evictions: Evictions::default(),
            children: Vec::new(),
            evicted: Vec::new(),
            spare: Default::default(),
        }
    }

    fn admit(&mut self, index: usize, job: Contender) {
        let bit = self.free_bits.pop().expect("there is a bit for every contender");
        let last_instant = self.packing.contested(job).end as u32 - 1;
        self.running.push(Running {
            index: index as u32,
            job,
            bit,
            reached: job.earliest,
            last_instant,
        });
        self.load += i64::from(job.width);
    }

    /// Forgets the jobs that are `over` in every state.
    fn retire(&mut self, over: impl Fn(&Running) -> bool) {
        let mut position = 0;
        while let Some(skipped) = self.running[position..].iter().position(&over) {
            position += skipped;
            let Running { job, bit, index, .. } = self.running.swap_remove(position);
            for (state, ended) in self.states.iter_mut().zip(self.ended.chunks_mut(self.words)) {
                if has(ended, bit) {
                    flip(ended, bit);
                    state.freed -= i64::from(job.width);
                    state.hash ^= scramble(index.into());
                }
            }
            self.load -= i64::from(job.width);
            self.free_bits.push(bit);
        }
    }

    /// Replaces the states by the best ones that fit at `instant`, where all running jobs would have this `excess`.
    fn branch(&mut self, instant: usize, excess: i64, breadth: usize) {
        self.collect_bids(instant, excess);
        self.children.clear();
        self.evicted.clear();
        for (parent, (state, ended)) in
            self.states.iter().zip(self.ended.chunks(self.words)).enumerate()
        {
            let rank = state.cost - ones(ended).map(|bit| self.by_bit[bit].1).sum::<f64>();
            let limit = |children: &[Child]| {
                children.get(breadth - 1).map_or(f64::INFINITY, |last| last.rank) - rank
            };
            let most = limit(&self.children);
            let mut adopt = |loss: f64, bits: &[u32]| {
                let hash = bits.iter().fold(state.hash, |hash, &bit| {
                    hash ^ scramble(self.by_bit[bit as usize].0.index.into())
                });
                let rank = rank + loss;
                let twin = self.children.iter().position(|child| child.hash == hash);
                if twin.is_none_or(|twin| rank < self.children[twin].rank) {
                    twin.map(|twin| self.children.remove(twin));
                    let evicted = self.evicted.len()..self.evicted.len() + bits.len();
                    self.evicted.extend(bits);
                    let position = self.children.partition_point(|child| child.rank <= rank);
                    self.children.insert(position, Child { rank, hash, parent, evicted });
                    self.children.truncate(breadth);
                }
                limit(&self.children)
            };
            if state.freed >= excess {
                adopt(0.0, &[]);
            } else {
                let bids = self.bids.iter().copied().filter(|bid| !has(ended, bid.bit));
                self.evictions.search(bids, excess - state.freed, most, adopt);
            }
        }
        self.advance();
    }

    /// Finds each running job's cost to come, and lists enough of those that lose least by ending at `instant`.
    fn collect_bids(&mut self, instant: usize, excess: i64) {
        let packing = self.packing;
        self.bids.clear();
        for running in &mut self.running {
            while packing.ends[running.reached as usize + 1] as usize <= instant {
                running.reached += 1;
            }
            let (reached, job) = (running.reached as usize, running.job);
            let to_come = self.onwards[reached + 1]
                - self.payments.until(running.index as usize, job, instant + 1);
            let loss = (packing.costs[reached] - to_come).max(LEAST_LOSS * packing.costs[reached]);
            self.by_bit[running.bit as usize] = (*running, packing.costs[reached] - loss);
            self.bids.push(Bid {
                bit: running.bit,
                width: job.width,
                loss,
                rate: loss / f64::from(job.width),
            });
        }
        // No rate is negative, so their bits sort as they do.
        let order = |bid: &Bid| (bid.rate.to_bits(), bid.bit);
        let (mut listed, mut width) = (0, 0);
        while listed < self.bids.len() {
            let (is_last, rest) = (width >= excess, &mut self.bids[listed..]);
            let count = if is_last { SPARE_BIDS } else { SPARE_BIDS.max(listed) }.min(rest.len());
            if count < rest.len() {
                rest.select_nth_unstable_by_key(count, order);
            }
            rest[..count].sort_unstable_by_key(order);
            width += rest[..count].iter().map(|bid| i64::from(bid.width)).sum::<i64>();
            listed += count;
            if is_last {
                break;
            }
        }
        self.bids.truncate(listed);
    }

    /// Makes the children the states.
    fn advance(&mut self) {
        let (mut states, mut ended) = std::mem::take(&mut self.spare);
        states.clear();
        ended.clear();
        for child in &self.children {
            let mut state = State { hash: child.hash, ..self.states[child.parent] };
            ended.extend_from_slice(&self.ended[child.parent * self.words..][..self.words]);
            for &bit in &self.evicted[child.evicted.clone()] {
                let running = self.by_bit[bit as usize].0;
                flip(&mut ended[states.len() * self.words..], bit);
                state.cost += self.packing.costs[running.reached as usize];
                state.freed += i64::from(running.job.width);
                self.trail.push((state.trail, running.index, running.reached));
                state.trail = self.trail.len() as u32 - 1;
            }
            states.push(state);
        }
        let mut everywhere = ended[..self.words].to_vec();
        for ended in ended.chunks(self.words) {
            everywhere.iter_mut().zip(ended).for_each(|(all, word)| *all &= word);
        }
        self.spare = (
            std::mem::replace(&mut self.states, states),
            std::mem::replace(&mut self.ended, ended),
        );
        if everywhere.iter().any(|&word| word != 0) {
            self.retire(|running| has(&everywhere, running.bit));
        }
    }
}

fn has(words: &[u64], bit: u32) -> bool {
    words[bit as usize / 64] >> (bit % 64) & 1 == 1
}

fn flip(words: &mut [u64], bit: u32) {
    words[bit as usize / 64] ^= 1 << (bit % 64);
}

fn ones(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(nth, &word)| {
        let rests = std::iter::successors(Some(word), |word| Some(word & word.wrapping_sub(1)));
        rests
            .take_while(|&word| word != 0)
            .map(move |word| 64 * nth + word.trailing_zeros() as usize)
    })
}
