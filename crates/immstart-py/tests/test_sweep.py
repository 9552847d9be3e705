"""Sweeps: on this machine, from a store, and on a cluster."""

import contextlib
import functools
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import distributed
import immstart
import pandas as pd
import pytest

sweep = functools.partial(immstart.sweep, progress=False)
SACCT = "fixtures/generated/sacct.txt"
SMALL = {"release": [0, 1, 2], "work": [4, 2, 2]}


def assert_same(found, expected):
    without_times = (frame.drop(columns="solve_seconds", errors="ignore") for frame in (found, expected))
    pd.testing.assert_frame_equal(*without_times, check_exact=True)


def test_each_row_is_the_single_solve_or_says_why_not():
    traces = {"log": SACCT, "frame": pd.DataFrame(SMALL), "absent": "absent.csv"}
    with pytest.warns(immstart.Note, match="trace absent, 6 cells: failed"):
        table = sweep(traces, {"machines": [0, 1, 30], "qos": ["flow", "slowdown"]}, max_speed=2, first=50)
    assert list(table)[:5] == ["trace", "machines", "qos", "status", "total"]
    assert table.status.tolist() == 2 * (2 * ["error"] + 2 * ["infeasible"] + 2 * ["optimal"]) + 6 * ["error"]
    assert table.error.isna().equals(table.status == "optimal")
    for row in table[table.status == "optimal"].itertuples():
        best = immstart.solve(traces[row.trace], machines=row.machines, qos=row.qos, max_speed=2, first=50)
        assert (row.total, row.result_qos, row.latency_p99) == (best.total, best.qos, best.latency["p99"])


@pytest.mark.parametrize(("question", "rows"), [("pareto", "points"), ("fleet", "sizes"), ("compare", "policies")])
def test_the_other_questions(question, rows):
    trace = immstart.generate(60)
    ask = functools.partial(sweep, trace, {"first": [30, 60]}, question=question, reject_fee=9)
    assert ask().status.tolist() == ["optimal", "optimal"] and ask().energy.notna().all()
    expanded, expected = ask(expand=True), getattr(getattr(immstart, question)(trace, first=30, reject_fee=9), rows)
    assert expanded[expanded["first"] == 30].energy.dropna().tolist() == expected.energy.dropna().tolist()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (dict(grid={"machine": [1]}), "did you mean machines"),
        (dict(grid={"machines": 4}), "list of values"),
        (dict(grid={"machines": [4]}, machines=4), "both"),
        (dict(alpha="steep"), "steep"),
        (dict(question="simulate"), "give a function"),
        (dict(worker_timeout=float("inf")), "positive number of seconds"),
        (dict(question="best"), "one of solve"),
    ],
)
def test_a_mistake_in_every_cell_is_raised(arguments, words):
    with pytest.raises(immstart.InputError, match=words):
        sweep(SMALL, **arguments)


class Tiring:
    def __init__(self):
        self.speed = 8

    def __call__(self, arrival):
        self.speed /= 2
        return self.speed


def test_policies_start_afresh_and_one_that_fails_or_crashes_is_a_row():
    policies = {"raises": lambda arrival: 1 / 0, "crashes": lambda arrival: os._exit(1), "tiring": Tiring()}
    table = sweep(SMALL, {"policy": policies, "machines": [3, 4]}, workers=2).set_index("policy")
    assert table.error["raises"].tolist() == 2 * ["ZeroDivisionError: division by zero"]
    assert table.error["crashes"].str.contains("died").all()
    assert table.total["tiring"].tolist() == 2 * [immstart.simulate(SMALL, Tiring(), machines=3).total]


def test_a_store_runs_only_what_changed():
    shutil.copy(SACCT, "log.txt")
    shutil.copy("fixtures/power/gpu.csv", "gpu.csv")

    def run(machines):
        """The time that a solve took tells it from any other."""
        table = sweep(["log.txt"], {"machines": machines}, power_table="gpu.csv", first=40, store="runs")
        return set(table.solve_seconds.dropna())

    first = run([1, 30, 31])
    assert len(first) == 2 and len(list(Path("runs").iterdir())) == 3
    assert first < (more := run([32, 31, 30, 1]))
    for name, old, new in [("log.txt", "00:02:42", "00:02:41"), ("gpu.csv", ",92", ",91")]:
        Path(name).write_text(Path(name).read_text().replace(old, new))
        assert (now := run([30, 31])).isdisjoint(more)
        more |= now
    for file in Path("runs").iterdir():
        file.write_text("{")
    assert len(run([30, 31]) - more) == 2


