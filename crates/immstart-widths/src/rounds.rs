//! Shares out the effort: more in each round, on the stretches whose gaps matter.

use immstart_core::SolveError;
use immstart_solve::{Progress, Runtime};

use crate::charged::Charged;
use crate::stretch::{Round, Stretch};

/// The effort of each round after the first schedule.
const ROUNDS: [Round; 4] = [
    Round { steps: 20, retries: 0..1 },
    Round { steps: 200, retries: 1..9 },
    Round { steps: 600, retries: 9..33 },
    Round { steps: 1800, retries: 33..105 },
];
/// A round that closes less than this share of the gap has stalled.
const LEAST_PROGRESS: f64 = 0.03;
/// A round takes three times as long as all before it, and gains less than the last. So from the third on, that one must
/// have gained this share of what is still missing.
const LEAST_SHARE_OF_MISSING: f64 = 0.5;

/// A round takes its stretches in about so many batches, after each of which it may end.
const BATCHES: usize = 8;

/// How much work there may be.
pub(crate) struct Allowance {
    /// The most states in a beam before the second round.
    pub first_breadth: usize,
    /// The most rounds, and how many of them are taken even if one stalls.
    pub rounds: usize,
    pub patience: usize,
    /// The cost less the bound that is good enough.
    pub gap: f64,
}

/// Prices for a whole packing.
pub(crate) struct Packed {
    /// On the total.
    pub bound: f64,
    /// For each instant.
    pub prices: Vec<f64>,
    /// For each instant, (job, price) where those give a better bound than the shared price.
    pub own_prices: Vec<Option<Vec<(usize, f64)>>>,
}

type Task<'a> = Box<dyn FnMut() + Send + 'a>;

/// Searches `whole`, starting from a price and a typical one for each instant. It hands its best selections to
/// `offer`, which fits them to any limits and returns the least total so far.
pub(crate) fn solve(
    whole: &Charged,
    prices: &[f64],
    typical: &[f64],
    Allowance { first_breadth, rounds, patience, gap: wanted }: Allowance,
    mut offer: impl FnMut(&[u32]) -> f64,
    Runtime { control, threads, .. }: &Runtime,
) -> Result<Packed, SolveError> {
    let mut allowed = whole.packing.jobs.clone();
    let parts = whole.packing.restrict(&mut allowed).stretches();
    let mut selection: Vec<u32> = allowed.iter().map(|job| job.latest).collect();
    let constant = whole.constant + whole.packing.cost(&selection);
    let pairs: usize = parts.iter().map(|part| part.packing.pairs()).sum();
    let mut stretches: Vec<Stretch> =
        parts.into_iter().map(|part| Stretch::new(part, pairs, prices, typical)).collect();
    // The longest go first, so that no thread is left with one at the end.
    stretches.sort_by_key(|stretch| std::cmp::Reverse(stretch.pairs));
    threads.each(stretches.iter_mut().collect(), |stretch| stretch.begin(first_breadth, control));

    let gap_of = |stretches: &[Stretch]| stretches.iter().map(Stretch::gap).sum::<f64>();
    let bound_of =
        |stretches: &[Stretch]| constant + stretches.iter().map(Stretch::bound).sum::<f64>();
    let mut true_gap = |stretches: &[Stretch]| {
        stretches.iter().for_each(|stretch| stretch.lift(&mut selection));
        offer(&selection) - bound_of(stretches)
    };
    let (mut last_gap, mut enough, mut is_offered) = (f64::INFINITY, wanted, false);
    'rounds: for (done, round) in ROUNDS[..rounds].iter().enumerate() {
        let gap = gap_of(&stretches);
        let (gained, missing) = (last_gap - gap, gap - wanted);
        let is_hopeless = done > 1 && gained < LEAST_SHARE_OF_MISSING * missing;
        if done >= patience && (is_hopeless || gained < LEAST_PROGRESS * last_gap) {
            break;
        }
        control.report(Progress::new("closing the gap", done as u64, rounds as u64));
        for batch in batches(&stretches, 0.5 * enough / pairs as f64) {
            let gap = gap_of(&stretches);
            if gap <= enough {
                // What the limits take of the gap must be gained here too.
                let excess = true_gap(&stretches) - wanted;
                is_offered = excess <= 0.0 || gap == 0.0;
                enough = (gap - excess).max(0.0);
            }
            if is_offered || control.should_stop() {
                break 'rounds;
            }
            let chosen =
                stretches.iter_mut().enumerate().filter(|it| batch.binary_search(&it.0).is_ok());
            let tasks = chosen.flat_map(|(_, stretch)| {
                let (raise, improve) = stretch.tasks(
                    round,
                    if done == 0 { first_breadth } else { usize::MAX },
                    control,
                );
                [Box::new(raise) as Task<'_>, Box::new(improve)]
            });
            threads.each(tasks.collect(), |mut task| task());
            stretches.iter_mut().for_each(Stretch::combine);
        }
        last_gap = gap;
    }
    control.check()?;
    if !is_offered {
        true_gap(&stretches);
    }

    let instants = whole.packing.room.len();
    let (mut prices, mut own_prices) = (vec![0.0; instants], vec![None; instants]);
    for stretch in &stretches {
        stretch.report(&mut prices, &mut own_prices);
    }
    Ok(Packed { bound: bound_of(&stretches), prices, own_prices })
}

/// The positions of the stretches with more than the `least` gap for each pair, rising within each batch. Those with
/// most come first, since they may leave the others nothing to do.
fn batches(stretches: &[Stretch], least: f64) -> Vec<Vec<usize>> {
    let promise = |nth: &usize| stretches[*nth].gap() / stretches[*nth].pairs as f64;
    let mut waiting = Vec::from_iter((0..stretches.len()).filter(|nth| promise(nth) > least));
    waiting.sort_by(|a, b| promise(a).total_cmp(&promise(b)));
    let most = stretches.iter().map(|stretch| stretch.pairs).sum::<usize>() / BATCHES;
    let next = || {
        let (mut batch, mut pairs) = (Vec::new(), 0);
        while let Some(nth) = waiting.pop_if(|_| pairs <= most) {
            pairs += stretches[nth].pairs;
            batch.push(nth);
        }
        batch.sort_unstable();
        (!batch.is_empty()).then_some(batch)
    };
    std::iter::from_fn(next).collect()
}
