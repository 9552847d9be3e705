"""The Python side of `cargo xtask bench python`. It prints its timings as JSON; an argument scales the traces."""

import json
import sys
import time
import warnings
from collections.abc import Iterator

import distributed
import immstart
import pandas as pd

Row = tuple[str, float, float]

GRID: dict[str, list[float]] = {"machines": [16, 18, 20, 22, 24, 28, 32, 40], "energy_weight": [0.25, 0.5, 1, 2, 4]}


def tables(jobs: int) -> Iterator[Row]:
    """From a frame to the figures and the frame of the schedule, against `solve_seconds`: the best of five."""
    plain = immstart.generate(jobs, machines=64, load=0.3).jobs[["release", "work"]]
    dated = {
        "submitted": pd.to_datetime(plain.release, unit="s", origin="2025-03-01"),
        "runtime": pd.to_timedelta(plain.work, unit="s"),
    }
    frames = {
        "Release and work": plain,
        "A datetime and a timedelta": pd.DataFrame(dated),
        "Release, work and ids as text": plain.assign(id="job" + plain.index.astype(str)),
    }

    def once(name: str) -> Row:
        start = time.perf_counter()
        best = immstart.solve(frames[name], machines=64)
        solving, _ = best.solve_seconds, best.jobs
        return name, time.perf_counter() - start, solving

    for name in frames:
        yield min((once(name) for _ in range(5)), key=lambda row: row[1] - row[2])


def sweeps(jobs: int) -> Iterator[Row]:
    """6 traces, 8 fleets and 5 weights. The clock covers all of `sweep`, but not the start of the cluster."""
    traces = {seed: immstart.generate(jobs, machines=16, load=1.3, seed=seed).jobs for seed in range(6)}

    def timed(workers: int | None = None, client: distributed.Client | None = None) -> tuple[float, pd.DataFrame]:
        start = time.perf_counter()
        table = immstart.sweep(traces, GRID, workers=workers, client=client, progress=False)
        return time.perf_counter() - start, table

    _, alone = timed(workers=1)
    assert (alone.status == "optimal").all()
    local = timed(workers=2)
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster) as client:
        on_dask = timed(client=client)
    for name, (seconds, table) in {"Locally": local, "On two Dask workers": on_dask}.items():
        assert table.total.equals(alone.total)
        yield name, seconds, alone.solve_seconds.sum()


if __name__ == "__main__":
    warnings.simplefilter("ignore", immstart.Note)
    scale = float(sys.argv[1]) if len(sys.argv) > 1 else 1
    jobs = round(1e6 * scale)
    print(json.dumps({"jobs": jobs, "tables": list(tables(jobs)), "sweeps": list(sweeps(round(1e5 * scale)))}))
