//! The rounds of searches that make the lanes' flow optimal.

use crate::paths::Dominance;
use immstart_core::SolveError;

use super::network::Lanes;
use super::windows::Window;
use crate::paths::PathSearch;
use crate::precise::Precise;
use crate::refusal::stuck;
use crate::rows::Row;
use crate::{Progress, Runtime};

/// Most of the first round's searches are short, so it begins with this many instants at a time, which stay in the
/// cache. A search that leaves them waits for the pass over all.
const CACHED_INSTANTS: usize = 512;
/// The instants that a window adds on each side at first: this many, or half the number of machines.
const FIRST_MARGIN: usize = 64;
/// The factor by which that grows while excess is left. In the end one window is open everywhere, and leaves none.
const MARGIN_GROWTH: usize = 4;

/// Changes potentials, flows and `ends` until they are optimal, time is up or they are `good_enough`, and says
/// whether they are optimal.
pub(super) fn optimise<R: Row>(
    lanes: &mut Lanes<'_, R>,
    ends: &mut [u32],
    runtime: &Runtime,
    mut good_enough: impl FnMut(&Lanes<'_, R>, &[u32]) -> Result<bool, SolveError>,
) -> Result<bool, SolveError> {
    let nodes = lanes.nodes();
    let mut search = PathSearch::new(2 * nodes, ends, Dominance::Unknown, Vec::new());

    runtime.control.report(Progress::new("switching off", 0, 2));
    let mut excess = lanes.fill_from_store(ends);
    let blocks = (0..nodes).step_by(CACHED_INSTANTS);
    let blocks = blocks.map(|first| first..nodes.min(first + CACHED_INSTANTS));
    // Any machine can go into the off lane, so the last of these cannot fail.
    for block in blocks.chain(std::iter::once(0..nodes)) {
        lanes.unfenced = block.clone();
        search.balance(lanes, block, &mut excess, ends, runtime)?;
    }
    if runtime.must_stop()? {
        return Ok(false);
    }

    runtime.control.report(Progress::new("switching off", 1, 2));
    lanes.limit_store(ends);
    let mut margin = FIRST_MARGIN.max(lanes.costs().problem().fleet().units() / 2);
    loop {
        let mut excess = lanes.excess(ends);
        let windows = Window::around(excess.split_at(nodes).into(), margin);
        if windows.is_empty() {
            return Ok(true);
        }
        if runtime.must_stop()? || good_enough(lanes, ends)? {
            return Ok(false);
        }
        // What lies beyond a border must rise with it. `rise` is owed to every position from `shifted` on.
        let (mut shifted, mut rise) = (0, Precise::default());
        for window in &windows {
            let Window { open, whole } = window.clone();
            lanes.window = window.clone();
            let [left, right] = lanes.borders();
            let among = open.clone().flat_map(|position| [position, nodes + position]);
            let is_balanced = search.balance(lanes, among, &mut excess, ends, runtime)?;
            if open.len() == nodes && !runtime.must_stop()? {
                return if is_balanced { Ok(true) } else { Err(stuck(lanes.costs(), 0)) };
            }
            let [raised_left, raised_right] = lanes.borders();
            lanes.shift(std::mem::replace(&mut shifted, whole.end)..whole.start, rise);
            rise = rise - (raised_left - left);
            lanes.shift(whole, rise);
            rise = rise + (raised_right - right);
        }
        lanes.shift(shifted..nodes, rise);
        lanes.open_everywhere();
        for (job, end) in lanes.cheaper_ends(&windows, ends) {
            search.move_job(job, end, ends[job as usize] as usize, ends);
        }
        margin *= MARGIN_GROWTH;
    }
}
