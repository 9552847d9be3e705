"""Results. Their attributes are the fields of the command's JSON, whatever those are."""

import functools
import html
import json
import os
import zlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from . import _native
from ._errors import Error, InputError
from ._policies import YOURS
from ._tables import Column, flat, frame_of, frame_of_periods, frame_of_rows

if TYPE_CHECKING:
    import pandas as pd

FilePath = str | os.PathLike[str]


class Rendered:
    """Stands in for the library's answer in a pickle, with every form that it can take."""

    def __init__(self, answer: "_native.Answer | Rendered") -> None:
        self.forms: list[str] = answer.forms
        self._packed: dict[str, bytes | Error] = {}
        for form in self.forms:
            try:
                self._packed[form] = zlib.compress(answer.render(form), level=1)
            except Error as error:
                self._packed[form] = error
        self._columns = answer.job_columns()

    def render(self, form: str) -> bytes:
        packed = self._packed[form]
        if isinstance(packed, Error):
            raise packed
        return zlib.decompress(packed)

    def job_columns(self) -> list[Column]:
        return [(name, kind, values.copy()) for name, kind, values in self._columns]


class Result:
    """An answer. Each field of its JSON is an attribute."""

    notes: list[dict[str, str]]
    """What its reader should know, each with a `kind` and a `message`."""

    _table: ClassVar[str | None] = None
    """The attribute that holds its main table."""

    def __init__(self, answer: _native.Answer | Rendered) -> None:
        self._answer = answer

    @functools.cached_property
    def _figures(self) -> dict[str, Any]:
        return dict(json.loads(self._answer.render("figures")))

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return dict(json.loads(self._answer.render("json")))

    def save(self, path: FilePath) -> None:
        """Saves it as .json or .ron, or its main table as .csv. The file is replaced all at once."""
        self._write(path, ["json", "ron", "csv"])

    def _write(self, path: FilePath, forms: Sequence[str]) -> None:
        form = Path(path).suffix[1:].lower()
        if form not in forms:
            endings = " or ".join(f".{form}" for form in forms)
            raise InputError(f"cannot tell how to write {path}; end its name with {endings}", file=os.fspath(path))
        _native.replace_file(path, self._answer.render(form))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._figures:
            raise AttributeError(f"this {type(self).__name__} has no field {name!r}", name=name, obj=self)
        return self._figures[name]

    def __dir__(self) -> Iterable[str]:
        return {*super().__dir__(), *self._figures}

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._answer if isinstance(self._answer, Rendered) else Rendered(self._answer),)

    def __repr__(self) -> str:
        figures = self._figures
        names = [name for name in ("status", "machines", "total", "gap", "ratio") if figures.get(name) is not None]
        shown = ", ".join(f"{name}={_shown(figures[name])}" for name in names)
        return f"<{type(self).__name__} {shown}>" if shown else str(self)

    def __str__(self) -> str:
        figures = {
            name: _shown(value)
            for name, value in self._figures.items()
            if name not in ("format", "kind", "settings") and not isinstance(value, list) and value not in (None, {})
        }
        width = max(map(len, figures))
        parts = ["\n".join(f"{name:{width}}  {text}" for name, text in figures.items())]
        if self._table:
            parts.append(repr(getattr(self, self._table)))
        return "\n\n".join(parts)


def _shown(value: object) -> str:
    if isinstance(value, dict):
        parts = flat(value).items()
        return ", ".join(f"{name} {_shown(it)}" for name, it in parts if it is not None and not isinstance(it, list))
    return f"{value:,.8g}" if isinstance(value, float) else str(value)


class Drawn(Result):
    """A result that has a report, which a notebook shows."""

    def report(self, path: FilePath) -> None:
        """Saves the whole report as .html, or its main chart as .svg."""
        self._write(path, ["html", "svg"])

    def __str__(self) -> str:
        return f"{self._answer.render('answer').decode()}\n\n{super().__str__()}"

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles and scripts apart from the notebook's.
        page = html.escape(self._answer.render("html").decode())
        style = "width:100%;height:48rem;border:0"
        return f'<iframe title="immstart report" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'

    def _rows(self, field: str) -> "pd.DataFrame":
        return frame_of_rows(map(flat, self._figures[field]))


