"""Solves a timeline network of wide jobs as a mixed-integer program, with HiGHS."""

import sys
import time
from pathlib import Path

import highspy
import numpy as np

from protocol import Clock, read_network, serve


def solve(path: Path, clock: Clock) -> list[float]:
    """Return the cost of a schedule that is proved to be within the file's precision of the least."""
    with path.open("rb") as file:
        network = read_network(file)
    arcs = len(network.costs)
    # No arc enters a job, or the first instant. A job sends all its machines along one arc.
    is_choice = (np.bincount(network.heads, minlength=len(network.supplies))[network.tails] == 0) & (network.tails > 0)
    sizes = np.where(is_choice, network.capacities, 1).astype(np.float64)
    # Its tolerances suit costs of about 1.
    scale = float(np.median(network.costs[network.costs > 0]))

    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = arcs, len(network.supplies)
    model.col_cost_ = network.costs / scale
    model.col_lower_, model.col_upper_ = np.zeros(arcs), network.capacities / sizes
    model.row_lower_ = model.row_upper_ = network.supplies.astype(np.float64)
    model.a_matrix_.start_ = np.arange(0, 2 * arcs + 1, 2)
    model.a_matrix_.index_ = np.column_stack([network.tails, network.heads]).ravel()
    model.a_matrix_.value_ = np.column_stack([sizes, -sizes]).ravel()
    kinds = [highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger]
    model.integrality_ = [kinds[choice] for choice in is_choice.tolist()]

    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": network.precision / scale}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(model)
    clock.arm()
    start = time.perf_counter()
    highs.run()
    clock.add(time.perf_counter() - start)
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        sys.exit(f"ended with {highs.getModelStatus().name}")
    return [float(highs.getObjectiveValue() * scale)]


if __name__ == "__main__":
    serve(solve)
