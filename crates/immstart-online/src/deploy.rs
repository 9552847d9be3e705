//! What to set for a policy, in the hardware's units, and what it must know.

use immstart_core::{Pool, PowerModel, Problem};
use immstart_results::{PolicyParameters, Routing};

use crate::policy::Knowledge;
use crate::shipped::{Plan, Rule, relative_power};
use crate::trial::Trial;

/// Slurm marks a node as down if it boots for longer than `ResumeTimeout`, so that gets this many boot times.
const RESUME_MARGIN: f64 = 2.0;
/// Slurm's default for it.
const LEAST_RESUME_TIMEOUT: f64 = 60.0;

/// The units in which a level could be a processor's clock, each with its kHz.
const CLOCK_UNITS: [(&str, f64); 3] = [("GHz", 1e6), ("MHz", 1e3), ("kHz", 1.0)];
const CLOCKS_IN_KHZ: std::ops::Range<f64> = 2e5..7e6;
const GPU_CLOCKS_IN_MHZ: std::ops::Range<f64> = 100.0..4000.0;

/// Lines of text. What is to be typed, or looked up, is indented.
pub(crate) fn text(trial: &Trial, plan: &Plan) -> String {
    let mut lines = speeds(trial, plan);
    lines.extend(sharing(trial, plan));
    lines.extend(placing(trial, plan));
    lines.extend(switching_off(trial, plan.parameters.timeout));
    lines.push(needs(trial, plan));
    lines.join("\n")
}

fn speeds(trial: &Trial, plan: &Plan) -> Vec<String> {
    let (pools, parameters) = (trial.problem.fleet().pools(), &plan.parameters);
    let mut lines = vec![match (plan.rule, parameters.speed) {
        (Rule::Recorded, _) | (_, Some(1.0)) if !may_hurry(trial, plan) => {
            format!("Leave every job at {}, as recorded.", clocks(pools, 1.0))
        }
        (_, Some(speed)) => format!("Run every job at {}.", clocks(pools, speed)),
        (Rule::OwnBest, _) => own_best(trial),
        (Rule::OnTime, _) => on_time(parameters),
        (Rule::Pace, _) => "Raise each job's clock with the time since its release:".into(),
        _ => "Set each job's clock as it starts.".into(),
    }];
    let by_age = parameters.speed_by_age.iter();
    lines.extend(
        by_age.map(|step| format!("    from {} s: {}", step.age, clocks(pools, step.speed))),
    );
    if !parameters.speed_table.is_empty() {
        let least = if matches!(plan.rule, Rule::OnTime | Rule::Pace) { "at least " } else { "" };
        let unit = unit_name(&trial.problem);
        lines.push(format!("Give it {least}this, by the {unit}s that it finds busy:"));
        let by_load = parameters.speed_table.iter();
        lines.extend(
            by_load.map(|it| format!("    from {} busy: {}", it.busy, clocks(pools, it.speed))),
        );
    }
    if may_hurry(trial, plan) {
        lines.push("Raise that as far as a job's deadline needs.".into());
    }
    if weighs_fees(trial, plan) {
        lines.push("Turn a job away if it would cost more than its fee.".into());
    }
    let command = if trial.problem.pool().has_one_clock() { gpu_clock } else { cpu_frequency };
    let speed = parameters.speed.filter(|&it| it != 1.0 && pools.len() == 1);
    lines.extend(speed.and_then(|it| command(&relative_power(&pools[0]), it)));
    lines
}

fn sharing(trial: &Trial, plan: &Plan) -> Vec<String> {
    let pool = trial.problem.pool();
    let routing = match plan.routing {
        Routing::Spread => "Send each job to the emptiest machine.",
        Routing::Pack => "Send each job to the fullest machine that has room.",
    };
    let clock = match plan.rule {
        Rule::OnTime if trial.knowledge == Knowledge::Exact => {
            "Whenever a job starts or ends, set its machine to the highest clock that any of its jobs then needs."
        }
        _ => "Run each machine at the highest clock that any of its jobs has.",
    };
    let has_clocks = pool.has_one_clock()
        && plan.rule != Rule::Recorded
        && (plan.parameters.speed.is_none() || may_hurry(trial, plan));
    [(has_clocks, clock), (pool.is_routed(), routing)]
        .into_iter()
        .filter(|line| line.0)
        .map(|line| line.1.into())
        .collect()
}

fn placing(trial: &Trial, plan: &Plan) -> Vec<String> {
    let (fleet, jobs) = (trial.problem.fleet(), trial.problem.jobs().len());
    let mut lines = Vec::new();
    if fleet.pools().len() > 1 && plan.rule != Rule::Recorded && !fleet.is_pinned() {
        let mut firsts = vec![0; fleet.pools().len()];
        (0..jobs).for_each(|job| firsts[trial.preferences.nth(job, 0)] += 1);
        let shares = fleet.pools().iter().zip(firsts).filter(|it| it.1 > 0);
        lines.push("Send each job to the pool where it costs least, of those that have room. First choices:".into());
        lines.extend(shares.map(|(pool, count)| {
            format!("    {}: {count} of {jobs} jobs", pool.name().escape_debug())
        }));
    }
    lines.extend(
        fleet
            .max_power()
            .map(|cap| format!("Start no job while it would take the fleet above {cap} W.")),
    );
    lines
}

fn gpu_clock(power: &PowerModel, speed: f64) -> Option<String> {
    let level =
        Some(power.level_at(speed)?.level).filter(|level| GPU_CLOCKS_IN_MHZ.contains(level))?;
    Some(format!(
        "If that is an NVIDIA GPU's clock in MHz:\n    nvidia-smi --lock-gpu-clocks={level:.0},{level:.0}"
    ))
}

