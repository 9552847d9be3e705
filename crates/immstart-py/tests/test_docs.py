"""The examples run, and the stubs are true."""

import doctest
import json
import re
import subprocess
import sys

import immstart
import matplotlib
import pytest


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "crates/immstart-py/README.md"])
def test_a_page(root, page, monkeypatch):
    matplotlib.use("agg")
    # A cluster on this machine stands in for Slurm's.
    monkeypatch.syspath_prepend(root / "crates/immstart-py/tests/stand_ins")
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)
    assert blocks
    exec(compile("\n".join(blocks), page, "exec"), {"__name__": "__main__"})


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
