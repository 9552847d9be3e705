//! Every setting, once: its name, type, help and parser. The command's flags are made from this table.

use crate::setting;
use immstart_core::Setting;
use immstart_io::Moment;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use immstart_core::{EnergyIn, Qos, Target};
use immstart_flow::Engine;
use immstart_io::{
    CarbonUnit, Column, Date, DateOrder, DecimalMark, Delimiter, Every, KnownWork, MeterKind,
    MeterUnit, PowerColumn, Release, RowFilter, TariffUnit, TimeMark, TimeUnit, TraceFormat,
    WorkFormula, Zone,
};

use super::definition::{AnyPath, settings};
use super::supply::{NumberOrFile, Rate};
use super::value::{self, Limit, Machines};

/// The groups of settings, and the single ones, that each command takes.
pub(super) const TAKEN: &[(&str, &[&str], &[Setting])] = &[
    (
        "solve",
        &["Timeline", "Objective", "Machines", "Site", "Money and carbon", "Input", "Solver"],
        &[],
    ),
    (
        "pareto",
        &["Front", "Objective", "Machines", "Site", "Money and carbon", "Input", "Solver"],
        &[],
    ),
    (
        "fleet",
        &[
            "Fleet",
            "Replay",
            "Objective",
            "Machines",
            "Site",
            "Money and carbon",
            "Input",
            "Solver",
        ],
        &[],
    ),
    (
        "compare",
        &[
            "Policies",
            "Replay",
            "Objective",
            "Machines",
            "Site",
            "Money and carbon",
            "Input",
            "Solver",
        ],
        &[],
    ),
    ("calibrate", &["Meter", "Machines", "Money and carbon", "Input"], &[]),
    ("inspect", &["Objective", "Machines", "Site", "Money and carbon", "Input"], &[]),
    ("convert", &["Objective", "Machines", "Site", "Money and carbon", "Input"], &[]),
    ("network", &["Objective", "Machines", "Money and carbon", "Input"], &[]),
    ("verify", &["Input"], &[setting::site]),
    (
        "fit-power",
        &[],
        &[setting::power_column, setting::power_where, setting::reference_level, setting::decimal],
    ),
];

/// Each of these settings contradicts those listed with it.
pub(super) const EXCLUSIVE: &[(Setting, &[Setting])] = &[
    (setting::max_qos, &[setting::max_energy]),
    (setting::no_budget, &[setting::max_qos, setting::max_energy]),
    (setting::power_table, &[setting::alpha, setting::dynamic_power, setting::static_power]),
    (setting::machine_costs, &[setting::machine_cost]),
    (setting::serial, &[setting::parallel]),
    (setting::whole_machines, &[setting::own_clocks, setting::one_clock]),
    (setting::own_clocks, &[setting::one_clock]),
];

