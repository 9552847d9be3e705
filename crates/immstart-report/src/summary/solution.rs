//! One schedule against the baseline.

use immstart_core::{EnergyIn, Question};
use immstart_core::{Solution, Status, TargetUse};
use immstart_results::Assessment;
use immstart_results::{ClassTotals, PoolTotals, Usage, recorded_runs};

use super::columns::Columns;
use super::{Relation, Summary, listed, share_of_jobs, turned_away};
use crate::chart::shortened;
use crate::human::{self, Ladder, Units, number};
use crate::options::Options;
use crate::page::Table;

impl Summary for Solution {
    fn answer(&self, options: &Options) -> Vec<String> {
        let (problem, units) = (self.problem(), Units::of(self.problem()));
        let [used, recorded] = usages(self, options);
        let best = if self.status() == Status::Optimal {
            "the best schedule"
        } else {
            "the best schedule found"
        };
        let goal = match problem.question() {
            Question::Targets(_) => " that meets the targets",
            Question::Budget(_) | Question::Maximum(Some(_)) => " within the budget",
            Question::Sum | Question::Maximum(None) => "",
        };
        let (verb, amounts) = match (
            units.energy_in,
            used.money.zip(recorded.money),
            used.carbon_kg.zip(recorded.carbon_kg),
        ) {
            (EnergyIn::Money, Some(both), _) => (format!("costs {}", human::cash(both.0)), both),
            (EnergyIn::Carbon, _, Some(both)) => {
                (format!("emits {} of CO₂", human::carbon(both.0)), both)
            }
            _ => (
                format!("uses {}", units.energy_in_words(used.energy)),
                (used.energy, recorded.energy),
            ),
        };
        let baseline = match self.totals().rejected_jobs {
            0 => "the baseline",
            _ => "the baseline of the jobs that it runs",
        };
        let against = Relation::of(amounts.0, amounts.1)
            .map(|it| format!(", {it} {} {baseline}", it.conjunction()))
            .unwrap_or_default();
        let who = human::jobs_on_machines(problem);
        let floor = floor(self, amounts.1).unwrap_or_default();
        let first = format!("For {who}, {best}{goal} {verb}{against}{floor}.");
        let sentences = [
            Some(first),
            difference(recorded - used, units),
            service(self, options),
            migration(self, options),
        ];
        sentences.into_iter().flatten().collect()
    }

    fn tables(&self, options: &Options, most_rows: usize) -> Vec<Table> {
        let others = [
            savings(self, options),
            pools(self, options),
            targets(self),
            classes(self, options, most_rows),
        ];
        [against_baseline(self, options)].into_iter().chain(others.into_iter().flatten()).collect()
    }
}

/// On shared machines the gap is too wide to leave to a footnote. `recorded` is the baseline, as the problem counts it.
fn floor(solution: &Solution, recorded: f64) -> Option<String> {
    let (problem, totals, units) =
        (solution.problem(), solution.totals(), Units::of(solution.problem()));
    if !problem.is_routed() || solution.status() == Status::Optimal || !solution.gap().is_finite() {
        return None;
    }
    let is_energy_alone =
        !human::shows_qos(problem) && !problem.has_rejection_fees() && totals.total > 0.0;
    if problem.question().minimised().is_none() && !is_energy_alone {
        return Some(format!(
            "; no schedule has a total that is over {} lower",
            human::percent(solution.gap())
        ));
    }
    let least = totals.counted_energy * solution.lower_bound() / totals.total;
    let saved = (least < recorded)
        .then(|| format!(", which would save {}", human::percent(1.0 - least / recorded)));
    Some(format!(
        "; none could do with less than {}{}",
        units.counted(least),
        saved.unwrap_or_default()
    ))
}

fn migration(solution: &Solution, options: &Options) -> Option<String> {
    let (least, used) = (options.assessment(solution).with_migration?, solution.totals().energy);
    let units = Units::of(solution.problem());
    Some(match (Usage::new(used, None, None) - Usage::new(least, None, None)).energy {
        ..=0.0 => "Live migration would save nothing more.".into(),
        worth => format!(
            "Jobs that could migrate would use at least {}, so live migration is worth at most {} ({}).",
            units.energy(least),
            units.energy(worth),
            human::percent(worth / used)
        ),
    })
}

