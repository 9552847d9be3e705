//! What a saved solution says of itself, and whether that is so.

use super::listed::Listed;
use immstart_core::check::OPTIMAL_GAP;
use immstart_core::{Solution, Status};
use immstart_results::{Assessment, Baseline};
use serde_json::Value;

use super::solution::{SavedSolution, finite};
use super::{Annotations, VerifyFailure};
use crate::error::Quoted;

/// The relative difference that is put down to rounding.
const ROUNDING: f64 = 1e-9;

/// The fields that are no figures, or that [`compare_proof`] judges.
const NOT_COMPARED: &[&str] =
    &["format", "status", "lower_bound", "gap", "settings", "solve_seconds"];

/// A saved solution, once its jobs, off periods and certificate are taken out.
pub(super) type Claims = SavedSolution<Listed>;

/// Saves `solution` afresh, and holds every figure of `claims` against that. One that the file lacks claims nothing.
pub(super) fn compare(mut claims: Claims, solution: &Solution) -> Result<(), VerifyFailure> {
    let assessment = Assessment::from(solution);
    if claims.format.0 < 3 {
        // These split the saving in another way, and gave no peak.
        claims.saving = None;
        let (problem, found) = (solution.problem(), assessment.baseline);
        claims.baseline = claims.baseline.map(|it| Baseline { peak_power: found.peak_power, ..it });
        // They billed an overloaded baseline for other joules than it has, and ran it at the cheapest of equal levels.
        if !found.feasible {
            claims.baseline =
                claims.baseline.map(|it| Baseline { money: None, carbon_kg: None, ..it });
        }
        if problem.as_recorded().fleet() != problem.fleet() {
            claims.baseline = None;
        }
    }
    if claims.budget.is_none()
        && let Some(budget) = solution.budget()
    {
        return Err(wrong("budget.limit", "none", budget.limit));
    }
    // The file lacks that other schedule, so only what follows from its figures can be checked.
    let known = Annotations {
        assessment: Some(assessment),
        staying_on: claims.staying_on,
        ..Annotations::default()
    };
    let [claimed, found] =
        [&claims, &Claims::figures(solution, &known)].map(|it| serde_json::json!(it));
    let fields = claimed
        .as_object()
        .into_iter()
        .flatten()
        .filter(|field| !NOT_COMPARED.contains(&&**field.0));
    // The total comes first, since other figures follow from it.
    compare_value("total", &claimed["total"], &found["total"], &Value::Null)?;
    compare_proof(&claims, solution)?;
    for (name, claimed) in fields {
        let wholes = if name == "saving" { &found["baseline"] } else { &Value::Null };
        compare_value(name, claimed, &found[name], wholes)?;
    }
    Ok(())
}

/// A difference has the rounding of the figure with the same name among the `wholes`.
fn compare_value(
    path: &str,
    claimed: &Value,
    found: &Value,
    wholes: &Value,
) -> Result<(), VerifyFailure> {
    let within = |name: &dyn std::fmt::Display, claimed, found| {
        compare_value(&format!("{path}.{name}"), claimed, found, wholes)
    };
    let is_same = match (claimed, found) {
        (Value::Object(claimed), Value::Object(_)) => {
            return claimed
                .iter()
                .try_for_each(|(name, claimed)| within(name, claimed, &found[name]));
        }
        (Value::Array(claimed), Value::Array(found)) if claimed.len() == found.len() => {
            return (0..found.len()).try_for_each(|nth| within(&nth, &claimed[nth], &found[nth]));
        }
        (Value::Array(claimed), _) => {
            return Err(wrong(
                format!("the number of {path}"),
                claimed.len(),
                found.as_array().map_or(0, Vec::len),
            ));
        }
        (Value::Number(claimed), Value::Number(found)) => {
            let whole =
                path.rsplit('.').next().and_then(|name| wholes[name].as_f64()).unwrap_or(0.0);
            claimed
                .as_f64()
                .zip(found.as_f64())
                .is_some_and(|(claimed, found)| agree(claimed, found, whole.abs()))
        }
        _ => claimed.is_null() || claimed == found,
    };
    let written = |value: &Value| match value {
        Value::String(text) => Quoted(text).to_string(),
        Value::Bool(truth) => truth.to_string(),
        Value::Object(_) => "some figures".into(),
        other => shown(other.as_f64()),
    };
    if is_same { Ok(()) } else { Err(wrong(path, written(claimed), written(found))) }
}

/// A file may claim less than its certificate proves, as it would if the checker has improved since. Its bound,
/// gap and status must still agree with each other.
fn compare_proof(claims: &Claims, solution: &Solution) -> Result<(), VerifyFailure> {
    let claims_optimal = claims.status == Status::Optimal.name();
    if claims_optimal && solution.status() != Status::Optimal {
        return Err(VerifyFailure::NotProved { gap: solution.gap() });
    }
    if !claims_optimal && claims.status != Status::Feasible.name() {
        return Err(wrong("status", Quoted(&claims.status), Quoted(solution.status().name())));
    }
    let proved = solution.lower_bound();
    let bound = claims.lower_bound.unwrap_or(f64::NEG_INFINITY);
    let scale = claims.total.abs().max(bound.abs());
    let gap = match claims.lower_bound {
        None => f64::INFINITY,
        Some(_) if bound == claims.total => 0.0,
        Some(_) => (claims.total - bound) / scale,
    };
    let is_proved = bound <= proved || agree(bound, proved, claims.total.abs());
    if !is_proved || (claims_optimal && gap > OPTIMAL_GAP + 2.0 * ROUNDING) {
        return Err(wrong("lower_bound", shown(claims.lower_bound), shown(finite(proved))));
    }
    let claimed = claims.gap.unwrap_or(f64::INFINITY);
    let is_right = claimed == gap || agree(claimed, gap, 2.0);
    if !is_right || (claims_optimal && claimed > OPTIMAL_GAP) {
        return Err(wrong("gap", shown(claims.gap), shown(finite(gap))));
    }
    Ok(())
}

/// Whether the two differ by no more than rounding, in numbers of their own size or of `scale`.
pub(super) fn agree(claimed: f64, found: f64, scale: f64) -> bool {
    found.is_finite() && (claimed - found).abs() <= ROUNDING * found.abs().max(scale)
}

pub(super) fn shown(number: Option<f64>) -> String {
    number.map_or_else(|| "none".into(), |number| number.to_string())
}

pub(super) fn wrong(
    figure: impl Into<String>,
    claimed: impl ToString,
    found: impl ToString,
) -> VerifyFailure {
    VerifyFailure::Figure {
        figure: figure.into(),
        claimed: claimed.to_string(),
        found: found.to_string(),
    }
}
