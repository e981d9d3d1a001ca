"""The ways in which a command refuses. A refused command has changed nothing."""

from collections.abc import Iterable
from typing import Any, NamedTuple

Path = tuple[str | int, ...]


class Fault(NamedTuple):
    """One bad field."""

    path: Path
    message: str

    @property
    def field(self) -> str:
        """The path as people write it, such as `lines[0].length`."""
        return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.path).removeprefix(".")

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.path else self.message


class Refusal(Exception):
    """`str()` is a sentence for people, and `code` is stable for programs."""

    code = "refused"

    def __reduce__(self) -> tuple[Any, ...]:
        """So that it can come from another process. By default it would be made anew from its message alone."""
        return Exception.__new__, (type(self), *self.args), vars(self)


class Invalid(Refusal):
    """The input is wrong in itself, or names something that does not exist."""

    code = "invalid"
    SHOWN = 10

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        more = len(self.faults) - self.SHOWN
        super().__init__("; ".join(map(str, self.faults[: self.SHOWN])) + (f"; and {more} more" if more > 0 else ""))


class NotFound(Refusal):
    """The record that the command addresses does not exist."""

    code = "not_found"


class Conflict(Refusal):
    """The input is sound, but the present state does not allow it."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class TooLarge(Refusal):
    """The input, or what it would store, is past a stated limit."""

    code = "too_large"


class DamagedLog(Exception):
    """The log cannot be trusted or read; the message names the first bad event."""