/// What the schedule uses, and what the baseline does for the same jobs: work that is not done is not saved.
pub(crate) fn usages(solution: &Solution, options: &Options) -> [Usage; 2] {
    let assessment = options.assessment(solution);
    [assessment.figures.usage, assessment.recorded_usage()]
}

/// The parts of `usage` that have this `sign`, in the units that people are billed in.
pub(super) fn amounts(usage: Usage, sign: f64, units: Units) -> Option<String> {
    let part =
        |amount: Option<f64>| amount.map(|amount| sign * amount).filter(|&amount| amount > 0.0);
    let parts = [
        part(Some(usage.energy)).map(|joules| units.energy(joules)),
        part(usage.money).map(|money| format!("{} in money", human::cash(money))),
        part(usage.carbon_kg).map(|kg| format!("{} of CO₂", human::carbon(kg))),
    ];
    Some(listed(parts.into_iter().flatten()))
        .filter(|text| !text.is_empty() && units.has_real_watts)
}

/// What is `saved` and what is added.
fn difference(saved: Usage, units: Units) -> Option<String> {
    match (amounts(saved, 1.0, units), amounts(saved, -1.0, units)) {
        (Some(saved), Some(added)) => Some(format!("That saves {saved}, but adds {added}.")),
        (saved, added) => saved
            .map(|it| format!("That saves {it}."))
            .or(added.map(|it| format!("That adds {it}."))),
    }
}

fn service(solution: &Solution, options: &Options) -> Option<String> {
    let (problem, rejected) = (solution.problem(), solution.totals().rejected_jobs);
    if rejected == problem.jobs().len() {
        return Some("Every job is rejected.".into());
    }
    // Against the same jobs: a mean would also fall by rejecting the long ones.
    let recorded: Vec<f64> = match problem.has_one_resource() {
        true => (0..problem.jobs().len()).map(|job| problem.reference_duration(job)).collect(),
        false => recorded_runs(problem).into_iter().flatten().map(|run| run.1).collect(),
    };
    let (taken, work) =
        solution.schedule().runs().zip(recorded).fold((0.0, 0.0), |sums, (run, work)| {
            run.map_or(sums, |run| (sums.0 + run.duration, sums.1 + work))
        });
    let time = match Relation::of(taken, work)? {
        Relation::Same => "as long as recorded".into(),
        other => format!("{other} time on average"),
    };
    Some(match rejected {
        0 => format!("Jobs take {time}."),
        _ => format!(
            "It rejects {}, which does not count as saved; the others take {time}.",
            turned_away(
                problem,
                rejected,
                Some(options.assessment(solution).figures.rejected_share)
            )
        ),
    })
}

/// A row of [`against_baseline`].
struct BaselineRow {
    name: String,
    schedule: String,
    baseline: Option<String>,
    change: Option<String>,
}

impl BaselineRow {
    fn alone(name: &str, schedule: String) -> Self {
        Self { name: name.into(), schedule, baseline: None, change: None }
    }

    fn new(name: &str, [value, recorded]: [f64; 2], write: impl Fn(f64) -> String) -> Self {
        Self {
            baseline: Some(write(recorded)),
            change: human::percent_change(value, recorded),
            ..Self::alone(name, write(value))
        }
    }

    fn on_ladder(name: &str, values: [f64; 2], ladder: Ladder) -> Self {
        let unit = human::unit_for(values[0], ladder);
        Self::new(name, values, |value| human::in_unit(value, unit))
    }
}

