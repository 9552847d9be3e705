//! How each class of jobs fares in a schedule.

use immstart_core::Solution;

use crate::chart::shortened;
use crate::human::{self, Units, duration};
use crate::page::{Figure, Section, Table};

pub(super) fn section(solution: &Solution) -> Option<Section> {
    let (classes, units) = (solution.classes(), Units::of(solution.problem()));
    let mut table = Table::default();
    for (nth, class) in classes.iter().enumerate().take(Table::LIMIT) {
        let at = |field: &str| format!("/classes/{nth}/{field}");
        let latency = Some(class.latency).filter(|_| class.rejected_jobs < class.jobs);
        let name = if class.name.is_empty() { "(none)".into() } else { shortened(&class.name, 60) };
        let mut cells = vec![
            Figure::new("Class", name),
            Figure::new("Jobs", human::count(class.jobs)).at(at("jobs")),
            Figure::new("Energy", units.energy(class.energy)).at(at("energy")),
            Figure::optional("Median latency", latency, |latency| duration(latency.p50)),
            Figure::optional("p99 latency", latency, |latency| duration(latency.p99)),
        ];
        if solution.totals().rejected_jobs > 0 {
            let rejected = human::count(class.rejected_jobs);
            cells.push(Figure::new("Rejected", rejected).at(at("rejected_jobs")));
        }
        table.add_row(cells, false);
    }
    if classes.len() > Table::LIMIT {
        table.caption = format!("The first {} of {}", Table::LIMIT, human::count(classes.len()));
    }
    let text = "A class's energy is what its jobs use while they run.";
    (!classes.is_empty()).then(|| Section::new("Classes", text).with_table(table))
}
