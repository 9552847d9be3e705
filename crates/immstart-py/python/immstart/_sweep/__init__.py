"""Many questions at once: plan the cells, run those that the store lacks, and lay the outcomes out as rows."""

import contextlib
import datetime
import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from .._errors import InputError, warn
from .._results import FilePath
from .._tables import seconds_in
from .._trace import Jobs
from .cells import Outcome, has_failed
from .plan import Plan
from .rows import TABLES, frame_of_outcomes, notes_of
from .runners import run_here
from .store import Store

if TYPE_CHECKING:
    import pandas as pd
    from distributed import Client

Question = Literal["solve", "pareto", "fleet", "compare", "simulate", "inspect"]


def sweep(
    traces: "Mapping[Any, Jobs] | Iterable[Jobs] | Jobs",
    grid: Mapping[str, Iterable[Any]] | None = None,
    *,
    question: Question | None = None,
    client: "Client | None" = None,
    workers: int | None = None,
    worker_timeout: float | datetime.timedelta = 300,
    store: FilePath | None = None,
    expand: bool = False,
    progress: bool = True,
    **keywords: Any,
) -> "pd.DataFrame":
    """Asks one question of each trace under each combination of the grid's values, and gives a row for each such cell.

    A row has `trace`, the grid's keys, `status`, `total` and the other figures, and `error`. A cell that is infeasible
    or fails is a row like any other.

    Args:
        traces: A dict of traces, paths or tables by name; or a list of them, or one.
        grid: The values to try for each keyword, `policy` and its parameters among them. A dict gives their labels.
        question: By default "solve", or "simulate" if there is a `policy`.
        client: A `dask.distributed.Client`. Its workers need immstart, and no files.
        workers: Without a client, how many of this machine's cores to use; by default all.
        worker_timeout: The seconds for which a cluster may have no worker. Then the cells that are left fail.
        store: A folder that keeps each finished cell. It is not run again until its trace, settings or policy change.
        expand: Gives a row for each point of a front, size of a fleet or policy of a comparison.
        progress: Whether to show a progress bar.
        **keywords: Those of the question, which hold for all cells.

    >>> table = immstart.sweep({"calm": immstart.generate(300)}, {"machines": [1, 16]}, max_speed=2, progress=False)
    >>> table[["trace", "machines", "status"]].values.tolist()
    [['calm', 1, 'infeasible'], ['calm', 16, 'optimal']]
    """
    from tqdm import tqdm

    grid = grid or {}
    question = question or ("simulate" if "policy" in grid or "policy" in keywords else "solve")
    if question not in TABLES:
        raise InputError(f"question is {question!r}; give one of {', '.join(TABLES)}", keyword="question")
    if workers is not None and (client is not None or not isinstance(workers, int) or workers < 1):
        raise InputError(f"workers is {workers!r}; give a whole number from 1, and no client", keyword="workers")
    patience = seconds_in(worker_timeout) if isinstance(worker_timeout, datetime.timedelta) else worker_timeout
    if not isinstance(patience, int | float) or not 0 < patience < math.inf:
        remedy = "give a positive number of seconds, or a timedelta"
        raise InputError(f"worker_timeout is {worker_timeout!r}; {remedy}", keyword="worker_timeout")
    plan = Plan(question, traces, grid, keywords)
    kept = Store(store, plan) if store is not None else None

    outcomes: dict[int, Outcome] = plan.failures | (kept.load() if kept else {})
    cells = {number: cell for number, cell in plan.cells.items() if number not in outcomes}
    if client is None:
        running = run_here(plan.supplies_for(cells.values()), cells, workers)
    else:
        from .on_dask import run_on

        running = run_on(client, plan.supplies_for(cells.values()), cells, patience)
    bar = tqdm(total=len(plan.labels), initial=len(outcomes), unit="cell", disable=not progress)
    with bar, contextlib.closing(running):
        for number, outcome in running if cells else ():
            outcomes[number] = outcome
            if kept and not has_failed(outcome):
                kept.save(number, outcome)
            bar.update()

    labelled = [(labels, outcomes[number]) for number, labels in enumerate(plan.labels)]
    warn(notes_of(labelled, plan.said))
    return frame_of_outcomes(question, labelled, expand)