@pytest.mark.parametrize("damage", ["digit", "swap"])
def test_a_store_believes_no_file_that_it_did_not_write_for_that_cell(damage):
    run = functools.partial(sweep, SMALL, {"energy_weight": [1, 2]}, machines=3, store="runs")
    expected, files = run(), list(Path("runs").iterdir())
    texts = [file.read_text() for file in files]
    damaged = texts[::-1] if damage == "swap" else [text.replace('"total": ', '"total": 1') for text in texts]
    assert damaged != texts
    for file, text in zip(files, damaged, strict=True):
        file.write_text(text)
    assert_same(run(), expected)


def test_schedules_in_a_grid_and_a_store():
    def run(*speeds):
        grid = {"schedule": [{"mine": pd.DataFrame({"id": [1, 2, 3], "speed": speed})} for speed in speeds]}
        table = sweep(SMALL, grid, question="compare", policies="none", machines=3, expand=True, store="runs")
        return table[["schedule", "qos"]].values.tolist()

    assert run(1, 2) == [["mine=table 1", 8], ["mine=table 2", 4]]
    assert run(4, 2) == [["mine=table 1", 2], ["mine=table 2", 4]]


POLICY = """
import dataclasses, functools, helpers, numpy as np
LIMIT, work = {limit}, {unrelated}
@dataclasses.dataclass
class Rule:
    speeds: np.ndarray
    def __call__(self, arrival, floor):
        return max(helpers.hurry(arrival.work), floor) if arrival.class_ in {{"a", "b", "c"}} else self.speeds[LIMIT]
from immstart._sweep.fingerprint import fingerprint
print(fingerprint(functools.partial(Rule(np.array([1, {speed}])), floor={floor})))
"""


def test_a_policys_fingerprint_follows_its_code_and_data_and_nothing_else():
    def fingerprint(helper="2 * work", above="", **changes):
        Path("helpers.py").write_text(f"def hurry(work): return {helper}")
        script = above + POLICY.format(**dict(limit=1, unrelated=0, speed=2, floor=1) | changes)
        return subprocess.run([sys.executable, "-B", "-c", script], capture_output=True, check=True).stdout

    original = fingerprint()
    assert fingerprint(above="\n\n", unrelated=5) == original
    changed = [fingerprint(limit=0), fingerprint(speed=3), fingerprint(floor=2), fingerprint(helper="3 * work")]
    assert len({original, *changed}) == 5


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """Two processes on loopback, which see neither the tests' files nor their modules."""
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster) as client:
        client.run(os.chdir, tmp_path_factory.mktemp("elsewhere"))
        yield client


def test_a_site_travels_with_its_files(client):
    keywords = dict(site="fixtures/site.ron", first=30)
    assert sweep(SACCT, client=client, **keywords).energy[0] == immstart.solve(SACCT, **keywords).energy


def test_a_cluster_gives_the_local_table(client):
    traces = {"log": immstart.read(SACCT, release="start"), "frame": SMALL}
    grid = {"machines": [1, 12, 30], "power_table": ["fixtures/power/gpu.csv", "fixtures/power/node.csv"]}
    table = sweep(traces, grid, client=client, energy_weight=1)
    assert set(table.status) == {"optimal", "infeasible"}
    assert_same(table, sweep(traces, grid, energy_weight=1))
    assert not any("immstart" in name for name in client.cluster.scheduler.worker_plugins)


