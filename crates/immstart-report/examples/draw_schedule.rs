//! Checks a schedule made by hand, and prints its report.
//!
//! `cargo run -p immstart-report --example draw_schedule > schedule.html`

use std::error::Error;
use std::io::{self, Write};

use immstart_report::Report;
use immstart_report::model::{
    Certificate, Fleet, Job, Jobs, Objective, PowerModel, Problem, Run, Schedule, check,
};

fn main() -> Result<(), Box<dyn Error>> {
    // The backup would best take 4 s, but the index arrives after 2 s and needs the only machine.
    let jobs =
        Jobs::new([Job::new(0.0, 4.0).with_id("backup"), Job::new(2.0, 3.0).with_id("index")])?;
    let fleet = Fleet::identical(1, PowerModel::default())?;
    let problem = Problem::new(jobs, fleet, Objective::default().with_energy_weight(0.5))?;
    let schedule = Schedule::new([Some(Run::new(0, 2.0)), Some(Run::new(0, 3.0))]);

    // Hurrying raises its cost from 6 to 10, which is the price of a machine at that instant.
    let solution = check::certify(&problem, schedule, Certificate::prices(vec![(2.0, 4.0)]))?;
    Ok(io::stdout().write_all(Report::from(&solution).html().as_bytes())?)
}
