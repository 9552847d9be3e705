//! Settings that do nothing, or that do not seem to mean what they say.

use crate::setting;
use immstart_core::{Message, ModelError, PowerModel, Problem, Setting, Sharing, message};
use immstart_io::Note;
use immstart_report::human::{counted, number};

use super::Settings;
use super::value::Limit;

impl Settings {
    /// The speed limits that exclude no level of `table` and lie beyond it, and so may be in the wrong unit.
    pub(super) fn slack_limits(&self, table: &PowerModel) -> Vec<Note> {
        let [first, .., last] = table.levels() else { return Vec::new() };
        let is_too_low = self.min_speed.is_some_and(|floor| floor < first.speed);
        let is_too_high = self.max_speed.is_some_and(|top| top.is_finite() && top > last.speed);
        let cases = [
            (is_too_low, "min-speed-unused", setting::min_speed, "slowest", first.speed),
            (is_too_high, "max-speed-unused", setting::max_speed, "fastest", last.speed),
        ];
        let note = |(_, kind, limit, level, speed): (_, _, Setting, &str, _)| {
            let text = message!(
                "{} excludes no level: it is relative to the reference level, and the {level} has speed {}",
                limit,
                number(speed)
            );
            Note::new(kind, text)
        };
        cases.into_iter().filter(|case| case.0).map(note).collect()
    }

    /// One set of settings may serve several questions, so one that does nothing is pointed out, and not refused.
    pub(super) fn unused(&self, problem: &Problem) -> impl Iterator<Item = Note> {
        let power = problem.pool().power();
        let (is_idle_free, has_no_unit) = (power.idle_power() == 0.0, !power.has_real_watts());
        let at_rest = |name: Setting| -> Message {
            message!(
                "{} plays no part, since idle machines draw nothing; give {}",
                name,
                setting::idle_power
            )
        };
        let give_watts =
            message!("give real watts with {} or {}", setting::power_table, setting::dynamic_power);
        let (qos, slots) = (problem.objective().qos(), problem.pool().slots());
        let is_weighted = |weight| weight != 1.0;
        let cases = [
            (
                qos.is_maximum()
                    && problem.jobs().iter().filter_map(|job| job.weight()).any(is_weighted),
                "weights-unused",
                message!(
                    "the jobs' weights play no part in {qos}, which takes the worst job as it is; a summed {} counts them",
                    setting::qos
                ),
            ),
            (
                problem.pool().sharing() == Sharing::OwnClocks && slots > 1 && !self.own_clocks,
                "slots-choose-speeds",
                message!(
                    "a machine's {slots} slots choose their speeds separately, so where they share one clock, as on a \
                     GPU, add {}",
                    setting::one_clock
                ),
            ),
            (
                self.energy_weight.is_some() && !problem.targets().is_empty(),
                "energy-weight-unused",
                message!(
                    "{} plays no part under targets, which ask for the least energy",
                    setting::energy_weight
                ),
            ),
            (
                self.power_table.is_none()
                    && self.pools.is_empty()
                    && !(self.power_column.is_empty() && self.power_where.is_empty()),
                "power-column-unused",
                message!(
                    "{} and {} play no part without {}",
                    setting::power_column,
                    setting::power_where,
                    setting::power_table
                ),
            ),
            (
                self.whole_machines && slots == 1,
                "whole-machines-unused",
                message!("{} plays no part without {}", setting::whole_machines, setting::slots),
            ),
            (
                self.pinned && problem.fleet().pools().len() == 1,
                "pinned-unused",
                message!(
                    "{} plays no part without a {} of several pools",
                    setting::pinned,
                    setting::site
                ),
            ),
            (
                self.own_clocks && slots == 1,
                "own-clocks-unused",
                message!("{} plays no part without {}", setting::own_clocks, setting::slots),
            ),
            (
                self.busy_share.or(self.slot_slowdown).is_some() && slots == 1,
                "sharing-unused",
                message!(
                    "{} and {} play no part without {}",
                    setting::busy_share,
                    setting::slot_slowdown,
                    setting::slots
                ),
            ),
            (
                self.wake_energy.is_some() && is_idle_free,
                "wake-energy-unused",
                at_rest(setting::wake_energy),
            ),
            (self.horizon.is_some() && is_idle_free, "horizon-unused", at_rest(setting::horizon)),
            (
                self.energy_weight.is_some() && problem.objective().budget().is_some(),
                "energy-weight-unused",
                message!(
                    "{} plays no part under a budget, which sets the price of energy itself",
                    setting::energy_weight
                ),
            ),
            (
                matches!(self.max_energy, Some(Limit::WithUnit(_))) && has_no_unit,
                "watts-assumed",
                message!(
                    "{} takes a job at speed 1 to draw 1 W of dynamic power; {}",
                    setting::max_energy,
                    give_watts
                ),
            ),
        ];
        cases.into_iter().filter(|case| case.0).map(|(_, kind, message)| Note::new(kind, message))
    }
}

/// Refuses a share of a QoS that counts from a time 0 so far back that any share allows a great deal.
pub(super) fn require_near_origin(problem: &Problem) -> Result<(), ModelError> {
    let (jobs, qos) = (problem.jobs(), problem.objective().qos());
    let first = jobs.first_release();
    let longest = || jobs.works().iter().copied().fold(0.0, f64::max);
    if !qos.counts_from_zero() || first <= jobs.last_release() - first + longest() {
        return Ok(());
    }
    let fault = message!(
        "{qos} counts from time 0 and the first release is at {first}, so a share such as 101% allows a great deal; \
         give {} as a number",
        setting::max_qos
    );
    Err(ModelError::conflict(setting::max_qos, fault))
}

/// Why the due dates of `problem` make its QoS meaningless, if they do.
pub(super) fn due_dates(problem: &Problem) -> Option<Note> {
    let (qos, jobs) = (problem.objective().qos(), problem.jobs().len());
    if !problem.targets().is_empty() || !(qos.needs_due_dates() || problem.jobs().has_own_qos()) {
        return None;
    }
    if qos.needs_due_dates() && !problem.has_due_dates() {
        let text = message!(
            "no job has a due date, so {qos} is always 0; give {}, {} or a column named due",
            setting::due_after,
            setting::due_factor
        );
        return Some(Note::new("no-due-dates", text));
    }
    let is_due_early = |&index: &usize| {
        let terms = problem.terms(index);
        -terms.release < terms.due && terms.due < 0.0
    };
    let is_meant = problem.objective().due_after().is_some_and(|seconds| seconds < 0.0);
    let early = (0..jobs).filter(is_due_early).count();
    (2 * early >= jobs && !is_meant).then(|| {
        let text = message!(
            "the due date lies before the release for {}; it is a time on the trace's clock, so if these are lengths \
             of time, add each job's release, or use {} with {}",
            counted(early, "job"),
            setting::column.to("due=none"),
            setting::due_after
        );
        Note::new("due-before-release", text)
    })
}
