//! The bound for jobs that hold several units.
//!
//! Every job holds its units at least until its *earliest end*, which is its own release if it may be rejected. What
//! that leaves at an instant is the instant's *room*, and no job can go on past an instant with less room than it needs.
//! Charge a job for each instant that it holds after its earliest end: its units times the instant's price, and its own
//! price there. Then refund the most that an instant can take in: its price times its room, and the best knapsack of
//! own prices. No valid schedule loses by that, and each job can be minimised alone.

use immstart_opt1d::Sum;

use super::Violation;
use super::prices::validate;
use super::values::{Further, Values};
use super::workers::{Workers, sum_over_jobs};
use crate::load::first_after;
use crate::{Knapsack, Problem, Terms};

/// Up to this room, a table of every width is quicker than a list of those that count.
const SMALL_ROOM: usize = 512;

/// What jobs pay, and how far they can go.
pub(super) struct Charges<'a> {
    /// The most that the instants can take in.
    pub refund: f64,
    problem: &'a Problem,
    times: &'a [f64],
    /// For each job, the instants that it may hold or leave.
    contested: Vec<(usize, usize)>,
    /// The sum of the prices before each instant.
    paid_before: Vec<Sum>,
    /// For each job, the instants at which it has a price of its own, each with the sum up to and including that one.
    /// It is empty if there are no knapsacks.
    own: Vec<Vec<(usize, f64)>>,
}

