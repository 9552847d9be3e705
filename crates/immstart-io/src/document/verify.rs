//! Checks a saved solution, trusting nothing in it.

use immstart_core::{Signal, Supply};
use immstart_results::{FleetState, Period, Usage};
use std::time::Duration;

use crate::trace::mend_touches;
use immstart_core::check::{self, Violation};
use immstart_core::{Certificate, EnergyIn, Job, Jobs, PowerModel, Problem, Solution};

use super::Outline;
use super::claims::{self, wrong};
use super::listed::Listed;
use super::machines::{read_clocks, read_off_periods};
use super::parse::parse_document;
use super::solution::SavedSolution;
use crate::error::ReadErrorKind::{Empty, Malformed};
use crate::error::{Printable, Quoted, counted, from_model};
use crate::input::Text;
use crate::{ReadError, Source};

/// Why a saved solution is not accepted.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum VerifyError {
    /// The file is not a solution that can be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// It is one, and is wrong.
    #[error(transparent)]
    Failed(#[from] VerifyFailure),
}

/// What is wrong with a saved solution.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum VerifyFailure {
    /// The schedule breaks a constraint, or the certificate cannot be used: it is missing, malformed or of a kind that
    /// this version does not know.
    #[error("{}", Printable(&.0.to_string()))]
    Violation(Violation),
    /// A figure is not what the schedule, the settings and the certificate give.
    #[error("{figure} is given as {claimed}, but works out as {found}")]
    Figure {
        /// Which figure.
        figure: String,
        /// What the file says.
        claimed: String,
        /// What it should say.
        found: String,
    },
    /// It is called optimal, and its certificate does not show that.
    #[error("the status is given as optimal, but the certificate leaves a gap of {gap:.3e}")]
    NotProved {
        /// The relative gap that the certificate does prove.
        gap: f64,
    },
    /// It is not for the jobs given.
    #[error("the solution is for other jobs: {difference}")]
    OtherJobs {
        /// The first way in which they differ.
        difference: String,
    },
}

/// Reads a solution from JSON or RON, checks its schedule and certificate, and recomputes every figure in it.
///
/// ```
/// use immstart_io::model::{Certificate, Instance, Job, Jobs, Run, Schedule, check};
/// use immstart_io::{Source, Syntax, VerifyError, verify};
///
/// let problem = Instance::new(Jobs::new([Job::new(0.0, 2.0)])?).problem_on(1)?;
/// let schedule = Schedule::new([Some(Run::new(0, 2.0))]);
/// let mut saved = Vec::new();
/// immstart_io::write(&mut saved, Syntax::Json, &check::certify(&problem, schedule, Certificate::prices(vec![]))?)?;
/// assert_eq!(verify(Source::new("saved", &saved[..]))?.total(), 4.0);
///
/// let boast = String::from_utf8(saved)?.replace("feasible\",", "optimal\",");
/// assert!(matches!(verify(Source::new("boast", boast.as_bytes())), Err(VerifyError::Failed(_))));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// [`VerifyError::Read`] if it is not a readable solution, and [`VerifyError::Failed`] if it is a wrong one.
pub fn verify<'a>(source: impl Into<Source<'a>>) -> Result<Solution, VerifyError> {
    let (mut claims, problem, listed) = source.into().read(read)?;
    let saved = claims.certificate.take().ok_or_else(|| Violation::certificate("there is none"));
    let certificate = saved.and_then(Certificate::try_from).map_err(VerifyFailure::Violation)?;
    let clocks = read_clocks(claims.clocks.take().unwrap_or_default(), problem.pool());
    let schedule = listed
        .schedule(problem.fleet())?
        .with_off_periods(read_off_periods(
            claims.off_periods.take().unwrap_or_default(),
            problem.fleet(),
        ))
        .with_clocks(clocks.map_err(VerifyFailure::Violation)?);
    let solution = check::certify(&problem, schedule, certificate)
        .map_err(VerifyFailure::Violation)?
        .with_marginal_rate(claims.budget.map_or(0.0, |budget| budget.multiplier.max(0.0)))
        .with_solve_time(Duration::try_from_secs_f64(claims.solve_seconds).unwrap_or_default());
    listed.compare(&solution)?;
    claims::compare(claims, &solution)?;
    compare_bill(&solution)?;
    Ok(solution)
}

