"""Finds the least energy under each of some flow-time budgets on one machine, with CVXPY and Clarabel."""

import json
import sys
from pathlib import Path

import cvxpy as cp
import numpy as np

from protocol import Clock, serve


def solve(path: Path, clock: Clock) -> list[float]:
    """Return the least sum of work³/duration² for each budget in `path`."""
    given = json.loads(path.read_text())
    works = np.array(given["works"])
    windows = np.append(np.diff(given["releases"]), np.inf)
    totals = []
    for budget in given["budgets"]:
        # Durations are measured against a guess, so that all variables are near 1.
        guesses = np.minimum(windows, works * budget / works.sum())
        energies = works**3 / guesses**2
        stretch = cp.Variable(len(works))
        longest = np.minimum(windows, budget) / guesses
        problem = cp.Problem(
            cp.Minimize((energies / energies.mean()) @ cp.power(stretch, -2)),
            [stretch <= longest, (guesses / guesses.mean()) @ stretch <= budget / guesses.mean()],
        )
        clock.arm()
        problem.solve(solver=cp.CLARABEL)
        clock.add(problem.solver_stats.solve_time or 0.0)
        if problem.status != cp.OPTIMAL:
            sys.exit(f"ended with {problem.status}")
        totals.append(float(problem.value * energies.mean()))
    return totals


if __name__ == "__main__":
    serve(solve)