fn own_best(trial: &Trial) -> String {
    let rule = "Give each job the speed at which its own QoS and weighted energy cost least";
    if trial.knowledge != Knowledge::Nothing {
        return format!("{rule}.");
    }
    let first = trial.simulator().peek(&mut crate::OwnBest, |job| {
        let duration = job.true_duration(job.own_best(), job.work())?;
        let speed = clock(job.power(), job.terms().profile().speed(duration));
        Some(format!(
            ", as if its work were {:.3} s. For the first job that is {speed}",
            job.work()
        ))
    });
    format!("{rule}{}.", first.flatten().unwrap_or_default())
}

fn on_time(parameters: &PolicyParameters) -> String {
    let margin = parameters.margin.map(|margin| {
        format!(" Allow for {margin} times its estimate, and hurry it if 1/{margin} of that could be on time.")
    });
    let late = parameters.late_if_saving.map(|saving| {
        format!(
            "\nLet it be late if that saves over {saving} of the total, while its target has had under three quarters \
             of the misses that it allows so far."
        )
    });
    format!(
        "Give each job the cheapest clock that keeps it on time, or the cheapest of all if none does.{}{}",
        margin.unwrap_or_default(),
        late.unwrap_or_default()
    )
}

/// A `share` of the reference level's speed, as each of the `pools` names it.
fn clocks(pools: &[Pool], share: f64) -> String {
    let own = |pool: &Pool| {
        let power = relative_power(pool);
        let speed = share.clamp(power.min_speed(), power.max_speed());
        let level = power.levels().iter().find(|level| level.speed >= speed);
        let clock = clock(
            pool.power(),
            level.map_or(speed, |it| it.speed) * pool.power().reference_speed(),
        );
        format!("{clock} in {}", pool.name().escape_debug())
    };
    match pools {
        [only] => clock(only.power(), share * only.power().reference_speed()),
        _ => pools.iter().map(own).collect::<Vec<_>>().join(", "),
    }
}

/// A speed as the machines name it.
fn clock(power: &PowerModel, speed: f64) -> String {
    let short = (speed * 1e6).round() / 1e6;
    match power.level_at(speed) {
        Some(level) => format!("level {} (speed {})", level.level, (speed * 1e3).round() / 1e3),
        None if power.classes().len() > 0 => {
            format!("speed {short}, or the next level of its class")
        }
        None => format!("speed {short}"),
    }
}

/// slurm.conf can name only a governor, so the frequency is a job's option.
fn cpu_frequency(power: &PowerModel, speed: f64) -> Option<String> {
    let level = power.level_at(speed)?.level;
    let (unit, scale) =
        CLOCK_UNITS.into_iter().find(|it| CLOCKS_IN_KHZ.contains(&(level * it.1)))?;
    Some(format!(
        "If that is a CPU's clock in {unit}, Slurm takes it in kHz, with UserSpace among its CpuFreqGovernors:\n    \
         srun --cpu-freq={:.0}",
        level * scale
    ))
}

fn switching_off(trial: &Trial, timeout: Option<f64>) -> Vec<String> {
    let Some(timeout) = timeout.map(f64::ceil) else {
        return Vec::from_iter(
            trial.problem.fleet().switches_off().then(|| "Keep every machine on.".into()),
        );
    };
    let choice = if trial.problem.is_routed() {
        "Of the empty machines take those"
    } else {
        "Give a job the machines"
    };
    let resume = (RESUME_MARGIN * trial.start.boot_time()).max(LEAST_RESUME_TIMEOUT).ceil();
    vec![
        format!(
            "{choice} that were freed last, and switch one off once it has been free for {timeout} s."
        ),
        "In slurm.conf, beside a SuspendProgram and a ResumeProgram:".into(),
        format!("    SuspendTime={timeout}"),
        format!("    ResumeTimeout={resume}"),
    ]
}

fn needs(trial: &Trial, plan: &Plan) -> String {
    let uses_work = matches!(plan.rule, Rule::OwnBest | Rule::OnTime)
        || may_hurry(trial, plan)
        || weighs_fees(trial, plan);
    match trial.knowledge {
        Knowledge::Exact if uses_work => {
            "It must know each job's true work on arrival, which few systems do."
        }
        Knowledge::Estimate if uses_work => {
            "It must know the estimate of each job's work on arrival."
        }
        _ => "It need not know how long a job is.",
    }
    .into()
}

/// Whether `plan` raises a listed speed for some job's deadline.
fn may_hurry(trial: &Trial, plan: &Plan) -> bool {
    let problem = &trial.problem;
    let has_deadline = |job| problem.terms(job).deadline.is_finite();
    trial.knowledge != Knowledge::Nothing
        && matches!(plan.rule, Rule::Listed | Rule::WeighingFees)
        && plan.parameters.speed.is_none_or(|speed| {
            problem.fleet().pools().iter().any(|pool| speed < relative_power(pool).max_speed())
        })
        && (0..problem.jobs().len()).any(has_deadline)
}

fn weighs_fees(trial: &Trial, plan: &Plan) -> bool {
    trial.knowledge != Knowledge::Nothing
        && matches!(plan.rule, Rule::OwnBest | Rule::WeighingFees)
        && trial.problem.has_rejection_fees()
        && trial.problem.targets().is_empty()
}

fn unit_name(problem: &Problem) -> &'static str {
    if problem.fleet().units() > problem.fleet().machines() { "slot" } else { "machine" }
}
