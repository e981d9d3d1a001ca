"""Plain tables that read the same in a terminal, a pipe and an e-mail."""

from collections.abc import Sequence
from itertools import zip_longest
from unicodedata import combining, east_asian_width

from printouts.wording import one_line


def table(rows: Sequence[Sequence[str]], align: str, indent: str = "") -> list[str]:
    """One line for each row. `align` holds < or > for each column."""
    cells = [[one_line(cell) for cell in row] for row in rows]
    widths = [max(map(_columns, column)) for column in zip_longest(*cells, fillvalue="")]
    return [(indent + "  ".join(map(_padded, row, align, widths))).rstrip() for row in cells]


def _padded(cell: str, side: str, width: int) -> str:
    padding = " " * (width - _columns(cell))
    return padding + cell if side == ">" else cell + padding


def _columns(text: str) -> int:
    """On a terminal an East Asian letter takes two columns, and an accent none."""
    if text.isascii():
        return len(text)
    return sum(2 if east_asian_width(letter) in "WF" else not combining(letter) for letter in text)
