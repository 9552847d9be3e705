from collections.abc import Callable, Sequence
from os import PathLike
from threading import Event
from typing import Any, Final, Self, TypedDict, final, type_check_only

__all__ = [
    "VERSION",
    "Answer",
    "Arrival",
    "Decision",
    "Settings",
    "Source",
    "ask",
    "definitions",
    "fit_power",
    "generate",
    "replace_file",
    "verify",
]

VERSION: Final[str]

@final
class Decision:
    """What `Arrival.at_least` and `Arrival.own_best` give, for a policy to return."""

@final
class Arrival:
    """A job as it arrives, and the state of the fleet. With slots, every count of machines is one of slots."""

    @property
    def id(self) -> int | str: ...
    @property
    def release(self) -> float: ...
    @property
    def work(self) -> float: ...
    @property
    def width(self) -> int: ...
    @property
    def class_(self) -> str | None: ...
    @property
    def time_until_due(self) -> float | None: ...
    @property
    def time_until_deadline(self) -> float | None: ...
    @property
    def reject_fee(self) -> float | None: ...
    @property
    def busy(self) -> int: ...
    @property
    def machines(self) -> int: ...
    def at_least(self, speed: float) -> Decision: ...
    def own_best(self) -> Decision: ...

@type_check_only
class Keyword(TypedDict):
    name: str
    help: str
    is_list: bool

@final
class Settings:
    def __new__(cls, values: Sequence[tuple[str, str]]) -> Self: ...
    def files(self) -> list[str]: ...

@final
class Source:
    @staticmethod
    def of_path(path: str | PathLike[str]) -> Source: ...
    @staticmethod
    def of_bytes(name: str, bytes: bytes) -> Source: ...
    @staticmethod
    def of_columns(name: str, columns: Sequence[tuple[str, str, Any]]) -> Source: ...

@final
class Answer:
    @property
    def forms(self) -> list[str]: ...
    @property
    def warnings(self) -> list[tuple[str, str]]: ...
    def render(self, form: str) -> bytes: ...
    def job_columns(self) -> list[tuple[str, str, Any]]: ...

def definitions(command: str) -> list[Keyword]: ...
def ask(
    question: str,
    source: Source,
    settings: Settings,
    policies: Sequence[tuple[str, Callable[[Arrival], object] | bytes]],
    stop: Event | None,
) -> Answer: ...
def verify(file: str | PathLike[str], instance: Source | None, settings: Settings) -> Answer: ...
def fit_power(file: str | PathLike[str], settings: Settings) -> Answer: ...
def generate(
    jobs: int, machines: int, shape: str, load: float | None, sigma: float | None, seed: int | None
) -> bytes: ...
def replace_file(path: str | PathLike[str], content: bytes) -> None: ...
