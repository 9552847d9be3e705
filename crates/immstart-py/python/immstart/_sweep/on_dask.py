"""Runs cells on a Dask cluster."""

import contextlib
import uuid
from collections.abc import Mapping

import distributed

from .cells import Cell, Closed, Outcome, Supplies, Workbench, failure
from .runners import Outcomes


class Delivery(distributed.WorkerPlugin):
    """Brings the supplies to each worker once.

    Scattered data is lost with the workers that hold it. The scheduler keeps a plugin, and hands it to any worker that
    starts later: one that replaces a dead one, or one that waited in a batch queue.
    """

    def __init__(self, supplies: Supplies) -> None:
        self.supplies = supplies

    def setup(self, worker: distributed.Worker) -> None:
        self.workbench = Workbench(self.supplies)

    def teardown(self, worker: distributed.Worker) -> None:
        self.workbench.close()


def _run(cell: Cell, plugin: str) -> Outcome:
    delivery = distributed.get_worker().plugins[plugin]
    assert isinstance(delivery, Delivery)
    try:
        return delivery.workbench.run(cell)
    except Closed:
        # This worker is leaving, say at the end of its batch job.
        raise distributed.Reschedule from None


def run_on(client: distributed.Client, supplies: Supplies, cells: Mapping[int, Cell]) -> Outcomes:
    name = f"immstart-{uuid.uuid4().hex}"
    numbers: dict[distributed.Future[Outcome], int] = {}
    try:
        client.register_plugin(Delivery(supplies), name=name)
        keys = [f"{name}-{number}" for number in cells]
        numbers = dict(zip(client.map(_run, list(cells.values()), key=keys, plugin=name), cells, strict=True))
        for future, outcome in distributed.as_completed(numbers, with_results=True, raise_errors=False):
            if not isinstance(outcome, dict):
                # Its workers kept dying, or it was cancelled.
                outcome = failure(outcome[1] if isinstance(outcome, tuple) else outcome)
            yield numbers[future], outcome
    finally:
        # A cluster that has gone away must not take the finished rows with it.
        with contextlib.suppress(Exception):
            client.cancel(list(numbers))
            client.unregister_worker_plugin(name)
