"""Runs cells on a Dask cluster."""

import contextlib
import time
import uuid
from collections.abc import Callable, Mapping
from typing import Any

import distributed

from .cells import Cell, Closed, Outcome, Supplies, Workbench, failure
from .runners import Outcomes

POLL_SECONDS = 0.05
ROLL_CALL_SECONDS = 5
ANSWER_SECONDS = 60
"""For a small request to the scheduler."""
DELIVERY_TRIES = 5
GENERATIONS = 3
"""How many generations of workers may leave under one cell."""


class Delivery(distributed.WorkerPlugin):
    """Brings the supplies to each worker once.

    Scattered data is lost with the workers that hold it. The scheduler keeps a plugin, and hands it to any worker that
    starts later: one that replaces a dead one, or one that waited in a batch queue.
    """

    def __init__(self, supplies: Supplies) -> None:
        self.supplies = supplies

    def setup(self, worker: distributed.Worker) -> None:
        self.workbench = Workbench(self.supplies)
        self.since = time.monotonic()

    def teardown(self, worker: distributed.Worker) -> None:
        self.workbench.close()


class Starts:
    """Finds the cells that outlast any worker. Dask would start those for ever, if their workers leave in good order.

    Workers that came together leave together, and a cell may pass through many of them. So a start counts only on a
    worker that is younger than the last start that counted.
    """

    def __init__(self) -> None:
        self._counted: dict[int, list[float]] = {}

    def record(self, event: tuple[float, dict[str, Any]]) -> None:
        now, (_, start) = time.monotonic(), event
        counted = self._counted.setdefault(start["cell"], [])
        if not counted or now - start["worker_age"] > counted[-1]:
            counted.append(now)

    def is_hopeless(self, number: int) -> bool:
        return len(self._counted.get(number, ())) > GENERATIONS


def _run(number: int, cell: Cell, plugin: str) -> tuple[int, Outcome]:
    worker = distributed.get_worker()
    delivery = worker.plugins[plugin]
    assert isinstance(delivery, Delivery)
    worker.log_event(plugin, {"cell": number, "worker_age": time.monotonic() - delivery.since})
    try:
        return number, delivery.workbench.run(cell)
    except Closed:
        # This worker is leaving, say at the end of its batch job.
        raise distributed.Reschedule from None


def run_on(client: distributed.Client, supplies: Supplies, cells: Mapping[int, Cell], patience: float) -> Outcomes:
    """If the cluster is lost, or has no worker for `patience` seconds, the cells that are left fail."""
    name, starts = f"immstart-{uuid.uuid4().hex}", Starts()
    left = set(cells)
    futures: dict[int, distributed.Future[Any]] = {}
    try:
        _deliver(client, Delivery(supplies), name, patience)
        client.subscribe_topic(name, starts.record)
        keys = [f"{name}-{number}" for number in cells]
        futures.update(zip(cells, client.map(_run, [*cells], [*cells.values()], key=keys, plugin=name), strict=True))
        for number, outcome in _collect(client, futures, starts, patience):
            # Dask would run it again if the worker that holds its outcome left.
            futures.pop(number).release()
            left.remove(number)
            yield number, outcome
    except OSError as error:
        for number in left:
            yield number, failure(error)
    finally:
        # A cluster that has gone away must not take the finished rows with it.
        with contextlib.suppress(Exception):
            _ask(client, client.cancel, list(futures.values()))
            client.unsubscribe_topic(name)
        with contextlib.suppress(Exception):
            _ask(client, client.unregister_worker_plugin, name)


def _ask(
    client: distributed.Client, call: Callable[..., Any], *arguments: Any, seconds: float = 0, **keywords: Any
) -> Any:
    """Calls a method of `client`, which by itself would wait for ever for a scheduler that hangs."""
    if client.status != "running":
        raise ConnectionError(f"the client is {client.status}; connect a new one, and sweep again")
    seconds = max(seconds, ANSWER_SECONDS)
    try:
        return client.sync(lambda: call(*arguments, **keywords), callback_timeout=seconds)
    except TimeoutError:
        raise TimeoutError(f"the cluster gave no answer in {seconds:g} s; see its logs, and sweep again") from None


def _deliver(client: distributed.Client, delivery: Delivery, name: str, patience: float) -> None:
    """A worker that dies meanwhile fails the whole call, though the others may not have their supplies yet."""
    for _ in range(DELIVERY_TRIES - 1):
        with contextlib.suppress(OSError):
            _ask(client, client.register_plugin, delivery, name=name, seconds=patience)
            return
        time.sleep(1)
    _ask(client, client.register_plugin, delivery, name=name, seconds=patience)


def _collect(
    client: distributed.Client, futures: "Mapping[int, distributed.Future[Any]]", starts: Starts, patience: float
) -> Outcomes:
    """The caller takes each cell that it is given out of `futures`."""
    last_roll_call = last_seen = time.monotonic()
    while futures:
        time.sleep(POLL_SECONDS)
        for number, future in list(futures.items()):
            if error := _fault(future, starts.is_hopeless(number)):
                yield number, failure(error)
        if finished := [future for future in futures.values() if future.status == "finished"]:
            # An outcome that has just gone with its worker comes in a later round.
            with contextlib.suppress(TimeoutError):
                yield from _ask(client, client.gather, finished, errors="skip")
        if futures and time.monotonic() > last_roll_call + min(ROLL_CALL_SECONDS, patience / 4):
            # A worker that has paused for lack of memory is not among the running.
            running = _ask(
                client, client.run_on_scheduler, lambda dask_scheduler: len(dask_scheduler.running), seconds=patience
            )
            last_roll_call = time.monotonic()
            if running:
                last_seen = last_roll_call
            elif last_roll_call > last_seen + patience:
                raise TimeoutError(
                    f"the cluster had no active worker for {patience:g} s; if they are queued, raise worker_timeout; "
                    "if their walltime ended, use cluster.adapt with one process for each job; otherwise see their logs"
                )


def _fault(future: "distributed.Future[Any]", is_hopeless: bool) -> BaseException | None:
    if future.status == "cancelled":
        return ConnectionError("the cell was cancelled, or the cluster closed or restarted; sweep again")
    if future.status == "error":
        error: BaseException = future.exception()
        return error
    if is_hopeless and future.status != "finished":
        remedy = "give them a longer walltime, or the cell a time_limit"
        return TimeoutError(f"workers left {GENERATIONS} times before this cell was done; {remedy}")
    return None
