//! `immstart solve`

use std::thread;

use anyhow::Result;
use immstart::{Baseline, Infeasibility, Note, Problem, SolveError, SwitchOffSaving};

use super::question::Question;
use crate::console::Console;
use crate::summary;

const EXAMPLES: &str = "\
Examples:
  immstart solve log.swf.gz -m 16 -o best.json --report best.html
  immstart solve log.swf.gz -m 16 --max-speed 2 --reject-fee 50000
  immstart solve log.swf.gz -m 48 --power-table gpu.csv --max-energy 90%
  immstart solve sacct.txt -m 64 --power-table node.csv --idle-power 95 --wake-energy 20kJ";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Solve {
    #[command(flatten)]
    question: Question,
}

impl Solve {
    pub(super) fn run(&self, console: &mut Console) -> Result<()> {
        let question = &self.question;
        question.check([])?;
        let problem = question.setup.problem(console)?;
        question.setup.note_weight(&problem, console);
        question.note_single_solve(&problem, console);

        let baseline = baseline_meanwhile(
            &problem,
            !question.output.json && question.solver.threads != Some(1),
        );
        let solution = immstart::solve_with(&problem, &mut question.solver.start(console));
        if let Err(SolveError::Infeasible(Infeasibility::Budget { nearest, .. })) = solution {
            console.note(summary::nearest_budget(&problem, nearest));
        }
        let solution = question.output.answer(solution, console)?;
        console.note_all(Note::of_solution(&solution));
        // Only the summary shows the saving, and it takes a second solve.
        let saving = if question.output.json {
            None
        } else {
            SwitchOffSaving::of(&solution, &mut question.solver.start(console))?
        };
        question.present(
            &problem,
            &solution,
            |figures| summary::solution(&solution, &baseline(), saving, figures),
            console,
        )
    }
}

/// The baseline, when it is called for. With `in_background` it is found during the solve: on a trace with little
/// congestion it takes a good part of the time, and the solver leaves a core free for much of that.
fn baseline_meanwhile(problem: &Problem, in_background: bool) -> impl FnOnce() -> Baseline {
    let copy = problem.clone();
    let worker = in_background.then(|| thread::Builder::new().spawn(move || Baseline::of(&copy)));
    move || {
        worker.and_then(|worker| worker.ok()?.join().ok()).unwrap_or_else(|| Baseline::of(problem))
    }
}
