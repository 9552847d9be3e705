//! Optima by trying every assignment of jobs to machines.

use immstart_core::Problem;

use crate::Model;

/// Visits every way to put the jobs on the machines or, where they have a fee, reject them: one list of jobs for each
/// machine, in order of release. Machines are alike, so one of each set of mirror images is visited.
pub fn for_each_assignment(problem: &Problem, mut visit: impl FnMut(&[Vec<usize>])) {
    fn place(
        waiting: &[(usize, bool)],
        machines: &mut [Vec<usize>],
        visit: &mut dyn FnMut(&[Vec<usize>]),
    ) {
        let Some((&(job, has_fee), rest)) = waiting.split_first() else { return visit(machines) };
        if has_fee {
            place(rest, machines, visit);
        }
        for machine in 0..machines.len() {
            machines[machine].push(job);
            place(rest, machines, visit);
            machines[machine].pop();
            if machines[machine].is_empty() {
                break;
            }
        }
    }
    let jobs = problem.jobs();
    let waiting: Vec<_> =
        jobs.by_release().map(|job| (job, jobs.job(job).reject_fee().is_some())).collect();
    place(&waiting, &mut vec![Vec::new(); problem.fleet().machines()], &mut visit);
}

/// The least weighted sum, or its limit where none is least; infinite if there is no schedule.
pub fn least_total(problem: &Problem) -> f64 {
    let model = Model::of(problem);
    let count = model.jobs.len();
    let release = |job: usize| model.jobs.get(job).map(|job| job.release());
    let steps: Vec<Vec<f64>> = (0..count)
        .map(|job| (0..=count).map(|next| model.step(job, release(next))).collect())
        .collect();
    let mut least = f64::INFINITY;
    for_each_assignment(problem, |machines| {
        let mut costs: Vec<f64> =
            model.jobs.iter().map(|job| job.reject_fee().unwrap_or(f64::INFINITY)).collect();
        for jobs in machines {
            costs.push(model.first_step(jobs.first().and_then(|&first| release(first))));
            for (position, &job) in jobs.iter().enumerate() {
                costs[job] = steps[job][jobs.get(position + 1).copied().unwrap_or(count)];
            }
        }
        least = least.min(costs.iter().sum());
    });
    least
}
