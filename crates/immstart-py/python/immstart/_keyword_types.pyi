# Made from the table of settings by `cargo xtask python --stubs`.
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from os import PathLike
from typing import TypeAlias, TypedDict

_Text: TypeAlias = str | None
_Amount: TypeAlias = float | _Text
_Time: TypeAlias = timedelta | date | _Amount
_File: TypeAlias = PathLike[str] | _Text
_Amounts: TypeAlias = Iterable[float] | _Amount
_Repeated: TypeAlias = Iterable[str] | Mapping[str, object] | None

class FitPowerKeywords(TypedDict, total=False):
    power_column: _Repeated
    power_where: _Repeated
    reference_level: _Amount
    decimal: _Text

class VerifyKeywords(TypedDict, total=False):
    site: _File
    format: _Text
    delimiter: _Text
    column: _Repeated
    release: _Text
    time_unit: _Text
    work_from: _Text
    serial: bool | None
    parallel: bool | None
    trim_to: _Amount
    first: _Amount
    from_: _Time
    to: _Time
    trace_start: _Time
    trace_zone: _Text
    date_order: _Text
    decimal: _Text

class CalibrateKeywords(VerifyKeywords, total=False):
    meter: _File
    meter_column: _Text
    meter_unit: _Text
    meter_kind: _Text
    meter_where: _Repeated
    meter_times: _Text
    machines: _Amount
    slots: _Amount
    whole_machines: bool | None
    own_clocks: bool | None
    one_clock: bool | None
    busy_share: _Text
    slot_slowdown: _Amount
    alpha: _Amount
    dynamic_power: _Amount
    static_power: _Amount
    power_table: _File
    power_column: _Repeated
    power_where: _Repeated
    reference_level: _Amount
    mix_levels: bool | None
    min_speed: _Amount
    max_speed: _Amount
    busy_power: _Amount
    idle_power: _Amount
    horizon: _Time
    wake_energy: _Amount
    off_power: _Amount
    pue: _Amount
    tariff: _File | float
    carbon: _File | float
    energy_in: _Text
    tariff_unit: _Text
    carbon_unit: _Text
    tariff_column: _Text
    carbon_column: _Text
    tariff_where: _Repeated
    carbon_where: _Repeated
    tariff_times: _Text
    carbon_times: _Text
    signal_zone: _Text

class ConvertKeywords(VerifyKeywords, total=False):
    qos: _Text
    energy_weight: _Amount
    max_qos: _Time
    max_energy: _Amount
    target: _Repeated
    no_budget: bool | None
    due_after: _Time
    due_factor: _Amount
    deadline_after: _Time
    deadline_factor: _Amount
    finish_by: _Time
    reject_fee: _Amount
    reject_fee_factor: _Amount
    machines: _Amount
    slots: _Amount
    whole_machines: bool | None
    own_clocks: bool | None
    one_clock: bool | None
    busy_share: _Text
    slot_slowdown: _Amount
    alpha: _Amount
    dynamic_power: _Amount
    static_power: _Amount
    power_table: _File
    power_column: _Repeated
    power_where: _Repeated
    reference_level: _Amount
    mix_levels: bool | None
    min_speed: _Amount
    max_speed: _Amount
    busy_power: _Amount
    idle_power: _Amount
    horizon: _Time
    wake_energy: _Amount
    off_power: _Amount
    max_power: _Time
    pinned: bool | None
    pue: _Amount
    tariff: _File | float
    carbon: _File | float
    energy_in: _Text
    tariff_unit: _Text
    carbon_unit: _Text
    tariff_column: _Text
    carbon_column: _Text
    tariff_where: _Repeated
    carbon_where: _Repeated
    tariff_times: _Text
    carbon_times: _Text
    signal_zone: _Text

class InspectKeywords(ConvertKeywords, total=False): ...

class SolveKeywords(ConvertKeywords, total=False):
    every: _Time
    engine: _Text
    threads: _Amount
    time_limit: _Time
    gap: _Amount
    timings: bool | None

class ParetoKeywords(ConvertKeywords, total=False):
    points: _Amount
    engine: _Text
    threads: _Amount
    time_limit: _Time
    gap: _Amount
    timings: bool | None

class FleetKeywords(ConvertKeywords, total=False):
    sizes: _Amounts
    machine_cost: _Amount
    machine_costs: _Amounts
    boot_time: _Time
    queue: bool | None
    timeout: Iterable[_Time] | _Time
    estimate: _Text
    engine: _Text
    threads: _Amount
    time_limit: _Time
    gap: _Amount
    timings: bool | None

class CompareKeywords(ConvertKeywords, total=False):
    schedule: _Repeated
    boot_time: _Time
    queue: bool | None
    timeout: Iterable[_Time] | _Time
    estimate: _Text
    engine: _Text
    threads: _Amount
    time_limit: _Time
    gap: _Amount
    timings: bool | None
