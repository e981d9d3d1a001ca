"""Numbers with a decimal point or a decimal comma, and with or without thousands marks."""

import re
from decimal import Decimal

from ..exact import plain

NUMBER = r"(?:\d{1,3}(?:[ '’]\d{3})+(?![\d/])(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d{1,2})?"
LONGEST_QUOTE = 40

_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WRITTEN_WITH = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d*)?(?:[eE][-+]?\d+)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:[eE][-+]?\d+)?"),
}


class NotationError(ValueError):
    """A text is not the number or the size that it should be."""


class AmbiguousNumeralError(NotationError):
    """The mark of a numeral such as 1,200 could be a decimal mark or a thousands mark."""

    def __init__(self, numeral: str) -> None:
        both = " or ".join(plain(number) for number in readings(numeral).values())
        super().__init__(f"{quoted(numeral)} could be {both}")
        self.numeral = numeral

    def with_advice(self) -> NotationError:
        """For a value that is typed, and can so be typed again in a form that has one meaning."""
        whole = re.sub("[.,]", "", self.numeral)
        decimal = self.numeral.rstrip("0").rstrip(".,") if self.numeral.endswith("0") else f"{self.numeral}0"
        return NotationError(f"{self}; write {whole} or {decimal} to say which")


def quoted(text: str) -> str:
    return f"“{text[:LONGEST_QUOTE]}…”" if len(text) > LONGEST_QUOTE else f"“{text}”"


def readings(numeral: str) -> dict[str, Decimal]:
    """The value under each decimal mark with which the numeral is well formed."""
    digits = re.sub("[ '’]", "", numeral)
    marks = [mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(digits)]
    if len(marks) == 2 and not _EITHER.fullmatch(digits):
        # No mark at all, or one that cannot group thousands here, as in 1 200,000 or 2.100E+03.
        marks = ["," if "," in digits else "."]
    return {mark: Decimal(digits.replace("," if mark == "." else ".", "").replace(",", ".")) for mark in marks}


def value(numeral: str, mark: str | None) -> Decimal:
    """`mark` decides only where the numeral could be read both ways."""
    found = readings(numeral)
    if not found:
        raise NotationError(f"{quoted(numeral)} is not a number")
    if len(found) == 1:
        return found.popitem()[1]
    if mark is None:
        raise AmbiguousNumeralError(numeral)
    return found[mark]
