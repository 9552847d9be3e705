"""Chooses one mode for each job, within pools and a cap on power, with HiGHS."""

import json
import sys
import time
from pathlib import Path

import highspy
import numpy as np

from protocol import Clock, serve


def solve(path: Path, clock: Clock) -> list[float]:
    """Return the first total that is found to be at most the file's target."""
    given = json.loads(path.read_text())
    jobs, instants, limits = given["jobs"], given["instants"], given["limits"]
    # Its tolerances suit costs of about 1.
    scale = float(np.median([abs(mode["cost"]) for mode in given["modes"]]))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    # Each job has one mode. Each resource's load at an instant is the one before, plus what starts, less what ends.
    sums = np.concatenate([np.ones(jobs), np.zeros(instants * len(limits))])
    highs.addRows(len(sums), sums, sums, 0, np.zeros(len(sums), np.int32), np.zeros(0, np.int32), np.zeros(0))

    def add(cost: float, most: float, rows: dict[int, float], resource_uses: list[tuple[int, int, int, float]]) -> None:
        for resource, start, end, amount in resource_uses:
            first = jobs + resource * instants
            rows |= {first + at: sign * amount for at, sign in [(start, 1), (end, -1)] if at < instants}
        highs.addCol(cost, 0, most, len(rows), np.array(list(rows), np.int32), np.array(list(rows.values())))

    for column, mode in enumerate(given["modes"]):
        add(mode["cost"] / scale, 1, {mode["job"]: 1}, mode["uses"])
        highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
    for resource, limit in enumerate(limits):
        for instant in range(instants):
            add(0, limit, {}, [(resource, instant, instant + 1, -1)])

    target = (given["target"] - given["constant"]) / scale
    options = {"threads": 1, "mip_rel_gap": 0.0, "objective_target": target + 1e-9 * abs(target)}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    clock.arm()
    start = time.perf_counter()
    highs.run()
    clock.add(time.perf_counter() - start)
    if highs.getModelStatus() not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kObjectiveTarget):
        sys.exit(f"ended with {highs.getModelStatus().name}")
    return [float(highs.getObjectiveValue() * scale + given["constant"])]


if __name__ == "__main__":
    serve(solve)
