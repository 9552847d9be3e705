"""Jobs that are read once, for many questions."""

import copy
import functools
import hashlib
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native
from ._errors import InputError, with_warnings
from ._keywords import Texts, settings_of, takes_keywords_of, texts_of
from ._results import FilePath, Result
from ._tables import Column, columns_of, frame_of

if TYPE_CHECKING:
    from typing import Unpack

    import pandas as pd

    from ._keyword_types import ConvertKeywords

Jobs: TypeAlias = "Trace | FilePath | pd.DataFrame | Any"
"""A trace, a path, a pandas or Polars frame, or a dict of arrays."""

TABLE = "the table"


@dataclass(frozen=True)
class Content:
    """A file's bytes or a table's columns. They travel to a worker as they are, so it reads the same jobs and notes."""

    name: str
    data: bytes | list[Column]

    @staticmethod
    def of(jobs: Jobs) -> "Content":
        if isinstance(jobs, Trace):
            return jobs._content
        if isinstance(jobs, str | os.PathLike):
            return Content(os.fspath(jobs), read_file(jobs))
        # Copies, since the caller may change the table later.
        return Content(TABLE, [(name, kind, copy.copy(values)) for name, kind, values in columns_of(jobs)])

    def source(self) -> _native.Source:
        if isinstance(self.data, bytes):
            return _native.Source.of_bytes(self.name, self.data)
        return _native.Source.of_columns(self.name, self.data)

    def digest(self) -> str:
        if isinstance(self.data, bytes):
            return hashlib.sha256(self.data).hexdigest()
        digest = hashlib.sha256()
        for name, kind, values in self.data:
            digest.update(repr((name, kind, len(values))).encode())
            digest.update(repr(values).encode() if kind == "text" else values)
        return digest.hexdigest()


def read_file(path: FilePath) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}", file=os.fspath(path)) from error


class Trace:
    """Jobs that `read` or `generate` made. The keywords that they were read with hold for every question."""

    def __init__(self, content: Content, texts: Texts) -> None:
        self._content, self._texts = content, texts
        self._said: list[tuple[str, str]] = []

    @functools.cached_property
    def _source(self) -> _native.Source:
        return self._content.source()

    @functools.cached_property
    def _instance(self) -> _native.Answer:
        return _native.ask("convert", self._source, settings_of(self._texts), [], None)

    @property
    def notes(self) -> list[dict[str, str]]:
        """What a reader should know of how the jobs were read, each with its `kind` and `message`."""
        return [{"kind": kind, "message": message} for kind, message in self._instance.warnings]

    @functools.cached_property
    def jobs(self) -> "pd.DataFrame":
        """A row for each job, with the fields that some job has. Times are in seconds."""
        return frame_of(self._instance.job_columns())

    def save(self, path: FilePath) -> None:
        """Saves the jobs as .json, .ron or .csv, as `immstart convert` does."""
        Result(self._instance).save(path)

    def __len__(self) -> int:
        return len(self.jobs)

    def __repr__(self) -> str:
        return f"<Trace of {len(self):,} jobs from {self._content.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Trace, (self._content, self._texts)


def source_of(jobs: Jobs) -> _native.Source:
    """For one question, so a file is streamed and nothing is kept."""
    if isinstance(jobs, Trace):
        return jobs._source
    if isinstance(jobs, str | os.PathLike):
        return _native.Source.of_path(jobs)
    return _native.Source.of_columns(TABLE, columns_of(jobs))


def own_texts(jobs: Jobs) -> Texts:
    """The settings that come with `jobs`."""
    return jobs._texts if isinstance(jobs, Trace) else {}


def notes_said(jobs: Jobs) -> list[tuple[str, str]]:
    """The notes that were warnings when `jobs` were read."""
    return jobs._said if isinstance(jobs, Trace) else []


@takes_keywords_of("convert")
def read(jobs: Jobs, **keywords: "Unpack[ConvertKeywords]") -> Trace:
    """Reads a file or a table once, for many questions. A table's columns are recognised as a CSV file's are.

    >>> trace = immstart.read({"submit_s": [0, 5, 9], "runtime_ms": [1500, 0, 250]})
    >>> trace.jobs.work.tolist(), [note["kind"] for note in trace.notes]
    ([1.5, 0.25], ['read'])
    """
    texts = own_texts(jobs) | texts_of("convert", keywords)
    trace = Trace(Content.of(jobs), texts)
    trace._said = with_warnings(lambda: trace._instance, notes_said(jobs)).warnings
    return trace


def generate(
    jobs: int = 1000,
    machines: int = 4,
    *,
    load: float | None = None,
    sigma: float | None = None,
    shape: str = "poisson",
    seed: int | None = None,
) -> Trace:
    """A seeded synthetic trace, the same as `immstart generate` writes.

    Jobs of mean work 1 arrive at the rate load·machines, and sigma is the standard deviation of the work's logarithm;
    both are 1 by default. The shapes are poisson, bursts, spanning, equal and congested.

    >>> len(immstart.generate(500, machines=8, load=0.7, shape="bursts"))
    500
    """
    for name, count in {"jobs": jobs, "machines": machines, "seed": seed or 0}.items():
        if count != int(count) or not 0 <= count < 2**63:
            raise InputError(f"{name} is {count!r}; give a whole number that is not negative", keyword=name)
    instance = _native.generate(int(jobs), int(machines), shape, load, sigma, seed)
    return Trace(Content(f"a {shape} workload", instance), {})
