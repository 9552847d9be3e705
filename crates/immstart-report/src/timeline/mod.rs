//! A schedule over time: the Gantt chart, the load on the fleet, and the prices.
//!
//! The charts are drawn here for the whole trace, which is what a reader without scripts sees. The page also carries
//! the jobs themselves, [`packed`], from which `assets/draw.js` redraws any stretch in the same way.
//! Where jobs share machines, every "machine" in this module is a slot.

mod bars;
mod clock;
mod gantt;
mod hosts;
mod load;
mod packed;
mod prices;
mod signals;

use immstart_core::{Problem, Solution, Status};
use immstart_results::job_energies;

pub(crate) use self::clock::Clock;
use crate::chart::{Axis, Chart};
use crate::human;
use crate::page::Section;
use crate::topics::Palette;

/// The most machines that get a row even if they never run.
const SMALL_FLEET: usize = 32;

/// A solution and the frame in which it is drawn.
pub(crate) struct Timeline<'a> {
    solution: &'a Solution,
    /// Its problem, with energy in joules whatever it minimises.
    problem: Problem,
    palette: &'a Palette,
    clock: Clock,
    /// The joules of each job.
    energies: Vec<f64>,
    /// The time at the left edge. All drawn times count from it.
    origin: f64,
    span: f64,
    /// How many machines are drawn.
    machines: usize,
}

impl<'a> Timeline<'a> {
    pub(crate) fn new(solution: &'a Solution, palette: &'a Palette) -> Self {
        let (jobs, fleet) = (solution.problem().jobs(), solution.problem().fleet().units());
        let first = jobs.start();
        let (mut length, mut machines) = (0.0_f64, fleet.min(SMALL_FLEET));
        for (job, (run, release)) in solution.schedule().runs().zip(jobs.releases()).enumerate() {
            length = length.max(release - first + run.map_or(0.0, |run| run.duration));
            machines = solution.schedule().holds(job).map(|it| it.end).fold(machines, usize::max);
        }
        if !solution.schedule().off_periods().is_empty()
            || solution.problem().fleet().pools().len() > 1
        {
            machines = fleet;
        }
        let length = if length > 0.0 { length } else { 1.0 };
        let origin = if (0.0..=length / 4.0).contains(&first) { 0.0 } else { first };
        let span = (first - origin + length) * 1.005;
        let (problem, clock) = (solution.problem().in_joules(), Clock::new(jobs, origin, span));
        let energies = job_energies(&problem, solution.schedule());
        Self { solution, problem, palette, clock, energies, origin, span, machines }
    }

    pub(crate) fn gantt(&self) -> Chart {
        gantt::chart(self)
    }

    /// The charts that zoom together.
    pub(crate) fn section(&self, heading: &'static str) -> Section {
        let prices = prices::Prices::of(self).filter(|_| !self.problem.is_routed());
        let [machines, power] = load::charts(self);
        let (signal_charts, signals) = signals::charts(self);
        let mut charts = vec![self.gantt(), machines, power];
        charts.extend(signal_charts);
        charts.extend(prices.as_ref().map(prices::Prices::chart));
        let packed = packed::pack(self, &charts, prices.as_ref(), &signals);

        let (problem, unit) = (self.solution.problem(), self.unit_name());
        let many = if problem.is_wide() { "s" } else { "" };
        let mut text = format!(
            "Each job starts when it arrives, on the {unit}{many} and at the speed shown. Point at one for its details."
        );
        if unit == "slot" && problem.fleet().pools().len() == 1 {
            text += &format!(" Every {} slots in a row are one machine.", problem.pool().slots());
        }
        if problem.pool().has_one_clock() {
            text += " A job's speed is its mean, and its energy its part of its machine's.";
        }
        if gantt::is_crowded(self) {
            text += " Where jobs are too many to draw, a cell has their mean speed, and is fainter the less of it they fill.";
        }
        if !packed.is_exact {
            text += " To keep this file small, short jobs that follow each other stay grouped when you zoom, which smooths the peaks. The costliest bursts keep the most detail.";
        }
        let unused = problem.fleet().units() - self.machines;
        if unused > 0 {
            text += &format!(" Not drawn: {} with no job.", human::counted(unused, unit));
        }
        if prices.is_some() {
            text += &format!(
                " A price is the most that one more {unit}, at that instant alone, would take off the total."
            );
        } else if self.solution.certificate().kind() == "prices"
            && self.solution.status() == Status::Optimal
            && !problem.is_routed()
        {
            text += " No instant has a price: the jobs would gain nothing from more machines.";
        }
        Section {
            table: prices.map(|prices| prices.table()),
            zoom_data: Some(packed.text),
            ..Section::new(heading, text).with_charts(charts)
        }
    }

    /// Each machine's load and clock, if it matters which jobs share one.
    pub(crate) fn machines_section(&self) -> Option<Section> {
        self.problem.is_routed().then(|| hosts::section(self))
    }

    fn unit_name(&self) -> &'static str {
        human::unit_name(self.solution.problem())
    }

    /// An empty chart over the whole timeline.
    fn chart(&self, name: &'static str, height: f64, y: Axis) -> Chart {
        Chart::new(name, height, self.clock.axis(), y)
    }
}
