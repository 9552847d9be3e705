"""What the Python peers share: the arguments, the networks, the two caps and the answer. See README.md."""

import json
import resource
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

OUT_OF_MEMORY = 3


class Network(NamedTuple):
    """One network of a file."""

    precision: float
    supplies: NDArray[np.int32]
    tails: NDArray[np.int32]
    heads: NDArray[np.int32]
    capacities: NDArray[np.int32]
    costs: NDArray[np.float64]


def read_network(file: BinaryIO) -> Network:
    """Read the file's next network."""
    nodes, arcs = np.fromfile(file, np.int64, 2)
    (precision,) = np.fromfile(file, np.float64, 1)
    supplies = np.fromfile(file, np.int32, nodes)
    tails, heads, capacities = (np.fromfile(file, np.int32, arcs) for _ in range(3))
    return Network(float(precision), supplies, tails, heads, capacities, np.fromfile(file, np.float64, arcs))


class Clock:
    """Adds up solve times, and ends the process when they pass the cap."""

    def __init__(self, cap: float) -> None:
        self.cap = cap
        self.seconds = 0.0

    def arm(self) -> None:
        """Set the alarm for what is left of the cap. Its default action stops native code too."""
        signal.setitimer(signal.ITIMER_REAL, max(self.cap - self.seconds, 1e-3))

    def add(self, seconds: float) -> None:
        """Clear the alarm, and count a solve that took `seconds`."""
        signal.setitimer(signal.ITIMER_REAL, 0)
        self.seconds += seconds


def serve(solve: Callable[[Path, Clock], list[float]]) -> None:
    """Run `solve` on the file that the command line names, and print its totals."""
    path, seconds, memory = sys.argv[1:]
    resource.setrlimit(resource.RLIMIT_AS, (int(memory), int(memory)))
    clock = Clock(float(seconds))
    try:
        totals = solve(Path(path), clock)
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)
    print(json.dumps({"seconds": clock.seconds, "totals": totals}))