pub(crate) fn against_baseline(solution: &Solution, options: &Options) -> Table {
    let (problem, totals, units) =
        (solution.problem(), solution.totals(), Units::of(solution.problem()));
    let Assessment { figures, speeds, baseline, baseline_latency, .. } =
        options.assessment(solution);
    let [used, recorded] = usages(solution, options);
    let mut lines = vec![BaselineRow::on_ladder(
        "energy",
        [used.energy, recorded.energy],
        units.energy_ladder(),
    )];
    let parts = [
        ("  running", totals.running_energy),
        ("  idle", totals.idle_energy),
        ("  off", totals.off_energy),
        ("  waking", totals.wake_energy),
    ];
    let draws_idle = problem.fleet().pools().iter().any(|pool| pool.power().idle_power() > 0.0);
    let shown = if problem.fleet().switches_off() { 4 } else { 2 * usize::from(draws_idle) };
    let unit = human::unit_for(used.energy, units.energy_ladder());
    lines.extend(
        parts[..shown]
            .iter()
            .map(|&(name, energy)| BaselineRow::alone(name, human::in_unit(energy, unit))),
    );
    lines.extend(
        used.money
            .zip(recorded.money)
            .map(|both| BaselineRow::new("money", both.into(), human::cash)),
    );
    let carbon = used.carbon_kg.zip(recorded.carbon_kg);
    lines.extend(carbon.map(|both| BaselineRow::on_ladder("CO₂", both.into(), human::KILOGRAMS)));
    let peaks = [figures.peak_power, baseline.peak_power];
    lines.push(BaselineRow::new("peak power", peaks, |watts| units.power(watts)));
    lines.extend(
        problem.fleet().max_power().map(|cap| BaselineRow::alone("  cap", units.power(cap))),
    );

    if human::shows_qos(problem) {
        lines.push(BaselineRow::new(
            &human::qos_name(problem),
            [totals.qos, baseline.qos],
            |qos| units.qos(qos),
        ));
    }
    if human::has_fees(problem) {
        lines.push(BaselineRow::alone("rejection fees", number(totals.rejection_fees)));
    }
    if let Some(speeds) = speeds {
        let (latency, as_recorded) = (figures.latency, baseline_latency);
        lines.extend([
            BaselineRow::on_ladder(
                "mean latency",
                [latency.mean, as_recorded.mean],
                human::SECONDS,
            ),
            BaselineRow::on_ladder("p99 latency", [latency.p99, as_recorded.p99], human::SECONDS),
            BaselineRow::alone("worst slowdown", format!("{}×", number(speeds.worst_slowdown()))),
        ]);
    }
    let jobs = |count| format!("{} ({})", human::count(count), share_of_jobs(problem, count));
    lines.extend(
        problem
            .has_rejection_fees()
            .then(|| BaselineRow::alone("rejected jobs", jobs(totals.rejected_jobs))),
    );
    let has_due_dates = problem.has_due_dates() && problem.targets().is_empty();
    lines.extend(has_due_dates.then(|| BaselineRow::alone("late jobs", jobs(totals.late_jobs))));

    let mut columns = Columns::new(lines.into_iter().map(|line| (None, line)), None);
    columns.text("", "", |line| Some(line.name.clone()));
    columns.text("schedule", "", |line| Some(line.schedule.clone()));
    columns.text("baseline", "", |line| Some(line.baseline.clone().unwrap_or_default()));
    columns.text("change", "", |line| Some(line.change.clone().unwrap_or_default()));
    let allowed =
        if baseline.feasible { "" } else { ", though that breaks a limit or needs more machines" };
    let how = match problem.fleet().pools() {
        [only] if only.power().reference_speed() == 1.0 => "at speed 1, as recorded",
        [_] => "at the reference level",
        _ => "at the reference level, in the pool where it ran or else the first with room",
    };
    let place = if problem.is_routed() { ", on the emptiest machine" } else { "" };
    columns.say(format!("The baseline runs every job {how}{place}{allowed}."));
    if totals.rejected_jobs > 0 {
        columns
            .say("Its energy and bill are for the jobs that run, and its other figures for all.");
    }
    columns.finish()
}

/// The parts of the saving, where there is more than slowing.
pub(crate) fn savings(solution: &Solution, options: &Options) -> Option<Table> {
    let (problem, saving) = (solution.problem(), options.assessment(solution).saving);

    let [used, recorded] = usages(solution, options);
    let (packs, switches_off) = (
        problem.pool().busy_share() > 0.0 || problem.pool().has_one_clock(),
        problem.fleet().switches_off(),
    );
    let explanation = match (packs, switches_off) {
        (false, false) => return None,
        (false, true) => {
            "Switching off is at the recorded speeds, and slowing is what it adds to that."
        }
        (true, false) => "Packing is at the recorded speeds, and slowing is what it adds to that.",
        (true, true) => {
            "Packing and switching off are at the recorded speeds, and each adds to those before it."
        }
    };
    let slowing = if problem.fleet().pools().len() > 1 { "slowing and moving" } else { "slowing" };
    let rows = [
        packs.then_some(("packing", saving.packing)),
        switches_off.then_some(("switching off", saving.switching_off)),
        Some((slowing, saving.slowing)),
        Some((if packs && switches_off { "all" } else { "both" }, recorded - used)),
    ];
    let mut columns = Columns::new(rows.into_iter().flatten().map(|row| (None, row)), None);
    columns.text("saved by", "", |row| Some(row.0.into()));
    columns.usage(Units::of(problem), |row| Some(row.1));
    columns.say(explanation);
    Some(columns.finish())
}

