//! Random problems made richer: by classes with tables of their own, and by a tariff that varies.

use immstart_core::{EnergyIn, Instance, Jobs, PowerBuilder, Problem, Signal};

use crate::Dice;

/// `problem` with its jobs in three classes, whose measured speeds need not rise with their levels.
pub fn with_class_tables(problem: &Problem, seed: u64) -> Problem {
    const CLASSES: [&str; 3] = ["chat", "code", "batch"];
    let (mut dice, mut instance) = (Dice::new(seed ^ 0xc1a5), Instance::from(problem));
    let jobs = problem.jobs().iter().map(|job| job.with_class(dice.pick(&CLASSES)));
    instance.jobs = Jobs::new(jobs).expect("classes are valid");
    let add_table = |power: PowerBuilder, class: &str| {
        let row = |level: f64| {
            let speed = if level == 1.0 { 1.0 } else { level * dice.between(0.5, 1.5) };
            (level, speed, 1.5 + level * level * dice.between(0.2, 1.5))
        };
        power.class_levels(class, [0.5, 1.0, 1.5, 3.0].map(row))
    };
    let power = CLASSES.into_iter().fold(instance.power.to_builder(), add_table);
    instance.power = power.reference_level(1.0).build().expect("the tables are valid");
    instance.problem().expect("the parts fit")
}

/// `problem`, which must have levels, with energy counted in money. A joule costs up to 2, and sometimes less than 0.
pub fn with_tariff(problem: &Problem, seed: u64) -> Problem {
    let (mut dice, mut instance) = (Dice::new(seed ^ 0x7a21), Instance::from(problem));
    let steps = (0..12).scan(problem.jobs().start(), |time, _| {
        let step = (*time, 3.6e6 * dice.between(-0.3, 2.0));
        *time += dice.pick(&[0.25, 0.25, 1.0, 1.3]);
        Some(step)
    });
    instance.supply.tariff = Some(Signal::new(steps).expect("the times rise"));
    instance.supply.energy_in = EnergyIn::Money;
    instance.problem().expect("the parts fit")
}
