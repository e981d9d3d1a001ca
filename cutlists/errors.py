"""What the readers raise."""

import re
import shlex
from dataclasses import dataclass

from .outline import Outline

FAULTS_SHOWN = 20


@dataclass(frozen=True)
class Fault:
    """One thing to mend. `option` names the field of ReadOptions that settles it, and `choices` are values for it."""

    message: str
    row: int | None = None
    column: str | None = None
    option: str | None = None
    choices: tuple[str, ...] = ()

    def describe(self, *, flags: bool = False) -> str:
        """A whole sentence. With `flags`, the option is spelled as on the command line."""
        # A column without a heading is called "column B" already.
        column = self.column and self.column.removeprefix("column ")
        place = ", ".join(f"{name} {at}" for name, at in (("row", self.row), ("column", column)) if at)
        text = f"{place}: {self.message}" if place else self.message
        if not self.option:
            return text
        if not flags:
            return f"{text}; set {self.option}" + (f" to {' or '.join(self.choices)}" if self.choices else "")
        flag = "--" + self.option.replace("_", "-")
        ways = [f"{flag} {_for_a_shell(choice)}" for choice in self.choices]
        return f"{text}; use {' or '.join(ways) or flag}"


def _for_a_shell(text: str) -> str:
    if re.fullmatch(r"[\w=,.:/+-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`!\\]', text) else f'"{text}"'


class CutListError(ValueError):
    """The file cannot be read without guessing. `faults` lists every cause found.

    `outline` is what was understood so far. `can_skip` says that `skip_bad_rows` would pass over some of the faults.
    """

    outline: Outline | None = None
    can_skip: bool = False

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def lines(self, *, flags: bool = False) -> list[str]:
        lines = [fault.describe(flags=flags) for fault in self.faults[:FAULTS_SHOWN]]
        more = len(self.faults) - len(lines)
        if more:
            lines.append(f"and {more:,} more")
        if self.can_skip:
            way = "use --skip-bad-rows" if flags else "set skip_bad_rows"
            lines.append(f"to go on without the rows that cannot be read, {way}")
        return lines

    def __str__(self) -> str:
        return "\n".join(self.lines())


class TooLargeError(CutListError):
    """The file is past one of the limits."""


class CellError(ValueError):
    """One cell is wrong or ambiguous. Whoever knows its row and column turns this into a Fault."""

    def __init__(self, message: str, option: str | None = None, *choices: str) -> None:
        super().__init__(message)
        self.option, self.choices = option, choices
