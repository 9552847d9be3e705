//! Each question, with the notes that are particular to it.

use crate::setting;
use immstart_io::StayingOn;
use immstart_io::{Note, Spelling, Spelt};
use std::path::Path;
use std::thread;

use immstart_core::{
    Budget, Infeasibility, Message, ModelError, Problem, Solution, SolveError, message,
};
use immstart_flow::{Progress, Solver};
use immstart_io::{PowerColumn, PowerFit, TraceReport};
use immstart_pareto::{FleetOptions, FrontOptions};
use immstart_report::human::{Units, percent};
use immstart_results::{Assessment, Baseline, FleetSweep, Front, Inspection};

use super::{Answer, Error, Input, Inquiry, notes, source};
use crate::questions::Sizing;
use crate::saving::Pair;
use crate::settings::Given;
use crate::settings::defaults::{Purpose, QOS_SHARE, default_question};
use crate::{Settings, Setup, SwitchOffSaving};

impl Inquiry<'_> {
    /// The best schedule. Where machines switch off, a second solve finds what that saves.
    ///
    /// # Errors
    /// As [`setup`](Self::setup) and [`solve`](crate::solve).
    pub fn solve<'i>(&mut self, input: impl Into<Input<'i>>) -> Result<Answer<Solution>, Error> {
        let problem = self.ask(input.into(), Purpose::Solving)?.problem;
        let (solution, baseline) = self.timed("solve", |this| this.solve_beside_baseline(&problem));
        if let Err(SolveError::Infeasible(Infeasibility::Budget { nearest, .. })) = solution {
            self.note("nearest-budget", nearest_budget(&problem, &baseline, nearest));
        }
        let Pair { solution, staying_on } = solution.map_err(|error| self.failed(error))?;
        self.note_all(notes::of_solution(&solution));
        self.phases.extend(solution.phases().iter().map(|phase| (phase.name, phase.time)));
        self.phases.extend(staying_on.iter().map(|other| ("staying-on", other.solve_time())));
        let saving = staying_on.map(|other| SwitchOffSaving::against(&other, &solution));

        let assessment = Assessment::new(&solution, baseline);
        let mut answer = self.answer_to(&problem, solution);
        answer.annotations.assessment = Some(assessment);
        answer.annotations.staying_on =
            saving.map(|it| StayingOn::new(&it.staying_on, it.staying_on_usage));
        answer.saving = saving;
        Ok(answer)
    }

    /// The front of QoS against energy.
    ///
    /// # Errors
    /// As [`setup`](Self::setup) and [`front`](crate::front).
    pub fn pareto<'i>(&mut self, input: impl Into<Input<'i>>) -> Result<Answer<Front>, Error> {
        let problem = self.setup(input)?.problem;
        if self.settings.energy_weight.is_some() && problem.objective().budget().is_none() {
            let weight = setting::energy_weight;
            let text = message!("{} plays no part in a front, which covers every weight", weight);
            self.note("energy-weight-unused", text);
        }
        let options = FrontOptions::new().given(self.settings.points, FrontOptions::with_points);
        let solve = |problem: &_, solver: &mut _| Ok(Pair::solve(problem, solver)?.solution);
        let front = self.timed("solve", |this| {
            immstart_pareto::front_with(&problem, &options, &solve, &mut this.solver())
        });
        let front = front.map_err(|error| self.failed(error))?;
        if !front.is_complete() {
            let limit = setting::time_limit;
            let text = message!(
                "{} left some points out, so the front may reach further than these",
                limit
            );
            self.note("incomplete", text);
        }
        Ok(self.answer_to(&problem, front))
    }

    /// The optimum for each number of machines.
    ///
    /// # Errors
    /// As [`setup`](Self::setup) and [`fleet`](crate::fleet).
    pub fn fleet<'i>(&mut self, input: impl Into<Input<'i>>) -> Result<Answer<FleetSweep>, Error> {
        let Setup { problem, machines, .. } = self.ask(input.into(), Purpose::Sizing)?;
        let settings = self.settings.clone();
        // A list of costs says how far to go, and as a setting it overrides the file.
        let most =
            machines.filter(|_| settings.machine_costs.is_none() || settings.machines.is_some());
        let is_capped = (settings.sizes.is_some() || most.is_some())
            && settings.machine_costs.is_none()
            && problem.has_one_resource();
        let options = fleet_options(&settings, most)
            .with_pools(self.pools.iter().map(|pool| fleet_options(&pool.settings, None)));
        let timeout = settings.timeout.iter().copied().reduce(f64::min);
        if timeout.is_some() {
            if !problem.fleet().switches_off() {
                let fault = message!("{} needs {}", setting::timeout, setting::wake_energy);
                return Err(ModelError::conflict(setting::timeout, fault).into());
            }
            self.require_boot_time(&problem)?;
        }
        let is_unused = [
            (setting::estimate, settings.estimate.is_some()),
            (setting::queue, settings.queue && problem.targets().is_empty()),
            (setting::timeout, timeout.is_some() && problem.targets().is_empty()),
        ];
        for (name, _) in is_unused.into_iter().filter(|it| it.1) {
            let text = message!(
                "{} plays no part: fleets are replayed only under targets, at top speed",
                name
            );
            self.note("replay-unused", text);
        }
        let (boot_time, timeout) = (self.start().boot_time(), timeout.unwrap_or(f64::INFINITY));
        let sweep = self.timed("solve", |this| {
            crate::questions::fleet_with(&problem, &options, boot_time, timeout, &mut this.solver())
        });
        if let Err(SolveError::Infeasible(
            Infeasibility::Crowded { least_machines, .. }
            | Infeasibility::TooWide { least_machines, .. },
        )) = &sweep
            && settings.sizes.is_some()
        {
            let sizes = setting::sizes.to(format!("{least_machines}..{}", 2 * least_machines));
            self.note(
                "sizes-too-small",
                message!(
                    "none of these sizes fits; in place of {}, try {}",
                    setting::machines,
                    sizes
                ),
            );
        }
        let Sizing { sweep, lacks_replays } = sweep.map_err(|error| self.failed(error))?;
        if lacks_replays {
            let text = message!(
                "{} left no time to find the fleet that is needed without hindsight",
                setting::time_limit
            );
            self.note("replays-left-out", text);
        }
        if is_capped
            && problem.targets().is_empty()
            && sweep.best().is_some()
            && sweep.best() == sweep.sizes().last()
        {
            let text = message!(
                "the best size is the largest that was tried; give wider {} to see whether more machines pay",
                setting::sizes
            );
            self.note("best-size-is-largest", text);
        }
        if sweep.best().is_some_and(|best| sweep.may_need_fewer_than(best)) {
            let text = message!(
                "the best size is the smallest that was tried; give wider {} to see whether fewer machines will do",
                setting::sizes
            );
            self.note("best-size-is-smallest", text);
        }
        if !sweep.is_complete() {
            let limit = setting::time_limit;
            let text = message!("{} left some sizes out, and one of those may be the best", limit);
            self.note("incomplete", text);
        }
        let mut answer = self.answer_to(&problem, sweep);
        answer.annotations.baseline = Some(Baseline::of(&problem));
        Ok(answer)
    }

    /// What a trace holds, and how many machines it needs.
    ///
    /// # Errors
    /// As [`setup`](Self::setup).
    pub fn inspect<'i>(
        &mut self,
        input: impl Into<Input<'i>>,
    ) -> Result<Answer<TraceReport>, Error> {
        let setup = self.setup_for(input.into(), Purpose::Inspecting)?;
        let report = TraceReport::new(Inspection::of_problem(&setup.problem), &self.origin.skipped);
        Ok(self.answer(report.about(&setup.instance(), self.origin.format)))
    }

    /// The power law nearest to the measurements in `file`, where `-` is standard input.
    ///
    /// # Errors
    /// If the file cannot be read, or no law fits.
    pub fn fit_power(&mut self, file: &Path) -> Result<Answer<PowerFit>, Error> {
        self.notes.clear();
        if self.settings.power_column.iter().any(PowerColumn::is_class) {
            let fault = message!(
                "a fit is for one class; keep its rows with {}",
                setting::power_where.to("COLUMN=VALUE")
            );
            return Err(ModelError::conflict(setting::power_column, fault).into());
        }
        let table = self.settings.read_options().read_measurements(source(file))?;
        self.note_all(table.notes().iter().cloned());
        let fit = PowerFit::of_table(&table, self.settings.reference_level).map_err(|fault| {
            Error::File { file: file.display().to_string(), line: None, fault: fault.message() }
        })?;
        self.note_all(fit.notice());
        Ok(self.answer(fit))
    }

    /// Sets up a question that has a default.
    pub(super) fn ask(&mut self, input: Input<'_>, purpose: Purpose) -> Result<Setup, Error> {
        let setup = self.setup_for(input, purpose)?;
        self.default_question = setup.lacks_question.then(|| {
            let (more, flag) =
                (percent(QOS_SHARE - 1.0), default_question().spelt(Spelling::Flags));
            format!("under the default of at most {more} more flow time ({flag})")
        });
        Ok(setup)
    }

    /// A solver whose time limit runs from now.
    pub(super) fn solver(&self) -> Solver {
        self.control.report(Progress::new("solving", 0, 0));
        self.settings.solver(self.control.clone())
    }

    /// On a trace with little congestion the baseline takes a good part of the time, during much of which the solver
    /// leaves a core free.
    fn solve_beside_baseline(&self, problem: &Problem) -> (Result<Pair, SolveError>, Baseline) {
        let baseline = || Baseline::of(problem);
        thread::scope(|scope| {
            let worker = (self.settings.threads != Some(1))
                .then(|| thread::Builder::new().spawn_scoped(scope, baseline));
            let solution = Pair::solve(problem, &self.solver());
            (solution, worker.and_then(|worker| worker.ok()?.join().ok()).unwrap_or_else(baseline))
        })
    }

    /// `result` as the answer to a question about `problem`.
    pub(super) fn answer_to<T>(&self, problem: &Problem, result: T) -> Answer<T> {
        let mut answer = self.answer(result);
        if self.settings.timings {
            answer.annotations.phases.clone_from(&self.phases);
        }
        answer.annotations.budget = problem.objective().budget();
        answer
    }

    pub(super) fn note(&mut self, kind: &'static str, message: impl Into<Message>) {
        self.note_all([Note::new(kind, message)]);
    }
}

/// The sizes and costs in `settings`. Without any sizes, they go up to the `most`.
fn fleet_options(settings: &Settings, most: Option<usize>) -> FleetOptions {
    let (sizes, step) = settings.sizes.clone().or(most.map(|most| (1..=most, None))).unzip();
    FleetOptions::new()
        .given(sizes, FleetOptions::with_sizes)
        .given(step.flatten(), FleetOptions::with_step)
        .given(settings.machine_cost, FleetOptions::with_machine_cost)
        .given(settings.machine_costs.clone(), FleetOptions::with_machine_costs)
}

/// The `nearest` budget that `problem` can meet, in its units and against the baseline.
fn nearest_budget(problem: &Problem, baseline: &Baseline, nearest: f64) -> String {
    let units = Units::of(problem);
    let (amount, whole) = match problem.objective().budget() {
        Some(Budget::MaxQos(_)) => (units.qos(nearest), baseline.qos),
        _ => (units.counted(nearest), baseline.traded_energy()),
    };
    let share = (whole > 0.0).then(|| format!(", or {} of the baseline", percent(nearest / whole)));
    format!("the budget must be over about {amount}{}", share.unwrap_or_default())
}
