"""Runs cells on this machine's cores."""

import concurrent.futures
import contextlib
import itertools
import os
import threading
import time
from collections.abc import Generator, Mapping

from .cells import Cell, Outcome, Supplies, Workbench, failure

Outcomes = Generator[tuple[int, Outcome], None, None]
"""Each cell's number and outcome, as it finishes. Closing it ends the work."""

# In a worker process, its only one.
_workbench: Workbench


def run_here(supplies: Supplies, cells: Mapping[int, Cell], workers: int | None) -> Outcomes:
    """Solves leave the interpreter free, so threads do for them. A Python policy needs an interpreter for each core."""
    import loky

    run = _on_processes if supplies.policies else _on_threads
    return run(supplies, cells, min(workers or loky.cpu_count(), len(cells)))


def _on_threads(supplies: Supplies, cells: Mapping[int, Cell], workers: int) -> Outcomes:
    pool = concurrent.futures.ThreadPoolExecutor(workers)
    with contextlib.closing(Workbench(supplies)) as workbench:
        try:
            numbers = {pool.submit(workbench.run, cell): number for number, cell in cells.items()}
            for future in concurrent.futures.as_completed(numbers):
                yield numbers[future], future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


def _on_processes(supplies: Supplies, cells: Mapping[int, Cell], workers: int) -> Outcomes:
    """A process that dies ends its whole pool. The cells that were running are then tried alone, to find the cause."""
    left = dict(cells)
    while left:
        with contextlib.suppress(concurrent.futures.BrokenExecutor):
            yield from _on_one_pool(supplies, left, list(left), workers)
        for number in list(itertools.islice(left, workers)):
            try:
                yield from _on_one_pool(supplies, left, [number], 1)
            except concurrent.futures.BrokenExecutor:
                del left[number]
                yield number, failure(RuntimeError("the process that ran this cell died"))


def _on_one_pool(supplies: Supplies, left: dict[int, Cell], batch: list[int], workers: int) -> Outcomes:
    """Takes each cell of `batch` out of `left` as it finishes."""
    import loky

    # Unlike the standard library's pool, it needs no guard around the caller's script.
    pool = loky.ProcessPoolExecutor(workers, initializer=_unpack, initargs=(supplies,))
    try:
        numbers = {pool.submit(_run, left[number]): number for number in batch}
        for future in concurrent.futures.as_completed(numbers):
            outcome = future.result()
            del left[numbers[future]]
            yield numbers[future], outcome
    finally:
        pool.shutdown(kill_workers=any(number in left for number in batch))


def _unpack(supplies: Supplies) -> None:
    global _workbench
    _workbench = Workbench(supplies)
    threading.Thread(target=_end_with, args=(os.getppid(),), daemon=True).start()


def _end_with(parent: int) -> None:
    """A notebook's kernel may be killed, and its workers would wait for it for ever."""
    while os.getppid() == parent:
        time.sleep(0.5)
    _workbench.close()
    os._exit(1)


def _run(cell: Cell) -> Outcome:
    return _workbench.run(cell)