def test_a_sweep_that_is_interrupted_ends_its_solves_and_spares_the_workers(client, monkeypatch):
    def interrupt(bar):
        raise KeyboardInterrupt

    workers = client.run(os.getpid)
    monkeypatch.setattr("tqdm.tqdm.update", interrupt)
    trace = immstart.generate(20_000, machines=64, load=1.3)
    with pytest.raises(KeyboardInterrupt):
        sweep(trace, {"first": [20_000, 2, 19_000]}, question="pareto", points=1000, client=client)
    assert [client.submit(os.getpid, workers=[it], pure=False).result(30) for it in workers] == list(workers.values())


def test_a_cluster_outlives_its_workers(client, tmp_path):
    def policy(arrival):
        if arrival.machines == 5 and len(list(tmp_path.glob("killed-*"))) < 2:
            (tmp_path / f"killed-{os.getpid()}").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return 2

    table = sweep(SMALL, {"machines": range(3, 11)}, policy=policy, client=client)
    assert len(list(tmp_path.glob("killed-*"))) == 2 and table.error.isna().all()
    assert_same(table, sweep(SMALL, {"machines": range(3, 11)}, policy=lambda arrival: 2))


def test_a_worker_may_die_as_it_gets_its_supplies(client, tmp_path):
    class Fatal:
        def __reduce__(self):
            return die_once, ()

    def die_once():
        with contextlib.suppress(FileExistsError):
            (tmp_path / "died").touch(exist_ok=False)
            os.kill(os.getpid(), signal.SIGKILL)

    client.wait_for_workers(2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("immstart._sweep.on_dask.Delivery.__getstate__", lambda it: vars(it) | {"fatal": Fatal()})
        table = sweep(SMALL, {"machines": [3, 4, 5]}, client=client)
    assert (tmp_path / "died").exists() and table.status.tolist() == 3 * ["optimal"]


@pytest.fixture
def lone_client():
    """One worker, which the test may ruin."""
    options = dict(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


@pytest.mark.parametrize("loss", ["workers", "client", "cluster"])
def test_a_sweep_that_loses_its_cluster_ends_with_the_rows_that_it_has(lone_client, monkeypatch, loss):
    def policy(arrival):
        if Path("begun").exists():
            time.sleep(3)
        Path("begun").touch()
        return 1

    cluster = lone_client.cluster
    losses = [{"workers": lambda: cluster.scale(0), "client": lone_client.close, "cluster": cluster.close}[loss]]
    monkeypatch.setattr("tqdm.tqdm.update", lambda bar: losses and losses.pop()())
    jobs = {"release": [0], "work": [1]}
    table = sweep(jobs, {"machines": range(1, 9)}, policy=policy, client=lone_client, worker_timeout=2)
    assert set(table.status) == {"feasible", "error"}
    assert table.error.dropna().str.contains("worker_timeout" if loss == "workers" else "sweep again").all()


def test_a_cell_that_outlasts_every_worker_fails(lone_client, monkeypatch):
    def policy(arrival):
        if arrival.machines == 4:
            worker = distributed.get_worker()
            time.sleep(0.2)
            worker.loop.add_callback(worker.close_gracefully, restart=True)
            while any("immstart" in name for name in list(worker.plugins)):
                time.sleep(0.05)
        return 1

    monkeypatch.setattr("immstart._sweep.on_dask.GENERATIONS", 1)
    table = sweep(SMALL, {"machines": [3, 4]}, policy=policy, client=lone_client, worker_timeout=60)
    assert table.status.tolist() == ["feasible", "error"] and "longer walltime" in table.error[1]


def test_a_cluster_resumes_from_the_store(client, tmp_path, monkeypatch):
    def policy(arrival):
        if arrival.release == 0:
            with (tmp_path / "runs.log").open("a") as log:
                print(arrival.machines, file=log)
        return 2

    def interrupt_at_the_third(bar):
        if len(list(Path("runs").iterdir())) == 3:
            raise KeyboardInterrupt

    run = functools.partial(sweep, SMALL, {"machines": range(3, 11)}, policy=policy)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("tqdm.tqdm.update", interrupt_at_the_third)
        run(client=client, store="runs")
    # Whatever was running ends with its worker.
    client.restart()
    Path("runs.log").unlink()
    table = run(client=client, store="runs")
    assert len(Path("runs.log").read_text().split()) == 5
    assert_same(table, run())
