"""A trace as a Gymnasium environment."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError
from ._keywords import settings_of, texts_of
from ._trace import Jobs, own_texts, source_of

try:
    import gymnasium
except ImportError as error:
    raise ImportError("immstart.Env needs Gymnasium; run pip install gymnasium") from error

Observation = NDArray[np.float32]

_LARGEST = float(np.finfo(np.float32).max)
_LEAST_SHARE = 1e-3
_FASTEST = 10.0
"""Stands for the top speed where there is none."""


class Env(gymnasium.Env[Observation, Any]):
    """A step for each arrival, with rewards that add up to minus the total. It takes the keywords of `compare`.

    An observation is the job's work, width, wait and time until it is due (0 if it never is), and the busy and the free
    machines. The attribute `arrival` has all that a policy sees. Under a power table an action is a level's
    position, and one more rejects the job where fees or targets allow it. Otherwise it is a share of the top speed,
    or of 10 if there is none, and 0 rejects where that is allowed.

    The last step has `total` and `reason` in its `info`. Its reward is minus infinity if the run is infeasible.
    """

    def __init__(self, jobs: Jobs, **keywords: Any) -> None:
        settings = settings_of(own_texts(jobs) | texts_of("compare", keywords))
        self._episode = episode = _native.Episode(source_of(jobs), settings)
        self._speeds = episode.speeds
        self._paid: float | None = None
        self.arrival: _native.Arrival | None = None
        self.observation_space = gymnasium.spaces.Box(0, _LARGEST, (6,), np.float32)
        if episode.has_levels:
            self.action_space = gymnasium.spaces.Discrete(len(self._speeds) + episode.may_reject)
        else:
            self.action_space = gymnasium.spaces.Box(0, 1, (1,), np.float64)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        self._episode.restart()
        self._paid = 0.0
        self.arrival = self._episode.arrival()
        return _observation(self.arrival), {}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if self._paid is None:
            raise gymnasium.error.ResetNeeded("no job is waiting; call reset")
        cost = self._episode.step(self._speed(action))
        self.arrival = self._episode.arrival()
        if self.arrival:
            self._paid += cost
            return _observation(self.arrival), -cost, False, False, {}
        total, reason = self._episode.finish()
        # What no one job causes, such as idling, is paid at the end.
        reward, self._paid = self._paid - (math.inf if total is None else total), None
        return _observation(None), reward, True, False, {"total": total, "reason": reason}

    def _speed(self, action: Any) -> float | None:
        number = float(np.asarray(action).item())
        if self._episode.has_levels and number in range(len(self._speeds) + self._episode.may_reject):
            return [*self._speeds, None][int(number)]
        if not self._episode.has_levels and 0 <= number <= 1:
            top = self._speeds[-1] if math.isfinite(self._speeds[-1]) else _FASTEST
            return None if number == 0 and self._episode.may_reject else top * max(number, _LEAST_SHARE)
        raise InputError(f"the action is {action!r}; give one from {self.action_space}")


def _observation(job: _native.Arrival | None) -> Observation:
    if job is None:
        return np.zeros(6, np.float32)
    figures = [job.work, job.width, job.wait, job.time_until_due or 0, job.busy, job.machines - job.busy]
    return np.clip(figures, 0, _LARGEST).astype(np.float32)