/// The bill integrates each signal over each job. This prices the energy of each of the signal's steps instead.
fn compare_bill(solution: &Solution) -> Result<(), VerifyFailure> {
    let supply = solution.problem().fleet().supply();
    if [&supply.tariff, &supply.carbon]
        .into_iter()
        .flatten()
        .all(|signal| signal.as_constant().is_some())
    {
        return Ok(());
    }

    let (bill, whole) = (Usage::from(solution), Period::all_of(solution, [])[0]);
    // The periods count off time against idling, and cut at times that are rounded on the jobs' own clock.
    let (problem, (start, end)) = (solution.problem(), solution.span());
    let idle_watts = problem.fleet().supply().overhead()
        * problem
            .fleet()
            .pools()
            .iter()
            .map(|it| it.machines() as f64 * it.power().idle_power())
            .sum::<f64>();
    let cuts = problem.jobs().len() + solution.schedule().off_periods().len();
    let misplaced = cuts as f64 * f64::EPSILON * start.abs().max(end.abs());
    let watts = idle_watts + FleetState::peak_power(problem, solution.schedule());
    let rounding =
        1e-9 * (solution.totals().energy + idle_watts * (end - start)) + watts * misplaced;
    let figures = [
        ("money", EnergyIn::Money, bill.money.zip(whole.money)),
        ("carbon_kg", EnergyIn::Carbon, bill.carbon_kg.zip(whole.carbon_kg)),
    ];
    for (figure, unit, both) in figures {
        let Some((signal, (claimed, found))) = supply.signal(unit).zip(both) else { continue };
        // Negative prices may cancel the rest, so the rounding is that of the dearest bill.
        let dearest = signal.steps().map(|step| step.1.abs()).fold(0.0, f64::max);
        if (claimed - found).abs() > unit.of(rounding, dearest) {
            return Err(wrong(figure, claimed, found));
        }
    }
    Ok(())
}

fn read(text: &mut Text<'_>) -> Result<(SavedSolution<Listed>, Problem, Listed), ReadError> {
    let outline = Outline::of_json(text.loaded()).or_else(|| Outline::of_ron(text.loaded()));
    if let Some(outline) = outline
        && outline.has("reason")
        && outline.has("status")
        && !outline.has("jobs")
    {
        return Err(Empty.because(
            "it says that the problem has no solution, so there is no schedule to check",
        ));
    }
    let mut claims: SavedSolution<Listed> = parse_document(text, "solution")?;
    let missing = |field| {
        Malformed.because(format!("the field `{field}` is missing; save the solution again"))
    };
    let listed = claims.jobs.take().ok_or_else(|| missing("jobs"))?;
    let mut settings = claims.settings.take().ok_or_else(|| missing("settings"))?;
    // Formats 1 and 2 keep a constant tariff and carbon only among the figures.
    let [tariff, carbon] = [claims.tariff, claims.carbon]
        .map(|it| it.map(Signal::constant).transpose().map_err(from_model));
    if claims.format.0 < 3 {
        settings.supply.get_or_insert(Supply {
            tariff: tariff?,
            carbon: carbon?,
            ..Supply::default()
        });
    }
    let instance = settings.with_jobs(listed.jobs.clone())?;
    let problem = if instance.further_pools.is_empty() {
        instance.problem_on(claims.machines)
    } else {
        instance.problem()
    };
    Ok((claims, problem.map_err(from_model)?, listed))
}

/// Checks that `solution` is for exactly these `jobs`, with the same ids and fields. Their order plays no part.
///
/// # Errors
/// With the first difference.
pub fn verify_jobs(solution: &Solution, jobs: &Jobs) -> Result<(), VerifyFailure> {
    let solved = solution.problem().jobs();
    if solved == jobs {
        return Ok(());
    }
    if solved.len() != jobs.len() {
        let count = counted(solved.len(), "job");
        let difference = format!("it has {count}, and the instance {}", jobs.len());
        return Err(VerifyFailure::OtherJobs { difference });
    }
    // Work may have given way to rounding on one side and not yet on the other.
    let [solved, jobs] = &[solved, jobs].map(|jobs| {
        let mut jobs = jobs.clone();
        jobs = mend_touches(jobs, &PowerModel::default(), 0.0);
        jobs = mend_touches(jobs, solution.problem().pool().power(), 0.0);
        jobs
    });
    if solved.start() != jobs.start() && solved.early_start().or(jobs.early_start()).is_some() {
        let difference =
            format!("it counts from {}, and the instance from {}", solved.start(), jobs.start());
        return Err(VerifyFailure::OtherJobs { difference });
    }
    let named = |jobs: &Jobs, index| jobs.job(index).with_id(jobs.id(index));
    let pairs = in_order_of_id(solved).into_iter().zip(in_order_of_id(jobs));
    let mut pairs = pairs.map(|(ours, theirs)| (named(solved, ours), named(jobs, theirs)));
    pairs.find(|(ours, theirs)| ours != theirs).map_or(Ok(()), |(ours, theirs)| {
        Err(VerifyFailure::OtherJobs { difference: difference(&ours, &theirs) })
    })
}

fn in_order_of_id(jobs: &Jobs) -> Vec<usize> {
    let mut indices: Vec<usize> = jobs.by_release().collect();
    indices.sort_by_cached_key(|&index| jobs.id(index));
    indices
}

fn difference(solved: &Job, given: &Job) -> String {
    let id = |job: &Job| Quoted(job.id().unwrap_or("")).to_string();
    let fields = |job: &Job| {
        let fields = serde_json::to_string(job).unwrap_or_else(|_| "a job with closures".into());
        Printable(&fields).to_string()
    };
    match solved.id().cmp(&given.id()) {
        std::cmp::Ordering::Less => format!("its job {} is not in the instance", id(solved)),
        std::cmp::Ordering::Greater => format!("it lacks job {} of the instance", id(given)),
        std::cmp::Ordering::Equal => {
            format!("it has {}, and the instance {}", fields(solved), fields(given))
        }
    }
}