class Solution(Drawn):
    """The best schedule that `solve` found, and how far it can be from the optimum."""

    status: str
    """`optimal` with a checked proof, and otherwise `feasible`."""
    total: float
    lower_bound: float | None
    gap: float | None
    qos: float
    energy: float
    machines: int
    rejected_jobs: int
    latency: dict[str, float]
    solve_seconds: float

    _table = "jobs"

    @functools.cached_property
    def jobs(self) -> "pd.DataFrame":
        """A row for each job, in input order: its own fields, `machine`, `speed`, `duration` and `rejected`."""
        return frame_of(self._answer.job_columns())

    @functools.cached_property
    def off_periods(self) -> "pd.DataFrame":
        """A row for each time that machines are off."""
        return frame_of_rows(self.to_dict().get("off_periods", []))

    @functools.cached_property
    def clocks(self) -> "pd.DataFrame":
        """With one clock, a row for each `time` from which a `machine` has another `level`."""
        clocks = enumerate(self.to_dict().get("clocks", []))
        return frame_of_rows([{"machine": nth, "time": at, "level": to} for nth, clock in clocks for at, to in clock])

    @functools.cached_property
    def timeline(self) -> "pd.DataFrame":
        """Load, energy, money and carbon for each hour, or each period of the keyword `every`. Dates are in UTC."""
        return frame_of_periods(self._answer.render("timeline"))

    @functools.cached_property
    def certificate(self) -> dict[str, Any]:
        """The proof of the lower bound."""
        return dict(self.to_dict()["certificate"])


class Calibration(Drawn):
    """The watts that `calibrate` fitted to a meter."""

    idle_power: float
    busy_power: float
    metered_energy: float
    held_out_error: float | None

    def save(self, path: FilePath) -> None:
        """Saves the site as .ron or .json, or each reading beside the model as .csv."""
        form = f"site{Path(path).suffix.lower()}"
        if form in self._answer.forms:
            _native.replace_file(path, self._answer.render(form))
        else:
            super().save(path)


class Front(Drawn):
    """The trade-off of QoS against energy that `pareto` found."""

    knee: dict[str, Any] | None
    complete: bool

    _table = "points"

    @functools.cached_property
    def points(self) -> "pd.DataFrame":
        """A row for each point, by rising QoS."""
        return self._rows("points")

    def __repr__(self) -> str:
        return f"<Front of {len(self._figures['points'])} points, machines={self.machines}>"


class Fleet(Drawn):
    """The optimum for each number of machines, from `fleet`."""

    best: dict[str, Any] | None
    complete: bool

    _table = "sizes"

    @functools.cached_property
    def sizes(self) -> "pd.DataFrame":
        """A row for each number of machines."""
        return self._rows("sizes")

    def __repr__(self) -> str:
        return f"<Fleet of {len(self._figures['sizes'])} sizes, best={self.best and self.best['machines']}>"


class Comparison(Drawn):
    """Policies beside the optimum, from `compare`."""

    optimum: dict[str, Any] | None
    recommended: str | None
    deploy: str | None

    _table = "policies"

    @functools.cached_property
    def policies(self) -> "pd.DataFrame":
        """A row for each policy."""
        return self._rows("policies")

    @functools.cached_property
    def timeouts(self) -> "pd.DataFrame":
        """Where machines switch off, a row for each of a range of timeouts."""
        return frame_of_rows(map(flat, self._figures.get("timeouts", [])))

    def __repr__(self) -> str:
        return f"<Comparison of {len(self._figures['policies'])} policies, machines={self.machines}>"


class Simulation(Drawn):
    """One policy's score, from `simulate`: the fields of its row in a comparison, which is what it saves and draws."""

    status: str
    """`feasible`, or else `infeasible` with a `reason` and no figures."""
    reason: str | None
    total: float | None
    optimum: float | None
    ratio: float | None
    """The total over the optimum."""

    # The comparison's own sentences may be about another policy.
    __str__ = Result.__str__

    @functools.cached_property
    def jobs(self) -> "pd.DataFrame":
        """A row for each job, in input order: its own fields, `wait`, `speed`, `duration`, `latency` and `rejected`."""
        return frame_of(self._answer.job_columns())

    @functools.cached_property
    def _figures(self) -> dict[str, Any]:
        return with_own_policy(json.loads(self._answer.render("figures")))


def with_own_policy(comparison: Mapping[str, Any]) -> dict[str, Any]:
    """A comparison's figures, with those of the caller's policy in place of its table."""
    of_others = ("policies", "optimum", "recommended", "deploy", "why_none", "timeouts")
    shared = {name: value for name, value in comparison.items() if name not in of_others}
    return {**next(row for row in comparison["policies"] if row["name"] == YOURS), **shared}
