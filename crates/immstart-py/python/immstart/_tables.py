"""Tables on their way into the library and out of it.

pandas is imported only where a DataFrame is made, so that the workers of a sweep start without it.
"""

import csv
import datetime
import io
import sys
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ._errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Column = tuple[str, str, Any]
"""A name, a kind and values."""

MISSING = np.iinfo(np.int64).min
"""Among integers. It is also NumPy's NaT."""

_REACH = np.timedelta64(9 * 10**9, "s")
"""What 64 bits of nanoseconds hold: dates from 1678 to 2262. Beyond it NumPy wraps round silently."""


def is_table(value: Any) -> bool:
    """Whether it is one table, and no path, list of tables or dict of them."""
    if isinstance(value, Mapping):
        return any(map(_is_column, value.values()))
    if isinstance(value, np.ndarray):
        return value.dtype.names is not None
    return hasattr(type(value), "columns")


def _is_column(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or (not is_table(value) and len(getattr(value, "shape", ())) == 1)


def columns_of(table: Any) -> list[Column]:
    """The columns of a pandas or Polars frame, a dict of arrays or a structured array."""
    columns = [(str(name), *_cells(str(name), values)) for name, values in _named_arrays(table)]
    for name, _, values in columns:
        if len(values) != len(columns[0][2]):
            lengths = f"{len(values)} rows, but {columns[0][0]!r} has {len(columns[0][2])}"
            raise InputError(f"column {name!r} has {lengths}; make them equally long", column=name)
    return columns


def _named_arrays(table: Any) -> Iterable[tuple[object, Any]]:
    pandas, polars = sys.modules.get("pandas"), sys.modules.get("polars")
    if pandas and isinstance(table, pandas.DataFrame):
        index = table.index
        levels = [(name, index.get_level_values(name)) for name in index.names if name and name not in table]
        if isinstance(index, pandas.DatetimeIndex) and not index.name:
            levels = [("time", index)]
        return [*table.items(), *levels]
    if polars and isinstance(table, polars.DataFrame | polars.LazyFrame):
        return [(column.name, column) for column in table.lazy().collect()]
    if isinstance(table, Mapping):
        return table.items()
    if isinstance(table, np.ndarray) and table.dtype.names:
        return [(name, table[name]) for name in table.dtype.names]
    raise InputError(f"the jobs are a {type(table).__name__}; give a path, a DataFrame or a dict of arrays")


def _cells(name: str, values: Any) -> tuple[str, Any]:
    # On a few plain numbers, NumPy's checks would take as long as the solve.
    types = set(map(type, values)) if isinstance(values, list) else None
    if types and types <= {int, float} and max(map(abs, values)) < 2**53:
        return ("numbers", np.array(values, np.float64)) if float in types else ("integers", np.array(values, np.int64))
    dtype = getattr(values, "dtype", None)
    if getattr(dtype, "tz", None) or getattr(dtype, "time_zone", None):
        unit = getattr(dtype, "unit", None) or values.dtype.time_unit
        return _dates(np.asarray(values, dtype=f"datetime64[{unit}]"), "utc")
    array = _array(values)
    if array.ndim == 0:
        raise InputError(f"column {name!r} is {values!r}; give one value for each job", column=name)
    match array.dtype.kind if array.ndim == 1 else "O":
        case "f":
            return "numbers", np.ascontiguousarray(array, dtype=np.float64)
        case "i" | "u" if int(array.min(initial=0)) > MISSING and int(array.max(initial=0)) < 2**63:
            return "integers", np.ascontiguousarray(array, dtype=np.int64)
        case "m" if (abs(array.astype("timedelta64[s]")) > _REACH).any():
            return "text", [_text(cell) for cell in array]
        case "m":
            return "spans", array.astype("timedelta64[ns]").view(np.int64)
        case "M":
            return _dates(array, "dates")
    return "text", [cell if type(cell) is str else _text(cell) for cell in array.tolist()]


def _array(values: Any) -> np.ndarray[Any, Any]:
    """`values` in one of NumPy's types if that loses nothing, and otherwise as objects."""
    if isinstance(values, np.ma.MaskedArray):
        gap = {"f": "nan", "m": "NaT", "M": "NaT"}.get(values.dtype.kind)
        return np.asarray(values.filled(values.dtype.type(gap))) if gap else np.array(values.tolist(), object)
    polars = sys.modules.get("polars")
    if polars and isinstance(values, polars.Series):
        # Polars panics at handing NumPy an integer of 128 bits, also from within a list or a struct.
        if values.dtype.is_nested() or str(values.dtype).endswith("Int128"):
            return _objects(values)
    # Rows that hold lists, in a column that nobody reads, are no fault.
    elif isinstance(values, list | tuple) and {list, tuple, np.ndarray} & set(map(type, values)):
        return _objects(values)
    array = np.asarray(values)
    # Integers with a gap among them become floats, which cannot tell large ones apart.
    if array.dtype.kind == "f" and array.ndim == 1 and (abs(array) >= np.float64(2**53)).any():
        objects = _objects(values)
        if any(isinstance(it, int | np.integer) for it in objects):
            return objects
    return array


def _objects(values: Iterable[object]) -> np.ndarray[Any, Any]:
    return np.fromiter(values, dtype=object)


def _dates(array: np.ndarray[Any, Any], kind: Literal["dates", "utc"]) -> tuple[str, Any]:
    if not (abs(array.astype("datetime64[s]") - np.datetime64(0, "s")) > _REACH).any():
        return kind, array.astype("datetime64[ns]").view(np.int64)
    array = array.astype(np.promote_types(array.dtype, "datetime64[s]"))
    texts = np.datetime_as_string(array, timezone="UTC" if kind == "utc" else "naive")
    return "text", np.where(np.isnat(array), "", texts).tolist()


def seconds_in(span: "datetime.timedelta | np.timedelta64") -> float:
    # Older versions of NumPy cannot divide one type by the other.
    if isinstance(span, np.timedelta64):
        return float(span / np.timedelta64(1, "s"))
    return span / datetime.timedelta(seconds=1)


def _text(cell: object) -> str:
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    text = str(cell)
    if text in ("None", "nan", "NaT", "<NA>") or cell is np.ma.masked:
        return ""
    return f"{seconds_in(cell)}s" if isinstance(cell, datetime.timedelta | np.timedelta64) else text


def csv_of(table: Any) -> bytes:
    """A table as the file that the library would read in its place."""

    def texts(kind: str, values: Any) -> Iterable[str]:
        if kind == "numbers":
            return (_text(it).removesuffix(".0") for it in values.tolist())
        return map(_text, values.view("timedelta64[ns]") if kind == "spans" else values)

    out = io.StringIO()
    columns = ([name, *texts(kind, values)] for name, kind, values in columns_of(table))
    csv.writer(out).writerows(zip(*columns, strict=True))
    return out.getvalue().encode()


def frame_of(columns: Iterable[Column]) -> "pd.DataFrame":
    """The library's columns as a DataFrame, without a copy."""
    import pandas as pd

    def array(kind: str, values: Any) -> Any:
        if kind == "integers":
            integers = np.frombuffer(values, dtype=np.int64)
            is_missing = integers == MISSING
            return pd.arrays.IntegerArray(integers, is_missing) if is_missing.any() else integers
        if kind == "objects":
            return _objects(values)
        return values if kind == "text" else np.frombuffer(values, dtype=np.float64 if kind == "numbers" else bool)

    return pd.DataFrame({name: array(kind, values) for name, kind, values in columns}, copy=False)


def frame_of_periods(csv: bytes) -> "pd.DataFrame":
    """A timeline, whose `from` and `to` are dates if the trace has any."""
    import pandas as pd

    frame = pd.read_csv(io.BytesIO(csv))
    dates = frame.select_dtypes(exclude="number")
    return frame.assign(**{name: pd.to_datetime(dates[name], utc=True, format="ISO8601") for name in dates.columns})


def flat(record: Mapping[str, Any]) -> dict[str, Any]:
    """A JSON object with its inner objects spread out, as in `latency_p99`. A policy's `parameters` stay whole."""
    row = {}
    for name, value in record.items():
        if isinstance(value, dict) and name != "parameters":
            row.update({f"{name}_{inner}": item for inner, item in flat(value).items()})
        else:
            row[name] = value
    return row


def frame_of_rows(rows: Iterable[Mapping[str, Any]]) -> "pd.DataFrame":
    """Flat rows as a DataFrame, with the columns in the order in which they first appear."""
    import pandas as pd

    # A row without figures has a null for its whole latency and waiting, where the others have the parts.
    return pd.DataFrame(list(rows)).drop(columns=["latency", "waiting"], errors="ignore")