/// Where there are several.
pub(crate) fn pools(solution: &Solution, options: &Options) -> Option<Table> {
    let (pools, units) = (&options.assessment(solution).pools, Units::of(solution.problem()));
    let mut columns = Columns::of_list("pools", pools, 0, Table::LIMIT, None);
    columns.text("pool", "", |pool: &&PoolTotals| Some(shortened(&pool.name, 60)));
    columns.text("machines", "machines", |pool| Some(human::count(pool.machines)));
    columns.text("most busy", "peak_machines", |pool| Some(human::count(pool.peak_machines)));
    columns.text("jobs", "jobs", |pool| Some(human::count(pool.jobs)));
    columns.amounts("energy", "energy", units.energy_ladder(), |pool| Some(pool.energy));
    columns.text("peak power", "peak", |pool| Some(units.power(pool.peak)));
    (pools.len() > 1).then(|| columns.finish())
}

pub(crate) fn targets(solution: &Solution) -> Option<Table> {
    let (targets, units) = (solution.targets(), Units::of(solution.problem()));
    let mut columns = Columns::of_list("targets", &targets, 0, Table::LIMIT, None);
    columns.text("target", "", |it: &&TargetUse| Some(shortened(&it.target.to_string(), 60)));
    columns.text("may miss", "allowed", |it| Some(human::count(it.allowed)));
    columns.text("miss", "missed", |it| Some(human::count(it.missed)));
    // On shared machines the multipliers are those of the floor.
    let worth = |it: &&TargetUse| {
        Some(it.multiplier).filter(|_| !it.target.is_deadline() && !solution.problem().is_routed())
    };
    columns.amounts("one more miss would save", "", units.counted_ladder(), worth);
    (!targets.is_empty()).then(|| columns.finish())
}

/// Of more than `most_rows` classes, those that use the most.
pub(crate) fn classes(solution: &Solution, options: &Options, most_rows: usize) -> Option<Table> {
    let (all, units) = (&options.assessment(solution).classes, Units::of(solution.problem()));
    let mut shown: Vec<_> = all.iter().enumerate().collect();
    if all.len() > most_rows {
        shown.sort_by(|a, b| b.1.energy.total_cmp(&a.1.energy));
        shown.truncate(most_rows);
    }
    let mut columns = Columns::new(
        shown.into_iter().map(|(nth, class)| (Some(format!("/classes/{nth}")), class)),
        None,
    );
    let name = |class: &&ClassTotals| {
        if class.name.is_empty() { "(none)".into() } else { shortened(&class.name, 60) }
    };
    columns.text("class", "", |class| Some(name(class)));
    columns.text("jobs", "jobs", |class| Some(human::count(class.jobs)));
    columns.amounts("running energy", "energy", units.energy_ladder(), |class| Some(class.energy));
    let latency =
        |class: &&ClassTotals| Some(class.latency).filter(|_| class.rejected_jobs < class.jobs);
    columns.amounts("mean latency", "", human::SECONDS, |class| Some(latency(class)?.mean));
    columns.amounts("p99 latency", "", human::SECONDS, |class| Some(latency(class)?.p99));
    let any_is_rejected = solution.totals().rejected_jobs > 0;
    columns.text("rejected", "rejected_jobs", |class| {
        any_is_rejected.then(|| human::count(class.rejected_jobs))
    });
    if all.len() > most_rows {
        columns.say(format!(
            "The {most_rows} of {} classes that use the most.",
            human::count(all.len())
        ));
    }
    (!all.is_empty()).then(|| columns.finish())
}
