"""A table in memory is read as its CSV file is."""

import datetime
from pathlib import Path

import immstart
import numpy as np
import pandas as pd
import polars as pl
import pytest

NOON = datetime.datetime(2025, 3, 30, 12)
TIMES = [NOON + datetime.timedelta(seconds=seconds) for seconds in (0, 1.5, 3, 90)]
SPANS = [datetime.timedelta(seconds=4), datetime.timedelta(milliseconds=250), None, datetime.timedelta(days=1)]
LOG = {"job_id": ["a", "=b", "c", "007"], "submitted": TIMES, "runtime_ms": SPANS, "tags": [[1], [], [2, 3], [4]]}


@pytest.mark.parametrize(
    "table",
    [
        LOG,
        pd.DataFrame(LOG),
        pd.DataFrame(LOG).set_index("submitted").tz_localize("Asia/Tokyo"),
        pd.DataFrame(LOG).set_index("submitted").rename_axis(None).astype({"job_id": "category"}),
        pl.DataFrame(LOG),
        pl.LazyFrame(LOG).with_columns(pl.col("submitted").dt.replace_time_zone("Europe/Paris")),
    ],
)
def test_dates_and_spans_carry_their_own_units(table):
    jobs = immstart.read(table).jobs
    assert jobs.to_dict("list") == {"id": ["a", "=b", "007"], "release": [0, 1.5, 90], "work": [4, 0.25, 86400]}


def test_a_change_of_the_clocks_is_no_hour():
    times = pd.to_datetime(["2025-03-30 01:30", "2025-03-30 03:30"]).tz_localize("Europe/Paris")
    frame = pd.DataFrame({"start": times, "end": times + pd.Timedelta("10s")})
    for table in (frame, pl.DataFrame({name: list(column.dt.to_pydatetime()) for name, column in frame.items()})):
        assert immstart.read(table).jobs.release.tolist() == [0, 3600]


@pytest.mark.parametrize("year", [1500, 2025, 3000])
@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_dates_of_any_year_keep_their_distance_and_their_zone(library, year):
    times = np.array([f"{year}-01-01", "NaT", "2025-01-01T00:00:01"], dtype="datetime64[us]")
    if library == "pandas":
        start = pd.Series(times).dt.tz_localize("UTC").dt.tz_convert(datetime.timezone(datetime.timedelta(hours=9)))
    else:
        start = pl.Series(times).dt.replace_time_zone("UTC").dt.convert_time_zone("Asia/Tokyo")
    texts = [f"{year}-01-01T00:00:00Z", "", "2025-01-01T00:00:01Z"]
    for name, column in [("table.json", start), ("text.json", texts)]:
        trace = immstart.read({"start": column, "work": [1, 1, 1]})
        assert trace.jobs.release.max() == abs(times[2] - times[0]) / np.timedelta64(1, "s")
        trace.save(name)
    assert Path("table.json").read_text() == Path("text.json").read_text()


@pytest.mark.parametrize(
    ("work", "seconds"),
    [
        (np.ma.array(np.array([5 * 10**9, 1], "timedelta64[ns]"), mask=[0, 1]), 5),
        (np.ma.array([5, 1], mask=[0, 1]), 5),
        (np.ma.array([5.0, 1], mask=[0, 1]), 5),
        ([np.timedelta64(5 * 10**9, "ns"), None], 5),
        (np.array([200_000, "NaT"], "timedelta64[D]"), 200_000 * 86_400),
    ],
)
def test_a_span_beside_a_gap(work, seconds):
    assert immstart.read({"release": [0, 1], "runtime": work}).jobs.work.tolist() == [seconds]


def test_masked_dates():
    start = np.ma.array(np.array(["2025-01-01", "2020-01-01", "2025-01-02"], "datetime64[ns]"), mask=[0, 1, 0])
    assert immstart.read({"start": start, "work": [1, 1, 1]}).jobs.release.tolist() == [0, 86_400]


LARGE = [2**53, 2**53 + 1]


@pytest.mark.parametrize(
    "ids",
    [
        pd.Series([*LARGE, None], dtype="Int64"),
        pd.Series([*LARGE, None], dtype="UInt64"),
        pd.Series(pd.Categorical.from_codes([0, 1, -1], LARGE)),
        pl.Series([*LARGE, None]),
        pl.Series([*LARGE, None], dtype=pl.Int128),
        np.ma.array([*LARGE, 0], mask=[0, 0, 1]),
        [*LARGE, np.nan],
    ],
)
def test_large_ids_beside_a_gap_stay_apart(ids):
    assert immstart.read({"id": ids, "release": [0, 1, 2], "runtime": [1, 1, None]}).jobs.id.tolist() == LARGE


def test_a_column_that_nobody_reads_may_hold_anything():
    wide = pl.Series([2**100, 1], dtype=pl.Int128)
    frame = pl.DataFrame({"release": [0, 1], "work": [1, 2], "hash": wide, "nothing": None, "raw": [b"\xff", b""]})
    frame = frame.with_columns(a=pl.struct("hash"), b=pl.concat_list("hash"), c=pl.col("work").cast(pl.Decimal(9, 2)))
    for table in (frame, {"release": [0, 1], "work": [1, 2], "tags": [None, [1, 2]]}):
        assert immstart.read(table).jobs.work.tolist() == [1, 2]


@pytest.mark.parametrize("span", [datetime.timedelta(seconds=1.5), pd.Timedelta("1.5s"), np.timedelta64(1500, "ms")])
def test_a_keyword_may_be_a_span(span):
    best = immstart.solve({"release": [0], "work": [1]}, machines=1, target={"p100": span})
    assert best.jobs.duration.tolist() == pytest.approx([1.5])


def test_a_frame_gives_the_json_of_its_file(command):
    random, rows = np.random.default_rng(1), 5000
    frame = pd.DataFrame(
        {
            "arrival_ms": random.permutation(rows) * 700,
            "duration": random.exponential(size=rows),
            "priority": pd.array(random.choice([1, 2, None], rows), dtype="Int64"),
            "queue": random.choice(["chat", "code"], rows),
        }
    )
    frame.loc[[7, 4700], "duration"] = np.nan
    frame.to_csv("log.csv", index=False)
    expected = command("solve log.csv -m 4 --column weight=priority --column class=queue")
    best = immstart.solve(frame, machines=4, column={"weight": "priority", "class": "queue"})
    assert best.to_dict() | {"solve_seconds": 0} == expected | {"solve_seconds": 0}
    assert (frame.duration.iloc[best.jobs.id - 1].to_numpy() == best.jobs.work).all()


def test_a_trace_does_not_change_with_its_table():
    work = np.ones(3)
    trace = immstart.read({"release": np.arange(3), "work": work})
    work[:] = 9
    assert immstart.sweep(trace, question="inspect", progress=False).total_work.tolist() == [3]
