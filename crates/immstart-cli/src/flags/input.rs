//! How a trace is read.

use immstart::io::{
    Column, DateOrder, DecimalMark, ReadOptions, Release, TimeUnit, TraceFormat, WorkFormula,
};

use super::{Given, value};

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
#[group(id = "input")]
pub(crate) struct InputFlags {
    #[arg(long, value_name = "NAME", help = format_help())]
    format: Option<TraceFormat>,

    /// Take a field (id, release, work, end, weight, due, …) from the column with this name or number; repeatable
    #[arg(long, value_name = "FIELD=SOURCE")]
    column: Vec<Column>,

    /// Which time of a batch log is the release [default: submit]
    #[arg(long, value_name = "submit|start")]
    release: Option<Release>,

    /// The unit of plain numbers in the input's time columns, and of nothing else: ns, us, ms, s, min, h or d [default: s]
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,

    /// Work, in seconds, as a weighted sum of columns: 'A*0.001+B*0.02'
    #[arg(long, value_name = "FORMULA")]
    work_from: Option<WorkFormula>,

    /// Keep only the first N jobs
    #[arg(long, value_name = "N", value_parser = value::count)]
    first: Option<usize>,

    /// Keep only the jobs released at or after time T
    #[arg(long, value_name = "T", value_parser = value::seconds)]
    from: Option<f64>,

    /// Keep only the jobs released before time T
    #[arg(long, value_name = "T", value_parser = value::seconds)]
    to: Option<f64>,

    /// How to read a date such as 03/04/2025 [default: detected]
    #[arg(long, value_name = "day-first|month-first")]
    date_order: Option<DateOrder>,

    /// How to read a number such as 1,234 [default: detected]
    #[arg(long, value_name = "point|comma")]
    decimal: Option<DecimalMark>,
}

fn format_help() -> String {
    let names: Vec<_> = TraceFormat::all().map(TraceFormat::name).collect();
    format!("The format, if detection is not enough: {}", names.join(", "))
}

impl InputFlags {
    pub(crate) fn options(&self) -> ReadOptions {
        (self.column.iter().cloned().fold(ReadOptions::new(), ReadOptions::with_column))
            .given(self.format, ReadOptions::with_format)
            .given(self.release, ReadOptions::with_release)
            .given(self.time_unit, ReadOptions::with_time_unit)
            .given(self.work_from.clone(), ReadOptions::with_work_from)
            .given(self.first, ReadOptions::with_first)
            .given(self.from, ReadOptions::with_from)
            .given(self.to, ReadOptions::with_to)
            .given(self.date_order, ReadOptions::with_date_order)
            .given(self.decimal, ReadOptions::with_decimal_mark)
    }
}
