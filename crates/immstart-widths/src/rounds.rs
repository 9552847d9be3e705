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

/// How much work there may be.
pub(crate) struct Allowance {
    /// The most states in the beam that comes before the rounds.
    pub first_breadth: usize,
    /// The most rounds, and how many of them are taken even if one stalls.
    pub rounds: usize,
    pub patience: usize,
    /// The cost less the bound that is good enough.
    pub gap: f64,
}

/// Ends and prices for a whole packing.
pub(crate) struct Packed {
    pub selection: Vec<u32>,
    /// On the total.
    pub bound: f64,
    /// For each instant.
    pub prices: Vec<f64>,
    /// For each instant, (job, price) where those give a better bound than the shared price.
    pub own_prices: Vec<Option<Vec<(usize, f64)>>>,
}

type Task<'a> = Box<dyn FnMut() + Send + 'a>;

/// Searches `whole`, starting from a price and a typical one for each instant.
pub(crate) fn solve(
    whole: &Charged,
    prices: &[f64],
    typical: &[f64],
    Allowance { first_breadth, rounds, patience, gap: enough }: Allowance,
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

    let mut last_gap = f64::INFINITY;
    for (done, round) in ROUNDS[..rounds].iter().enumerate() {
        let gap: f64 = stretches.iter().map(Stretch::gap).sum();
        let has_stalled = done >= patience && gap > (1.0 - LEAST_PROGRESS) * last_gap;
        if gap <= enough || has_stalled || control.should_stop() {
            break;
        }
        control.report(Progress::new("closing the gap", done as u64, rounds as u64));
        let matters = |stretch: &&mut Stretch| {
            stretch.gap() > 0.5 * enough * stretch.pairs as f64 / pairs as f64
        };
        let tasks = stretches.iter_mut().filter(matters).flat_map(|stretch| {
            let (raise, improve) = stretch.tasks(round, control);
            [Box::new(raise) as Task<'_>, Box::new(improve)]
        });
        threads.each(tasks.collect(), |mut task| task());
        stretches.iter_mut().for_each(Stretch::combine);
        last_gap = gap;
    }
    control.check()?;

    let instants = whole.packing.room.len();
    let (mut prices, mut own_prices) = (vec![0.0; instants], vec![None; instants]);
    for stretch in &stretches {
        stretch.report(&mut selection, &mut prices, &mut own_prices);
    }
    let bound = constant + stretches.iter().map(Stretch::bound).sum::<f64>();
    Ok(Packed { selection, bound, prices, own_prices })
}
