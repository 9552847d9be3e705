"""From traces, a grid and keywords to cells and their supplies."""

import itertools
import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._keywords import Texts, definition, is_collection, settings_of, texts_of
from .._policies import Policy, command_of, name_of, parameters_of, split_policies, split_schedules
from .._tables import is_table
from .._trace import Content, Jobs, Trace, notes_said, own_texts, read_file
from .cells import Cell, Outcome, Supplies, failure
from .fingerprint import is_users_own

Labels = dict[str, Any]
"""What a row says of its cell: the trace, and the grid's values."""


class Plan:
    """The cells of a sweep, by their rows' numbers. A mistake that all of them share is raised at once."""

    def __init__(
        self, question: str, traces: Any, grid: Mapping[str, Iterable[Any]], keywords: Mapping[str, Any]
    ) -> None:
        self.labels: list[Labels] = []
        self.cells: dict[int, Cell] = {}
        self.failures: dict[int, Outcome] = {}
        """In place of the cells that cannot even be made."""
        self.said: set[tuple[str, str]] = set()
        """The notes that were warnings when the traces were read."""
        self.supplies = Supplies()
        self.policies: dict[int, Policy | bytes] = {}
        self._schedules: dict[bytes, bytes] = {}
        self._question, self._command = question, command_of(question)

        axes = [self._axis(name, values, keywords) for name, values in grid.items()]
        own = {"simulate": "policy", "compare": "policies"}.get(question)
        tried = [keywords.get("policy"), *(value for axis in axes for name, _, value in axis if name == "policy")]
        parameters = set().union(*map(parameters_of, tried)) if question == "simulate" else set[str]()
        for name in grid.keys() - {own} - parameters:
            definition(self._command, name)
        common = {name: it for name, it in keywords.items() if name != own and name not in parameters}
        shared, _ = split_schedules(question, common)
        settings_of(texts_of(self._command, shared))
        combinations = []
        for values in itertools.product(*axes):
            given = {**keywords, **{name: value for name, _, value in values}}
            settings, policies = split_policies(question, given)
            # What is left of the parameters belongs to other policies.
            settings = {name: it for name, it in settings.items() if name not in parameters}
            numbers = [(name, self._add_policy(policy)) for name, policy in policies]
            labels = {name: label for name, label, _ in values}
            combinations.append((labels, texts_of(self._command, settings), numbers))

        for trace, (name, jobs) in enumerate(_named(traces)):
            fault = self._add_trace(trace, jobs)
            self.said.update(notes_said(jobs))
            for labels, texts, numbers in combinations:
                number, texts = len(self.labels), own_texts(jobs) | texts
                self.labels.append({"trace": name, **labels})
                try:
                    self.cells[number] = Cell(self._command, trace, texts, self._add_files(texts), numbers)
                except InputError as error:
                    self.failures[number] = failure(error)
                if fault:
                    self.cells.pop(number, None)
                    self.failures[number] = failure(fault)

    def supplies_for(self, cells: Iterable[Cell]) -> Supplies:
        """Without the traces whose cells are all done."""
        traces = {cell.trace: self.supplies.traces[cell.trace] for cell in cells}
        return Supplies(traces, self.supplies.files, self.supplies.policies)

    @staticmethod
    def _axis(name: str, values: Any, keywords: Mapping[str, Any]) -> list[tuple[str, Any, Any]]:
        """The name, the label and the value at each step."""
        if name in keywords:
            raise InputError(f"{name} is both a keyword and in the grid; drop one", keyword=name)
        if not is_collection(values):
            raise InputError(f"the grid's {name} is {values!r}; give a list of values", keyword=name)
        if isinstance(values, Mapping):
            steps = list(values.items())
        else:
            values = list(values)
            names = [name_of(value) for value in values if callable(value)]
            steps = [(_label(value, step, names), value) for step, value in enumerate(values, 1)]
        if not steps:
            raise InputError(f"the grid has no values for {name}; give at least one", keyword=name)
        return [(name, label, value) for label, value in steps]

    def _add_trace(self, number: int, jobs: Jobs) -> InputError | None:
        try:
            self.supplies.traces[number] = Content.of(jobs)
        except InputError as error:
            return error
        return None

    def _add_files(self, texts: Texts) -> dict[str, list[str]]:
        files = {name: paths for name, values in texts.items() if (paths := settings_of({name: values}).files())}
        for path in itertools.chain(*files.values()):
            if path not in self.supplies.files:
                self.supplies.files[path] = read_file(path)
        return files

    def _add_policy(self, policy: Policy | bytes) -> int:
        if isinstance(policy, bytes):
            # Each combination has made its own copy.
            policy = self._schedules.setdefault(policy, policy)
        if id(policy) not in self.policies:
            self.policies[id(policy)] = policy
            self.supplies.policies[id(policy)] = _pickled(policy)
        return id(policy)


def _named(traces: Any) -> list[tuple[Any, Jobs]]:
    if isinstance(traces, Mapping) and not is_table(traces):
        named = list(traces.items())
    else:
        listed = list(traces) if is_collection(traces) and not is_table(traces) else [traces]
        names = [_name(jobs) for jobs in listed]
        labels = names if None not in names and len(set(names)) == len(names) else range(len(names))
        named = list(zip(labels, listed, strict=True))
    if not named:
        raise InputError("there are no traces; give at least one", keyword="traces")
    return named


def _name(jobs: Jobs) -> str | None:
    name = jobs._content.name if isinstance(jobs, Trace) else jobs
    return Path(name).name if isinstance(name, str | os.PathLike) else None


def _label(value: Any, step: int, names: list[str]) -> Any:
    """A value that pandas can group by."""
    if callable(value):
        return name_of(value) if names.count(name_of(value)) == 1 else f"{name_of(value)} {step}"
    if is_table(value):
        return f"table {step}"
    if isinstance(value, Mapping):
        return ", ".join(str(key) if callable(it) else f"{key}={_label(it, step, [])}" for key, it in value.items())
    if is_collection(value) and not isinstance(value, range):
        return ", ".join(name_of(item) if callable(item) else str(item) for item in value)
    return str(value) if isinstance(value, range | os.PathLike) else value


def _pickled(policy: Policy | bytes) -> bytes:
    """With its code if that is in a module of the user's own, which a worker may lack."""
    import cloudpickle

    module = sys.modules.get(getattr(getattr(policy, "func", policy), "__module__", ""))
    is_added = module and is_users_own(module) and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
    if is_added:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(policy))
    except Exception as error:
        raise InputError(f"policy {name_of(policy)} cannot be sent to a worker: {error}", keyword="policy") from error
    finally:
        if is_added:
            cloudpickle.unregister_pickle_by_value(module)
