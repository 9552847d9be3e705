import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    """An empty folder to work in, but for the fixtures."""
    (tmp_path / "fixtures").symlink_to(ROOT / "fixtures")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def slurm(monkeypatch):
    """dask-jobqueue submits its jobs to a queue on this machine, and soon misses one that has ended."""
    import dask
    import dask_jobqueue  # noqa: F401 (it adds its settings to Dask's)

    monkeypatch.setenv("PATH", str(Path(__file__).parent / "stand_ins"), prepend=os.pathsep)
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with dask.config.set(
        {"jobqueue.slurm.scheduler-options": loopback, "distributed.deploy.lost-worker-timeout": "1s"}
    ):
        yield


@pytest.fixture
def command():
    """Runs the `immstart` command, and returns its JSON."""

    def run(line):
        program = os.environ.get("IMMSTART_COMMAND", ROOT / "target/debug/immstart")
        return json.loads(subprocess.run([program, *line.split(), "--json"], capture_output=True, check=True).stdout)

    return run
