"""The examples run, and the stubs are true."""

import doctest
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import immstart
import matplotlib
import pytest


@pytest.mark.parametrize("is_released", [False, True], ids=["current", "released"])
@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "crates/immstart-py/README.md"])
def test_a_page(root, page, is_released, slurm):
    if is_released:
        root = Path(os.environ.get("IMMSTART_RELEASED") or pytest.skip("the released docs are not at hand"))
    matplotlib.use("agg")
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)
    assert blocks
    exec(compile("\n".join(blocks), page, "exec"), {"__name__": "__main__"})


@pytest.mark.parametrize("ending", ["lifetime", "killed"])
def test_the_slurm_example_outlives_its_jobs(root, slurm, ending):
    def policy(arrival):
        if len(Path("started.log").read_text().split()) == 1:
            import distributed

            worker = distributed.get_worker()
            assert 60 * 60 < worker.lifetime < 2 * 60 * 60
            if ending == "killed":
                os.killpg(0, signal.SIGKILL)
            worker.loop.add_callback(worker.close_gracefully)
            while any("immstart" in name for name in list(worker.plugins)):
                time.sleep(0.05)
        return 1

    example = re.findall(r"```python\n(from dask.*?)```", (root / "docs/python.md").read_text(), re.DOTALL)[0]
    example = re.sub("worker_timeout=[^,]*", "worker_timeout=120, question='compare', policies=policy", example)
    names = {"immstart": immstart, "jobs": {"release": [0], "work": [1]}, "policy": policy}
    exec(example, names)
    assert names["table"].ratio_policy.notna().all() and len(Path("started.log").read_text().split()) > 1


def test_the_docstrings():
    documented = [
        immstart,
        *(it for name in immstart.__all__ if ">>>" in ((it := getattr(immstart, name)).__doc__ or "")),
    ]
    assert len(documented) > 10
    parser, runner = doctest.DocTestParser(), doctest.DocTestRunner()
    for it in documented:
        runner.run(parser.get_doctest(it.__doc__, {"immstart": immstart}, it.__name__, None, None))
    assert runner.failures == 0


def test_the_stubs_of_the_extension():
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "immstart._native"], check=True)


def test_the_benchmark(root):
    printed = subprocess.check_output([sys.executable, root / "crates/immstart-py/bench.py", "0.0005"])
    assert [len(json.loads(printed)[name]) for name in ("tables", "sweeps")] == [3, 2]