impl<'a> Charges<'a> {
    /// Those of one pool, in which the jobs that `must_run` do. It is `None` if their earliest ends do not fit.
    pub(super) fn new(
        problem: &'a Problem,
        values: &'a Values<'_>,
        must_run: impl Fn(&Terms<'_>, usize) -> bool,
        prices: &[(f64, f64)],
        knapsacks: &[Knapsack],
        workers: &dyn Workers,
    ) -> Result<Option<Self>, Violation> {
        let times = &values.times[..];
        let Some((room, contested)) = room_and_reach(problem, values, must_run) else {
            return Ok(None);
        };
        let mut refund = Sum::default();
        let paid_before =
            sums_before(times, prices, |instant, price| refund.add(price * room[instant] as f64))?;

        validate(knapsacks.iter().map(|&(time, _)| (time, 0.0)))?;
        let mut own =
            vec![Vec::<(usize, f64)>::new(); contested.len() * usize::from(!knapsacks.is_empty())];
        let (mut instants, mut size) = (Vec::new(), 0.0);
        for (time, items) in knapsacks {
            let instant = instant_at(times, instants.last().copied().unwrap_or(0), *time)?;
            instants.push(instant);
            for &(index, price) in items {
                validate([(*time, price)].into_iter())?;
                let last = own.get(index).map(|own| own.last().copied());
                if last.is_none_or(|last| last.is_some_and(|(at, _)| at == instant)) {
                    return Err(Violation::certificate(format!(
                        "its knapsack at {time} lists job index {index}, which must exist and be listed once"
                    )));
                }
                if (contested[index].0..contested[index].1).contains(&instant) {
                    let sum = price + last.flatten().map_or(0.0, |(_, sum)| sum);
                    own[index].push((instant, sum));
                    size += sum + price * items.len() as f64;
                }
            }
        }
        refund.add(sum_over_jobs(knapsacks.len(), workers, |range| {
            Sum::of(range.map(|nth| {
                let instant = instants[nth];
                let contests =
                    |index: usize| (contested[index].0..contested[index].1).contains(&instant);
                let items = knapsacks[nth].1.iter().filter(|&&(index, _)| contests(index));
                let items = items.map(|&(index, price)| (problem.units_of(index), price));
                match room[instant] {
                    room @ ..=SMALL_ROOM => most_value_by_table(items, room),
                    room => most_value(items, room),
                }
            }))
        }));

        // A huge false price would round a job's cost away, so allow for the rounding of every sum.
        size += paid_before[times.len()].value()
            * contested.len().max(1) as f64
            * problem.fleet().units() as f64
            / times.len() as f64;
        let refund = refund.value() + f64::EPSILON * size;
        Ok(Some(Self { refund, problem, times, contested, paid_before, own }))
    }
}

/// The position of `time` among `times`, from `from` on.
fn instant_at(times: &[f64], from: usize, time: f64) -> Result<usize, Violation> {
    let stray = || Violation::certificate(format!("it has a price at {time}, which is no release"));
    let mut later = (from..times.len()).skip_while(|&instant| times[instant] < time);
    later.next().filter(|&instant| times[instant] == time).ok_or_else(stray)
}

/// For each of `times` and the end, the sum of the `prices` before it. It shows `visit` each one, after its instant.
pub(super) fn sums_before(
    times: &[f64],
    prices: &[(f64, f64)],
    mut visit: impl FnMut(usize, f64),
) -> Result<Vec<Sum>, Violation> {
    validate(prices.iter().copied())?;
    let (mut sums, mut sum) = (Vec::with_capacity(times.len() + 1), Sum::default());
    for &(time, price) in prices {
        let instant = instant_at(times, sums.len(), time)?;
        sums.resize(instant + 1, sum);
        sum.add(price);
        visit(instant, price);
    }
    sums.resize(times.len() + 1, sum);
    Ok(sums)
}

/// The room at each instant, and for each job its earliest end and the first later instant with no room for it.
/// `None` if the earliest ends do not fit.
#[expect(clippy::type_complexity, reason = "two plain lists")]
fn room_and_reach(
    problem: &Problem,
    Values { times, block, .. }: &Values<'_>,
    must_run: impl Fn(&Terms<'_>, usize) -> bool,
) -> Option<(Vec<usize>, Vec<(usize, usize)>)> {
    let mut changes = vec![0_i64; times.len() + 1];
    let (mut contested, mut start) = (vec![(0, 0); problem.jobs().len()], 0);
    // The jobs with each earliest end form a list: here is its last, and in each job's second entry the one before it.
    let mut last_ending = vec![usize::MAX; times.len() + 1];
    for index in problem.jobs().by_release() {
        let terms = problem.terms(index);
        start += usize::from(times[start] < terms.release);
        let must_run = must_run(&terms, index);
        let end =
            if must_run { first_after(times, start, terms.release, terms.shortest) } else { start };
        changes[start] += terms.units as i64;
        changes[end] -= terms.units as i64;
        contested[index] = (end, std::mem::replace(&mut last_ending[end], index));
    }
    // Jobs fill room only in multiples of what their widths have in common.
    let mut free = problem.fleet().units() as i64;
    let room = changes[..times.len()].iter().map(|change| {
        free -= change;
        usize::try_from(free).ok().map(|free| free - free % block)
    });
    let room: Vec<usize> = room.collect::<Option<_>>()?;

    // Going backwards, `tighter` has the instants with less room than any before them from here on, nearest last.
    let mut tighter = Vec::<usize>::new();
    for (end, mut index) in last_ending.into_iter().enumerate().rev() {
        if end < times.len() {
            while tighter.pop_if(|later| room[*later] >= room[end]).is_some() {}
            tighter.push(end);
        }
        while let Some((_, entry)) = contested.get_mut(index) {
            let units = problem.units_of(index);
            let too_tight = tighter.partition_point(|&instant| room[instant] < units);
            let reach = tighter[..too_tight].last().map_or(times.len(), |&at| at);
            index = std::mem::replace(entry, reach);
        }
    }
    Some((room, contested))
}

/// The most value among the sets of `items`, each (units, value), that fit in `room`. It keeps the best value of each
/// width that beats all narrower sets, as Nemhauser and Ullmann do.
fn most_value(items: impl Iterator<Item = (usize, f64)>, room: usize) -> f64 {
    let (mut sets, mut merged) = (vec![(0, 0.0)], Vec::<(usize, f64)>::new());
    for (units, value) in items {
        let fitting = sets.iter().take_while(|set| set.0 + units <= room);
        let mut with = fitting.map(|set| (set.0 + units, set.1 + value)).peekable();
        let mut keep = |set: (usize, f64)| {
            if merged.last().is_none_or(|last| set.1 > last.1) {
                merged.pop_if(|last| last.0 == set.0);
                merged.push(set);
            }
        };
        for &without in &sets {
            std::iter::from_fn(|| with.next_if(|set| set.0 <= without.0)).for_each(&mut keep);
            keep(without);
        }
        with.for_each(keep);
        std::mem::swap(&mut sets, &mut merged);
        merged.clear();
    }
    sets[sets.len() - 1].1
}

/// The same, from the best value of at most each width.
fn most_value_by_table(items: impl Iterator<Item = (usize, f64)>, room: usize) -> f64 {
    let (mut best, mut before) = (vec![0.0; room + 1], Vec::new());
    for (units, value) in items.filter(|item| item.0 <= room) {
        before.clone_from(&best);
        for (best, rest) in best[units..].iter_mut().zip(&before) {
            *best = if rest + value > *best { rest + value } else { *best };
        }
    }
    best[room]
}

impl Further for Charges<'_> {
    fn longest(&self, index: usize) -> f64 {
        let too_tight = self.times.get(self.contested[index].1);
        too_tight.map_or(f64::INFINITY, |time| time - self.problem.jobs().releases()[index])
    }

    #[inline]
    fn payment(&self, index: usize, end: usize) -> f64 {
        let (earliest, own) =
            (self.contested[index].0, self.own.get(index).map_or(&[][..], Vec::as_slice));
        let shared = self.paid_before[end.max(earliest)].since(self.paid_before[earliest]);
        let held = &own[..own.partition_point(|&(instant, _)| instant < end)];
        self.problem.units_of(index) as f64 * shared + held.last().map_or(0.0, |&(_, sum)| sum)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_knapsacks_find_the_best_of_all_sets() {
        let items = [(3, 4.0), (1, 0.5), (7, 9.5), (4, 5.25), (2, 3.0), (12, 20.0), (4, 1.0)];
        for room in 0..36 {
            let sets = (0..1 << items.len()).map(|set| {
                let chosen = items.iter().enumerate().filter(|(nth, _)| set >> nth & 1 == 1);
                chosen.fold((0, 0.0), |sum, (_, item)| (sum.0 + item.0, sum.1 + item.1))
            });
            let best =
                sets.filter(|set| set.0 <= room).fold(0.0, |best, set| f64::max(set.1, best));
            assert_eq!(
                [most_value(items.into_iter(), room), most_value_by_table(items.into_iter(), room)],
                [best; 2]
            );
        }
    }
}
