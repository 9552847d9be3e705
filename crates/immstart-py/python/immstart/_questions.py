"""One function for each question of the command."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import with_warnings
from ._keywords import settings_of, takes_keywords_of, texts_of
from ._policies import Policy, command_of, split_policies
from ._results import Calibration, Comparison, FilePath, Fleet, Front, Result, Simulation, Solution
from ._trace import Jobs, notes_said, own_texts, source_of

if TYPE_CHECKING:
    from typing import Unpack

    from ._keyword_types import (
        CalibrateKeywords,
        CompareKeywords,
        FitPowerKeywords,
        FleetKeywords,
        InspectKeywords,
        ParetoKeywords,
        SolveKeywords,
        VerifyKeywords,
    )


def _ask(question: str, jobs: Jobs, keywords: Mapping[str, Any], asked_as: str | None = None) -> _native.Answer:
    keywords, policies = split_policies(question, keywords)
    command = command_of(question)
    settings = settings_of(own_texts(jobs) | texts_of(command, keywords))
    asked = asked_as or command
    return with_warnings(lambda: _native.ask(asked, source_of(jobs), settings, policies, None), notes_said(jobs))


@takes_keywords_of("solve")
def solve(jobs: Jobs, *, timeline: FilePath | None = None, **keywords: "Unpack[SolveKeywords]") -> Solution:
    """The best schedule: least QoS + weight·energy + fees, or least of one under a budget on the other.

    `jobs` is a trace, a path, a pandas or Polars frame, or a dict of arrays. `timeline` names a CSV file in which to
    save the result's `timeline`.

    >>> best = immstart.solve({"release": [0], "work": [2]}, machines=1, energy_weight=0.5)
    >>> best.status, best.total, best.jobs.speed.tolist()
    ('optimal', 3.0, [1.0])
    """
    answer = _ask("solve", jobs, keywords)
    if timeline is not None:
        _native.replace_file(timeline, answer.render("timeline"))
    return Solution(answer)


@takes_keywords_of("pareto")
def pareto(jobs: Jobs, **keywords: "Unpack[ParetoKeywords]") -> Front:
    """The front of QoS against energy.

    >>> front = immstart.pareto(immstart.generate(200), points=5)
    >>> front.points.energy.is_monotonic_decreasing
    True
    """
    return Front(_ask("pareto", jobs, keywords))


@takes_keywords_of("fleet")
def fleet(jobs: Jobs, **keywords: "Unpack[FleetKeywords]") -> Fleet:
    """The optimum for each number of machines, and the best number.

    >>> fleet = immstart.fleet({"release": [0, 1], "work": [2, 2]}, sizes=range(1, 4), machine_cost=5)
    >>> fleet.best["machines"], fleet.sizes.machines.tolist()
    (2, [1, 2, 3])
    """
    return Fleet(_ask("fleet", jobs, keywords))


@takes_keywords_of("compare")
def compare(
    jobs: Jobs,
    policies: str | Policy | Iterable[str | Policy] | Mapping[str, Policy] | None = None,
    **keywords: "Unpack[CompareKeywords]",
) -> Comparison:
    """Online policies against the optimum.

    Functions in `policies`, or a dict of them by name, are scored beside the shipped ones. Names choose among those.

    >>> table = immstart.compare(immstart.generate(200), {"hurry": lambda arrival: 2}, machines=16).policies
    >>> table.name.iloc[-1], bool((table.ratio.dropna() > 0.999).all())
    ('hurry', True)
    """
    return Comparison(_ask("compare", jobs, {**keywords, "policies": policies}))


@takes_keywords_of("compare")
def simulate(jobs: Jobs, policy: Policy, *, optimum: bool = True, **keywords: "Unpack[CompareKeywords]") -> Simulation:
    """Scores one policy against the optimum, unless `optimum=False` skips that.

    `policy` gets each `Arrival` in order of release, and returns a speed, or None to reject the job. An exception in it
    comes back as it was raised.

    >>> score = immstart.simulate({"release": [0], "work": [2]}, lambda arrival: 2.0, machines=1, energy_weight=0.5)
    >>> score.total, score.optimum
    (5.0, 3.0)
    """
    return Simulation(_ask("simulate", jobs, {**keywords, "policy": policy}, None if optimum else "replay"))


@takes_keywords_of("calibrate")
def calibrate(jobs: Jobs, **keywords: "Unpack[CalibrateKeywords]") -> Calibration:
    """The idle and busy watts with which the baseline comes nearest to the file `meter`.

    >>> fit = immstart.calibrate("fixtures/generated/cluster.txt", meter="fixtures/generated/meter.csv", machines=32)
    >>> round(fit.idle_power), round(fit.busy_power)
    (120, 350)
    """
    return Calibration(_ask("calibrate", jobs, keywords))


@takes_keywords_of("inspect")
def inspect(jobs: Jobs, **keywords: "Unpack[InspectKeywords]") -> Result:
    """What a trace holds, and how many machines it needs.

    >>> immstart.inspect({"release": [0, 1, 2], "work": [4, 2, 2]}).peak
    3
    """
    return Result(_ask("inspect", jobs, keywords))


@takes_keywords_of("verify")
def verify(path: FilePath, instance: Jobs = None, **keywords: "Unpack[VerifyKeywords]") -> Result:
    """Checks a saved solution's schedule, figures and proof, and that it is for the jobs of `instance`, if given.

    It raises `NotVerified` at the first fault.

    >>> immstart.solve(immstart.generate(100)).save("best.json")
    >>> immstart.verify("best.json").status
    'optimal'
    """
    source = None if instance is None else source_of(instance)
    return Result(_native.verify(path, source, settings_of(own_texts(instance) | texts_of("verify", keywords))))


@takes_keywords_of("fit-power")
def fit_power(path: FilePath, **keywords: "Unpack[FitPowerKeywords]") -> Result:
    """Fits static + dynamic·speed^alpha to a file of measured power.

    >>> immstart.fit_power("fixtures/power/gpu.csv").alpha > 1
    True
    """
    settings = settings_of(texts_of("fit-power", keywords))
    return Result(with_warnings(lambda: _native.fit_power(path, settings)))
