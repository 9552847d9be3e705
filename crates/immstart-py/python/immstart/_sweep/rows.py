"""Outcomes as one tidy table."""

import collections
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from .._results import with_own_policy
from .._tables import flat, frame_of_rows
from .cells import Outcome
from .plan import Labels

if TYPE_CHECKING:
    import pandas as pd

TABLES = {"solve": None, "pareto": "points", "fleet": "sizes", "compare": "policies", "simulate": None, "inspect": None}
"""Each question, and the field whose items are rows if the sweep is expanded."""

_NOT_FIGURES = {"format", "kind", "settings", "notes", "warnings", "failure", "pieces", "timeouts", "deploy"}
_NOT_FIGURES |= set(filter(None, TABLES.values()))


def _headline(question: str, outcome: Outcome) -> dict[str, Any]:
    """The figures that stand for a whole result: a front's knee, the best fleet, or the optimum beside the ratios."""
    if question == "simulate":
        return {name: value for name, value in with_own_policy(outcome).items() if name != "name"}
    figures = dict(outcome)
    if question == "pareto":
        is_optimal = all(point["status"] == "optimal" for point in outcome["points"])
        figures |= {"front_error": figures.pop("error"), **(figures.pop("knee") or {})}
        figures["status"] = "optimal" if is_optimal else "feasible"
    elif question == "fleet":
        # Where machines cost nothing no size is called best, and the largest is as good as any.
        solved = [size for size in outcome["sizes"] if size["total"] is not None]
        figures |= figures.pop("best", None) or (solved or outcome["sizes"] or [{"status": "undecided"}])[-1]
    elif question == "compare":
        figures |= figures.pop("optimum") or {"status": "feasible"}
        figures["ratio"] = {policy["name"]: policy["ratio"] for policy in outcome["policies"]}
    elif question == "inspect":
        figures["status"] = "read"
    return figures


def _figures(question: str, outcome: Outcome, expand: bool) -> Iterator[dict[str, Any]]:
    table = TABLES[question]
    if "failure" in outcome:
        items = [outcome]
    else:
        items = outcome[table] if table and expand else [_headline(question, outcome)]
    # These columns are there even if no cell has figures.
    always = {"inspect": [], "simulate": ["total", "ratio", "qos", "energy"]}.get(question, ["total", "qos", "energy"])
    kinds = ", ".join(dict.fromkeys(kind for kind, _ in outcome.get("warnings", [])))
    for item in items:
        figures = flat({name: value for name, value in item.items() if name not in _NOT_FIGURES})
        figures = {name: math.nan if value is None else value for name, value in figures.items()}
        error = outcome.get("failure") or item.get("reason")
        figures.pop("reason", None)
        yield {"status": None, **dict.fromkeys(always, math.nan), **figures, "notes": kinds, "error": error}


def frame_of_outcomes(question: str, outcomes: Sequence[tuple[Labels, Outcome]], expand: bool) -> "pd.DataFrame":
    pairs = [(labels, row) for labels, outcome in outcomes for row in _figures(question, outcome, expand)]
    # A figure may share its name with a keyword of the grid, as `qos` does, and still say something else.
    clashes = {name for labels, row in pairs for name, label in labels.items() if row.get(name, label) != label}
    frame = frame_of_rows(
        labels | {f"result_{name}" if name in clashes else name: value for name, value in row.items()}
        for labels, row in pairs
    )
    return frame[[*frame.columns.drop(["notes", "error"]), "notes", "error"]]


def notes_of(outcomes: Sequence[tuple[Labels, Outcome]], said: set[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """Each kind of note once for each trace, in the words of its first cell, and how many cells failed."""
    first: dict[tuple[Any, str], str] = {}
    counts: collections.Counter[tuple[Any, str]] = collections.Counter()
    for labels, outcome in outcomes:
        notes = {kind: message for kind, message in outcome.get("warnings", []) if (kind, message) not in said}
        if outcome.get("status") == "error":
            notes["cells-failed"] = f"failed: {outcome['failure']}"
        for kind, message in notes.items():
            first.setdefault((labels["trace"], kind), message)
            counts[labels["trace"], kind] += 1
    for (trace, kind), message in first.items():
        count = counts[trace, kind]
        yield kind, f"trace {trace}, {count} cell{'s' * (count > 1)}: {message}"
