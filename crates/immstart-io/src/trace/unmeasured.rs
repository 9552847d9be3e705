//! Gives watts to the jobs that a log has no measurement for.

use std::collections::HashMap;

use immstart_core::{Job, Jobs, message};

use crate::error::{Result, counted, from_model};
use crate::{Note, ReadOptions, setting};

/// What a job's measurement covers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coverage {
    Job,
    /// All that ran on its nodes.
    Nodes,
}

/// `jobs`, of which each without a measurement draws the mean of its class, or else of all, for what it holds.
pub(super) fn filled(
    jobs: Jobs,
    coverage: Coverage,
    options: &ReadOptions,
    notes: &mut Vec<Note>,
) -> Result<Jobs> {
    let slots = options.slots.unwrap_or(1);
    let held = |job: &Job| {
        (if options.whole_machines { job.width().div_ceil(slots) } else { job.width() }) as f64
    };
    let may_share = |job: &Job| {
        coverage == Coverage::Nodes && !options.whole_machines && !job.width().is_multiple_of(slots)
    };
    // The joules and the machine-seconds of each class, and under `None` of all.
    let mut sums = HashMap::<Option<usize>, (f64, f64)>::new();
    let (mut measured, mut shared) = (0, 0);
    for (index, job) in jobs.iter().enumerate() {
        let Some(watts) = job.watts() else { continue };
        if may_share(&job) {
            shared += 1;
            continue;
        }
        measured += 1;
        for class in jobs.class_number(index).map(Some).into_iter().chain([None]) {
            let sum = sums.entry(class).or_default();
            *sum = (sum.0 + watts * job.work(), sum.1 + held(&job) * job.work());
        }
    }
    notes.push(share_note(measured, jobs.len()));
    if coverage == Coverage::Nodes && measured + shared > 0 && !options.whole_machines {
        notes.push(sharing_note(shared));
    }
    if measured == jobs.len() || measured + shared == 0 {
        return Ok(jobs);
    }
    let fill = |(index, job): (usize, Job)| {
        let mean = sums.get(&jobs.class_number(index)).or(sums.get(&None));
        let mean = mean.map(|(joules, seconds)| held(&job) * joules / seconds);
        let watts = job.watts().filter(|_| !may_share(&job)).or(mean);
        job.with_watts(watts)
    };
    let filled = Jobs::new(jobs.iter().enumerate().map(fill)).map_err(from_model)?;
    Ok(filled.with_origin(jobs.origin()))
}

fn share_note(measured: usize, all: usize) -> Note {
    let others = match measured {
        0 => ", so all follow the power model",
        _ if measured < all => "; the others draw the mean of their class, or else of all",
        _ => "",
    };
    let percent = (1000.0 * measured as f64 / all as f64).floor() / 10.0;
    let text = format!(
        "{measured} of {} ({percent}%) have a measured energy{others}",
        counted(all, "job")
    );
    Note::new("energy-measured", text)
}

fn sharing_note(shared: usize) -> Note {
    let consequence = match shared {
        0 => message!(
            "it is too high if jobs shared them; then give their cores with {}",
            setting::slots
        ),
        _ => message!(
            "it is left out for {} on part of one; if no node was shared, add {}",
            counted(shared, "job"),
            setting::whole_machines
        ),
    };
    Note::new(
        "energy-covers-nodes",
        message!("Slurm measures the energy of whole nodes, so {}", consequence),
    )
}
