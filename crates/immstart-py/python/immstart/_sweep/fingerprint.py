"""What a policy does, as a digest that is the same in the next session unless its code or its data changed.

A pickle will not do: it has only the name of a function in a module, and for one in a notebook it has the cell's
temporary file.
"""

import copyreg
import dis
import functools
import hashlib
import site
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

# What Python adds to a class by itself, and what changes with the class's place in its file.
_NOT_BEHAVIOUR = {"__dict__", "__weakref__", "__doc__", "__module__", "__firstlineno__", "__slotnames__", "_abc_impl"}
_NOT_BEHAVIOUR |= {"__dataclass_fields__", "__dataclass_params__", "__annotations__", "__annotate_func__"}


def is_users_own(module: ModuleType | None) -> bool:
    """Whether it is a script, a notebook or a file beside them, and no installed package."""
    if module is None or module.__name__ == "__main__":
        return True
    file = getattr(module, "__file__", None)
    return file is not None and module.__name__.partition(".")[0] != "immstart" and not _is_installed(file)


@functools.cache
def _is_installed(file: str) -> bool:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return any(Path(file).is_relative_to(folder) for folder in folders)


def fingerprint(value: object) -> str:
    return _digest(value, [], frozenset()).hex()


def _digest(value: Any, within: list[int], names: frozenset[str]) -> bytes:
    """`within` are the objects that hold `value`, and `names` those that the nearest function mentions."""
    if isinstance(value, bytes | bytearray):
        return hashlib.sha256(b"bytes" + value).digest()
    if value is None or type(value) in (bool, int, float, complex, str):
        return hashlib.sha256(repr(value).encode()).digest()
    if id(value) in within:
        return hashlib.sha256(f"cycle {within.index(id(value))}".encode()).digest()
    if isinstance(value, FunctionType):
        names = frozenset(_names(value.__code__))
    digests = [_digest(part, [*within, id(value)], names) for part in _parts(value, names)]
    in_order = sorted(digests) if isinstance(value, set | frozenset) else digests
    return hashlib.sha256(type(value).__name__.encode() + b"".join(in_order)).digest()


def _names(code: CodeType, only_globals: bool = False) -> Iterator[str]:
    """A notebook may well have a variable `work`, which is not what `arrival.work` means."""
    loads = (it.argval for it in dis.get_instructions(code) if it.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
    yield from loads if only_globals else code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant, only_globals)


def _parts(value: Any, names: frozenset[str]) -> list[Any]:
    if type(value) in (list, tuple, set, frozenset):
        return list(value)
    if type(value) is dict:
        return list(value.items())
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames, value.co_exceptiontable]
    if isinstance(value, ModuleType):
        return [value.__name__, _mentioned(vars(value), names) if is_users_own(value) else None]
    if isinstance(value, FunctionType):
        # A library's function may be a wrapper around the user's.
        held = [[cell.cell_contents for cell in value.__closure__ or ()], vars(value)]
        if not is_users_own(sys.modules.get(value.__module__)):
            return [value.__module__, value.__qualname__, held if "<locals>" in value.__code__.co_qualname else None]
        used = _mentioned(value.__globals__, frozenset(_names(value.__code__, only_globals=True)))
        return [value.__code__, value.__defaults__, value.__kwdefaults__, held, used]
    if isinstance(value, type):
        if not is_users_own(sys.modules.get(value.__module__)):
            return [value.__module__, value.__qualname__]
        return [value.__bases__, {name: it for name, it in vars(value).items() if name not in _NOT_BEHAVIOUR}]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if hasattr(type(value), "__get__") and hasattr(value, "__wrapped__"):
        return [value.__wrapped__, getattr(value, "__dict__", None)]
    if isinstance(value, BuiltinFunctionType) and isinstance(value.__self__, ModuleType | None):
        return [value.__module__, value.__name__]
    try:
        reduce = copyreg.dispatch_table.get(type(value))
        reduced = reduce(value) if reduce else value.__reduce_ex__(4)
    except TypeError:
        # It cannot reach a worker, so no policy's answer depends on it.
        return []
    return [reduced] if isinstance(reduced, str) else [list(it) if isinstance(it, Iterator) else it for it in reduced]


def _mentioned(namespace: dict[str, Any], names: frozenset[str]) -> dict[str, Any]:
    return {name: namespace[name] for name in sorted(names) if name in namespace}
