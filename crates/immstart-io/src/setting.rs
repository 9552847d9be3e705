//! The settings that the readers' errors and notes can name, beside the model's.

pub use immstart_core::setting::*;

immstart_core::settings! {
    carbon_column, carbon_times, carbon_unit, carbon_where, date_order, decimal, delimiter, every,
    first, format, from, parallel, power_column, release, signal_zone, tariff_column,
    tariff_times, tariff_unit, tariff_where, time_unit, to, trace_start, trace_zone, trim_to,
    meter, meter_column, meter_kind, meter_times, meter_unit, meter_where, work_from,
}
