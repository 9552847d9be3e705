"""A table in memory is read as its CSV file is."""

import datetime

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
