"""Finished cells on disk, each in a file that is named by all that decides its outcome."""

import contextlib
import hashlib
import json
from pathlib import Path

from .. import _native
from .._errors import OutputError
from .._results import FilePath
from .cells import Outcome
from .fingerprint import fingerprint
from .plan import Plan


class Store:
    def __init__(self, folder: FilePath, plan: Plan) -> None:
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(f"cannot make the folder {folder}: {error.strerror}", keyword="store") from error
        traces = {number: content.digest() for number, content in plan.supplies.traces.items()}
        files = {path: hashlib.sha256(content).hexdigest() for path, content in plan.supplies.files.items()}
        policies = {number: fingerprint(policy) for number, policy in plan.policies.items()}
        self._paths = {}
        for number, cell in plan.cells.items():
            key = [
                _native.VERSION,
                cell.command,
                traces[cell.trace],
                {name: values for name, values in cell.texts.items() if values and name != "threads"},
                {name: [files[path] for path in paths] for name, paths in cell.files.items()},
                [(name, policies[policy]) for name, policy in cell.policies],
            ]
            name = hashlib.sha256(json.dumps(key, sort_keys=True).encode()).hexdigest()
            self._paths[number] = Path(folder, f"{name[:32]}.json")

    def load(self) -> dict[int, Outcome]:
        """A cell whose file is missing, changed or another cell's is left out, and so is run again."""
        outcomes = {}
        for number, path in self._paths.items():
            with contextlib.suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
                saved = json.loads(path.read_bytes())
                if saved["checksum"] == self._checksum(number, saved["outcome"]):
                    outcomes[number] = saved["outcome"]
        return outcomes

    def save(self, number: int, outcome: Outcome) -> None:
        saved = {"checksum": self._checksum(number, outcome), "outcome": outcome}
        _native.replace_file(self._paths[number], json.dumps(saved).encode())

    def _checksum(self, number: int, outcome: Outcome) -> str:
        return hashlib.sha256(json.dumps([self._paths[number].name, outcome]).encode()).hexdigest()
