"""Proven optimal machines and speeds for jobs that must start on arrival.

Each flag of the `immstart` command is a keyword of the same name, and each result has the fields of its JSON.

>>> import immstart
>>> best = immstart.solve({"release": [0, 1, 2], "work": [4, 2, 2]}, machines=2)
>>> best.status, float(best.jobs.speed[1])
('optimal', 2.0)
"""

from typing import TYPE_CHECKING

from ._errors import Error, Infeasible, InputError, Note, NotVerified, OutputError, Unbounded, Undecided, Unsupported
from ._native import VERSION, Arrival, Decision
from ._policies import Policy
from ._questions import calibrate, compare, fit_power, fleet, inspect, pareto, simulate, solve, verify
from ._results import Calibration, Comparison, Fleet, Front, Result, Simulation, Solution
from ._sweep import sweep
from ._trace import Trace, generate, read

if TYPE_CHECKING:
    from ._env import Env as Env
else:

    def __getattr__(name: str) -> type:
        """`Env` alone needs Gymnasium."""
        if name != "Env":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from ._env import Env

        return Env


__version__ = VERSION

__all__ = [
    "Arrival",
    "Calibration",
    "Comparison",
    "Decision",
    "Error",
    "Fleet",
    "Front",
    "Infeasible",
    "InputError",
    "Note",
    "NotVerified",
    "Undecided",
    "OutputError",
    "Policy",
    "Result",
    "Simulation",
    "Solution",
    "Trace",
    "Unbounded",
    "Unsupported",
    "calibrate",
    "compare",
    "fit_power",
    "fleet",
    "generate",
    "inspect",
    "pareto",
    "read",
    "simulate",
    "solve",
    "sweep",
    "verify",
]

# Tracebacks and `help` then show the names that users type.
for _name in set(__all__) - {"Arrival", "Decision", "Policy"}:
    globals()[_name].__module__ = __name__
