"""Keywords, as the text that their flags take. Which there are is up to the library's table of settings."""

import datetime
import difflib
import functools
import inspect
import keyword
import numbers
import os
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from . import _native
from ._errors import InputError, UnknownKeyword
from ._tables import is_table, seconds_in

if TYPE_CHECKING:
    from ._native import Keyword

Texts = dict[str, list[str]]
"""The values of each setting, by the library's name for it."""

Function = TypeVar("Function", bound=Callable[..., Any])


@functools.cache
def keywords_of(command: str) -> "dict[str, Keyword]":
    """The settings of `command` by keyword. A word that Python reserves gains an underscore: `from_`."""
    return {it["name"] + "_" * keyword.iskeyword(it["name"]): it for it in _native.definitions(command)}


def definition(command: str, name: str) -> "Keyword":
    known = keywords_of(command)
    if found := known.get(name) or known.get(f"{name}_"):
        return found
    takers = [other for other in ("solve", "pareto", "fleet", "compare") if name in keywords_of(other)]
    near = difflib.get_close_matches(name, known, n=1)
    if takers:
        remedy = f"it belongs to {' and '.join(takers)}"
    else:
        remedy = f"did you mean {near[0]}?" if near else "the function's help lists those that are"
    raise UnknownKeyword(f"{name} is not a keyword here; {remedy}", keyword=name)


def texts_of(command: str, keywords: Mapping[str, Any]) -> Texts:
    """None stands for a setting that is not given."""
    texts: Texts = {}
    for name, value in keywords.items():
        setting = definition(command, name)
        if value is None:
            texts[setting["name"]] = []
        elif setting["is_list"] and isinstance(value, Mapping):
            texts[setting["name"]] = [f"{key}={_text(name, item)}" for key, item in value.items()]
        else:
            items = value if setting["is_list"] and is_collection(value) and not is_table(value) else [value]
            texts[setting["name"]] = [_text(name, item) for item in items]
    return texts


def settings_of(texts: Texts) -> _native.Settings:
    return _native.Settings([(name, text) for name, values in texts.items() for text in values])


def is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _text(name: str, value: Any) -> str:
    match value:
        case str() | os.PathLike():
            return os.fsdecode(value)
        case datetime.timedelta() | np.timedelta64():
            return f"{seconds_in(value)}s"
        case datetime.date():
            return value.isoformat()
        case np.datetime64() | np.bool_() | numbers.Number():
            return str(value)
        case range() if name == "sizes" and value:
            return f"{min(value)}..{max(value)}:{abs(value.step)}"
        case list() | tuple() | range() | np.ndarray():
            return ",".join(_text(name, item) for item in value)
    raise InputError(f"{name} is a {type(value).__name__}; give a number, text or a path", keyword=name)


def takes_keywords_of(command: str) -> Callable[[Function], Function]:
    """Lists the settings in a function's signature and docstring, for `help` and for completion in a notebook."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [it.replace(annotation=it.empty) for it in signature.parameters.values() if it.kind != it.VAR_KEYWORD]
        settings = {name: it for name, it in keywords_of(command).items() if name not in signature.parameters}
        added = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in settings]
        vars(function)["__signature__"] = signature.replace(parameters=own + added)
        lines = (textwrap.fill(f"{name}: {it['help']}", 110, subsequent_indent="    ") for name, it in settings.items())
        listing = textwrap.indent("\n".join(lines), "    ")
        function.__doc__ = f"{inspect.getdoc(function)}\n\nKeywords:\n{listing}"
        return function

    return decorate
