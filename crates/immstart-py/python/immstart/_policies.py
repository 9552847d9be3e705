"""The caller's policies and schedules among the keywords."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any

from ._errors import InputError
from ._keywords import is_collection, keywords_of
from ._native import Arrival, Decision
from ._tables import csv_of, is_table

Policy = Callable[[Arrival], float | Decision | None]
"""Gives an arriving job a speed, or None to reject it.

It may have an attribute `timeout`: the seconds for which a machine that has become free idles before it switches off,
or a function that gives them from the time and the number of busy machines.
"""

Named = list[tuple[str, Policy | bytes]]
"""Functions, and schedules as CSV."""

YOURS = "yours"


def name_of(policy: object) -> str:
    name = getattr(policy, "__name__", type(policy).__name__)
    return YOURS if name == "<lambda>" else name


def split_policies(question: str, keywords: Mapping[str, Any]) -> tuple[dict[str, Any], Named]:
    """The keywords that are the library's settings, and the functions and tables among the rest."""
    settings, functions = _split_functions(question, keywords)
    settings, schedules = split_schedules(question, settings)
    return settings, functions + schedules


def split_schedules(question: str, keywords: Mapping[str, Any]) -> tuple[dict[str, Any], Named]:
    """The keywords with only the files of `schedule`, and its tables."""
    given: Any = keywords.get("schedule")
    named = {"schedule": given} if is_table(given) else given
    if command_of(question) != "compare" or not isinstance(named, Mapping):
        return dict(keywords), []
    files = {name: it for name, it in named.items() if not is_table(it)}
    return {**keywords, "schedule": files}, [(str(name), csv_of(it)) for name, it in named.items() if name not in files]


def _split_functions(question: str, keywords: Mapping[str, Any]) -> tuple[dict[str, Any], Named]:
    settings = dict(keywords)
    if question == "simulate":
        policy = _checked("policy", settings.pop("policy", None))
        settings.setdefault("policies", "none")
        if unknown := settings.keys() - keywords_of("compare").keys():
            policy = _bound(policy, {name: settings.pop(name) for name in sorted(unknown & parameters_of(policy))})
        return settings, [(YOURS, policy)]
    given = settings.pop("policies", None) if question == "compare" else None
    if given is None:
        return settings, []
    if isinstance(given, Mapping):
        return settings, [(str(name), _checked("policies", policy)) for name, policy in given.items()]
    items = list(given) if is_collection(given) else [given]
    if names := [item for item in items if not callable(item)]:
        settings["policies"] = names
    return settings, [(name_of(item), item) for item in items if callable(item)]


def parameters_of(policy: Any) -> set[str]:
    """The keywords that a policy takes after the arrival. A setting of the same name comes first."""
    try:
        parameters = list(inspect.signature(policy).parameters.values())[1:]
    except (TypeError, ValueError):
        return set()
    named = {it.name for it in parameters if it.kind in (it.POSITIONAL_OR_KEYWORD, it.KEYWORD_ONLY)}
    return named - keywords_of("compare").keys()


def _bound(policy: Policy, values: Mapping[str, Any]) -> Policy:
    if not values:
        return policy
    bound = functools.partial(policy, **values)
    vars(bound)["timeout"] = getattr(policy, "timeout", None)
    return bound


def _checked(keyword: str, policy: Any) -> Policy:
    if not callable(policy):
        remedy = "give a function, such as lambda arrival: 1.5"
        raise InputError(f"{keyword} is {policy!r}; {remedy}", keyword=keyword)
    function: Policy = policy
    return function


def command_of(question: str) -> str:
    return "compare" if question == "simulate" else question
