//! Builds a table column by column, so that each has one unit.

use immstart_core::{Problem, Qos};
use immstart_results::{Latency, Usage};

use super::{REJECTIONS_FLATTER, share_of_jobs};
use crate::chart::thinned;
use crate::human::{self, Ladder, Minimised, Units};
use crate::page::{Figure, Table};

pub(super) struct Columns<T> {
    /// Each row's item, after the pointer to it in the saved result if it is there.
    items: Vec<(Option<String>, T)>,
    table: Table,
}

impl<'a, T> Columns<&'a T> {
    /// A row for each of `items` from the `first`, which are saved as `list`; of more than `most`, for an even sample and the `chosen`.
    pub(super) fn of_list(
        list: &str,
        items: &'a [T],
        first: usize,
        most: usize,
        chosen: Option<usize>,
    ) -> Self {
        let mut shown: Vec<_> =
            thinned(&items[first..], most).map(|(nth, _)| first + nth).chain(chosen).collect();
        shown.sort_unstable();
        shown.dedup();
        let rows = shown.iter().map(|&nth| (Some(format!("/{list}/{nth}")), &items[nth]));
        let mut columns = Self::new(rows, shown.iter().position(|&nth| Some(nth) == chosen));
        if first + shown.len() < items.len() {
            columns.say(format!(
                "{} of {} rows, evenly spread.",
                shown.len(),
                human::count(items.len())
            ));
        }
        columns
    }
}

impl<T> Columns<T> {
    pub(super) fn new(
        items: impl IntoIterator<Item = (Option<String>, T)>,
        chosen: Option<usize>,
    ) -> Self {
        let (items, mut table) = (Vec::from_iter(items), Table::default());
        (0..items.len()).for_each(|nth| table.add_row(Vec::new(), Some(nth) == chosen));
        Self { items, table }
    }

    /// Adds a column, unless it would be empty. `field` is its name in the saved result, if it has one.
    pub(super) fn text(&mut self, label: &str, field: &str, cell: impl Fn(&T) -> Option<String>) {
        let cells: Vec<_> = self.items.iter().map(|(_, item)| cell(item)).collect();
        if cells.iter().all(Option::is_none) {
            return;
        }
        for ((row, (place, _)), text) in self.table.rows.iter_mut().zip(&self.items).zip(cells) {
            let pointer = place
                .as_ref()
                .filter(|_| !field.is_empty())
                .map(|place| format!("{place}/{field}"));
            row.cells
                .push(Figure::optional(label, text, |text| text).at(pointer.unwrap_or_default()));
        }
    }

    /// Adds a column in the unit of `ladder` that suits its median.
    pub(super) fn amounts(
        &mut self,
        label: &str,
        field: &str,
        ladder: Ladder,
        value: impl Fn(&T) -> Option<f64>,
    ) {
        let mut values: Vec<_> =
            self.items.iter().filter_map(|(_, item)| Some(value(item)?.abs())).collect();
        values.sort_by(f64::total_cmp);
        let unit = human::unit_for(values.get(values.len() / 2).copied().unwrap_or(0.0), ladder);
        self.text(label, field, |item| Some(human::in_unit(value(item)?, unit)));
    }

    /// Adds a column of what `problem` minimises. Its values are often close, so they get more digits.
    pub(super) fn totals(
        &mut self,
        label: &str,
        field: &str,
        problem: &Problem,
        value: impl Fn(&T) -> Option<f64>,
    ) {
        let units = Units::of(problem);
        match human::minimised(problem) {
            Minimised::Energy if problem.is_metered() => {
                self.amounts(label, "", units.counted_ladder(), value)
            }
            Minimised::Energy => self.amounts(label, field, units.energy_ladder(), value),
            _ => self.text(label, field, |item| Some(human::total(problem, value(item)?))),
        }
    }

    /// Lets `add` add columns that a narrow table can do without, if they are `spare`.
    pub(super) fn spare_if(&mut self, spare: bool, add: impl FnOnce(&mut Self)) {
        let count = |table: &Table| table.rows.first().map_or(0, |row| row.cells.len());
        let before = count(&self.table);
        add(self);
        let added = before..count(&self.table);
        self.table.spare_columns.extend(added.filter(|_| spare));
    }

    /// Adds the QoS, unless it says nothing. The mean latency tells much the same as the flow time.
    pub(super) fn qos(&mut self, problem: &Problem, qos: impl Fn(&T) -> Option<f64>) {
        if human::shows_qos(problem) {
            let (name, ladder) = (human::qos_name(problem), Units::of(problem).qos_ladder());
            let is_flow = problem.objective().qos() == Qos::Flow;
            self.spare_if(is_flow, |columns| columns.amounts(&name, "qos", ladder, qos));
        }
    }

    /// Adds the total, unless it is the energy, money or carbon that [`Self::usage`] shows.
    pub(super) fn total(&mut self, problem: &Problem, total: impl Fn(&T) -> Option<f64>) {
        if !matches!(human::minimised(problem), Minimised::Energy) {
            self.totals("total", "total", problem, total);
        }
    }

    /// Adds a remark to the cells of the last column.
    pub(super) fn remarks(&mut self, remark: impl Fn(&T) -> Option<String>) {
        for (row, (_, item)) in self.table.rows.iter_mut().zip(&self.items) {
            if let Some(cell) = row.cells.last_mut() {
                cell.remark = remark(item).unwrap_or_default();
            }
        }
    }

    /// Adds the energy, and whichever of money and carbon are known.
    pub(super) fn usage(&mut self, units: Units, usage: impl Fn(&T) -> Option<Usage>) {
        self.amounts("energy", "energy", units.energy_ladder(), |item| Some(usage(item)?.energy));
        self.text("money", "", |item| usage(item)?.money.map(human::cash));
        self.amounts("CO₂", "", human::KILOGRAMS, |item| usage(item)?.carbon_kg);
    }

    /// Adds the peak power where it is in watts, and says the `baseline`'s.
    pub(super) fn peak_power(
        &mut self,
        units: Units,
        baseline: Option<f64>,
        peak: impl Fn(&T) -> Option<f64>,
    ) {
        if units.has_real_watts {
            self.amounts("peak power", "peak_power", human::WATTS, peak);
            let said = baseline
                .map(|watts| format!("The baseline's peak power is {}.", units.power(watts)));
            self.table.caption.extend(said);
        }
    }

    pub(super) fn latency(&mut self, latency: impl Fn(&T) -> Option<Latency>) {
        self.amounts("mean latency", "latency/mean", human::SECONDS, |item| {
            Some(latency(item)?.mean)
        });
        self.amounts("p99 latency", "latency/p99", human::SECONDS, |item| Some(latency(item)?.p99));
    }

    /// Adds the share of the jobs of `problem` that is rejected, unless none is.
    pub(super) fn rejected(&mut self, problem: &Problem, count: impl Fn(&T) -> Option<usize>) {
        if self.items.iter().any(|(_, item)| count(item) > Some(0)) {
            self.text("rejected", "", |item| Some(share_of_jobs(problem, count(item)?)));
            self.say(REJECTIONS_FLATTER);
        }
    }

    /// Adds a sentence to the caption.
    pub(super) fn say(&mut self, sentence: impl Into<String>) {
        self.table.caption.push(sentence.into());
    }

    pub(super) fn finish(self) -> Table {
        self.table
    }
}
