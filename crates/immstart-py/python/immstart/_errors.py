"""Exceptions, and notes as warnings."""

import sys
import warnings
from collections.abc import Callable, Collection, Iterable, Sequence

from ._native import Answer

Notes = Sequence[tuple[str, str]]
"""Each note's kind, and its message with settings spelt as keywords."""


class Error(Exception):
    """The base of all that immstart raises. An attribute that does not apply is None."""

    def __init__(
        self,
        message: str,
        *,
        keyword: str | None = None,
        file: str | None = None,
        row: int | None = None,
        column: str | None = None,
        least_machines: int | None = None,
        warnings: Notes = (),
    ) -> None:
        super().__init__(message)
        self.keyword = keyword
        self.file = file
        self.row = row
        """A table's row from 0, as `iloc` counts, or a file's line from 1."""
        self.column = column
        self.least_machines = least_machines
        """The fewest machines that would do, where more would help."""
        self._warnings = warnings


class InputError(Error, ValueError):
    """A keyword, a file or a table is wrong."""


class UnknownKeyword(InputError, TypeError):
    """A TypeError too, as for any other function."""


class Unsupported(InputError):
    """The settings are valid, but this question cannot be asked under them."""


class Infeasible(Error):
    """No schedule meets the constraints."""


class Unbounded(Error):
    """Every schedule can be bettered."""


class Undecided(Error):
    """No valid schedule was found, within `time_limit` or at all, and nothing proves that there is none."""


class NotVerified(Error):
    """A saved solution is wrong."""


class OutputError(Error, OSError):
    """A file cannot be written, and is as it was."""


class Note(UserWarning):
    """Something that the reader of a result should know. Its `kind` is that in the result's `notes`."""

    def __init__(self, message: str, kind: str = "") -> None:
        super().__init__(message)
        self.kind = kind


def warn(notes: Iterable[tuple[str, str]]) -> None:
    """Issues `notes` at the caller's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "immstart":
        frame, level = frame.f_back, level + 1
    for kind, message in notes:
        warnings.warn(Note(message, kind), stacklevel=level)


def with_warnings(ask: Callable[[], Answer], said: Collection[tuple[str, str]] = ()) -> Answer:
    """Calls `ask`, and warns of the notes that were not `said` before, also if it fails."""
    try:
        answer = ask()
    except Error as error:
        warn(note for note in error._warnings if note not in said)
        raise
    warn(note for note in answer.warnings if note not in said)
    return answer
