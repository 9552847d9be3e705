//! The table of least speeds by which a policy that slows jobs down keeps room for a crowd.
//!
//! What can go wrong after a fit is a larger crowd. So the table is fitted to a fleet that lacks some of the units that
//! top speed would have to spare, and from there on every job runs at top speed.

use immstart_core::SolveError;
use immstart_results::SpeedStep;

use super::search::Search;
use super::{Plan, table};
use crate::fewest::least;

/// A stair may rise at this many loads.
const STAIR_LOADS: usize = 16;

pub(super) struct Guard<'a> {
    whole: &'a Search<'a>,
    /// On the fleet without its reserve.
    pub search: Search<'a>,
}

impl<'a> Guard<'a> {
    /// The guard for the jobs of `whole`, on machines that switch off after `timeout`.
    pub(super) fn new(whole: &'a Search<'a>, timeout: f64) -> Result<Self, SolveError> {
        let (trial, top) = (&whole.trial, Plan::at(whole.speeds.highest).with_timeout(timeout));
        let is_enough = |units| {
            whole.runtime.control.require_time()?;
            Ok(trial.on(units).simulator().meets_targets(top.policy()))
        };
        // Without a top speed, any units but one are spare.
        let needed = if whole.speeds.highest.is_finite() {
            least(trial.units, None, is_enough)?.unwrap_or(trial.units)
        } else {
            1
        };
        // A crowd varies by about the root of its size, so a fleet with less to spare keeps it all.
        let spare = trial.units - needed;
        let reserve = (spare / 2).max(trial.units.isqrt()).min(spare);
        Ok(Self { whole, search: whole.on(trial.units - reserve) })
    }

    /// `plan` with the best table for the fleet without its reserve.
    pub(super) fn fit(&self, plan: &Plan) -> Result<Plan, SolveError> {
        // Moving single rows as well would fit the peaks of this half, and gains little on the next.
        let curve = plan.with_table(table::best_curve(&self.search, plan)?.0);
        let stairs = self.stairs(plan)?.into_iter().map(|steps| plan.with_table(steps));
        self.search.best_of(std::iter::once(curve).chain(stairs))
    }

    /// Tables that keep the speed which is best with room to spare up to some load, and then rise to top speed. Only so
    /// many jobs can then be slow when a crowd comes, however slow they are.
    fn stairs(&self, plan: &Plan) -> Result<Vec<Vec<SpeedStep>>, SolveError> {
        let (speeds, units) = (&self.search.speeds, self.search.trial.units);
        if speeds.highest.is_infinite() {
            return Ok(Vec::new());
        }
        let constant = |speed| plan.with_table(vec![SpeedStep::new(0, speeds.deployable(speed))]);
        let slow = speeds.deployable(self.search.uncrowded().single_speed(0.05, constant)?.speed);
        let between = speeds.deployable(slow.midpoint(speeds.highest));
        let stair = |first: usize, quarters: usize| {
            let top = first + first * quarters / 4;
            let rows = [(0, slow), (first, between), (top, speeds.highest)];
            let is_reached = |&(busy, speed): &(usize, f64)| {
                busy < units && (busy < top || speed == speeds.highest)
            };
            Vec::from_iter(
                rows.into_iter()
                    .filter(is_reached)
                    .map(|(busy, speed)| SpeedStep::new(busy, speed)),
            )
        };
        let loads = (1..=STAIR_LOADS).map(|nth| (units * nth).div_ceil(STAIR_LOADS));
        let mut stairs = Vec::from_iter(
            loads.flat_map(|first| [0, 1, 2].map(|quarters| stair(first, quarters))),
        );
        stairs.dedup();
        Ok(stairs)
    }

    /// `plan` with the rows for the reserve.
    pub(super) fn completed(&self, plan: &Plan) -> Plan {
        let (mut steps, top_speed) =
            (plan.parameters.speed_table.clone(), self.whole.speeds.highest);
        let fitted = self.search.trial.units;
        if top_speed.is_finite() && fitted < self.whole.trial.units {
            steps.push(SpeedStep::new(fitted, top_speed));
        } else {
            table::double_through_reserve(&mut steps, self.whole, fitted);
        }
        plan.with_table(steps)
    }
}