settings! {
    "Front" {
        /// How many points to sample [default: 20]
        points: Option<usize> = "N" by value::points;
    }
    "Fleet" {
        /// The sizes to try, both ends included [default: 1 to -m, else from the fewest that fit to where more stop helping]
        sizes: Option<(RangeInclusive<usize>, Option<usize>)> = "A..B[:STEP]" by value::sizes;
        /// What each machine costs for the whole trace, in the units of the total
        machine_cost: Option<f64> = "X" by value::number;
        /// What fleets of 1, 2, … machines cost in all
        machine_costs: Option<Vec<f64>> = "A,B,…" by value::numbers;
    }
    "Policies" {
        /// Run only these of the shipped policies, or none [default: all that apply]
        policies: Option<Vec<String>> = "A,B,…" by value::policies;
        /// Also score your own schedule: CSV with id, speed or duration, and optionally rejected; repeatable
        schedule: Vec<(String, PathBuf)> = "NAME=FILE" by value::named_file;
    }
    "Meter" {
        /// What the machines drew: times with power, energy or a rising counter, in CSV, JSON or Parquet
        meter: Option<PathBuf> = "FILE" by AnyPath;
        /// The column of readings, by name or number [default: detected]
        meter_column: Option<String> = "SOURCE" by str::parse, for reading;
        /// Their unit: W, kW, MW, J, kJ, MJ, Wh, kWh or MWh [default: the file's]
        meter_unit: Option<MeterUnit> = "UNIT" by str::parse, for reading;
        /// Whether an energy is that of its interval, or all so far [default: a counter if it keeps rising]
        meter_kind: Option<MeterKind> = "intervals|counter" by str::parse, for reading;
        /// Keep only the rows of the meter that have this value; repeatable
        meter_where: Vec<RowFilter> = "COLUMN=VALUE" by str::parse, for reading;
        /// Whether the meter's times start or end their intervals [default: as the file says, else start]
        meter_times: Option<TimeMark> = "start|end" by str::parse, for reading;
    }
    "Replay" {
        /// A job that takes a machine which is off starts T later; above 0 it implies --queue [default: a SimGrid platform's]
        boot_time: Option<f64> = "T" by value::span;
        /// A job that finds too few machines waits, unless a fee or a rejected target lets it go
        queue: bool = "" by value::switch;
        /// Also score the recorded speed on machines that switch off after T; repeatable
        timeout: Vec<f64> = "T" by value::span;
        /// What shipped policies know of a job's work: none, exact, or a formula as in --work-from [default: none]
        estimate: Option<KnownWork> = "WHAT" by str::parse, for reading;
    }
    "Objective" {
        /// How delay is charged; the last three judge the worst job, the others a sum [default: flow]
        qos: Option<Qos> = "KIND" by str::parse, one of Qos::ALL.iter().map(|kind| kind.name());
        /// The QoS units that one unit of energy is worth; not money [default: 1; with real watts, a budget of 5% more delay]
        energy_weight: Option<f64> = "X" by value::number;
        /// Least energy with QoS and fees at most P: a number, a time (2h), or a share of the baseline (110%)
        max_qos: Option<Limit> = "P" by value::qos_limit;
        /// Least QoS with energy at most E: a number, an energy (1.07kWh, 3.85MJ), or a share of the baseline (90%)
        max_energy: Option<Limit> = "E" by value::energy_limit;
        /// Least energy that meets a target: p99=16s, p100=1.05x, rejected=0.1%, chat:p95=2s; repeatable
        target: Vec<Target> = "[CLASS:]WHAT=LIMIT" by str::parse;
        /// Drop the file's budget or targets, and minimise the weighted sum
        no_budget: bool = "" by value::switch;
        /// Jobs without a due date are due T after their release
        due_after: Option<f64> = "T" by value::seconds;
        /// Jobs without a due date are due X times their work after their release; adds to --due-after
        due_factor: Option<f64> = "X" by value::number;
        /// Jobs without a deadline must finish within T
        deadline_after: Option<f64> = "T" by value::seconds;
        /// Jobs without a deadline must finish within X times their work; adds to --deadline-after
        deadline_factor: Option<f64> = "X" by value::number;
        /// Every job must finish by time T
        finish_by: Option<f64> = "T" by value::seconds;
        /// Jobs without a fee may be turned away at this cost, in QoS units [default: a job must run]
        reject_fee: Option<f64> = "X" by value::number;
        /// Jobs without a fee may be turned away for X times their width times their work; adds to --reject-fee
        reject_fee_factor: Option<f64> = "X" by value::number;
    }
    "Machines" {
        /// The machines, described once in RON or JSON; other flags override it
        site: Option<PathBuf> = "FILE" by AnyPath;
        /// The number of machines, or peak for as many as the trace needs at speed 1 [default: what the file states, else peak]
        machines: Option<Machines> = "N" by value::machines;
        /// Each machine has K slots, and a job holds as many as its width; with real watts, add one of the next three [default: 1]
        slots: Option<usize> = "K" by value::count, for reading;
        /// With --slots: a job takes whole machines to itself
        whole_machines: bool = "" by value::switch, for reading;
        /// With --slots: jobs share a machine, each at its own speed, as on cores
        own_clocks: bool = "" by value::switch;
        /// With --slots: all jobs on a machine run at its level, which may change at any time, as on a GPU
        one_clock: bool = "" by value::switch;
        /// The share of its watts above idle that a shared machine draws for any job at all [default: 1 with one clock, else 0]
        busy_share: Option<f64> = "S" by value::number;
        /// With --one-clock: b busy slots divide the speed by 1 + X·(b − 1) [default: 0]
        slot_slowdown: Option<f64> = "X" by value::number;
        /// The exponent in power = static + dynamic·speed^alpha [default: 3]
        alpha: Option<f64> = "X" by value::number;
        /// The watts above static at speed 1 [default: 1]
        dynamic_power: Option<f64> = "X" by value::watts;
        /// The watts that a running job draws at any speed [default: 0]
        static_power: Option<f64> = "X" by value::watts;
        /// Speed levels and their watts, in place of the formula: CSV or a SimGrid platform
        power_table: Option<PathBuf> = "FILE" by AnyPath;
        /// Take level, speed, time, watts, energy or class from this column of the power table; repeatable
        power_column: Vec<PowerColumn> = "FIELD=SOURCE" by str::parse, for reading;
        /// Keep only the rows of the power table that have this value; repeatable
        power_where: Vec<RowFilter> = "COLUMN=VALUE" by str::parse, for reading;
        /// The level, in the table's unit, at which the trace was recorded [default: the highest]
        reference_level: Option<f64> = "X" by value::number;
        /// Let a job change level once, so that it can have any speed between two levels
        mix_levels: bool = "" by value::switch;
        /// A floor on the speed, where 1 is as recorded
        min_speed: Option<f64> = "X" by value::number;
        /// A ceiling on the speed, where 1 is as recorded, or none [default: 1 under targets or a formula in real watts]
        max_speed: Option<f64> = "X" by value::ceiling;
        /// The watts of a busy machine at speed 1, to which the table or formula is scaled
        busy_power: Option<f64> = "X" by value::watts;
        /// The watts of a machine that runs nothing [default: the power file's, else 0]
        idle_power: Option<f64> = "X" by value::watts;
        /// Count idle power until time T; it constrains no job [default: the last release, or where a window closes]
        horizon: Option<f64> = "T" by value::seconds;
        /// Let machines switch off, at this energy for each off period (20000, 20kJ) [default: never off]
        wake_energy: Option<f64> = "X" by value::joules;
        /// The watts of a machine that is off [default: 0]
        off_power: Option<f64> = "X" by value::watts;
    }
    "Pool" {
        /// What results call the pool
        name: Option<String> = "NAME" by str::parse;
        /// The speed of its reference level, where the recorded speed is 1
        speed: Option<f64> = "X" by value::number;
        /// Only jobs of these classes may run in it
        classes: Vec<String> = "CLASS" by str::parse;
    }
    "Site" {
        /// The most that the whole fleet may draw at any instant, with idle and off machines and the PUE (30kW)
        max_power: Option<f64> = "P" by value::watts;
        /// Keep each job in the pool in which it ran, by --column pool=SOURCE
        pinned: bool = "" by value::switch;
    }
    "Money and carbon" {
        /// The power usage effectiveness, which multiplies all energy and power [default: 1]
        pue: Option<f64> = "X" by value::number;
        /// The money for a kWh: one number, or CSV or JSON of times and prices
        tariff: Option<Rate> = "X|FILE" by NumberOrFile;
        /// The grams of CO₂ for a kWh: one number, or CSV or JSON of times and values
        carbon: Option<Rate> = "X|FILE" by NumberOrFile;
        /// What the energy weight, an energy budget, a front and the total count energy in; carbon is in kg [default: joules]
        energy_in: Option<EnergyIn> = "WHAT" by str::parse, one of EnergyIn::ALL.iter().map(|unit| unit.name());
        /// What the tariff's numbers are for [default: the file's header]
        tariff_unit: Option<TariffUnit> = "UNIT" by str::parse, one of ["per-kWh", "cents-per-kWh", "per-MWh"], for reading;
        /// The unit of the carbon's numbers: g, kg, t or lb over kWh or MWh, as in lb/MWh [default: the file's header]
        carbon_unit: Option<CarbonUnit> = "UNIT" by str::parse, for reading;
        /// The column of prices, by name or number [default: detected]
        tariff_column: Option<String> = "SOURCE" by str::parse, for reading;
        /// The column of carbon, by name or number [default: detected]
        carbon_column: Option<String> = "SOURCE" by str::parse, for reading;
        /// Keep only the rows of the tariff that have this value; repeatable
        tariff_where: Vec<RowFilter> = "COLUMN=VALUE" by str::parse, for reading;
        /// Keep only the rows of the carbon that have this value; repeatable
        carbon_where: Vec<RowFilter> = "COLUMN=VALUE" by str::parse, for reading;
        /// Whether the tariff's times start or end their intervals [default: as the file says, else start]
        tariff_times: Option<TimeMark> = "start|end" by str::parse, for reading;
        /// Whether the carbon's times start or end their intervals [default: as the file says, else start]
        carbon_times: Option<TimeMark> = "start|end" by str::parse, for reading;
        /// The zone of those files that name none, and of a timeline's days: Europe/Paris
        signal_zone: Option<Zone> = "ZONE" by str::parse, for reading;
    }
    "Timeline" {
        /// The periods of the timeline: a time, day or month [default: 1h]
        every: Option<Every> = "T|day|month" by str::parse;
    }
    "Input" {
        /// The format, if detection is not enough
        format: Option<TraceFormat> = "NAME" by str::parse, one of TraceFormat::all().map(TraceFormat::name), for reading;
        /// What stands between a trace's columns: any text, tab or space [default: detected]
        delimiter: Option<Delimiter> = "TEXT" by str::parse, for reading;
        /// Take a field (id, release, work, end, processors, class, energy, …) from the column with this name or number, perhaps with its unit (work=run_time:s); repeatable
        column: Vec<Column> = "FIELD=SOURCE" by str::parse, for reading;
        /// Which time of a batch log is the release [default: start, if the log has it]
        release: Option<Release> = "submit|start" by str::parse, for reading;
        /// The unit of plain numbers in the input's time columns, and of nothing else: ns, us, ms, s, min, h or d [default: s]
        time_unit: Option<TimeUnit> = "UNIT" by str::parse, for reading;
        /// Work, in seconds, as a weighted sum of columns: 'A*0.001+B*0.02'
        work_from: Option<WorkFormula> = "FORMULA" by str::parse, for reading;
        /// Each job holds one machine [default: as many as it had nodes, GPUs or processors]
        serial: bool = "" by value::switch;
        /// Refuse a table that counts no nodes, GPUs or processors
        parallel: bool = "" by value::switch;
        /// Where a log overlaps and more than N are busy, end the jobs early that would end first [default: the fleet, for an overlap under 0.1%]
        trim_to: Option<usize> = "N" by value::count, for reading;
        /// Keep only the first N jobs
        first: Option<usize> = "N" by value::count, for reading;
        /// Open a window at time T, or a date; a log with start times is cut there
        from: Option<Moment> = "T" by value::moment, for reading;
        /// Close the window at time T, or a date
        to: Option<Moment> = "T" by value::moment, for reading;
        /// When the file's first release happens [default: by its dates, or SWF's UnixStartTime]
        trace_start: Option<Date> = "DATE" by str::parse, for reading;
        /// The zone of the trace's dates, and of dates in these settings, where they name none: Europe/Paris
        trace_zone: Option<Zone> = "ZONE" by str::parse, for reading;
        /// How to read a date such as 03/04/2025 [default: detected]
        date_order: Option<DateOrder> = "day-first|month-first" by str::parse, for reading;
        /// How to read a number such as 1,234 [default: detected]
        decimal: Option<DecimalMark> = "point|comma" by str::parse, for reading;
    }
    "Solver" {
        /// The fast engine, or the paper's network H for small instances [default: timeline]
        engine: Option<Engine> = "timeline|network" by str::parse;
        /// The number of threads; the result is the same for any [default: all cores]
        threads: Option<usize> = "N" by value::count;
        /// Stop after T, with the best schedule so far and its gap
        time_limit: Option<Duration> = "T" by value::duration;
        /// Stop once the checked relative gap is at most X (0.01, 1%) [default: 1e-9 where that is practical]
        gap: Option<f64> = "X" by value::gap;
        /// Add to the JSON how long each phase took
        timings: bool = "" by value::switch;
    }
}
