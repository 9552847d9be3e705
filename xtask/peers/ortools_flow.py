"""Solves a file of networks with the min-cost flow of OR-Tools."""

import sys
import time
from pathlib import Path
from typing import BinaryIO

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from protocol import Clock, read_network, serve


def solve_next(file: BinaryIO, clock: Clock) -> float:
    """Solve the file's next network, and return the flow's cost before rounding."""
    unit, supplies, tails, heads, capacities, costs = read_network(file)

    flow = SimpleMinCostFlow()
    whole_costs = np.rint(costs / unit).astype(np.int64)
    added = flow.add_arcs_with_capacity_and_unit_cost(tails, heads, capacities.astype(np.int64), whole_costs)
    flow.set_nodes_supplies(np.arange(len(supplies), dtype=np.int32), supplies.astype(np.int64))
    clock.arm()
    start = time.perf_counter()
    status = flow.solve()
    clock.add(time.perf_counter() - start)
    if status != flow.OPTIMAL:
        sys.exit(f"ended with {status.name}")
    return float(flow.flows(added) @ costs)


def solve(path: Path, clock: Clock) -> list[float]:
    """Return the sum of the least costs of the networks in `path`."""
    total, size = 0.0, path.stat().st_size
    with path.open("rb") as file:
        while file.tell() < size:
            total += solve_next(file, clock)
    return [total]


if __name__ == "__main__":
    serve(solve)
