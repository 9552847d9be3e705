//! The two rounds of searches that make the lanes' flow optimal.

use immstart_core::SolveError;

use super::network::Lanes;
use super::windows::{Reach, Window};
use crate::paths::Search;
use crate::rows::Row;
use crate::wide::Wide;
use crate::{Control, Progress};

/// Most of the first round's searches are short, so it begins with this many instants at a time, which stay in the
/// cache. A search that leaves them waits for the pass over all.
const CACHED_INSTANTS: usize = 512;
/// The instants that a window adds on each side at first.
const FIRST_MARGIN: usize = 16;
/// The factor by which that grows while excess is left. In the end one window is open everywhere, and leaves none.
const MARGIN_GROWTH: usize = 8;

/// Changes potentials, flows and `ends` until they are optimal, and says whether that was possible.
pub(super) fn optimise<R: Row>(
    lanes: &mut Lanes<'_, R>,
    ends: &mut [u32],
    control: &Control,
) -> Result<bool, SolveError> {
    let nodes = lanes.nodes();
    let mut search = Search::new(2 * nodes, ends);

    control.report(Progress::new("switching off", 0, 2));
    let mut excess = lanes.fill_from_store(ends);
    let blocks = (0..nodes).step_by(CACHED_INSTANTS);
    let blocks = blocks.map(|first| first..nodes.min(first + CACHED_INSTANTS));
    // Any machine can go into the store, so the last of these cannot fail.
    for block in blocks.chain(std::iter::once(0..nodes)) {
        lanes.unfenced = block.clone();
        search.balance(lanes, block, &mut excess, ends, control)?;
    }

    control.report(Progress::new("switching off", 1, 2));
    lanes.limit_store(ends);
    let reach = Reach::new(nodes, lanes.rows.iter().flat_map(|rows| &rows.intervals));
    let mut margin = FIRST_MARGIN;
    loop {
        let mut excess = lanes.excess(ends);
        let windows = reach.windows(excess.split_at(nodes).into(), margin);
        if windows.is_empty() {
            return Ok(true);
        }
        // What lies beyond a rim must rise with it. `rise` is owed to every position from `shifted` on.
        let (mut shifted, mut rise) = (0, Wide::default());
        for window in windows {
            let Window { open, whole } = window.clone();
            lanes.window = window;
            let [left, right] = lanes.rims();
            let among = open.flat_map(|position| [position, nodes + position]);
            if !search.balance(lanes, among, &mut excess, ends, control)? {
                return Ok(false);
            }
            let [raised_left, raised_right] = lanes.rims();
            lanes.shift(std::mem::replace(&mut shifted, whole.end)..whole.start, rise);
            rise = rise - (raised_left - left);
            lanes.shift(whole, rise);
            rise = rise + (raised_right - right);
        }
        lanes.shift(shifted..nodes, rise);
        margin *= MARGIN_GROWTH;
    }
}
