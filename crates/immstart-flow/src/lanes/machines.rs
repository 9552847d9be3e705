//! Reads machines off the lanes.

use immstart_core::{Run, Schedule};

use super::network::{Lanes, OFF, ON};
use crate::rows::Row;
use crate::steps::is_worth_running;

const NONE: u32 = u32::MAX;

/// Follows the flow, taking the most recently freed machine of a lane first. Costs are linear within a lane, so any
/// other order would cost the same.
pub(super) fn assign<R: Row>(lanes: &Lanes<'_, R>, ends: &[u32]) -> Schedule {
    let machines = lanes.steps.lanes[ON].costs.problem().fleet().units();
    // The machines that reach each node form a list, threaded through `next_freed`.
    let (mut freed_at, mut next_freed) = (vec![NONE; 2 * lanes.nodes()], vec![NONE; machines]);
    let (mut on, mut off): (Vec<u32>, Vec<u32>) =
        (Vec::new(), (0..machines as u32).rev().collect());
    let mut runs = vec![None; ends.len()];
    let mut jobs = lanes.rows[ON].stays.iter().zip(ends).peekable();
    for (node, &release) in lanes.times.iter().enumerate() {
        for (lane, free) in [(ON, &mut on), (OFF, &mut off)] {
            let listed = |machine: u32| (machine != NONE).then_some(machine);
            free.extend(std::iter::successors(
                listed(freed_at[lane * lanes.nodes() + node]),
                |&machine| listed(next_freed[machine as usize]),
            ));
        }
        while let Some((stay, &end)) = jobs.next_if(|(stay, _)| stay.start as usize == node) {
            let (lane, position) = lanes.locate(end as usize);
            let job = lanes.steps.lanes[lane].costs.job(stay.index as usize);
            let window = lanes.times.get(position).map_or(f64::INFINITY, |time| time - release);
            let Some(choice) =
                job.best_within(window).filter(|&choice| is_worth_running(choice, job.rejection))
            else {
                continue;
            };
            let machine = on
                .pop()
                .or_else(|| off.pop())
                .expect("a balanced flow has a machine for every job");
            next_freed[machine as usize] = std::mem::replace(&mut freed_at[end as usize], machine);
            runs[stay.index as usize] = Some(Run::new(machine as usize, choice.duration));
        }
        let staying_on = lanes.chains[ON].free[node] as usize;
        off.extend(on.drain(..on.len().saturating_sub(staying_on)));
        on.extend(off.drain(off.len().saturating_sub(staying_on - on.len())..));
    }
    Schedule::new(runs)
}
