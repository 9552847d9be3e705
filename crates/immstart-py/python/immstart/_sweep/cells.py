"""What a worker gets, and what it makes of one cell."""

import json
import os
import pickle
import tempfile
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .. import _native
from .._errors import Error, Infeasible, Unbounded, Undecided
from .._keywords import Texts, settings_of
from .._trace import Content

Outcome = dict[str, Any]
"""A result's JSON without its schedule and settings, with `warnings` for its notes; or else `status` and `failure`."""


@dataclass(frozen=True)
class Cell:
    """One question. It is small, since it names what it needs among the supplies."""

    command: str
    trace: int
    texts: Texts
    files: dict[str, list[str]]
    """The paths that each setting names."""
    policies: list[tuple[str, int]]


@dataclass(frozen=True)
class Supplies:
    """All that is large, which each worker gets once."""

    traces: dict[int, Content] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    policies: dict[int, bytes] = field(default_factory=dict)


class Closed(Exception):
    """The workbench was closed under a cell, which is not to blame."""


class Workbench:
    """The supplies, unpacked on a worker. Any number of its threads may run cells."""

    def __init__(self, supplies: Supplies) -> None:
        self._sources = {number: content.source() for number, content in supplies.traces.items()}
        self._policies = supplies.policies
        self._stop = threading.Event()
        self._folder = tempfile.TemporaryDirectory(prefix="immstart-")
        self._copies = {}
        for path, content in supplies.files.items():
            # The folders are kept, since a site names its files from where it lies.
            copy = Path(self._folder.name, *Path(os.path.abspath(path)).parts[1:])  # noqa: PTH100 (links stay put)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
            self._copies[path] = str(copy)

    def close(self) -> None:
        """Ends the solves that are running."""
        self._stop.set()
        self._folder.cleanup()

    def run(self, cell: Cell) -> Outcome:
        try:
            # Each cell has a fresh copy of a policy, since one may remember what it saw.
            policies = [(name, pickle.loads(self._policies[number])) for name, number in cell.policies]
            texts = {
                name: [self._local(text, cell.files.get(name, [])) for text in values]
                for name, values in cell.texts.items()
            }
            # The cells fill the cores.
            settings = settings_of(texts if cell.command == "inspect" else {"threads": ["1"], **texts})
            answer = _native.ask(cell.command, self._sources[cell.trace], settings, policies, self._stop)
            outcome = {**json.loads(answer.render("figures")), "warnings": answer.warnings, "settings": None}
        except BaseException as error:
            if self._stop.is_set():
                raise Closed from None
            outcome = failure(error)
        text = json.dumps(outcome)
        for path, copy in self._copies.items():
            text = text.replace(json.dumps(copy)[1:-1], json.dumps(path)[1:-1])
        return dict(json.loads(text))

    def _local(self, text: str, paths: list[str]) -> str:
        """`text`, with the copy in place of any of `paths` that it ends in."""
        path = max((path for path in paths if text.endswith(path)), key=len, default=None)
        return text.removesuffix(path) + self._copies[path] if path else text


def failure(error: BaseException) -> Outcome:
    if not isinstance(error, Error):
        return {"status": "error", "failure": f"{type(error).__name__}: {error}"}
    status = {Infeasible: "infeasible", Unbounded: "unbounded", Undecided: "undecided"}.get(type(error), "error")
    least = {"least_machines": error.least_machines} if error.least_machines else {}
    return {"status": status, "failure": str(error), **least, "warnings": error._warnings}


def has_failed(outcome: Outcome) -> bool:
    """Whether another try might end otherwise. That a problem is infeasible is an answer."""
    return outcome.get("status") in ("error", "undecided")
