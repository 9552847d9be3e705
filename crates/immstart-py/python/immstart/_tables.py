"""Tables on their way into the library and out of it.

pandas is imported only where a DataFrame is made, so that the workers of a sweep start without it.
"""

import datetime
import io
import sys
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Column = tuple[str, str, Any]
"""A name, a kind and values."""

MISSING = np.iinfo(np.int64).min
"""Among integers. It is also NumPy's NaT."""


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
    if isinstance(values, np.ma.MaskedArray):
        values = values.tolist()
    dtype = getattr(values, "dtype", None)
    has_zone = getattr(dtype, "tz", None) or getattr(dtype, "time_zone", None)
    if has_zone:
        array = np.asarray(values, dtype="datetime64[ns]")
    else:
        # Rows that hold lists, in a column that nobody reads, are no fault.
        is_nested = isinstance(values, list | tuple) and any(isinstance(it, list | tuple) for it in values[:1])
        array = np.fromiter(values, dtype=object) if is_nested else np.asarray(values)
    if array.ndim == 0:
        raise InputError(f"column {name!r} is {values!r}; give one value for each job", column=name)
    match array.dtype.kind if array.ndim == 1 else "O":
        case "f":
            return "numbers", np.ascontiguousarray(array, dtype=np.float64)
        case "i" | "u" if array.max(initial=0) < 2**63:
            return "integers", np.ascontiguousarray(array, dtype=np.int64)
        case "m":
            return "spans", array.astype("timedelta64[ns]").view(np.int64)
        case "M":
            # Nanoseconds reach only from 1678 to 2262, and NumPy wraps round silently beyond.
            if not (abs(array.astype("datetime64[s]") - np.datetime64(0, "s")) > np.timedelta64(9 * 10**9, "s")).any():
                return "utc" if has_zone else "dates", array.astype("datetime64[ns]").view(np.int64)
            return "text", array.astype(str).tolist()
    return "text", [cell if type(cell) is str else _text(cell) for cell in array.tolist()]


def _text(cell: object) -> str:
    if isinstance(cell, datetime.timedelta):
        return f"{cell.total_seconds()}s"
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    text = str(cell)
    return "" if text in ("None", "nan", "NaT", "<NA>") else text


def frame_of(columns: Iterable[Column]) -> "pd.DataFrame":
    """The library's columns as a DataFrame, without a copy."""
    import pandas as pd

    def array(kind: str, values: Any) -> Any:
        if kind == "integers":
            integers = np.frombuffer(values, dtype=np.int64)
            is_missing = integers == MISSING
            return pd.arrays.IntegerArray(integers, is_missing) if is_missing.any() else integers
        if kind == "objects":
            return np.fromiter(values, dtype=object)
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

    # A row without figures has a null for its whole latency, where the others have the parts.
    return pd.DataFrame(list(rows)).drop(columns="latency", errors="ignore")
