//! Keeps jobs that touch in decimals from overlapping in floats.
//!
//! A job of 0.2 s that is released at 0.1 ends at 0.3, but in floats 0.3 − 0.1 is less than 0.2. Solvers and the checker
//! compare without tolerance, so the work gives way here, once, where a file's decimals have become floats.

use immstart_core::load::first_after;
use immstart_core::{Jobs, PowerModel};

/// The longest overlap that is put down to rounding, in seconds. Until 2106 the difference of two Unix times is off by
/// less than this, so an overlap of a microsecond still shows as more.
const MOST_ROUNDING: f64 = 5e-7;

/// Shortens each job that passes a later release, its due date or its deadline by no more than rounding: at speed 1, at
/// the top speed, or at a level of `power`. If all times were moved by some amount, `moved_by` has its rounding count too.
pub fn mend_touches(jobs: Jobs, power: &PowerModel, moved_by: f64) -> Jobs {
    let common = speeds(power);
    let of_class =
        |name: &String| power.classes().find(|class| class.0 == name).map(|class| speeds(class.1));
    let by_class: Vec<_> = jobs.classes().iter().map(of_class).collect();
    let releases = jobs.sorted_releases();
    let has_whole_releases = releases.iter().copied().all(is_whole);
    let has_one_speed = common.len() == 1 && power.classes().len() == 0;
    if has_one_speed && has_whole_releases && jobs.works().iter().copied().all(is_whole) {
        return jobs.clone();
    }
    let mut mended = Vec::new();
    for (rank, index) in jobs.by_release().enumerate() {
        let release = releases[rank];
        let rounding = |time: f64| 2.0 * f64::EPSILON * time.abs().max(moved_by.abs());
        // The span to the first time that a run of `duration` passes by rounding alone.
        let touched = |duration: f64| {
            let at_most = (4.0 * rounding(release.abs() + duration)).min(MOST_ROUNDING);
            // Most logs count whole seconds, which few durations only just pass. That saves the search.
            let fraction = duration - duration as i64 as f64;
            let may_touch = !has_whole_releases || (fraction > 0.0 && fraction <= at_most);
            let search =
                || releases.get(first_after(&releases, rank + 1, release, duration - at_most));
            let next = may_touch.then(search).flatten();
            let is_touched = |&time: &f64| {
                let error = |time| if is_whole(time) { 0.0 } else { rounding(time) };
                let (span, overlap) = (time - release, duration - (time - release));
                span > 0.0
                    && overlap > 0.0
                    && overlap
                        <= at_most.min(error(release) + error(time) + 4.0 * f64::EPSILON * duration)
            };
            [next.copied()]
                .into_iter()
                .chain(jobs.own_dates(index))
                .flatten()
                .filter(is_touched)
                .map(|time| time - release)
                .reduce(f64::min)
        };
        let mut work = jobs.works()[index];
        for speed in
            jobs.class_number(index).and_then(|class| by_class[class].as_ref()).unwrap_or(&common)
        {
            // Among times that lie closer than rounding, nothing tells which one was meant.
            if let Some(span) = touched(work / speed).filter(|&span| touched(span).is_none()) {
                work = work.min(span * speed);
                while work / speed > span {
                    work = work.next_down();
                }
            }
        }
        if work != jobs.works()[index] && work >= 1e-100 {
            mended.push((index, work));
        }
    }
    drop(releases);
    jobs.with_works(mended).expect("each is in range")
}

fn is_whole(number: f64) -> bool {
    number as i64 as f64 == number
}

/// The speeds at which a job's duration is fixed by the file's numbers alone.
fn speeds(power: &PowerModel) -> Vec<f64> {
    let levels = power.levels().iter().map(|level| level.speed);
    let top = Some(power.max_speed()).filter(|top| top.is_finite() && power.levels().is_empty());
    [1.0].into_iter().chain(levels.chain(top).filter(|&speed| speed != 1.0)).collect()
}
